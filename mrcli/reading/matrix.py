"""A recapture matrix in the layout of the SPAS program, with or without the names that R and Excel add."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

from mrcli.findings import Finding, Place, UsageError, error, note, stop_on_errors, warning
from mrcli.forms.cells.codes import is_total
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.numbers import parse_count
from mrcli.reading.files.sheets import Sheet, refusal
from mrcli.reading.opening import open_sheets
from mrcli.results.phrases import quoted

MAX_STRATA = 60
_LAYOUT = (
    "A matrix has a row of recaptures for each marking stratum, ending with its marks never recovered, "
    "and a last row of the unmarked fish in each recovery stratum."
)
_RELEASED = re.compile(
    r"((total|number|no\.?|fish|marks|tags) )*(released?|releases|marked|tagged)( \(m\))?", re.IGNORECASE
)
_EXAMINED = re.compile(
    r"((total|number|no\.?|fish) )*(examined|inspected)( for marks)?( \(c\))?|total catch", re.IGNORECASE
)
_CAUGHT = re.compile(r"((total|number|no\.?|fish|weir) )*(catch|caught|captured|captures|count)", re.IGNORECASE)
Rows = dict[int, list[str]]
"""Cells by row number."""


class MatrixFile(NamedTuple):
    recaptures: list[list[int]]
    never_recovered: list[int]
    unmarked: list[int]
    findings: tuple[Finding, ...] = ()


class _Labels(NamedTuple):
    last_column: str
    last_row: str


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


def _without_names(rows: Rows) -> tuple[Rows, list[str], _Labels]:
    """The rows of numbers alone, what was taken off them, and what their margins are called."""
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
    dropped, last_row = [], ""
    if heading and is_total(heading[-1]):
        rows = {number: _trimmed(cells[: widest - 1]) for number, cells in rows.items()}
        dropped.append("its column of totals")
        heading = heading[:-1]
    if named or numbered or short_numbers or (heading and not _is_number(first[-1])):
        kept = {number: cells[1:] for number, cells in rows.items() if not is_total(cells[0])}
        dropped += ["the row names in its first column", *(["its row of totals"] if len(kept) < len(rows) else [])]
        last_row = rows[max(kept)][0] if kept else ""
        rows = kept
    return rows, dropped, _Labels(heading[-1] if heading else "", last_row)


def _without_sums(matrix: MatrixFile, at: Place) -> MatrixFile:
    """A last stratum that is the sum of all the others would count every fish twice."""
    recaptures, never, unmarked, findings = matrix
    message = "The last {} stratum is the sum of the others, so it is taken for their total and left out."
    if len(recaptures) > 2 and any(recaptures[-1]):
        *rows, last = ([*row, rest] for row, rest in zip(recaptures, never, strict=True))
        if last == [sum(column) for column in zip(*rows, strict=True)]:
            recaptures, never = recaptures[:-1], never[:-1]
            findings += (warning("skipped-rows", message.format("marking"), at),)
    if len(unmarked) > 2 and unmarked[-1] and all(row[-1] == sum(row[:-1]) for row in (*recaptures, unmarked)):
        recaptures, unmarked = [row[:-1] for row in recaptures], unmarked[:-1]
        findings += (warning("skipped-rows", message.format("recovery"), at),)
    return MatrixFile(recaptures, never, unmarked, findings)


def _as_labelled(matrix: MatrixFile, labels: _Labels, at: Place) -> MatrixFile:
    """Reports print the marks released and the fish examined, and both of those include the recaptures."""
    recaptures, never, unmarked, findings = matrix

    def less_recaptures(totals: list[int], found: list[int], label: str, meant: str) -> tuple[list[int], Finding]:
        rest = [total - fish for total, fish in zip(totals, found, strict=True)]
        if min(rest) < 0:
            return totals, warning(
                "bad-matrix", f"{quoted(label)} is under its recaptures, so it is read as {meant}.", at
            )
        return rest, note("bad-matrix", f"The recaptures were taken from {quoted(label)} to give {meant}.", at)

    if _RELEASED.fullmatch(labels.last_column):
        never, said = less_recaptures(
            never, list(map(sum, recaptures)), labels.last_column, "the marks never recovered"
        )
        findings += (said,)
    if _EXAMINED.fullmatch(labels.last_row):
        by_column = [sum(column) for column in zip(*recaptures, strict=True)]
        unmarked, said = less_recaptures(unmarked, by_column, labels.last_row, "the unmarked fish")
        findings += (said,)
    elif _CAUGHT.fullmatch(labels.last_row):
        message = (
            f"The row {quoted(labels.last_row)} is read as unmarked fish. If it includes the recaptures, the estimate "
            'is too high: name it "Examined". If not, name it "Unmarked".'
        )
        findings += (warning("bad-matrix", message, at),)
    return MatrixFile(recaptures, never, unmarked, findings)


def read_matrix(path: Path) -> MatrixFile:
    """Rows of text above the numbers are titles. The last row's final cell is 0, blank or absent."""
    if not path.exists():
        raise UsageError(f"The matrix file {quoted(path, 200)} does not exist.")
    sheet = open_sheets(path)[0]
    column = Conventions(decimal_comma=sheet.delimiter == ";")
    typed, dropped, labels = _without_names(_cells(sheet))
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
    matrix = MatrixFile([row[:-1] for row in marked], [row[-1] for row in marked], last[: width - 1], tuple(findings))
    return _as_labelled(_without_sums(matrix, Place(sheet.label)), labels, Place(sheet.label))
