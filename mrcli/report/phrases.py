"""Numbers, dates, tests and tables as a Fishery Data Series report sets them."""

import datetime as dt
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from mrcli.results.phrases import MONTHS, NO_BREAK, number, p_value, percent, percentage
from mrcli.results.tables import TALLY, WHOLE, Cell, Column, Layout, Record, Style

# --- Numbers, dates and tests as a Fishery Data Series report writes them.

FEWEST_FISH = 3
"""No share is given that rests on fewer fish than this."""


def series(items: Iterable[str], joiner: str = "and") -> str:
    """A whole list, with a comma before the last of three or more."""
    words = list(items)
    if len(words) < 3:
        return f" {joiner} ".join(words)
    return f"{', '.join(words[:-1])}, {joiner} {words[-1]}"


def date(when: dt.date) -> str:
    return f"{when.day}{NO_BREAK}{MONTHS[when.month - 1]}"


def during(dates: Iterable[dt.date | None]) -> str:
    """Such as " from 6 May through 14 May 2019", with its leading space; nothing where there is no date."""
    known = [when for when in dates if when]
    if not known:
        return ""
    first, last = min(known), max(known)
    if first == last:
        return f" on {date(first)} {first.year}"
    first_year = f" {first.year}" if first.year != last.year else ""
    return f" from {date(first)}{first_year} through {date(last)} {last.year}"


def were(count: float) -> str:
    return "was" if round(count) == 1 else "were"


def with_se(value: float, se: float | None, decimals: int = 0, unit: str = "") -> str:
    """Such as "7,712 fish (SE = 848)". An SE of 0 belongs to a count, and is left off."""
    amount = f"{number(value, decimals)} {unit}".strip()
    return f"{amount} (SE = {number(se, decimals if round(se, decimals) else decimals + 1)})" if se else amount


def share_with_se(share: float, se: float | None) -> str:
    if not se:
        return percentage(share)
    return f"{percentage(share)} (SE {f'= {percentage(se)}' if se >= 0.0005 else '< 0.1%'})"


def limits(lower: float | None, upper: float | None, decimals: int = 0) -> str | None:
    if lower is None or upper is None:
        return None
    if math.isinf(upper):
        return f"{number(lower, decimals)} or more"
    return f"{number(lower, decimals)}–{number(upper, decimals)}"


def estimate(row: Record, unit: str, confidence: float, key: str = "estimate", decimals: int = 0) -> str:
    """Such as "7,712 fish (SE = 848, 95% CI 6,366-9,914)", from a row with `se`, `lower` and `upper`."""
    parts = [f"SE = {number(row['se'], decimals)}"] if row.get("se") else []
    if row.get("lower") != row.get("upper") and (interval := limits(row.get("lower"), row.get("upper"), decimals)):
        parts.append(f"{percent(confidence)} CI {interval}")
    amount = f"{number(row[key], decimals)} {unit}".strip()
    return f"{amount} ({', '.join(parts)})" if parts else amount


def test(row: Record, symbol: str = "χ²") -> str:
    """Such as "χ² = 4.43, df = 1, P = 0.035"."""
    freedom = f", df = {number(row['df'])}" if row.get("df") is not None else ""
    return f"{symbol} = {number(row['statistic'], 2)}{freedom}, {p_value(row['p_value'])}"


def outcomes(subject: str, tests: Iterable[tuple[str, Record]], alpha: float, symbol: str = "χ²") -> str:
    """One sentence on several tests, each with a phrase such as "by sex" that follows "differed"."""
    differing: list[str] = []
    alike: list[str] = []
    for phrase, row in tests:
        (differing if row["p_value"] < alpha else alike).append(f"{phrase} ({test(row, symbol)})")
    if not differing:
        return f"{subject} did not differ significantly {series(alike, 'or')}."
    but = f", but not {series(alike, 'or')}" if alike else ""
    return f"{subject} differed significantly {series(differing)}{but}."


# --- Laying out the draft's tables: whole fish, and no share that rests on one or two of them.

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
