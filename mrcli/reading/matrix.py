"""A recapture matrix in the layout of the SPAS program, with or without the names that R and Excel add."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

from mrcli.findings import Finding, Place, UsageError, error, note, stop_on_errors
from mrcli.forms.cells.codes import is_total
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.numbers import parse_count
from mrcli.prose import quoted
from mrcli.reading.opening import open_sheets
from mrcli.reading.sheets import Sheet, refusal

MAX_STRATA = 60
_LAYOUT = (
    "A matrix has a row of recaptures for each marking stratum, ending with its marks never recovered, "
    "and a last row of the unmarked fish in each recovery stratum."
)
Rows = dict[int, list[str]]
"""Cells by row number."""


class MatrixFile(NamedTuple):
    recaptures: list[list[int]]
    never_recovered: list[int]
    unmarked: list[int]
    findings: tuple[Finding, ...] = ()


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d,. ]+(e\+?\d+)?", cell, re.IGNORECASE)) and not is_blank(cell)


def _trimmed(cells: list[str]) -> list[str]:
    while cells and is_blank(cells[-1]):
        cells = cells[:-1]
    return cells


def _cells(sheet: Sheet) -> Rows:
    rows = {}
    for number, raw in enumerate(sheet.rows, 1):
        try:
            cells = [tidy(cell) for cell in (shlex.split(raw[0]) if len(raw) == 1 else raw)]
        except ValueError:
            cells = raw[0].split()
        if cells := _trimmed(cells):
            rows[number] = cells
    indent = min((next(at for at, cell in enumerate(cells) if cell) for cells in rows.values()), default=0)
    return {number: cells[indent:] for number, cells in rows.items()}


def _counts_up(cells: list[str]) -> bool:
    """0, 1, 2 or 1, 2, 3, as rows and columns are numbered."""
    return len(cells) > 2 and any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def _is_heading(cells: list[str], beneath: list[str]) -> bool:
    """A title, or the columns' names, which may be numbers."""
    if is_blank(cells[0]) or not any(map(_is_number, cells)):
        return True
    if _is_number(cells[0]):
        return _counts_up(cells) and len(cells) == len(beneath) - 1
    numbers = cells[1:] if _is_number(cells[-1]) else cells[1:-1]
    return (
        _counts_up(numbers)
        or 2 * sum(map(_is_number, cells)) < len(cells)
        or len(cells) < len(beneath) - 1
        or (not _is_number(cells[-1]) and numbers == ["1", "2"])
    )


def _without_names(rows: Rows) -> tuple[Rows, list[str]]:
    """The rows of numbers alone, and what was taken off them."""
    heading: list[str] = []
    rows = dict(rows)
    while len(rows) > 1:
        number, cells = next(iter(rows.items()))
        if not _is_heading(cells, beneath=list(rows.values())[1]):
            break
        heading = rows.pop(number)
    first = [cells[0] for cells in rows.values()]
    widest = max(map(len, rows.values()), default=0)
    named = not any(map(_is_number, first)) or (bool(heading) and is_blank(heading[0]) and len(heading) > 1)
    numbered = _counts_up(first) or (_counts_up(first[:-1]) and not _is_number(first[-1]))
    short_numbers = first == ["1", "2"] and len(heading) == widest - 1
    dropped = []
    if heading and is_total(heading[-1]):
        rows = {number: _trimmed(cells[: widest - 1]) for number, cells in rows.items()}
        dropped.append("its column of totals")
    if named or numbered or short_numbers or (heading and not _is_number(first[-1])):
        kept = {number: cells[1:] for number, cells in rows.items() if not is_total(cells[0])}
        dropped += ["the row names in its first column", *(["its row of totals"] if len(kept) < len(rows) else [])]
        rows = kept
    return rows, dropped


def read_matrix(path: Path) -> MatrixFile:
    """Rows of text above the numbers are titles. The last row's final cell is 0, blank or absent."""
    if not path.exists():
        raise UsageError(f"The matrix file {quoted(path, 200)} does not exist.")
    sheet = open_sheets(path)[0]
    column = Conventions(decimal_comma=sheet.delimiter == ";")
    typed, dropped = _without_names(_cells(sheet))
    rows: list[list[int]] = []
    findings = [note("skipped-rows", f"The matrix was read without {what}.", Place(sheet.label)) for what in dropped]
    for number, cells in typed.items():
        rows.append([])
        for position, cell in enumerate(cells, 1):
            try:
                rows[-1].append(parse_count(cell, column))
            except CellError as problem:
                place = Place(sheet.label, number, f"column {position}", cell)
                findings.append(error(problem.code, f"{quoted(cell)} {problem}. {_LAYOUT}", place))
    stop_on_errors(findings)
    if len(rows) < 2 or len(rows[0]) < 2 or max(len(rows), len(rows[0])) > MAX_STRATA + 1:
        raise refusal(path, "bad-matrix", f"Expected 1 to {MAX_STRATA} strata each way. {_LAYOUT}")
    *marked, last = rows
    width = len(marked[0])
    if any(len(row) != width for row in marked) or last[width - 1 :] not in ([], [0]) or len(last) < width - 1:
        message = f"The rows differ in length, or the last does not end in 0 or a blank. {_LAYOUT}"
        raise refusal(path, "bad-matrix", message)
    return MatrixFile([row[:-1] for row in marked], [row[-1] for row in marked], last[: width - 1], tuple(findings))
