"""Values as they are printed."""

import datetime as dt
import math
import re
import textwrap
from collections.abc import Sequence
from itertools import groupby

from mrcli.results.phrases import NO_BREAK, SEX_NAMES, day, number, percentage, sentence
from mrcli.results.tables import ALL, Cell, Layout

_DUST = 1e-9
_TERMS = {**SEX_NAMES, "True": "Yes", "False": "No"}
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Without control characters, which a terminal would obey and a document would refuse."""
    return text if text.replace("\n", "").replace(NO_BREAK, "").isprintable() else _UNPRINTABLE.sub(" ", text)


def lines_in(text: str, width: int) -> int:
    """How many lines the text takes when it is wrapped at `width` letters."""
    return sum(1 if len(line) <= width else len(textwrap.wrap(line, width)) for line in text.split("\n"))


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def decimals_of(cell: Cell) -> int:
    """A tally has decimals only when it is not whole."""
    whole = cell.style.kind == "tally" and abs(cell.value - round(cell.value)) < 1e-6
    return 0 if whole else cell.style.decimals


def show(cell: Cell) -> str:
    value, kind = cell.value, cell.style.kind
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, dt.date):
        return day(value)
    if isinstance(value, float) and math.isinf(value):
        return "no limit"
    if kind == "term":
        return _TERMS.get(str(value)) or sentence(str(value).replace("_", " "))
    if kind == "text" or not is_number(value):
        return "All" if value == ALL else printable(str(value))
    if kind == "p" and value < 0.001:
        return "<0.001"
    if kind != "tally" and cell.style.decimals + 2 * (kind == "percent") > 1 and value > 0:
        least = 10.0 ** -(cell.style.decimals + 2 * (kind == "percent"))
        if _DUST < value < least / 2:
            return "<" + show(Cell(least, cell.style))
    return (percentage if kind == "percent" else number)(value, decimals_of(cell))


def numeric_columns(layout: Layout) -> list[bool]:
    """Which columns are aligned to the right."""
    rows = [row for row in layout.body if len(row) == len(layout.header)]
    return [
        any(row[index].style.kind not in ("text", "term") and index >= layout.stubs for row in rows)
        for index in range(len(layout.header))
    ]


def indented_columns(numeric: Sequence[bool]) -> list[bool]:
    """Which columns are text that follows a number, and would touch it without an indent."""
    return [before and not own for before, own in zip([False, *numeric], numeric, strict=False)]


def is_section(layout: Layout, row: Sequence[Cell]) -> bool:
    return len(row) == 1 < len(layout.header)


def spans(labels: Sequence[str]) -> list[tuple[int, int, str]]:
    """The first column, last column and label of each spanner."""
    runs = [(label, [index for index, _ in run]) for label, run in groupby(enumerate(labels), key=lambda pair: pair[1])]
    return [(columns[0], columns[-1], label) for label, columns in runs if label]


def split_to_fit(layout: Layout, widths: Sequence[float], room: float) -> list[list[int]]:
    """The columns of each part of a table too wide for its page. Each repeats the stubs and keeps spanners whole."""
    stubs, rest = list(range(layout.stubs)), range(layout.stubs, len(layout.header))
    room -= sum(widths[: layout.stubs])
    tops = layout.spanners[0] if layout.spanners else [""] * len(widths)
    blocks = [list(run) for _, run in groupby(rest, key=lambda index: tops[index] or index)]
    parts: list[list[int]] = [[]]
    for block in blocks:
        for piece in [block] if sum(widths[i] for i in block) <= room else [[index] for index in block]:
            if parts[-1] and sum(widths[i] for i in (*parts[-1], *piece)) > room:
                parts.append([])
            parts[-1] += piece
    return [stubs + part for part in parts]
