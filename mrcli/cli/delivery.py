"""Sending a result to the screen, to a pipe and to files, and choosing the exit status."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TextIO

from mrcli.cli.options.destinations import Format, Output
from mrcli.findings import DataError, Finding, UsageError
from mrcli.output.bundle import Files, figure_files, table_files
from mrcli.output.terminal import console_for, print_findings, print_result
from mrcli.output.text import tidy_csv, to_json
from mrcli.output.writing import write_files
from mrcli.prose import listing, quoted
from mrcli.results import ALL, Result, Table, findings_table


@contextmanager
def _unless_closed(stream: TextIO) -> Iterator[None]:
    """A reader that stops early, as `head` does, is no failure. Windows reports it as an invalid argument."""
    try:
        yield
        stream.flush()
    except OSError as problem:
        if not isinstance(problem, BrokenPipeError) and sys.platform != "win32":
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def failing(findings: list[Finding], strict: bool) -> bool:
    return any(finding.level == "error" or (strict and finding.level == "warning") for finding in findings)


def _chosen(result: Result, output: Output) -> list[Table] | None:
    if output.table is None or not result.tables:
        return None
    if output.table == ALL and output.format != Format.CSV:
        return result.tables
    names = [table.name for table in result.tables]
    if output.table not in names:
        raise UsageError(
            f"There is no table {quoted(output.table)} for these forms and options. Tables: {listing(names, most=30)}."
        )
    return [result.table(output.table)]


def _write(result: Result, output: Output) -> None:
    out, plot = output.places
    files: Files = {}
    if out:
        files |= table_files({table.name: table for table in result.tables}, out)
        result.notes.append(f"Tables written to {out}.")
    if plot:
        files |= figure_files({chart.name: chart for chart in result.charts}, plot) if result.charts else {}
        result.notes.append(f"Figures drawn in {plot}." if result.charts else "This result has no figure to draw.")
    write_files(files, output.inputs)


def _print(result: Result, output: Output, chosen: list[Table] | None) -> None:
    """Findings go to standard error, except that they are what `validate` has to say."""
    own_findings = result.command == "validate"
    if not own_findings or (output.format == Format.CSV and chosen):
        with _unless_closed(sys.stderr):
            print_findings(console_for(sys.stderr), result.findings)
            if result.findings and result.tables and output.format == Format.TABLE:
                sys.stderr.write("\n")
    with _unless_closed(sys.stdout):
        if output.format == Format.JSON:
            sys.stdout.write(to_json(result))
        elif output.format == Format.CSV:
            sys.stdout.write("".join(map(tidy_csv, chosen or result.tables[:1])))
        else:
            console = console_for(sys.stdout)
            if own_findings and result.findings:
                print_findings(console, result.findings)
                console.print()
            if result.title:
                print_result(console, result, chosen)


def deliver(result: Result, output: Output) -> int:
    result.findings = list(dict.fromkeys(result.findings))
    chosen, failed = _chosen(result, output), failing(result.findings, output.strict)
    if failed and result.command != "validate":
        result.notes.append("With --strict, the warnings make this a failure, and no file was written.")
    else:
        try:
            _write(result, output)
        except DataError as refused:
            raise DataError(*result.findings, *refused.findings) from None
    _print(result, output, chosen)
    return int(failed)


def deliver_failure(command: str, stopped: DataError, output: Output) -> int:
    """On screen, only the errors: the warnings would bury them, and will still be there once they are fixed."""
    findings = list(dict.fromkeys(stopped.findings))
    tables = [findings_table(findings)] if command == "validate" else []
    result = Result(command, "", tables, findings=findings)
    if output.format != Format.JSON and command != "validate":
        result = replace(result, findings=[finding for finding in findings if finding.level == "error"])
    _print(result, output, None)
    return 1
