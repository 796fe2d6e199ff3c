"""What a whole column says about how its cells are written: the order of dates, the decimal mark, units and codes."""

import datetime as dt
import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import pairwise

from mrcli.findings import Choice, Finding, Place, choices, note, waivable, warning
from mrcli.forms.cells.ages import age_format
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import (
    EXCEL_ORIGIN,
    MAC_ORIGIN,
    R_ORIGIN,
    YEARS,
    date_order,
    is_digits,
    is_year_first,
    lacks_year,
    latest_year,
    month_of,
    parse_date,
    season_year,
    shows_its_order,
    utc_offset,
)
from mrcli.forms.cells.numbers import parse_length, uses_decimal_comma
from mrcli.forms.cells.species import SEA_RUN, is_known_species
from mrcli.reading.columns import Habits
from mrcli.reading.headings import Heading
from mrcli.results.phrases import MONTHS, full_day, listing, plural, quoted, quoted_list

# --- Dates: their order, their year, and whether 70318 is a number of days.

_ORDERS = {
    None: "Excel's serial numbers",
    "mdy": "month, day, year",
    "dmy": "day, month, year",
    "ymd": "year, month, day",
}
_R_DAY_IN_1980 = 3652
_LONGEST_RUN = 9
"""Months, for a run that crosses New Year."""


def packed_dates(digits: str | None) -> dict[str, object]:
    """The keys of [[source]] that read five or six digits in this order, or as Excel's serial numbers."""
    if digits is None:
        return {"date_origin": EXCEL_ORIGIN}
    return {"date_origin": "none", "date_order": {"m": "month", "d": "day", "y": "year"}[digits[0]] + "-first"}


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
    possible = [order for order in orders.get(habits.date_order, ("ymd",)) if order or not habits.stated.date_origin]
    readings = {order: _as_dates(texts, conventions._replace(digits=order)) for order in possible}
    most = max(map(len, readings.values()))
    days = {o: (max(dates) - min(dates)).days for o, dates in readings.items() if dates and len(dates) >= 0.9 * most}
    if not days:
        return None, []
    # Like 6/5/19, 60519 is month first unless day first gives a far shorter season.
    if habits.stated.date_origin and habits.date_order != "year-first" and len(days) > 1:
        days.pop("ymd", None)
    if "mdy" in days and "dmy" in days and days["mdy"] <= 3 * days["dmy"] + 100:
        del days["dmy"]
    best = min(days, key=days.__getitem__)
    example = next(text for text in texts if _as_dates([text], conventions._replace(digits=best)))
    message = f"These dates were read as {_ORDERS[best]}, so {quoted(example)} is {full_day(readings[best][0])}."
    rivals = [o for o in days if o != best and days[o] <= 2 * days[best] + 30]
    if rivals and not (habits.stated.date_origin and habits.stated.date_order):
        message += f" They could also be {_ORDERS[rivals[0]]}."
        offers = [
            choices.on_source(way or "serial", f"They are {_ORDERS[way]}", at, **packed_dates(way))
            for way in (best, *rivals)
        ]
        return best, [warning("doubtful-date-order", message, at, offers)]
    return best, [note("packed-dates", message, at)] if best else []


def _span(dates: Sequence[dt.date]) -> int:
    return (max(dates) - min(dates)).days if dates else 0


def _swapped(texts: Sequence[str], conventions: Conventions, at: Place) -> list[Finding]:
    """Typed in the order that Excel does not expect, 5/7 becomes a wrong date and 13/7 stays text."""
    made, typed = [text for text in texts if is_year_first(text)], [t for t in texts if not is_year_first(t)]
    if not (made and typed and all(map(shows_its_order, typed))):
        return []
    plain, mended = (_as_dates(texts, conventions._replace(swapped=swapped)) for swapped in (False, True))
    if any(date.day > 12 for date in _as_dates(made, conventions)) or _span(mended) >= _span(plain) - 20:
        return []
    message = (
        f"These dates run from {full_day(min(plain))} to {full_day(max(plain))}. Excel seems to have swapped the day "
        "and the month of those that it could."
    )
    label = f"Swap them back: {full_day(min(mended))} to {full_day(max(mended))}"
    offers = [
        choices.on_source("swap", label, at, swapped_dates=True),
        choices.on_source("keep", "They are right", at, swapped_dates=False),
    ]
    return [warning("doubtful-date-order", message, at, offers)]


