"""What a whole column says about its dates: their order, their year, and whether 70318 is a serial number."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from mrcli.findings import Finding, Place, note, warning
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import (
    YEARS,
    date_order,
    is_digits,
    lacks_year,
    latest_year,
    month_of,
    parse_date,
    season_year,
)
from mrcli.prose import MONTHS, full_day, quoted
from mrcli.reading.columns import Habits

_ORDERS = {
    None: "Excel's serial numbers",
    "mdy": "month, day, year",
    "dmy": "day, month, year",
    "ymd": "year, month, day",
}
_LONGEST_RUN = 9
"""Months, for a run that crosses New Year."""


def _as_dates(texts: Sequence[str], conventions: Conventions) -> list[dt.date]:
    dates = []
    for text in texts:
        try:
            dates.append(parse_date(text, conventions))
        except CellError:
            continue
    return dates


def _digits(texts: list[str], conventions: Conventions, habits: Habits, at: Place) -> tuple[str | None, list[Finding]]:
    """How dates in five or six digits are written: the way that reads the most, and then gives the shortest season."""
    orders = {None: (None, "mdy", "ymd", "dmy"), "month-first": (None, "mdy", "ymd"), "day-first": (None, "dmy", "ymd")}
    readings = {order: _as_dates(texts, conventions._replace(digits=order)) for order in orders[habits.date_order]}
    most = max(map(len, readings.values()))
    days = {o: (max(dates) - min(dates)).days for o, dates in readings.items() if dates and len(dates) >= 0.9 * most}
    if not days:
        return None, []
    # Like 6/5/19, 60519 is month first unless day first gives a far shorter season.
    if "mdy" in days and "dmy" in days and days["mdy"] <= 3 * days["dmy"] + 100:
        del days["dmy"]
    best = min(days, key=days.__getitem__)
    example = next(text for text in texts if _as_dates([text], conventions._replace(digits=best)))
    message = f"These dates were read as {_ORDERS[best]}, so {quoted(example)} is {full_day(readings[best][0])}."
    rivals = [o for o in days if o != best and days[o] <= 2 * days[best] + 30]
    if rivals:
        message += f" They could also be {_ORDERS[rivals[0]]}. If so, write them as 6/5/2019."
        return best, [warning("doubtful-date-order", message, at)]
    return best, [note("packed-dates", message, at)] if best else []


def date_conventions(texts: list[str], habits: Habits, from_1904: bool, at: Place) -> tuple[Conventions, list[Finding]]:
    order = habits.date_order or date_order(texts)
    findings = []
    if habits.date_order is None and order == "day-first":
        message = "The dates in this column work only day first, so 5/6 was read as 5 June."
        findings.append(note("day-first", message, at))
    if order == "doubtful":
        message = (
            "These dates were read month first, which spreads them over many months. If they are day first, "
            'set date_order = "day-first" in study.toml; if not, "month-first".'
        )
        findings.append(warning("doubtful-date-order", message, at))
    year = habits.year() if any(map(lacks_year, texts)) else None
    if year:
        message = f"Dates without a year were read as {year}. Set year in study.toml to change that."
        findings.append(note("year-assumed", message, at))
    conventions = Conventions(
        day_first=order == "day-first", year=year, last_year=latest_year(), serials_from_1904=from_1904
    )
    if packed := list(filter(is_digits, texts)):
        digits, found = _digits(packed, conventions, habits, at)
        return conventions._replace(digits=digits), findings + found
    return conventions, findings


def _autumn(months: Sequence[int]) -> set[int]:
    """The months that belong to the year before, where the rows run on from one year's end into the next."""
    start = months[0]
    onward = [(month - start) % 12 for month in months]
    wraps = any(before >= 11 and after <= 2 for before, after in pairwise(months))
    return set(range(start, 13)) if wraps and max(onward) < _LONGEST_RUN else set()


def _with_year(text: str, year: int) -> str:
    date, clock = re.fullmatch(r"(.*?)(,?(?: at | )\d{1,2}:\d\d.*)?", text).groups("")  # type: ignore[union-attr]
    numeric = re.search(r"\d ?([-/]) ?\d{1,2}$", date)
    return f"{date}{numeric[1] if numeric else ' '}{year}{clock}"


def with_months(days: Sequence[str], months: Sequence[str]) -> list[str]:
    """Each day of the month joined to its month, which is named so that no date order applies."""

    def joined(day: str, month: str) -> str:
        number = re.fullmatch(r"(\d{1,2})(?:\.0+)?", tidy(day))
        if number is None or not tidy(month):
            return day
        named = {f"{n}": name for n, name in enumerate(MONTHS, 1)}.get(re.sub(r"^0|\.0+$", "", tidy(month)))
        return f"{number[1]} {named or tidy(month)}"

    dates = {pair: joined(*pair) for pair in set(zip(days, months, strict=True))}
    return [dates[pair] for pair in zip(days, months, strict=True)]


def from_day_numbers(days: Sequence[str], years: Sequence[str] | None, habits: Habits) -> list[str]:
    """Days of the year as dates, in which 1 is 1 January."""

    def dated(day: str, written: str) -> str:
        number = re.fullmatch(r"(\d{1,3})(?:\.0+)?", tidy(day))
        year = season_year(tidy(written)) if years else habits.year()
        if number is None or year is None or year not in YEARS or not 1 <= int(number[1]) <= 366:
            return day
        return str(dt.date(year, 1, 1) + dt.timedelta(int(number[1]) - 1))

    pairs = list(zip(days, years or [""] * len(days), strict=True))
    dates = {pair: dated(*pair) for pair in set(pairs)}
    return [dates[pair] for pair in pairs]


def with_years(
    cells: Sequence[str], years: Sequence[str] | None, habits: Habits, at: Place
) -> tuple[Sequence[str], list[Finding]]:
    """Yearless dates with the year that the Year column gives, or that a run across New Year needs."""
    short = {cell: tidy(cell) for cell in set(cells) if lacks_year(tidy(cell))}
    if not short:
        return cells, []
    day_first = (habits.date_order or date_order(map(tidy, set(cells)))) == "day-first"
    months = {cell: month_of(text, day_first) or 0 for cell, text in short.items()}
    stated = {cell: season_year(tidy(cell)) for cell in set(years or ())}
    seasons: defaultdict[int | None, list[int]] = defaultdict(list)
    above = None
    for index, cell in enumerate(cells):
        # A year is often written once, at the top of its days.
        above = stated[years[index]] if years and tidy(years[index]) else above
        if cell in short:
            seasons[above].append(index)
    dated, findings = list(cells), []
    for year, indexes in seasons.items():
        autumn = _autumn([months[cells[index]] for index in indexes])
        ending = year or (habits.year() if autumn else None)
        if ending is None:
            continue
        texts = {cell: _with_year(text, ending - (months[cell] in autumn)) for cell, text in short.items()}
        for index in indexes:
            dated[index] = texts[cells[index]]
        if autumn:
            message = f"These dates cross New Year, so they were read as running from {ending - 1} into {ending}."
            findings.append(note("year-assumed", message, at))
    return dated, findings
