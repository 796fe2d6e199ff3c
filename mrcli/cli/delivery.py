"""Sending a result to the screen, to a pipe and to files, and choosing the exit status."""

import sys
from pathlib import Path

from mrcli.cli.destinations import FileOutput, Format, Output
from mrcli.cli.streams import printing_to, use_utf8
from mrcli.findings import DataError, Finding, Level, UsageError
from mrcli.findings.questions import is_question, questions_of, with_accepted
from mrcli.output.terminal import (
    console_for,
    leading_notes,
    print_findings,
    print_note_count,
    print_paragraph,
    print_result,
)
from mrcli.output.text import tidy_csv, to_json
from mrcli.output.writing import write_output
from mrcli.results.phrases import listing, plural, quoted
from mrcli.results.tables import ALL, Result, Table, findings_table
from mrcli.season.lengths import other_columns
from mrcli.season.loader import request_for

_REPEATS_IN_ANALYSES: dict[Level, int] = {"error": 3, "warning": 1}
_OF_A_SEASON = ("abundance", "diagnose", "asl", "survival", "timing", "weir", "bycatch", "harvest", "brood", "report")
_REPEATS_IN_VALIDATE: dict[Level, int] = {"error": 3, "warning": 3, "note": 3}


def failing(findings: list[Finding], strict: bool) -> bool:
    return any(finding.level == "error" or (strict and finding.level == "warning") for finding in findings)


def _chosen(result: Result, output: Output) -> list[Table] | None:
    if output.table is None or not result.tables:
        return None
    if output.table == ALL and output.format != Format.CSV:
        return result.tables
    names = [table.name for table in result.tables]
    if output.table not in names:
        warned = any(finding.level == "warning" for finding in result.findings)
        raise UsageError(
            f"There is no table {quoted(output.table)} for these forms and options. Tables: {listing(names, most=30)}."
            + (" Run it without --table to see the warnings, which may say why." if warned else "")
        )
    return [result.table(output.table)]


def _write(result: Result, output: FileOutput) -> None:
    out, plot = output.places
    if not (out or plot or output.files or output.stale):
        return
    from mrcli.output.bundle import figure_files, table_files

    files = dict(output.files)
    if out:
        if out.resolve() in map(Path.resolve, files):
            raise UsageError(f"{out} is named for two outputs. Give each a file of its own.")
        files |= table_files({table.name: table for table in result.tables}, out)
        result.actions.append(f"Tables written to {out}.")
    if plot:
        files |= figure_files({chart.name: chart for chart in result.charts}, plot) if result.charts else {}
        result.actions.append(f"Figures drawn in {plot}." if result.charts else "This result has no figure to draw.")
    result.actions += write_output(files, output.inputs, output.stale, output.overwrite)


def _print_data(result: Result, output: Output, chosen: list[Table] | None) -> None:
    use_utf8(sys.stdout)
    if output.format == Format.JSON:
        sys.stdout.write(to_json(result))
    elif result.tables:
        first, *_ = chosen or result.tables
        sys.stdout.write(tidy_csv(first))


def _last_lines(result: Result, output: Output) -> list[str]:
    """How many columns went unread and how many questions are open, each with its command."""
    if result.command not in (*_OF_A_SEASON, "validate") or not (output.seasons or not result.title):
        return []
    forms = [form for season in output.seasons for form in season.forms.values() if not form.model.reads_unread]
    # Not from `study`, which a season that failed may be unable to give.
    asked = [own for own in output.seasons if own.options.get("convert_lengths") or own.recorded.convert_lengths]
    converting = [form for own in asked for form in (own.tagging, own.asl)]
    converted = {heading for form in converting for heading in other_columns(form)}
    unread = len({heading for form in forms for heading in form.unread} - converted)
    causes = [cause for found in result.findings for cause in found.facts.get("causes", [found]) if is_question(found)]
    failed = any(found.level == "error" for found in result.findings)
    questions = len(questions_of(causes)) if not failed or any(found.choices for found in causes) else 0
    lines = []
    if unread and (line := output.as_typed("inspect")):
        lines.append(f"{plural(unread, 'column')} not read. To see how the forms were read:\n  {line}")
    if questions and (line := output.as_typed("review")):
        lines.append(f"{plural(questions, 'question')} open. To settle {'it' if questions == 1 else 'them'}:\n  {line}")
    return lines


