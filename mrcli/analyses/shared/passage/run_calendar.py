"""One numbering of days for runs of different years, which may cross New Year."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from mrcli.analyses.shared.passage.series import WeirSeries
from mrcli.reading.years_across import LEAP_YEAR
from mrcli.stats.arrays import Floats

YEAR_LENGTH = 366
DAYS = 3 * YEAR_LENGTH


@dataclass(frozen=True)
class Calendar:
    """A month and day has the same number in every year. It spans `base` and the years before and after."""

    base: int

    def number(self, date: dt.date) -> int:
        """A date beyond the three years takes the nearest number."""
        day_of_year = date.replace(year=LEAP_YEAR).timetuple().tm_yday
        return min(max(YEAR_LENGTH * (date.year - self.base + 1) + day_of_year - 1, 0), DAYS - 1)

    def date(self, number: int) -> dt.date:
        """In a year with no 29 February, that day's number falls on 1 March."""
        years, days = divmod(number, YEAR_LENGTH)
        in_leap_year = dt.date(LEAP_YEAR, 1, 1) + dt.timedelta(days)
        return dt.date(self.base - 1 + years, in_leap_year.month, 1) + dt.timedelta(in_leap_year.day - 1)

    def spread(self, series: WeirSeries, values: Floats) -> Floats:
        """The series' daily `values` on this calendar, and zero outside it."""
        numbers = [self.number(date) for date in series.dates]
        return np.asarray(np.bincount(numbers, values, DAYS), dtype=np.float64)


def middle(series: WeirSeries) -> dt.date:
    return series.date(len(series.counts) // 2)


def calendar_of(series: WeirSeries, like: WeirSeries) -> Calendar:
    """The calendar that puts a series nearest to where another lies in its own."""
    usual, own = Calendar(middle(like).year).number(middle(like)), middle(series)
    choices = [Calendar(own.year + shift) for shift in (0, -1, 1)]
    return min(choices, key=lambda calendar: abs(calendar.number(own) - usual))
