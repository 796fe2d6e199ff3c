"""One species at one weir as an unbroken series of days, with how much of each was watched."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from mrcli.forms.counts import WeirDay
from mrcli.season.periods import ONE_DAY
from mrcli.season.season import HOURS_IN_A_DAY, Season
from mrcli.stats.arrays import Floats
from mrcli.stats.gaps import Gap, fill_gaps

Hours = Mapping[tuple[dt.date | None, str | None], float]


@dataclass(frozen=True)
class WeirSeries:
    """From the first day with a count to the last. `watched` and `lost` are shares of each day.

    Both are 0 on a day that the crew filled in: its figure stands, but it says nothing of its neighbours.
    """

    first: dt.date
    counts: Floats
    watched: Floats
    lost: Floats

    def date(self, index: int) -> dt.date:
        return self.first + index * ONE_DAY

    @property
    def last(self) -> dt.date:
        return self.date(len(self.counts) - 1)

    @property
    def dates(self) -> list[dt.date]:
        return [self.date(index) for index in range(len(self.counts))]

    @property
    def sparse(self) -> bool:
        """Whether half the days or more have no count, as in a record of weekly totals."""
        return bool((self.lost == 1).mean() >= 0.5)

    def gaps(self, confidence: float = 0.95) -> list[Gap]:
        return fill_gaps(self.counts, self.watched, self.lost, confidence) if self.watched.any() else []

    def filled(self) -> Floats:
        """The counts with their gaps estimated, or as they stand if there are too few to estimate from."""
        daily = self.counts.copy()
        for gap in () if self.sparse else self.gaps():
            daily[gap.start : gap.start + len(gap.daily)] += gap.daily
        return daily


def hours_by_day(rows: Iterable[WeirDay]) -> Hours:
    """Hours missed are the weir's, though they may be entered on one species' row alone."""
    return {(row.date, row.site): row.hours_missed for row in rows if row.hours_missed}


def weir_series(season: Season, rows: Iterable[WeirDay], hours: Hours) -> WeirSeries | None:
    """None if no day has a count."""
    days: dict[dt.date, tuple[int, float, float]] = {}
    for row in rows:
        if row.date is None or (fish := season.passage(row)) is None:
            continue
        lost = min(hours.get((row.date, row.site), 0) / HOURS_IN_A_DAY, 1)
        if season.filled_in(row) or (lost == 1 and fish):
            days[row.date] = fish, 0, 0
        elif lost < 1:
            days[row.date] = fish, 1 - lost, lost
    if not days:
        return None
    first, length = min(days), (max(days) - min(days)).days + 1
    table = np.array([days.get(first + index * ONE_DAY, (0, 0, 1)) for index in range(length)], dtype=np.float64)
    counts, watched, lost_shares = table.T
    return WeirSeries(first, counts, watched, lost_shares)
