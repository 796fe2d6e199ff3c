"""Other years' runs laid on one calendar, with their gaps filled and any year that lacks too much set aside."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mrcli.analyses.shared.passage.run_calendar import Calendar, calendar_of, middle
from mrcli.analyses.shared.passage.series import WeirSeries
from mrcli.stats.arrays import Floats

LARGE_GAP = 0.25
"""A year that lacks more of its run than this is left out, if `ENOUGH_YEARS` remain without it."""
ENOUGH_YEARS = 2
CUT_SHORT = 0.05
"""A last day with more of the year's fish than this suggests that the run was not over."""
BUSY_EDGE = 0.01
EDGE_DAYS = 3
"""With `BUSY_EDGE` of its fish in its first or last days, a year's counts may lack that end of the run."""


@dataclass(frozen=True)
class Flaws:
    """The years of a history that were not whole. The numbers are shares of each year's run.

    `sparse` years have no count on half their days, and `lacking` ones miss much of the run. Each kind is left out
    unless too few years would remain. `filled` gives the part of a year that was estimated.
    """

    sparse: list[int]
    lacking: dict[int, float]
    filled: dict[int, float]
    cut_short: list[int]


@dataclass(frozen=True)
class UsualRun:
    """`years` are the other years' daily passage. `year` and `calendar` are this season's."""

    years: dict[int, Floats]
    year: int
    calendar: Calendar
    flaws: Flaws

    @cached_property
    def shares(self) -> Floats:
        """A row for each year: the share of its run that had passed by each day."""
        return np.array([daily.cumsum() / daily.cumsum()[-1] for daily in self.years.values()])

    @cached_property
    def daily_shares(self) -> Floats:
        """The mean share of the run that passes on each day."""
        return np.asarray(np.diff(self.shares.mean(axis=0), prepend=0), dtype=np.float64)

    def shares_by(self, date: dt.date) -> Floats:
        return self.shares[:, self.calendar.number(date)]

    def share_by(self, date: dt.date) -> float:
        return float(self.shares_by(date).mean())

    def date_of(self, share: float) -> dt.date:
        """The day of this season by which so much of the run has usually passed."""
        return self.calendar.date(int(np.argmax(self.shares.mean(axis=0) >= share)))


@dataclass(frozen=True)
class _Year:
    series: WeirSeries
    calendar: Calendar
    daily: Floats

    @property
    def filled_share(self) -> float:
        return float(1 - self.series.counts.sum() / self.daily.sum())

    @property
    def cut_short(self) -> bool:
        return bool(self.series.counts[-1] > CUT_SHORT * self.daily.sum())

    def lacking(self, years: Sequence["_Year"]) -> float:
        """The share of the run that was not counted: by the year's own gaps, or by the timing of the others."""
        series, busy = self.series, BUSY_EDGE * self.daily.sum()
        unseen = self.calendar.spread(series, series.lost)
        if series.counts[:EDGE_DAYS].sum() > busy:
            unseen[: self.calendar.number(series.first)] = 1
        if series.counts[-EDGE_DAYS:].sum() > busy:
            unseen[self.calendar.number(series.last) + 1 :] = 1
        by_others = [other.daily @ unseen / other.daily.sum() for other in years if other is not self]
        return max(self.filled_share, float(np.median(by_others)) if by_others else 0.0)


def _usable(years: dict[int, _Year]) -> tuple[dict[int, _Year], Flaws]:
    sparse = [year for year, own in years.items() if own.series.sparse]
    lacking = {}
    if len(sparse) < len(years):
        years = {year: own for year, own in years.items() if year not in sparse}
        shares = {year: own.lacking(list(years.values())) for year, own in years.items()}
        lacking = {year: share for year, share in shares.items() if share > LARGE_GAP}
    if len(years) - len(lacking) >= ENOUGH_YEARS:
        years = {year: own for year, own in years.items() if year not in lacking}
    filled = {year: own.filled_share for year, own in years.items() if year not in sparse and own.series.lost.any()}
    return years, Flaws(sparse, lacking, filled, [year for year, own in years.items() if own.cut_short])


def usual_run(history: Mapping[int, WeirSeries], now: WeirSeries) -> UsualRun | None:
    """None if no year but that of `now` has any fish."""
    counted = {year: series for year, series in history.items() if series.counts.sum() > 0}
    if not counted:
        return None
    like_year, like = max(counted.items(), key=lambda pair: len(pair[1].counts))
    calendar = calendar_of(now, like)
    years = {}
    for year, series in counted.items():
        if (own := calendar_of(series, like)) != calendar:
            years[year] = _Year(series, own, own.spread(series, series.filled()))
    if not years:
        return None
    usable, flaws = _usable(years)
    this_year = calendar.base + like_year - middle(like).year
    return UsualRun({year: own.daily for year, own in usable.items()}, this_year, calendar, flaws)