def _day_numbers(texts: Sequence[str], conventions: Conventions, lenient: bool, at: Place) -> list[Finding]:
    """R counts days from 1970, so its dates of recent decades are Excel's of before 1965, or no dates at all."""
    if not texts or not all(re.fullmatch(r"\d{4,5}", text) and int(text) >= _R_DAY_IN_1980 for text in texts):
        return []
    in_r, as_read = _as_dates(texts, conventions._replace(origin=R_ORIGIN)), _as_dates(texts, conventions)
    if len(in_r) < len(texts) or (conventions.digits and len(as_read) == len(texts)):
        return []
    offers = [choices.on_source("r", f"They are R's, from {full_day(min(in_r))}", at, date_origin=R_ORIGIN)]
    message = f"Numbers such as {texts[0]} may be days since 1970, as R writes dates."
    if len(as_read) < len(texts):
        return [Finding(waivable(lenient), "bad-date", message, at, offers)]
    offers.append(choices.on_source("excel", "They are Excel's", at, date_origin=EXCEL_ORIGIN))
    return [
        warning(
            "doubtful-date-order", f"{message} They were read as Excel's, from {full_day(min(as_read))}.", at, offers
        )
    ]


def _one_zone(texts: Sequence[str]) -> float | None:
    """Where the times name several zones, the commonest that is not UTC."""
    zones = Counter(zone for text in texts if ":" in text and (zone := utc_offset(text)) is not None)
    return max(zones, key=lambda zone: (zone != 0, zones[zone])) if len(zones) > 1 else None


def date_conventions(
    texts: list[str], others: Collection[str], habits: Habits, from_1904: bool, at: Place
) -> tuple[Conventions | None, list[Finding]]:
    """`others` are the dates on rows that a filter removes. They count only if the rest do not show their order."""
    stated, findings = habits.stated, []
    order = habits.date_order or date_order(texts if any(map(shows_its_order, texts)) else [*texts, *others])
    if habits.date_order is None and order == "day-first":
        message = "The dates in this column work only day first, so 5/6 was read as 5 June."
        findings.append(note("day-first", message, at))
    if order == "doubtful":
        message = "These dates were read month first, which spreads them over many months. They may be day first."
        ways = (("day-first", "5/6 is 5 June"), ("month-first", "5/6 is 6 May"))
        findings.append(
            warning(
                "doubtful-date-order", message, at, [choices.on_source(*way, at, date_order=way[0]) for way in ways]
            )
        )
    year = habits.year() if any(map(lacks_year, texts)) else None
    if year and not stated.year:
        findings.append(
            note("year-assumed", f"Dates without a year were read as {year}. Give --year to change that.", at)
        )
    origin = stated.date_origin if isinstance(stated.date_origin, dt.date) else None
    conventions = Conventions(
        day_first=order == "day-first",
        year=year,
        last_year=latest_year(),
        origin=origin or (MAC_ORIGIN if from_1904 else None),
        swapped=bool(stated.swapped_dates),
        utc_offset=_one_zone(texts) if stated.utc_offset is None else stated.utc_offset,
    )
    if not origin and (packed := list(filter(is_digits, texts))):
        digits, found = _digits(packed, conventions, habits, at)
        conventions, findings = conventions._replace(digits=digits), findings + found
    if stated.date_origin is None and (from_r := _day_numbers(texts, conventions, habits.lenient, at)):
        return conventions if from_r[0].code != "bad-date" else None, from_r
    return conventions, findings + (_swapped(texts, conventions, at) if stated.swapped_dates is None else [])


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


# --- Lengths, ages, and tags of 0.

_UNIT_NAMES = {"cm": "centimetres", "in": "inches"}
_FEW_AGES = 20

_NEIGHBOURING = 1.5
"""A length outside the range is no slip of the pen if other fish are within this factor of it."""


def age_choices(at: Place) -> list[Choice]:
    ways = (("european", "12 is age 1.2, and a lone digit is an error code"), ("years", "They are whole years"))
    return [choices.on_source(*way, at, age_format=way[0]) for way in ways]


