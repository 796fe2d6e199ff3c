"""Laying out the draft's tables: whole fish, and no share that rests on one or two of them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from mrcli.results import TALLY, WHOLE, Cell, Column, Layout, Record, Style

WITHHELD = "–"
"""Stands in a table for an estimate that too few fish support."""
WITHHELD_NOTE = "A dash stands for an estimate that would rest on fewer than 3 fish."
RANGE = Style("number")
"""For a range, which is text but is aligned like a number."""
_ROWS_ON_A_PAGE = 45
_NARROW = 5
_SPAN = re.compile(r"(\b\d{1,2} [A-Z][a-z]{2})-(?=\d{1,2} [A-Z][a-z]{2}\b)")


@dataclass(frozen=True)
class Under(Column):
    """A column beneath a heading that it shares with its neighbours."""

    spanner: str = ""


def under(spanner: str, columns: Iterable[Column], prefix: str = "") -> list[Column]:
    return [Under(prefix + column.key, column.label, column.style, spanner) for column in columns]


def percent_of(share: float | None) -> float | None:
    return None if share is None else 100 * share


def tabulate(
    columns: Sequence[Column], rows: Sequence[Record | str], notes: Iterable[str | None] = (), stubs: int = 1
) -> Layout:
    """A row that is a string heads a section. Columns that are blank throughout are left out."""
    records = [row for row in rows if not isinstance(row, str)]
    shown = [column for column in columns if any(row.get(column.key) is not None for row in records)]
    body = [[Cell(row)] if isinstance(row, str) else [Cell(row.get(c.key), c.style) for c in shown] for row in rows]
    spanners = [column.spanner if isinstance(column, Under) else "" for column in shown]
    footnotes = [note for note in notes if note]
    if any(cell.value == WITHHELD for row in body for cell in row):
        footnotes.append(WITHHELD_NOTE)
    stubs = sum(column in shown for column in columns[:stubs])
    header = [column.label or "" for column in shown]
    return Layout("", header, body if records else [], stubs, [spanners] if any(spanners) else [], footnotes)


def in_whole_fish(layout: Layout) -> Layout:
    """An analysis's own layout, without the fractions of fish that its estimated tallies have."""
    body = [[Cell(cell.value, WHOLE) if cell.style == TALLY else cell for cell in row] for row in layout.body]
    return replace(layout, body=body)


def with_dashes(layout: Layout) -> Layout:
    """Spans of dates with an en dash, as in print."""

    def dashed(text: str) -> str:
        return _SPAN.sub(r"\1–", text)

    body = [[c._replace(value=dashed(c.value)) if isinstance(c.value, str) else c for c in row] for row in layout.body]
    header, footnotes = list(map(dashed, layout.header)), list(map(dashed, layout.footnotes))
    return replace(layout, header=header, body=body, footnotes=footnotes)


def doubled_up(layout: Layout) -> Layout:
    """A long, narrow table set in two halves side by side. Each page reads down the left half, then the right."""
    width, rows = len(layout.header), list(layout.body)
    if len(rows) <= _ROWS_ON_A_PAGE or width > _NARROW or any(len(row) != width for row in rows):
        return layout
    pages = -(-len(rows) // (2 * _ROWS_ON_A_PAGE))
    depth = -(-len(rows) // (2 * pages))
    rows += [[Cell(None, cell.style) for cell in rows[0]]] * (2 * pages * depth - len(rows))
    body = [
        [*rows[start + line], Cell(), Cell(rows[start + depth + line][0].value), *rows[start + depth + line][1:]]
        for start in range(0, len(rows), 2 * depth)
        for line in range(depth)
    ]
    spanners = [[*labels, "", *labels] for labels in layout.spanners]
    return replace(layout, header=[*layout.header, "", *layout.header], body=body, spanners=spanners)
