"""Weir counts laid out with a column for each year, as one sheet for each year."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from mrcli.findings import Finding, choices, note, warning
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import date_order, parse_date, season_year, written_year
from mrcli.forms.cells.numbers import parse_count
from mrcli.forms.cells.species import split_species
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import HEADER_SEARCH_ROWS, match_heading
from mrcli.reading.infer.identify import species_in
from mrcli.reading.source import Source

LEAP_YEAR = 2000
"""Stands in where the year is written apart from the day, so that any month and day is a date."""
RISING_DAYS = 8
"""Counts that never fall over this many days are running totals."""
RARE_FALLS = 0.05
"""Beside such years, one that falls on no more than this share of its days is a running total with a slip in it."""

_YEAR = re.compile(r"(?i)([a-z ._]*?)((?:19[3-9]|20\d)\d(?:[-/](?:19|20)?\d\d)?)(?:\.0)?([a-z ._]*)")
_DAILY = re.compile(r"(?i)[ ._]*(x|y|yr|year|daily|count|daily count|passage)?[ ._]*")
_RUNNING = re.compile(r"(?i)cum|to date|running")


class _Column(NamedTuple):
    """One year's counts. `running` is whether its heading calls it cumulative, and `dates` is its date column."""

    at: int
    year: int
    species: str | None
    running: bool
    dates: int


class _Layout(NamedTuple):
    """`top` is the row of years. `rivals` repeat the year and species of one of the `columns`."""

    top: int
    first_row: int
    columns: list[_Column]
    rivals: list[_Column]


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


def _years(row: list[str]) -> dict[int, tuple[int, str]]:
    """The year in each heading, and its other words. A winter such as 2020-21 is named for its end."""
    years = {}
    for at, text in enumerate(row):
        match = _YEAR.fullmatch(tidy(text))
        if match and (year := season_year(match[2])) and year - int(match[2][:4]) < 2:
            years[at] = year, f"{match[1]} {match[3]}"
    return years


def _species_above(rows: list[list[str]], top: int) -> dict[int, str]:
    """Where several species stand over blocks of years, the column at which each begins."""
    for row in reversed(rows[:top]):
        named = {at: name for at, text in enumerate(row) if text and (name := species_in(text))}
        if len(set(named.values())) > 1:
            return named
    return {}


def _columns(rows: list[list[str]], top: int, first_row: int, first_dates: int) -> list[_Column]:
    """A year may stand over a Daily and a Cum column, or share a heading with that word. It may have its own dates."""
    row, beneath = rows[top], rows[top + 1] if first_row > top + 1 else []
    years, above = _years(row), _species_above(rows, top)
    columns, year, block, dates = [], None, None, first_dates
    for at in range(max(len(row), len(beneath))):
        own, under = (cells[at].strip() if at < len(cells) else "" for cells in (row, beneath))
        block = above.get(at, block)
        if own or not beneath:
            year = years.get(at)
        if at > first_dates and (under or own).lower() == "date":
            dates = at
        elif year:
            species, words = split_species(" ".join(f"{year[1]} {under}".lower().split()))
            if _DAILY.fullmatch(" ".join(words.split())) and (at in years or under):
                columns.append(_Column(at, year[0], species or block, False, dates))
            elif _RUNNING.search(words) and not re.search(r"%|percent|prop", words):
                columns.append(_Column(at, year[0], species or block, True, dates))
    return [column for column in columns if column.at > first_dates]


def _layout(rows: list[list[str]]) -> _Layout | None:
    for top, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        start = min((at for at in _years(row) if at), default=0)
        if not start or any(_days([row], at, None)[0] for at in range(start)):
            continue
        beneath = rows[top + 1] if top + 1 < len(rows) else []
        is_a_day = any(_days([beneath], at, None)[0] for at in range(start))
        first_row = top + 1 + (not is_a_day and any(re.search(r"(?i)daily|cum|count", t) for t in beneath[start:]))
        sample = rows[first_row : first_row + 20]
        dated = [at for at in range(start) if 2 * sum(map(bool, _days(sample, at, None))) >= len(sample) > 0]
        if not dated or not (every := _columns(rows, top, first_row, dated[0])):
            continue
        best: dict[tuple[int, str | None], _Column] = {}
        for column in sorted(every, key=lambda column: column.running):
            best.setdefault((column.year, column.species), column)
        rivals = [c for c in every if (read := best[c.year, c.species]) != c and read.running == c.running]
        return _Layout(top, first_row, sorted(best.values()), rivals)
    return None


def _years_in(layout: _Layout) -> set[int]:
    return {column.year for column in layout.columns}


def _numbers(cells: list[str]) -> list[int] | None:
    try:
        return [parse_count(cell, Conventions()) for cell in cells]
    except CellError:
        return None


def _are_running(years: Sequence[list[str]]) -> bool:
    """Most years never fall. The rest have hardly begun, or fall only as a slip of the hand would."""
    counts = [_numbers(cells) or [] for cells in years if cells]
    falls = [sum(after < before for before, after in pairwise(own)) for own in counts]
    rising = [
        own for own, n in zip(counts, falls, strict=True) if len(own) >= RISING_DAYS and not n and own[0] < own[-1]
    ]
    return 2 * len(rising) >= len(counts) and all(n <= RARE_FALLS * len(c) for c, n in zip(counts, falls, strict=True))


