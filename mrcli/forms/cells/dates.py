"""Dates and times in the spellings that crews and Excel use."""

import calendar
import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from mrcli.forms.cells.conventions import CellError, Conventions
from mrcli.results.phrases import MONTHS

YEARS = range(1930, 2101)
EXCEL_ORIGIN, MAC_ORIGIN, R_ORIGIN = dt.date(1899, 12, 30), dt.date(1904, 1, 1), dt.date(1970, 1, 1)
_SERIALS = range(18264, 73051)  # 1950 to 2099
_MONTH_NUMBERS = {name.lower()[:size]: n for n, name in enumerate(MONTHS, 1) for size in (3, 4, 9)}

_CLOCK = r"(\d{1,2}):(\d{2})(?::(\d{2})(?:[.,]\d+)?)? ?([ap])?\.?(?:m\.?)? ?(?:z|utc|ak[sd]t|[+-][\d:]{2,5})?"
_TIME = re.compile(_CLOCK, re.ASCII)
_ZONE_NAMES = {"z": 0.0, "utc": 0.0, "akdt": -8.0, "akst": -9.0}
_ZONE = re.compile(
    r":\d\d[\d.,]* ?(?:[ap]\.?m\.?)? ?(?:(?P<name>z|utc|ak[sd]t)|(?P<sign>[+-])(?P<hours>[01]\d):?(?P<minutes>\d\d)?)$"
)
_WITH_TIME = re.compile(rf"(.*?\d|.*?[a-z]{{3}}),?(?: at | |t)({_CLOCK})", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ]?)(\d{2}|(?<=\D)\d)\2(\d{2}|(?<=\D)\d)(?:\.0+)?", re.ASCII)
_NUMERIC = re.compile(r"(\d{1,2}) ?([-/.]) ?(\d{1,2})(?: ?\2 ?(\d{4}|\d{2}))?", re.ASCII)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
_DIGITS = re.compile(r"(\d{5,6})(?:\.0+)?", re.ASCII)
_DIGITS_WITH_CENTURY = re.compile(r"(\d{1,2})(\d{2})((?:19|20)\d{2})(?:\.0+)?", re.ASCII)
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-z]{3,9})"
_YEAR = r"(?P<year>\d{4}|\d{2})"
_NAMED = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_DAY}[-/. ]*{_MONTH}(?:[-/., ]*{_YEAR})?",
        rf"{_MONTH}[-/., ]*{_DAY}(?:[-/., ]+{_YEAR})?",
        rf"(?P<year>\d{{4}})[-/. ]{_MONTH}[-/. ]{_DAY}",
    )
]


class _Parts(NamedTuple):
    year: int | None
    month: int
    day: int


def full_year(text: str) -> int:
    """A year in four digits, or in two."""
    return int(text) if len(text) == 4 else int(text) + (1900 if int(text) >= 50 else 2000)


def season_year(text: str) -> int | None:
    """What a cell under Year says. A season such as 2020-21 is named for the year in which it ends."""
    match = re.fullmatch(r"(?:((?:19|20)\d\d) ?[-/] ?)?((?:19|20)?\d\d)(?:\.0+)?", text, re.ASCII)
    if match is None:
        return None
    return int(match[1]) + (int(match[2]) - int(match[1])) % 100 if match[1] else full_year(match[2])


def _year(text: str | None) -> int | None:
    return None if text is None else full_year(text)


def _split_time(text: str) -> tuple[str, str | None]:
    text = _WEEKDAY.sub("", text.lower())
    match = _WITH_TIME.fullmatch(text) if ":" in text and len(text) < 60 else None
    return (match[1], match[2]) if match else (text, None)


