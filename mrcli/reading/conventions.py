"""What a whole column says about how its cells are written, and whether they mean what they are read as."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from mrcli.findings import Finding, Place, note, warning
from mrcli.forms.cells.ages import Age
from mrcli.forms.cells.codes import FISHERY_SOURCES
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
from mrcli.reading.columns import Habits
from mrcli.reading.remedies import codes_block
from mrcli.results.phrases import MONTHS, full_day, listing, plural, quoted

# --- What a whole column says about its dates: their order, their year, and whether 70318 is a serial number.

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


# --- Columns whose every cell can be read, but which may not mean what they are read as.

DOUBTED = ("sex", "age", "tag", "length", "count", "source")
"""The fields that are looked at."""
_FEW_REPEATS = 3
_MANY_REPEATS = 10
_FEW_DAYS = 14


def _doubt(message: str, field: str, meanings: dict[str, str], at: Place) -> list[Finding]:
    return [warning("doubtful-codes", f"{message}{codes_block(at.form, field, meanings)}", at)]


def _sexes_from_zero(texts: Counter[str], at: Place) -> list[Finding]:
    if {text.removesuffix(".0") for text in texts} != {"0", "1"}:
        return []
    message = (
        "1 was read as male and 0 as unknown, which leaves no females. If 0 and 1 are the two sexes, say which is "
        "which in study.toml:"
    )
    return _doubt(message, "sex", {text: "F" if text.startswith("0") else "M" for text in sorted(texts)}, at)


def _one_sex_typed(values: Sequence[object], at: Place) -> list[Finding]:
    if len(sexes := {"F", "M"}.intersection(values)) != 1:
        return []
    typed = [index for index, value in enumerate(values) if value in sexes]
    blanks = typed[-1] - typed[0] + 1 - len(typed)
    if min(len(typed), blanks) < max(_MANY_REPEATS, 0.1 * len(typed)):
        return []
    message = (
        f"Every fish with a sex is {min(sexes)}, and {blanks:,} rows among them have none. Those are left out "
        "of the sex ratio. If a blank means the other sex, fill it in."
    )
    return [warning("doubtful-codes", message, at)]


def _source_typed_once(values: Sequence[object], at: Place) -> list[Finding]:
    """A Source on the first row of each block only. A blank one is the weir, and not the one above."""
    typed = [value for value in values if value]
    if not values or not values[0] or not 2 <= len(typed) < len(values) / 2 or any(a == b for a, b in pairwise(typed)):
        return []
    if not any(value in FISHERY_SOURCES and not after for value, after in pairwise(values)):
        return []
    message = "A blank Source is the weir, so those rows are in R. If a blank means the same as above, fill it in."
    return [warning("doubtful-codes", message, at)]


def _stand_in(field: str, text: str, rows: int, at: Place) -> list[Finding]:
    message = f"{text} was read as it stands, on {plural(rows, 'row')}. If it means none, add this to study.toml:"
    return _doubt(message, field, {text: ""}, at)


def _nines(field: str, texts: Counter[str], values: Sequence[object], at: Place) -> list[Finding]:
    """Databases write 999 or 9999 for no value. A real one has others near it."""
    for text in (text for text in ("999", "9999", "99999") if text in texts):
        nines = int(text)
        near = sum(isinstance(v, int | float) and v != nines and 0.8 * nines < v < 1.25 * nines for v in values)
        if texts[text] > near and (texts[text] > 1 or nines > 999):
            return _stand_in(field, text, texts[text], at)
    return []


def _odd_tags(texts: Counter[str], at: Place) -> list[Finding]:
    """One number on many fish stands for no tag, and 101-110 for ten tags."""
    for text, rows in texts.most_common(1):
        repeated = rows >= (_FEW_REPEATS if len(set(text)) == 1 else _MANY_REPEATS)
        if repeated and text.isdigit() and len(text) > 2 and text.strip("0"):
            return _stand_in("tag", text, rows, at)
    if at.form == "asl" and (unknown := [text for text in texts if text.lower() in ("?", "unk", "unknown")]):
        message = (
            f"{listing(unknown)} was read as a tag that was seen but not read, on "
            f"{plural(sum(texts[text] for text in unknown), 'row')}. If those fish were not checked, exclude them. If "
            'they were tagged, add this to study.toml; if they were not, add it with "" for "unread":'
        )
        return _doubt(message, "tag", dict.fromkeys(unknown, "unread"), at)
    ranges = [
        text
        for text in texts
        if "-" in text and (ends := re.fullmatch(r"([1-9]\d*) ?- ?(\d+)", text)) and _is_range(ends[1], ends[2])
    ]
    firsts = {text.split("-")[0] for text in ranges}
    if not ranges or len(firsts) < len(ranges):
        return []
    message = (
        f"{listing(ranges, most=3)} may be a range of tags, but a row is one fish with one tag, so too few would be "
        "counted. Give each tag a row of its own."
    )
    return [warning("doubtful-codes", message, at)]


def _is_range(first: str, last: str) -> bool:
    return len(first) == len(last) and 0 < int(last[-9:]) - int(first[-9:]) < 500


def _odd_ages(texts: Counter[str], values: Sequence[object], at: Place) -> list[Finding]:
    """In the notation of Gilbert and Rich, 52 is a fish in its fifth year that went to sea in its second: 1.3."""
    pairs = {text: (int(text[0]), int(text[1])) for text in texts if re.fullmatch(r"\d\d", text)}
    fitting = {text: pair for text, pair in pairs.items() if 1 <= pair[1] <= 3 and pair[1] < pair[0] <= 8}
    old = sum(texts[text] for text in fitting if text >= "40")
    # Beside European ages, they are one crew's or one reader's.
    if len(fitting) == len(pairs) > 1 and 2 * old > sum(texts[text] for text in pairs):
        message = (
            f"Ages such as {listing(fitting, most=3)} may be Gilbert-Rich ages, in which 52 is the European 1.3. They "
            "were not read so. If they are, add this to study.toml:"
        )
        return _doubt(message, "age", {t: f"{sea - 1}.{total - sea}" for t, (total, sea) in fitting.items()}, at)
    no_sea = sorted(text for text in texts if re.fullmatch(r"[3-9]\.0", text))
    if no_sea and any(re.fullmatch(r"\d\.[1-8]", text) for text in texts):
        message = (
            f"{listing(no_sea)} were read as fish with no year at sea. If they are scale error codes that gained a "
            "point when the file was saved, add this to study.toml:"
        )
        return _doubt(message, "age", dict.fromkeys(no_sea, ""), at)
    for text in ("99", "9.9"):
        if text in texts:
            return _stand_in("age", text, texts[text], at)
    ages = {str(age) for age in set(values) if isinstance(age, Age) and not age.in_years}
    at_sea = {age[2:] for age in ages}
    unheard_of = {age for age in ages if age[0] == "9" or (age[2:] in ("8", "9") and "7" not in at_sea)}
    unheard_of |= {"0.0"} & ages if len(at_sea) > 1 else set()
    if codes := [text for text in texts if text in unheard_of or ".".join(text) in unheard_of]:
        message = (
            f"{plural(sum(texts[text] for text in codes), 'row')} with {listing(codes, 'or')} were read as aged, "
            "though that is unlike the other fish's ages. If it means an unreadable scale, add this to study.toml:"
        )
        # Where the zones have a column each, the code is that of the years at sea.
        return _doubt(message, "age", dict.fromkeys([*codes, *(["0"] if "0.0" in codes else [])], ""), at)
    return []


def _running_total(heading: str, values: Sequence[object], at: Place) -> list[Finding]:
    """Daily counts fall as a run ends, where a running total levels off."""
    counts = [value for value in values if isinstance(value, int)]
    if len(counts) < 2 or any(after < before for before, after in pairwise(counts)):
        return []
    long_rise = len(counts) >= _FEW_DAYS and 2 * len(set(counts)) > len(counts)
    levels_off = counts[2 * len(counts) // 3] > 0.8 * counts[-1]
    if not (long_rise and levels_off and counts[0] < 0.1 * counts[-1]) and not re.search(r"(?i)cum|to date", heading):
        return []
    message = (
        f"These counts never fall, so they may be a running total. As each day's fish they sum to {sum(counts):,}, "
        f"where the last is {counts[-1]:,}. If they are a total, head them Cum and add a Daily column."
    )
    return [warning("doubtful-codes", message, at)]


def doubts_about(field: str, texts: Counter[str], values: Sequence[object], at: Place) -> list[Finding]:
    """`texts` counts the column's cells as written, and `values` are what each was read as."""
    if field == "sex":
        return _sexes_from_zero(texts, at) or _one_sex_typed(values, at)
    if field == "source":
        return _source_typed_once(values, at)
    if field == "age":
        return _odd_ages(texts, values, at)
    if field == "tag":
        return _odd_tags(texts, at)
    running = _running_total(at.column or "", values, at) if (at.form, field) == ("weir", "count") else []
    return running or _nines(field, texts, values, at)
