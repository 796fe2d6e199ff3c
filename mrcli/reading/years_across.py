"""Weir counts laid out with a column for each year, as one sheet for each year."""

import datetime as dt
import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from mrcli.findings import note, warning
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import date_order, parse_date
from mrcli.forms.cells.numbers import parse_count
from mrcli.patterns import regex
from mrcli.reading.headings import HEADER_SEARCH_ROWS, match_heading
from mrcli.reading.sheets import Sheet
from mrcli.reading.source import Source

LEAP_YEAR = 2000
"""Stands in where the year is written apart from the day, so that any month and day is a date."""
RISING_DAYS = 8
"""Counts that never fall over this many days, in every year, are running totals."""

_YEAR = regex(r"(?i)([a-z ._]*?)((?:19[3-9]|20\d)\d)(?:\.0)?([a-z ._]*)")
_DAILY = regex(r"(?i)[ ._]*(x|y|yr|year|daily|count|daily count|passage)?[ ._]*")
_RUNNING = regex(r"(?i)cum|to date|running")


class _Layout(NamedTuple):
    """`columns` holds each year's column, and whether its heading calls it cumulative."""

    first_row: int
    date_column: int
    columns: dict[int, tuple[int, bool]]


def _days(rows: list[list[str]], column: int, order: str | None) -> list[dt.date | None]:
    cells = [tidy(row[column]) if column < len(row) else "" for row in rows]
    conventions = Conventions(day_first=(order or date_order(cells)) == "day-first", year=LEAP_YEAR)
    days: list[dt.date | None] = []
    for cell in cells:
        try:
            days.append(parse_date(cell, conventions))
        except CellError:
            days.append(None)
    return days


def _layout(rows: list[list[str]]) -> _Layout | None:
    """A year may stand over a Daily and a Cum column, or share a heading with that word."""
    for top, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        years = {at: match for at, text in enumerate(row) if at and (match := _YEAR.fullmatch(tidy(text)))}
        if not years or any(_days([row], at, None)[0] for at in range(min(years))):
            continue
        beneath = rows[top + 1] if top + 1 < len(rows) else []
        two_rows = any(re.search(r"(?i)daily|cum|count", text) for text in beneath[min(years) :])
        first_row = top + 1 + two_rows
        sample = rows[first_row : first_row + 20]
        dated = [at for at in range(min(years)) if 2 * sum(map(bool, _days(sample, at, None))) >= len(sample) > 0]
        columns: dict[int, tuple[int, bool]] = {}
        year = None
        for at in range(min(years), max(len(row), len(beneath))):
            if at < len(row) and row[at].strip():
                year = years.get(at)
            elif not two_rows:
                year = None
            words = f"{year[1]} {year[3]} {beneath[at] if two_rows and at < len(beneath) else ''}" if year else "%"
            if year and _DAILY.fullmatch(" ".join(words.split())) and (at in years or words.strip()):
                columns[int(year[2])] = (at, False)
            elif year and _RUNNING.search(words) and not re.search(r"(?i)%|percent|prop", words):
                columns.setdefault(int(year[2]), (at, True))
        if dated and columns:
            return _Layout(first_row, dated[0], columns)
    return None


def _numbers(cells: list[str]) -> list[int] | None:
    try:
        return [parse_count(cell, Conventions()) for cell in cells]
    except CellError:
        return None


def _never_falls(cells: list[str]) -> bool:
    numbers = _numbers(cells) or []
    return len(numbers) >= RISING_DAYS and numbers[0] < numbers[-1] and all(a <= b for a, b in pairwise(numbers))


def _dated(days: list[dt.date | None], year: int) -> list[str | None]:
    """Each day in its year. Where the rows run on past New Year, the run is named for the year in which it ends."""
    known = [(index, day) for index, day in enumerate(days) if day]
    new_year = next((i for (_, before), (i, after) in pairwise(known) if before.month - after.month > 6), 0)
    return [
        f"{year - 1 if index < new_year else year}-{day.month:02}-{day.day:02}" if day else None
        for index, day in enumerate(days)
    ]


def by_year(source: Source, order: str | None) -> list[Source]:
    """The source itself, unless years head its columns. Row numbers are kept."""
    rows = source.sheet.rows
    if (layout := _layout(rows)) is None or (len(layout.columns) < 2 and not source.header.lacking(source.model)):
        return [source]
    body, headings = rows[layout.first_row :], rows[layout.first_row - 1]
    days = _days(body, layout.date_column, order)
    matches = (match_heading(source.model, text, at) for at, text in enumerate(headings))
    kept = [match for match in matches if match and match.field in ("site", "species")]
    counts = {
        year: {i: tidy(row[at]) for i, row in enumerate(body) if at < len(row) and not is_blank(tidy(row[at]))}
        for year, (at, _) in layout.columns.items()
    }
    daily = {year: [text for i, text in own.items() if days[i]] for year, own in counts.items()}
    titled = any(_RUNNING.search(cell) for row in rows[: layout.first_row] for cell in row[:1])
    rising = all(map(_never_falls, filter(None, daily.values())))
    sources = []
    for year, own in counts.items():
        findings = list(source.sheet.findings)
        if (layout.columns[year][1] or rising) and (totals := _numbers(daily[year])):
            steps = (str(after - before) for before, after in pairwise([0, *totals]))
            own = dict(zip((i for i in own if days[i]), steps, strict=True))
            report = note if layout.columns[year][1] or titled else warning
            message = "These counts never fall, so they were read as running totals. If not, head them Daily."
            findings.append(report("running-totals", message, source.place))
        made: list[list[str]] = [[] for _ in rows]
        made[layout.first_row - 1] = ["Date", "Count", *(match.text for match in kept)]
        dates = _dated(days, year)
        for index, text in own.items():
            row = body[index] + [""] * len(headings)
            if dates[index] or not re.search(r"[^\W\d]{4}|^$", row[layout.date_column]):
                made[layout.first_row + index] = [
                    dates[index] or row[layout.date_column],
                    text,
                    *(row[m.index] for m in kept),
                ]
        sources.append(replace(source, sheet=replace(source.sheet, rows=made, findings=findings), year=year))
    return sources


def has_years_across(sheet: Sheet) -> bool:
    layout = _layout(sheet.rows)
    return layout is not None and len(layout.columns) > 1