def age_conventions(
    heading: Heading, texts: Counter[str], species: Collection[str], habits: Habits, at: Place
) -> tuple[Conventions | None, list[Finding]]:
    if habits.age_format:
        return Conventions(age_format=habits.age_format), []
    kinds = {name in SEA_RUN if is_known_species(name) else None for name in species}
    sea_run = kinds.pop() if len(kinds) == 1 else None
    decided = age_format(texts, sea_run)
    if {"years", "yrs", "yr", "total"} & set(heading.words) and age_format(texts, sea_run=False) == "years":
        decided = "european" if sea_run and decided == "european" else "years"
    if decided is None:
        message = (
            f"Ages such as {quoted_list(text for text, _ in texts.most_common(4))} could be whole years, or European "
            f"ages in which 12 is 1.2 and a lone digit is an error code. Give --age-format years or european."
        )
        return None, [Finding(waivable(habits.lenient), "doubtful-ages", message, at, age_choices(at))]
    if decided == "years":
        message = "These ages were read as whole years. If 12 means 1.2, give --age-format european."
        return Conventions(age_format="years"), [note("age-format", message, at)]
    pointless = sum(count for text, count in texts.items() if re.fullmatch(r"[1-9]\d(\.0)?", text))
    if pointless and not any(re.search(r"[.,][1-9]", text) for text in texts):
        message = "These ages were read as European, so 12 is 1.2. If they are years, give --age-format years."
        sure = sea_run or pointless >= _FEW_AGES or any(re.fullmatch(r"0\d", text) for text in texts)
        return Conventions(), [
            note("age-format", message, at) if sure else warning("doubtful-ages", message, at, age_choices(at))
        ]
    return Conventions(), []


def _plausible_lengths(texts: Counter[str], conventions: Conventions) -> int:
    plausible = 0
    for text, count in texts.items():
        try:
            parse_length(text, conventions)
        except CellError:
            continue
        plausible += count
    return plausible


def _widened(lengths: Collection[float], habits: Habits) -> Choice:
    """A range that holds these lengths, with room for more like them."""
    low, high = habits.length_range
    low = min(low, max(5 * math.floor(min(lengths) / _NEIGHBOURING / 5), 1))
    high = max(high, 100 * math.ceil(max(lengths) * 1.1 / 100)) if max(lengths) > high else high
    return choices.setting("real", f"The fish are real: allow {low:g} to {high:g} mm", length_range=[low, high])


def _as_lengths(texts: Counter[str], conventions: Conventions) -> dict[str, float]:
    lengths = {}
    for text in texts:
        with suppress(CellError):
            lengths[text] = parse_length(text, conventions._replace(length_range=(1, 10_000)))
    return lengths


def _other_unit(texts: Counter[str], conventions: Conventions, habits: Habits, at: Place) -> list[Finding]:
    """One question for a column that is mostly implausible in millimetres. Small fish and large units look alike."""
    if 2 * _plausible_lengths(texts, conventions) >= texts.total() or texts.total() < 2:
        return []
    units = [u for u in _UNIT_NAMES if 2 * _plausible_lengths(texts, conventions._replace(unit=u)) > texts.total()]
    if not units:
        return []
    low, high = habits.length_range
    offers = [choices.on_source(unit, f"They are in {_UNIT_NAMES[unit]}", at, length_unit=unit) for unit in units]
    message = (
        f"Lengths such as {listing(list(texts)[:3])} are not plausible in millimetres (expected {low:g} to {high:g}), "
        f"and the heading gives no unit. Give {listing((f'--length-unit {unit}' for unit in units), 'or')}; or, if the "
        f"fish are that small, --length-range.{' The column was read as blank.' if habits.lenient else ''}"
    )
    offers.append(_widened(_as_lengths(texts, conventions).values(), habits))
    return [Finding(waivable(habits.lenient), "implausible-length", message, at, offers)]


