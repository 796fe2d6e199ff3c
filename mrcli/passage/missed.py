"""The fish of one run that passed unseen: in gaps, on part days and, given a history, in the tails."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from mrcli.passage.expanded import with_error
from mrcli.passage.runs import DAYS, CountedRun, UsualRun
from mrcli.season.periods import ONE_DAY
from mrcli.season.season import HOURS_IN_A_DAY, Season
from mrcli.stats.gaps import Missed, added, tail

Kind = Literal["before", "gap", "after"]

MOST_MISSED = 0.5
"""No estimate is made where more of the run than this was missed."""
LONGEST_GAP = 14
SLIGHT = 0.05
"""A gap of more than `LONGEST_GAP` days is estimated only if it comes to under this share of the count."""
SMALLEST_TAIL = 0.01
"""A tail is estimated if this share of the run usually passes in it."""
RUN_OVER = 0.99
QUIET_DAYS = 5
"""A weir that saw no fish in its first so many days was in before the run."""


@dataclass(frozen=True)
class Stretch:
    """Days in a row with fish missed. `daily` adds up to the estimate."""

    kind: Kind
    daily: dict[dt.date, float]
    missed: Missed
    hours: float

    @property
    def start(self) -> dt.date:
        return min(self.daily)

    @property
    def end(self) -> dt.date:
        return max(self.daily)

    @cached_property
    def shares(self) -> dict[dt.date, float]:
        """Each day's share of the estimate, and so of its error."""
        total = sum(self.daily.values())
        return {date: fish / total if total else 1 / len(self.daily) for date, fish in self.daily.items()}


@dataclass(frozen=True)
class MissedRun:
    """`unfinished` is the share of the run that usually follows the last count, where that was too much to estimate."""

    run: CountedRun
    stretches: list[Stretch]
    confidence: float
    unfinished: float | None = None

    @property
    def counted(self) -> float:
        """All the fish on the form, with any that the crew filled in."""
        return float(self.run.series.counts.sum())

    @property
    def filled_in(self) -> float:
        series = self.run.series
        return float(series.counts[(series.watched == 0) & (series.lost == 0)].sum())

    @property
    def total(self) -> Missed:
        return added([stretch.missed for stretch in self.stretches])

    @property
    def passage(self) -> Missed:
        """The fish counted and missed, with the error of both."""
        return self.with_count(self.counted, self.run.series.variance, self.total)

    def with_count(self, fish: float, variance: float, missed: Missed) -> Missed:
        if variance:
            return added([with_error(fish, variance, self.confidence), missed])
        return Missed(fish + missed.estimate, missed.limits and (fish + missed.limits[0], fish + missed.limits[1]))

    @property
    def share(self) -> float:
        estimate = self.total.estimate
        return estimate / (max(self.counted, 0) + estimate) if estimate else 0.0

    @cached_property
    def daily(self) -> dict[dt.date, float]:
        return {date: fish for stretch in self.stretches for date, fish in stretch.daily.items()}

    def through(self, date: dt.date) -> Missed:
        """The fish missed up to the end of a day."""
        begun = (stretch for stretch in self.stretches if stretch.start <= date)
        return added([own.missed.part(sum(fish for day, fish in own.daily.items() if day <= date)) for own in begun])

    def of_kind(self, kind: Kind) -> list[Stretch]:
        return [stretch for stretch in self.stretches if stretch.kind == kind]

    @property
    def long_gaps(self) -> list[Stretch]:
        """Those that the days around them say too little of."""
        series = self.run.series
        whole_days = {date for date, lost in zip(series.dates, series.lost, strict=True) if lost == 1}
        long = (gap for gap in self.of_kind("gap") if len(whole_days & gap.daily.keys()) > LONGEST_GAP)
        return [gap for gap in long if gap.missed.estimate > SLIGHT * self.counted]

    @property
    def usual_share(self) -> float:
        """The share of the run to the last count that other years passed in the time missed."""
        usual, series = self.run.usual, self.run.series
        if usual is None or (to_date := usual.share_by(series.last)) == 0:
            return 0.0
        in_gaps = float(usual.daily_shares @ usual.calendar.spread(series, series.lost))
        before = usual.share_by(series.first - ONE_DAY) if self.of_kind("before") else 0
        return (in_gaps + before) / to_date

    @property
    def may_hide_the_run(self) -> bool:
        """Whether the gaps are large and could hold twice the count. A gap over the peak is estimated too low."""
        gaps = added([gap.missed for gap in self.of_kind("gap")])
        return gaps.limits is not None and gaps.estimate > self.counted / 2 and gaps.limits[1] > 2 * self.counted

    @property
    def too_much(self) -> bool:
        unknowable = self.run.series.sparse or bool(self.long_gaps) or self.may_hide_the_run
        return unknowable or max(self.share, self.usual_share) > MOST_MISSED


