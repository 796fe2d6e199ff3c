"""Cutting a season into labelled stretches of days."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from mrcli.results.phrases import span
from mrcli.stats.breaks import equal_part_ends

ONE_DAY = dt.timedelta(days=1)


@dataclass(frozen=True)
class Periods:
    """Stretches of days, each named by the first and last of the `days` that it was cut from."""

    bounds: list[tuple[dt.date, dt.date]]

    @classmethod
    def ending(cls, ends: Sequence[dt.date], days: Iterable[dt.date]) -> "Periods":
        """Cut after each of `ends`. A stretch that holds none of the `days` is dropped."""
        held: dict[int, list[dt.date]] = {}
        for date in sorted(set(days)):
            held.setdefault(bisect_left(ends, date), []).append(date)
        return cls([(dates[0], dates[-1]) for dates in held.values()])

    @property
    def labels(self) -> list[str]:
        years = {date.year for pair in self.bounds for date in pair}
        return [f"{span(start, end)} {end.year}" if len(years) > 1 else span(start, end) for start, end in self.bounds]

    def index(self, date: dt.date) -> int:
        """A day between or beyond the stretches goes with the next one, or the last."""
        return min(bisect_left(self.bounds, date, key=lambda pair: pair[1]), len(self.bounds) - 1)


def week_start(date: dt.date) -> dt.date:
    """Weeks run from Monday to Sunday."""
    return date - date.weekday() * ONE_DAY


_FIRST_DAY: dict[str, Callable[[dt.date], dt.date]] = {
    "date": lambda date: date,
    "week": week_start,
    "month": lambda date: date.replace(day=1),
}


def calendar_periods(unit: str, days: Iterable[dt.date]) -> Periods:
    """By "date", "week" or "month"."""
    dates = sorted(set(days))
    last_days = {_FIRST_DAY[unit](date): date for date in dates}
    return Periods.ending(list(last_days.values()), dates)


def equal_parts(counts: Mapping[dt.date, float], parts: int) -> Periods:
    dates = sorted(counts)
    return Periods.ending([dates[end] for end in equal_part_ends([counts[d] for d in dates], parts)], dates)