def _print_validation(result: Result, output: Output, chosen: list[Table] | None) -> None:
    """Findings are what `validate` has to say, so they go to standard output unless another table has it."""
    repeats = None if output.verbose else _REPEATS_IN_VALIDATE
    with printing_to(sys.stdout):
        if output.format != Format.TABLE:
            _print_data(result, output, chosen)
        else:
            console = console_for(sys.stdout)
            if result.title:
                print_result(console, result, chosen, result.notes)
            if result.title and result.findings:
                console.print()
            print_findings(console, result.findings, repeats)
            for line in _last_lines(result, output):
                print_paragraph(console, line)
    if output.format == Format.CSV and chosen:
        with printing_to(sys.stderr):
            print_findings(console_for(sys.stderr), result.findings, repeats)


def _print_analysis(result: Result, output: Output, chosen: list[Table] | None) -> None:
    """The answer on standard output, and then the findings on standard error, with the notes only counted."""
    on_screen = output.format == Format.TABLE and bool(result.title)
    conversions = [found.message for found in result.findings if found.code == "lengths-converted"]
    result.notes = list(dict.fromkeys([*conversions, *result.notes]))
    notes = result.notes if output.verbose or not on_screen else leading_notes(result.notes)
    level = "warning" if result.title or output.format == Format.JSON else "error"
    findings = [
        found
        for found in result.findings
        if output.verbose or found.level in ("error", level) or found in output.findings
    ]
    noted = 0 if output.verbose or not result.title else sum(found.level == "note" for found in result.findings)
    unlisted = len(result.notes) - len(notes) + noted
    if on_screen and not output.verbose and chosen is None:
        findings = [found for found in findings if found.code != "year-failed"]  # the table shows each, with its cause
    with printing_to(sys.stdout):
        if on_screen:
            print_result(console_for(sys.stdout), result, chosen, notes)
        elif output.format != Format.TABLE:
            _print_data(result, output, chosen)
    if sys.stderr is None:
        return
    with printing_to(sys.stderr):
        console = console_for(sys.stderr)
        if on_screen and findings:
            console.print()
        print_findings(console, findings, None if output.verbose else _REPEATS_IN_ANALYSES)
        if unlisted:
            print_note_count(console, unlisted)
        for line in _last_lines(result, output) if output.format == Format.TABLE or not result.title else ():
            print_paragraph(console, line)


def _print(result: Result, output: Output, chosen: list[Table] | None) -> None:
    if result.command == "validate":
        _print_validation(result, output, chosen)
    else:
        _print_analysis(result, output, chosen)


def _name_a_lone_file(result: Result, output: Output) -> None:
    """On screen it goes by its own name, and not by its folder's."""
    if len(output.seasons) == 1 and not (season := output.seasons[0]).study.name:
        files = [path for path in season.inputs if path.suffix.lower() != ".toml"]
        folder = request_for(season).path
        if len(files) == 1 and not (folder and folder.is_dir()):
            result.title = result.title.replace(season.name, files[0].name, 1)


def deliver(result: Result, output: Output) -> int:
    result.findings = with_accepted(dict.fromkeys([*output.findings, *result.findings]), output.accepted)
    _name_a_lone_file(result, output)
    chosen, failed = _chosen(result, output), failing(result.findings, output.strict)
    if failed and result.command not in ("validate", "init", "inspect", "review"):
        result.actions.append("With --strict, the warnings make this a failure, and no file was written.")
    elif isinstance(output, FileOutput):
        try:
            _write(result, output)
        except DataError as refused:
            raise DataError(*result.findings, *refused.findings) from None
    _print(result, output, chosen)
    return int(failed)


def deliver_failure(command: str, stopped: DataError, output: Output) -> int:
    """On screen, only the errors: the warnings would bury them, and will still be there once they are fixed."""
    findings = with_accepted(dict.fromkeys([*output.findings, *stopped.findings]), output.accepted)
    tables = [findings_table(findings)] if command == "validate" else []
    _print(Result(command, "", tables, findings=findings), output, None)
    return 1