def _gaps(run: CountedRun, confidence: float) -> list[Stretch]:
    series, stretches = run.series, []
    for gap in series.gaps(confidence):
        days = range(gap.start, gap.start + len(gap.daily))
        daily = dict(zip(map(series.date, days), gap.daily.tolist(), strict=True))
        hours = round(HOURS_IN_A_DAY * float(series.lost[days].sum()), 6)
        stretches.append(Stretch("gap", daily, gap.missed, hours))
    return stretches


def _tail(run: CountedRun, usual: UsualRun, kind: Kind, wanted: range, confidence: float) -> list[Stretch]:
    """The estimate is shared among days as other years' fish were, short of the stragglers at the far end."""
    series, calendar = run.series, usual.calendar
    counted = range(calendar.number(series.first), calendar.number(series.last) + 1)
    outward = np.array(wanted if kind == "after" else wanted[::-1], dtype=np.int64)
    shares = np.maximum(usual.daily_shares[outward], 0)
    if not shares.any():
        return []
    missed = tail(calendar.spread(series, series.filled()), usual.years, usual.year, counted, wanted, confidence)
    if missed is None:
        return []
    shares = shares[: int(np.argmax(shares.cumsum() >= RUN_OVER * shares.sum())) + 1]
    daily: defaultdict[dt.date, float] = defaultdict(float)
    for number, share in sorted(zip(outward.tolist(), (shares / shares.sum()).tolist(), strict=False)):
        date = calendar.date(number)
        daily[min(date, series.first - ONE_DAY) if kind == "before" else date] += share * missed.estimate
    return [Stretch(kind, dict(daily), missed, HOURS_IN_A_DAY * len(daily))]


def share_before(run: CountedRun) -> float:
    """The share of the run that usually comes before the first count, unless the weir was plainly in before the run."""
    counts = run.series.counts
    if run.usual is None or (len(counts) >= QUIET_DAYS and not counts[:QUIET_DAYS].any()):
        return 0.0
    return run.usual.share_by(run.series.first - ONE_DAY)


def _after(season: Season, run: CountedRun, usual: UsualRun) -> range:
    """The days after the last count that have gone by: to `as_of`, or to the end of a run that is now in the past."""
    start = usual.calendar.number(run.series.last) + 1
    if season.as_of:
        return range(start, usual.calendar.number(season.as_of) + 1)
    if 1 - usual.share_by(run.series.last) >= SMALLEST_TAIL and usual.date_of(RUN_OVER) < dt.date.today():
        return range(start, DAYS)
    return range(start, start)


def missed_run(season: Season, run: CountedRun) -> MissedRun:
    """The estimate, whether or not `too_much` was missed for it to be used."""
    confidence, usual = season.study.confidence, run.usual
    found = MissedRun(run, _gaps(run, confidence), confidence)
    if usual is None:
        return found
    if share_before(run) >= SMALLEST_TAIL:
        before = _tail(run, usual, "before", range(usual.calendar.number(run.series.first)), confidence)
        found = replace(found, stretches=[*before, *found.stretches])
    days_after = _after(season, run, usual)
    whole = replace(found, stretches=[*found.stretches, *_tail(run, usual, "after", days_after, confidence)])
    usually_after = float(usual.daily_shares[days_after.start : days_after.stop].sum())
    usually_by = usually_after + usual.share_by(run.series.last)
    if usually_after and (whole.share > MOST_MISSED or usually_after > MOST_MISSED * usually_by):
        return replace(found, unfinished=usually_after)
    return whole