def _about_running(source: Source, column: _Column, titled: bool, years: Sequence[list[str]]) -> Finding:
    if len(ends := [cells[-1] for cells in years if cells]) > 1 and set(ends) == {"100"}:
        message = (
            "Every year rises to 100, as percentages do, but they were read as running totals of fish. "
            "A forecast from them is wrong, though the projection holds. Give the counts."
        )
        return warning("running-totals", message, source.place)
    if source.running_totals:
        return note("running-totals", "These counts were read as running totals, as the study says.", source.place)
    message = "These counts never fall, so they were read as running totals."
    offers = [
        choices.on_source("running", "They are running totals", source.place, running_totals=True),
        choices.on_source("daily", "They are daily counts", source.place, running_totals=False),
    ]
    return (note if column.running or titled else warning)("running-totals", message, source.place, offers)


def _about_rivals(source: Source, layout: _Layout) -> list[Finding]:
    message = (
        "A year heads more than one column of counts, and only the first was read. If they are of different "
        "species, name each above its years; if of different weirs or runs, give each a sheet."
    )
    return [warning("rival-column", message, source.place)] if layout.rivals else []


def _dated(days: list[dt.date | None], year: int) -> list[str | None]:
    """Each day in its year. Where the rows run on past New Year, the run is named for the year in which it ends."""
    known = [(index, day) for index, day in enumerate(days) if day]
    new_year = next((i for (_, before), (i, after) in pairwise(known) if before.month - after.month > 6), 0)
    return [
        f"{year - 1 if index < new_year else year}-{day.month:02}-{day.day:02}" if day else None
        for index, day in enumerate(days)
    ]


def _own_season(source: Source, layout: _Layout) -> tuple[list[Source], list[Finding]]:
    """An inseason sheet has its own counts, and other years' to their right. Its dates must say which year it is."""
    first, header = layout.columns[0], source.header
    own = [match for match in header.matches if match.field == "count" and not match.part and match.index < first.at]
    if not own or header.lacking(source.model) or layout.first_row > layout.top + 1:
        return [], []
    written = {written_year(tidy(cell)) for cell in source.cells(first.dates).values()} - {None}
    if not written or max(filter(None, written)) in _years_in(layout):
        message = "This column was not read, since others are headed by years. If it is another year's, head it so."
        return [], [warning("rival-column", message, replace(source.place, column=own[0].text))]
    beside = [header.texts[at] for at in _years(source.sheet.rows[layout.top]) if at < len(header.texts)]
    return [replace(source, edits=source.edits._replace(ignore=(*source.edits.ignore, *beside)))], []


def by_year(source: Source, order: str | None) -> list[Source]:
    """The source itself, unless years head its columns. Row numbers are kept."""
    rows = source.sheet.rows
    if (layout := _layout(rows)) is None or (len(_years_in(layout)) < 2 and not source.header.lacking(source.model)):
        return [source]
    body, headings = rows[layout.first_row :], rows[layout.first_row - 1]
    days = {at: _days(body, at, order) for at in {column.dates for column in layout.columns}}
    matches = (match_heading(source.model, text, at) for at, text in enumerate(headings))
    kept = [match for match in matches if match and (match.field in ("site", "species") or match.part == "direction")]
    counts = {
        c: {i: tidy(row[c.at]) for i, row in enumerate(body) if c.at < len(row) and not is_blank(tidy(row[c.at]))}
        for c in layout.columns
    }
    daily = {column: [text for i, text in own.items() if days[column.dates][i]] for column, own in counts.items()}
    titled = any(_RUNNING.search(cell) for row in rows[: layout.first_row] for cell in row[:1])
    rising = _are_running(list(daily.values()))
    titles = [row if species_in(" ".join(row)) else [] for row in rows[: layout.top]]
    sources, about_own = _own_season(source, layout)
    for column, own in counts.items():
        findings = [*source.sheet.findings, *_about_rivals(source, layout), *about_own]
        dates = _dated(days[column.dates], column.year)
        running = column.running or rising if source.running_totals is None else source.running_totals
        if running and (totals := _numbers(daily[column])):
            steps = (str(after - before) for before, after in pairwise([0, *totals]))
            own = dict(zip((i for i in own if dates[i]), steps, strict=True))
            findings.append(_about_running(source, column, titled, list(daily.values())))
        made: list[list[str]] = [*titles, *([] for _ in rows[layout.top :])]
        made[layout.first_row - 1] = ["Date", f"{column.species or ''} Count".strip(), *(match.text for match in kept)]
        for index, text in own.items():
            row = body[index] + [""] * len(headings)
            if dates[index] or not re.search(r"[^\W\d]{4}|^$", row[column.dates]):
                made[layout.first_row + index] = [
                    dates[index] or row[column.dates],
                    text,
                    *(row[m.index] for m in kept),
                ]
        notes = {(row, 1): text for (row, at), text in source.sheet.notes.items() if at == column.at}
        sheet = replace(source.sheet, rows=made, findings=findings, notes=notes)
        sources.append(replace(source, sheet=sheet, year=column.year))
    return sources


def years_across(sheet: Sheet) -> set[int]:
    """The years that head a sheet's columns, if several do."""
    years = _years_in(layout) if (layout := _layout(sheet.rows)) else set()
    return years if len(years) > 1 else set()


def has_years_across(sheet: Sheet) -> bool:
    return bool(years_across(sheet))
