"""How and when fish were counted: the kind of count, the way they went, and the time of day."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from mrcli.forms import vocabulary
from mrcli.forms.cells import codes
from mrcli.forms.cells.conventions import CellError, Conventions
from mrcli.forms.cells.dates import parse_time

HOURS_IN_A_DAY = 24
MINUTES_IN_AN_HOUR = 60
MINUTES_IN_A_DAY = 1440
_WAYS = vocabulary.meanings(vocabulary.load("heading_words")["directions"]) | vocabulary.codes("direction")
_RANGE = re.compile(r"(?i)([\d:]{1,8}(?: ?[ap]m)?) ?(?:-|to) ?([\d:]{1,8}(?: ?[ap]m)?)")


@dataclass(frozen=True, eq=False)
class Basis:
    """A kind of count in the crew's own words, such as "sonar". It equals True if it is an estimate."""

    estimated: bool
    words: str

    def __eq__(self, other: object) -> bool:
        return self.estimated == other

    def __hash__(self) -> int:
        return hash(self.estimated)

    def __bool__(self) -> bool:
        return self.estimated

    def __str__(self) -> str:
        return self.words


def parse_basis(text: str, column: Conventions) -> bool | Basis | None:
    """Words are kept, since a weir's count and a sonar's are both counts, but are not one series."""
    estimated = codes.parse_estimated(text, column)
    if estimated is None or re.fullmatch(f"{codes.YES}|{codes.NO}", text.lower()):
        return estimated
    return Basis(estimated, text)


def parse_way(text: str, column: Conventions) -> str:
    way = _WAYS.get(text.lower()) or {"+": "up", "+1": "up", "1": "up", "-1": "down"}.get(text)
    if way not in ("up", "down"):
        raise CellError("bad-code", "does not say whether the fish went up or down")
    return way


class Period(NamedTuple):
    """`start` is in minutes after midnight. `minutes` is known where a range, such as 6:00-6:20, is part of an hour."""

    start: int
    minutes: int | None = None


def _minute(text: str) -> int | None:
    if hour := re.fullmatch(r"(?i)(\d\d?)(?:\.0+)? ?(?:([ap])m)?", text):
        hours = int(hour[1]) % 12 + 12 * (hour[2] in "pP") if hour[2] else int(hour[1])
        return hours * MINUTES_IN_AN_HOUR if hours <= 24 else None
    if re.fullmatch(r"24:?00(:00)?", text):
        return MINUTES_IN_A_DAY
    if re.fullmatch(r"0?\.\d\d?", text):  # Excel's 6:00 is 0.25
        text += "00"
    try:
        clock = parse_time(text, Conventions(year=2000))
    except CellError:
        return None
    return clock.hour * MINUTES_IN_AN_HOUR + clock.minute


@lru_cache(maxsize=1 << 17)
def period_of(text: str | None) -> Period | None:
    """What a cell under Time says, or None if it is no time of day. A bare number is an hour."""
    if text and (ends := _RANGE.fullmatch(text)):
        start, end = _minute(ends[1]), _minute(ends[2])
        if start is None or end is None:
            return None
        minutes = (end - start) % MINUTES_IN_A_DAY
        return Period(start, minutes if 0 < minutes < MINUTES_IN_AN_HOUR - 1 else None)
    start = _minute(text) if text else None
    return None if start is None else Period(start)
