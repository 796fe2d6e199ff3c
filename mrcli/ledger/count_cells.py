"""Cutting the count into cells, as finely as the way it was sampled calls for."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np

from mrcli.forms.fish import Sample
from mrcli.ledger.time_strata import Day, TimeStratum
from mrcli.stats.arrays import Floats
from mrcli.stats.weighting import CellKey, effective_size, even_marks_p, even_sampling_p

Measure = Literal["sex", "length", "age"]
MEASURES: tuple[Measure, ...] = ("sex", "length", "age")

UNEVEN_BELOW = 0.01
"""A sample is taken as proportional unless a test rejects that at this level."""
ALIKE_WITHIN = 1.05
"""Rates within this ratio are alike whatever the test says, as in a census that misses a few fish."""
FEWEST_IN_WEEK = 8
"""A week with fewer samples joins its neighbour in the stratum."""
WEEKS_MATTER_BELOW = 0.75
"""Weeks are told apart only if their weights are unequal enough to bring the effective sample under this share."""
_A_MONDAY = dt.date(2001, 1, 1)


@dataclass(frozen=True, eq=False, repr=False)
class Cell:
    """The `samples` that stand for so many `fish`. Those have a `variance` when they are not a plain count."""

    key: CellKey
    fish: float
    samples: list[Sample]
    variance: float = 0.0
    stratum: TimeStratum | None = None
    dates: Sequence[dt.date | None] = ()


def known(samples: Iterable[Sample], measure: Measure | None) -> int:
    """The fish that have a sex, a length or an age; or with None, all of them."""
    return sum(row.fish for row in samples if measure is None or getattr(row, measure) is not None)


def _samples(days: Iterable[Day]) -> list[Sample]:
    return [row for day in days for row in day.samples]


def _counted(periods: Sequence[Sequence[Day]]) -> Floats:
    return np.array([sum(day.fish for day in days) for days in periods], dtype=np.float64)


def _sampled(periods: Sequence[Sequence[Day]], measure: Measure | None) -> Floats:
    return np.array([sum(day.sampled[measure] for day in days) for days in periods], dtype=np.float64)


def _rates_differ(sampled: Floats, counted: Floats) -> bool:
    rates = sampled[counted > 0] / counted[counted > 0]
    if len(rates) < 2 or rates.max() <= ALIKE_WITHIN * rates.min():
        return False
    return even_sampling_p(sampled, counted) < UNEVEN_BELOW


def uneven_in_time(periods: Sequence[tuple[TimeStratum, list[Day]]]) -> frozenset[Measure]:
    """Which of sex, length and age were taken at different rates in some site's periods."""
    uneven: set[Measure] = set()
    for _, own in groupby(periods, key=lambda period: period[0].site):
        days = [days for _, days in own]
        uneven |= {measure for measure in MEASURES if _rates_differ(_sampled(days, measure), _counted(days))}
    return frozenset(uneven)


def week_of(date: dt.date | None, first_day: dt.date | None = None) -> int:
    """Weeks are numbered from `first_day`, or else from a Monday. A day with no date is in week 0."""
    start = first_day or _A_MONDAY
    return ((date or start) - start).days // 7


def weeks_of(stratum: TimeStratum, first_day: dt.date | None) -> list[list[Day]]:
    """The stratum's weeks if they were sampled at very different rates, as under a quota; otherwise all its days."""
    from mrcli.stats.pooling import join_sparse

    weeks = [list(days) for _, days in groupby(stratum.days, key=lambda day: week_of(day.date, first_day))]
    groups = join_sparse(range(len(weeks)), _sampled(weeks, None), FEWEST_IN_WEEK)
    joined: dict[int, list[Day]] = {}
    for group, days in zip(groups, weeks, strict=True):
        joined.setdefault(group, []).extend(days)
    weeks = list(joined.values())
    counted = _counted(weeks)
    for measure in MEASURES if len(weeks) > 1 and counted.all() else ():
        sampled = _sampled(weeks, measure)
        if sampled.all() and _rates_differ(sampled, counted):
            kept = effective_size(sampled, counted / sampled) / sampled.sum()
            if kept < WEEKS_MATTER_BELOW:
                return weeks
    return [stratum.days]


def uneven_by_mark(periods: Sequence[Sequence[Day]], marked_rows: Collection[int]) -> bool:
    """Whether marked fish were sexed, measured or aged at another rate than the unmarked fish beside them."""
    if not marked_rows:
        return False
    marked = np.array([sum(day.marked for day in days) for days in periods], dtype=np.float64)
    marked_samples = [[row for row in _samples(days) if row.key in marked_rows] for days in periods]
    for measure in MEASURES:
        both = np.array([known(rows, measure) for rows in marked_samples], dtype=np.float64)
        sampled = _sampled(periods, measure)
        if both.any() and even_marks_p(both, sampled, np.maximum(marked, both), _counted(periods)) < UNEVEN_BELOW:
            return True
    return False


def cells_of(stratum: TimeStratum, period: int, days: Sequence[Day], marked_rows: Collection[int]) -> list[Cell]:
    """One cell for the days; or if marked fish are to be told apart, one for them and one for the rest."""
    fish, samples, dates = sum(day.fish for day in days), _samples(days), [day.date for day in days]
    if not marked_rows:
        return [Cell(CellKey(stratum.site, period), fish, samples, stratum=stratum, dates=dates)]
    with_mark = [row for row in samples if row.key in marked_rows]
    without = [row for row in samples if row.key not in marked_rows]
    marked = min(max(sum(day.marked for day in days), known(with_mark, None)), fish)
    return [
        Cell(CellKey(stratum.site, period), fish - marked, without, stratum=stratum, dates=dates),
        Cell(CellKey(stratum.site, period, marked=True), marked, with_mark, stratum=stratum, dates=dates),
    ]