@lru_cache(maxsize=4096)
def _parts(text: str, day_first: bool) -> _Parts | None:
    # 20122019 is 20 December, since no year has a month 19 or 20.
    if packed := _DIGITS_WITH_CENTURY.fullmatch(text):
        first, second = int(packed[1]), int(packed[2])
        return _Parts(int(packed[3]), *((second, first) if day_first else (first, second)))
    if match := _YEAR_FIRST.fullmatch(text):
        return _Parts(int(match[1]), int(match[3]), int(match[4]))
    if (match := _NUMERIC.fullmatch(text)) and (match[4] or match[2] != "."):
        first, second = int(match[1]), int(match[3])
        return _Parts(_year(match[4]), *((second, first) if day_first else (first, second)))
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and match["month"] in _MONTH_NUMBERS:
            return _Parts(_year(match["year"]), _MONTH_NUMBERS[match["month"]], int(match["day"]))
    return None


def _calendar_date(parts: _Parts, column: Conventions) -> dt.date:
    year = column.year if parts.year is None else parts.year
    if year is None:
        raise CellError("no-year", "has no year, and nothing else in the season gives one; set year")
    if year not in YEARS:
        raise CellError("bad-date", f"is not a date (the year {year} is out of range)")
    if year > column.last_year:
        raise CellError("bad-date", f"is not a date of a field record (the year {year} is still to come)")
    if not 1 <= parts.month <= 12:
        order = "day" if column.day_first else "month"
        raise CellError(
            "bad-date", f"is not a date (there is no month {parts.month}; this column is read {order} first)"
        )
    days = calendar.monthrange(year, parts.month)[1]
    if not 1 <= parts.day <= days:
        raise CellError("bad-date", f"is not a date ({MONTHS[parts.month - 1]} has {days} days)")
    return dt.date(year, parts.month, parts.day)


def _clock(text: str) -> dt.time:
    match = _TIME.fullmatch(text) or re.fullmatch(r"(\d{1,2})(\d{2})()()", text, re.ASCII)
    if match:
        hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
        if match[4] and hour <= 12:
            hour = hour % 12 + (12 if match[4] == "p" else 0)
        if hour < 24 and minute < 60 and second < 60:
            return dt.time(hour, minute, second)
    raise CellError("bad-date", "does not hold a time of day (such as 14:30 or 2:30 PM)")


def parse_moment(text: str, column: Conventions) -> dt.datetime:
    """A date with its time of day, which is midnight when none is written."""
    if column.digits and (match := _DIGITS.fullmatch(text)):
        pairs = dict(zip(column.digits, re.findall("..", match[1].zfill(6)), strict=True))
        written = _Parts(full_year(pairs["y"]), int(pairs["m"]), int(pairs["d"]))
        return dt.datetime.combine(_calendar_date(written, column), dt.time())
    counted = column.origin not in (None, MAC_ORIGIN) and re.fullmatch(r"\d{1,5}([.,]\d+)?", text, re.ASCII)
    if counted or (_SERIAL.fullmatch(text) and int(text[:5]) in _SERIALS):
        epoch = dt.datetime.combine(column.origin or EXCEL_ORIGIN, dt.time())
        moment = epoch + dt.timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
        _calendar_date(_Parts(moment.year, moment.month, moment.day), column)
        return moment
    date_text, time_text = _split_time(text)
    parts = _parts(date_text, column.day_first)
    if parts is None:
        raise CellError("bad-date", "is not a date (write it as 6/5/2019, 2019-06-05 or 5-Jun)")
    if column.swapped and parts.day <= 12 and _YEAR_FIRST.fullmatch(date_text):
        parts = _Parts(parts.year, parts.day, parts.month)
    moment = dt.datetime.combine(_calendar_date(parts, column), _clock(time_text) if time_text else dt.time())
    if column.utc_offset is not None and (own := utc_offset(text)) is not None:
        moment += dt.timedelta(hours=column.utc_offset - own)
    return moment


