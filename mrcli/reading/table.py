"""A sheet as a table: the rows beneath its headings, at one width, with the analyst's corrections made."""

import re
from dataclasses import replace
from typing import NamedTuple

from mrcli.findings import Finding, Place, waivable
from mrcli.forms.base import R, columns_of
from mrcli.reading.edits import correct
from mrcli.reading.files.sheets import MAX_CELLS, Sheet, too_large
from mrcli.reading.headings import Header
from mrcli.reading.plan import Grid
from mrcli.reading.source import Source
from mrcli.results.phrases import quoted


class Table(NamedTuple):
    """The same cells by row and by column. `header` has gained a column for each field that the study sets."""

    header: Header
    rows: list[list[str]]
    grid: Grid
    ragged: list[Finding]
    corrected: list[Finding]


def _squared(sheet: Sheet, header: Header, lenient: bool, at: Place) -> tuple[list[list[str]], list[Finding]]:
    """The rows beneath the header, at its width. A longer row may have had its cells pushed along."""
    width = len(header.texts)
    if width * len(sheet.rows) > MAX_CELLS:
        raise too_large(sheet.path, f"The sheet has more than {MAX_CELLS:,} cells")
    ends_in_comments = any(m.field == "comments" and m.index == width - 1 for m in header.matches)
    rows, findings = [], []
    for number, row in enumerate(sheet.rows[header.end : sheet.last_row], header.end + 1):
        # A stray comma in a number leaves its last three digits in the next cell, here the last one.
        if len(row) > width and (
            any(map(str.strip, row[width:])) or (ends_in_comments and re.fullmatch(r"\d{3}", row[width - 1]))
        ):
            if ends_in_comments and not re.fullmatch(r"\d+", row[width - 1]):
                row = [*row[: width - 1], ", ".join(filter(None, row[width - 1 :]))]
            elif sheet.delimiter and len(row) > len(sheet.rows[header.end - 1]):
                message = (
                    f"This row has {len(row)} cells under {width} headings, so a value may be in the wrong "
                    f"column. Look for a stray {quoted(sheet.delimiter)}, or save the file again from Excel."
                )
                findings.append(Finding(waivable(lenient), "ragged-row", message, replace(at, row=number)))
        rows.append(row[:width] if len(row) >= width else row + [""] * (width - len(row)))
    return rows, findings


def _unmerge_numbers(model: type[R], sheet: Sheet, header: Header, rows: list[list[str]]) -> None:
    """A name or a date merged down a column belongs to each row. A count does not, or it would count again."""
    numbers = {m.index for m in header.matches if not m.part and columns_of(model)[m.field].cell.kind == "number"}
    numbers -= {m.index for m in header.matches if m.field in ("households", "hours")}
    for row, column in sheet.merged:
        if column in numbers and header.end <= row < sheet.last_row:
            rows[row - header.end][column] = ""


def table_of(source: Source, header: Header, lenient: bool, at: Place) -> Table:
    rows, ragged = _squared(source.sheet, header, lenient, at)
    _unmerge_numbers(source.model, source.sheet, header, rows)
    header, corrected = correct(source.model, source.edits, header, rows, at)
    return Table(header, rows, list(zip(*rows, strict=True)) or [()] * len(header.texts), ragged, corrected)
