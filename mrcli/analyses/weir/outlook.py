"""Where a run is heading: the forecast, the chance of reaching the goal, and the plain projection."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from mrcli.analyses.shared.passage.counted_runs import CountedRun
from mrcli.analyses.shared.passage.missed import MissedRun
from mrcli.analyses.shared.passage.usual_run import UsualRun
from mrcli.analyses.weir.worksheet import Run
from mrcli.stats.forecast import Forecast, forecast
from mrcli.stats.gaps import added
from mrcli.stats.projection import Projection, project
from mrcli.stats.track_record import TrackRecord, track_record

OVER = 0.01
"""With under this share of the forecast still to come, the run is as good as over."""


@dataclass(frozen=True)
class Outlook:
    """The forecast is made on the last day counted, since the days after it are not zeros.

    `missed` are the estimated fish in the forecast's count, and `left_out` those of gaps that it does without.
    """

    run: Run
    counted: CountedRun
    usual: UsualRun
    projection: Projection
    forecast: Forecast | None
    record: TrackRecord | None
    missed: float
    left_out: float

    @property
    def made_on(self) -> dt.date:
        return self.counted.series.last

    @property
    def limits(self) -> tuple[float, float] | None:
        """Never below the fish already counted."""
        limits = self.forecast.limits() if self.forecast else None
        return None if limits is None else (max(limits[0], self.run.latest["cumulative"]), limits[1])

    @property
    def is_over(self) -> bool:
        """Whether there is no more to forecast: the run has passed, or its end is estimated as missed."""
        if self.run.later:
            return True
        if self.forecast is None:
            return False
        if self.forecast.total == 0:
            return self.usual.share_by(self.made_on) > 1 - OVER
        return self.forecast.to_come < OVER * self.forecast.total

    @property
    def harvest(self) -> int:
        return int(self.run.latest["cumulative_harvest"] or 0)

    @property
    def goal(self) -> float | None:
        """The lower end."""
        return self.run.goal[0] if self.run.goal else None

    @property
    def goal_chance(self) -> float | None:
        """The chance that escapement reaches the goal, with no more harvest above the weir."""
        if self.forecast is None or self.goal is None:
            return None
        if self.run.latest["cumulative"] - self.harvest >= self.goal:
            return 1.0
        return self.forecast.chance_of(self.goal + self.harvest)

    @property
    def goal_chance_with_harvest(self) -> float | None:
        """The same, if anglers take the same share of the fish to come as of those that have passed."""
        if self.forecast is None or self.goal is None or not self.harvest or self.goal_chance == 1:
            return self.goal_chance
        if self.harvest >= self.forecast.count:
            return None
        return self.forecast.chance_of(self.goal / (1 - self.harvest / self.forecast.count))

    @property
    def is_weak(self) -> bool:
        """Whether nine in ten of the other years had passed more fish by now."""
        days = self.usual.calendar.number(self.made_on) + 1
        low = float(np.quantile([daily[:days].sum() for daily in self.usual.years.values()], 0.1))
        return self.forecast is not None and self.forecast.count + self.left_out < low


def outlook(run: Run, counted: CountedRun, usual: UsualRun, missed: MissedRun | None) -> Outlook:
    """The fish to come always allow for gaps. The gaps' own fish are in the total only if they are to be estimated."""
    series, calendar = counted.series, usual.calendar
    days, on_form = calendar.number(series.last) + 1, float(series.counts.sum())
    daily = calendar.spread(series, series.filled())
    left_out, earlier, se = float(daily.sum()) - on_form, added([]), None
    if missed:
        for stretch in missed.of_kind("before"):
            np.add.at(daily, [calendar.number(date) for date in stretch.daily], list(stretch.daily.values()))
        left_out, earlier = 0.0, missed.through(series.last)
        se = earlier.se(missed.confidence)
    found = forecast(daily[:days], usual.years, usual.year)
    if found:
        found = replace(found, count=on_form + earlier.estimate, count_se=se or 0.0)
    today = run.days[-1]
    projection = project(today["passage"], usual.shares_by(today["date"]).tolist())
    return Outlook(run, counted, usual, projection, found, track_record(days, usual.years), earlier.estimate, left_out)