def beyond_the_range(
    texts: Counter[str], conventions: Conventions, habits: Habits, at: Place
) -> tuple[list[str], list[Finding]]:
    """Lengths outside the range that run on from the others' are small or large fish, and one question."""
    (low, high), lengths = habits.length_range, _as_lengths(texts, conventions)
    within = [length for length in lengths.values() if low <= length <= high]
    if len(within) == len(lengths):
        return [], []
    every = sorted(set(lengths.values()))
    middle = every[len(every) // 2]
    shortest, longest = min(within, default=middle), max(within, default=middle)
    for length in reversed(every):
        shortest = length if shortest / _NEIGHBOURING < length < shortest else shortest
    for length in every:
        longest = length if longest < length < longest * _NEIGHBOURING else longest
    beyond = {text: own for text, own in lengths.items() if shortest <= own <= longest and not low <= own <= high}
    fish = sum(texts[text] for text in beyond)
    if not beyond or (not within and fish < 2):
        return [], []
    message = (
        f"{fish:,} of {plural(texts.total(), 'length')} {'is' if fish == 1 else 'are'} outside {low:g} to {high:g} mm "
        f"({listing(dict.fromkeys(f'{end(beyond.values()):g}' for end in (min, max)), 'to')})"
        + (f", and the rest are {min(within):g} to {max(within):g}." if within else ".")
        + (" They were read as blank." if habits.lenient else " If the fish are real, give --length-range.")
    )
    blank = choices.on_source("blank", "Leave those fish unmeasured", at, codes={"length": dict.fromkeys(beyond, "")})
    offers = [_widened(beyond.values(), habits), *([blank] if within else [])]
    return list(beyond), [
        Finding(waivable(habits.lenient), "implausible-length", message, at, offers, facts={"cells": fish})
    ]


def number_conventions(
    heading: Heading, texts: Counter[str], habits: Habits, semicolons: bool, at: Place
) -> tuple[Conventions | None, list[Finding]]:
    stated, is_length = habits.stated, heading.field == "length"
    unit = (
        (stated.length_unit or heading.unit or habits.length_unit)
        if is_length
        else (stated.temperature_unit or heading.unit)
    )
    conventions = Conventions(
        decimal_comma=stated.decimal == "," if stated.decimal else uses_decimal_comma(texts, semicolons),
        unit=unit,
        length_range=habits.length_range,
        net_counts=habits.net_counts or heading.direction == "net",
    )
    doubts = _other_unit(texts, conventions, habits, at) if is_length and not unit else []
    return None if doubts else conventions, doubts


def is_zero(text: str) -> bool:
    return re.fullmatch(r"0+([.,]0+)?", text) is not None


def _lone_zero(field: str, texts: Counter[str], at: Place) -> list[Finding]:
    """A single 0 may be a tag's number, and plainly is at the head of a series."""
    first, *others = texts
    if at.form != "tagging" or not others or (is_zero(first) and re.fullmatch(r"0*1([.,]0+)?", others[0])):
        return []
    none = choices.on_source("blank", "It means no tag", at, codes={field: {next(filter(is_zero, texts)): ""}})
    return [warning("zero-tag", "0 was read as a tag's number, though it may mean no tag.", at, [none])]


def placeholders(
    field: str, cells: Sequence[str], texts: Counter[str], habits: Habits, at: Place
) -> tuple[dict[str, str], list[Finding]]:
    """No two fish have one tag, so a repeated 0 is no tag. With nothing but 0 and 1, the column is a yes or no."""
    zeros = [text for text in texts if text[0] == "0" and is_zero(text)]
    untagged = sum(texts[text] for text in zeros)
    if not untagged:
        return {}, []
    if untagged == 1 and not (field == "tag" and habits.zero_is_no_tag()):
        return {}, _lone_zero(field, texts, at)
    ones = [text for text in texts if re.fullmatch(r"1([.,]0+)?", text)]
    meanings = dict.fromkeys(zeros, "no tag")
    message = f"0 was read as no tag on {plural(untagged, 'row')}."
    if len(zeros) + len(ones) == len(texts) and sum(texts[text] for text in ones) > 1:
        meanings |= dict.fromkeys(ones, "unread")
        message += " 1 was read as a tag whose number is not given."
    last = max(index for index, cell in enumerate(cells) if cell)
    if at.form == "tagging" or sum(is_blank(tidy(cell)) for cell in cells[:last]) <= untagged:
        return meanings, [note("zero-tag", message, at)]
    message += (
        " Most untagged fish here have a blank instead, so if 0 is a tag that was not read, these are missed marks."
    )
    ways = (("blank", "0 is no tag", ""), ("tagged", "0 is a tag that was not read", "unread"))
    offers = [choices.on_source(key, label, at, codes={field: dict.fromkeys(zeros, to)}) for key, label, to in ways]
    return meanings, [warning("zero-tag", message, at, offers)]
