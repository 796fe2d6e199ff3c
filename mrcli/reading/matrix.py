"""A recapture matrix in the layout of the SPAS program."""

from dataclasses import dataclass
from pathlib import Path

from mrcli.findings import Finding, Place, UsageError, error, stop_on_errors
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.numbers import parse_count
from mrcli.prose import quoted
from mrcli.reading.opening import open_sheets
from mrcli.reading.sheets import refusal

MAX_STRATA = 60
_LAYOUT = (
    "A matrix has a row of recaptures for each marking stratum, ending with its marks never recovered, "
    "and a last row of the unmarked fish in each recovery stratum."
)


@dataclass(frozen=True)
class MatrixFile:
    recaptures: list[list[int]]
    never_recovered: list[int]
    unmarked: list[int]


def read_matrix(path: Path) -> MatrixFile:
    """Rows of text above the numbers are titles. The last row's final cell is 0, blank or absent."""
    if not path.exists():
        raise UsageError(f"The matrix file {quoted(path, 200)} does not exist.")
    sheet = open_sheets(path)[0]
    column = Conventions(decimal_comma=sheet.delimiter == ";")
    rows: list[list[int]] = []
    findings: list[Finding] = []
    for number, raw in enumerate(sheet.rows, 1):
        cells = [tidy(cell) for cell in (raw[0].split() if len(raw) == 1 else raw)]
        while cells and is_blank(cells[-1]):
            cells.pop()
        if not cells or (not rows and not any(cell[:1].isdigit() for cell in cells)):
            continue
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
    return MatrixFile([row[:-1] for row in marked], [row[-1] for row in marked], last[: width - 1])
