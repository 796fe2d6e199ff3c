"""JSON, tidy CSV and report-ready CSV."""

import csv
import datetime as dt
import io
import json
import math
from collections.abc import Iterable, Sequence

from mrcli.findings import Finding
from mrcli.findings.questions import is_question, question_id
from mrcli.output.display import is_number, printable, show, spans
from mrcli.results.tables import Result, Table
from mrcli.version import STAMP, __version__


def _plain(value: object) -> object:
    """Dates are ISO; missing and infinite are null."""
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, float):
        return None if not math.isfinite(value) else int(value) if value.is_integer() and abs(value) < 1e15 else value
    return value


def _finding(finding: Finding) -> dict[str, object]:
    """With the id and the choices by which `review` answers it."""
    choices = {choice.key: choice.label for choice in finding.choices}
    return {**finding.record(), "question": question_id(finding) if is_question(finding) else None, "choices": choices}


def to_json(result: Result) -> str:
    document = {
        "command": result.command,
        "version": __version__,
        "tables": {
            table.name: [{key: _plain(value) for key, value in row.items()} for row in table.records()]
            for table in result.tables
        },
        "notes": [*result.summary, *result.notes, *result.actions],
        "findings": list(map(_finding, result.findings)),
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def as_text(text: str) -> str:
    """An apostrophe before anything that a spreadsheet would run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _csv(rows: Iterable[Sequence[object]], line_end: str) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def tidy_csv(table: Table) -> str:
    def cell(value: object) -> object:
        value = _plain(value)
        return str(value).lower() if isinstance(value, bool) else as_text(value) if isinstance(value, str) else value

    return _csv(
        [[column.key for column in table.columns], *(list(map(cell, row.values())) for row in table.records())], "\n"
    )


def report_csv(table: Table) -> bytes:
    """The table's printed forms, one under another. The byte-order mark tells Excel that it is UTF-8."""
    rows: list[list[str]] = []
    for layout in table.printed():
        rows.append([as_text(layout.title)])
        for labels in layout.spanners:
            starts = {first: label for first, _, label in spans(labels)}
            rows.append([as_text(starts.get(index, "")) for index in range(len(labels))])
        rows.append([as_text(label) for label in layout.header])
        rows += [[show(cell) if is_number(cell.value) else as_text(show(cell)) for cell in row] for row in layout.body]
        rows += [*([as_text(footnote)] for footnote in layout.footnotes), []]
    return _csv([*rows, [STAMP]], "\r\n").encode("utf-8-sig")