def utc_offset(text: str) -> float | None:
    """The hours ahead of UTC that a time says it is, as in 14:30-08:00, 14:30Z or 14:30 AKDT."""
    if not (zone := _ZONE.search(text.lower())):
        return None
    if zone["name"]:
        return _ZONE_NAMES[zone["name"]]
    hours = int(zone["hours"]) + int(zone["minutes"] or 0) / 60
    return -hours if zone["sign"] == "-" else hours


def parse_date(text: str, column: Conventions) -> dt.date:
    return parse_moment(text, column._replace(utc_offset=None) if column.utc_offset is not None else column).date()


def parse_time(text: str, column: Conventions) -> dt.datetime | dt.time:
    """A time of day alone (14:30, 1430), or with its date."""
    if _TIME.fullmatch(text.lower()) or re.fullmatch(r"\d{3,4}", text):
        return _clock(text.lower())
    if re.fullmatch(r"0?\.\d{3,}", text):  # Excel's time, as a share of the day
        return (dt.datetime.min + dt.timedelta(minutes=min(round(float(text) * 1440), 1439))).time()
    if re.fullmatch(r"\d\d?", text):
        raise CellError("bad-date", "could be an hour, or minutes after midnight (write it as 14:00 or 0:14)")
    return parse_moment(text, column)


def looks_like_date(text: str) -> bool:
    """Whether the text has the shape of a date, possible or not."""
    return _parts(_split_time(text)[0], day_first=False) is not None


def is_clock_time(text: str) -> bool:
    return bool(_TIME.fullmatch(text.lower()))


def is_digits(text: str) -> bool:
    """Whether the text is five or six digits, which may be a serial number or a date such as 70318."""
    return bool(_DIGITS.fullmatch(text))


def latest_year() -> int:
    """No field record is dated later. A weir sheet may be laid out ahead for a run that crosses New Year."""
    return dt.date.today().year + 2


def written_year(text: str) -> int | None:
    """The year that a date cell states, if it states one."""
    for day_first, digits in ((False, None), (True, None), (False, "mdy"), (False, "ymd")):
        try:
            return parse_date(text, Conventions(day_first=day_first, digits=digits, last_year=latest_year())).year
        except CellError:
            continue
    return None


def lacks_year(text: str) -> bool:
    parts = _parts(_split_time(text)[0], day_first=False)
    return parts is not None and parts.year is None


def month_of(text: str, day_first: bool) -> int | None:
    parts = _parts(_split_time(text)[0], day_first)
    return None if parts is None else parts.month


def date_order(cells: Iterable[str]) -> Literal["month-first", "day-first", "doubtful"]:
    """Decide one order for a whole column.

    Dates that work only one way outvote each other. A lone 13/6 among 6/1 to 6/12 must not turn twelve days
    into twelve months, so day first also has to keep the season compact. "doubtful" is read month first,
    although day first would give a far shorter season.
    """
    matches = (_NUMERIC.fullmatch(_split_time(cell)[0]) for cell in cells)
    pairs = {(int(match[1]), int(match[3])) for match in matches if match}
    for_day = sum(12 < first <= 31 and second <= 12 for first, second in pairs)
    for_month = sum(first <= 12 < second for first, second in pairs)
    either = [pair for pair in pairs if max(pair) <= 12]

    def spread(month: int) -> int:
        days = [pair[month] * 31 + pair[1 - month] for pair in either]
        return max(days) - min(days) if days else 0

    if for_day > for_month:
        return "month-first" if for_day < 3 and spread(1) > 3 * spread(0) + 60 else "day-first"
    return "doubtful" if for_month == 0 and spread(0) > 3 * spread(1) + 100 else "month-first"


def is_year_first(text: str) -> bool:
    """Whether a date is written as a workbook's own date cells are read."""
    return bool(_YEAR_FIRST.fullmatch(_split_time(text)[0]))


def shows_its_order(text: str) -> bool:
    """Whether a date such as 13/6 works in one order only."""
    match = _NUMERIC.fullmatch(_split_time(text)[0])
    return match is not None and max(int(match[1]), int(match[3])) > 12
