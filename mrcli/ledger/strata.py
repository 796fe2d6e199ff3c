"""The weir's count and its samples, in strata and cells of site and time."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.book import Recapture
from mrcli.ledger.examining import DayAndSite
from mrcli.season.periods import ONE_DAY, Periods, equal_parts
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.darroch import join_sparse
from mrcli.stats.weighting import CellKey, effective_size, even_marks_p, even_sampling_p

# --- The weir's count and its samples, placed by site and time stratum.

Counts = Mapping[DayAndSite, float]
STRAY_AFTER = 60 * ONE_DAY


@dataclass
class Day:
    """A site's fish on one day: how many were counted, how many of those were marked, and the ones sampled."""

    date: dt.date | None
    fish: float = 0.0
    marked: float = 0.0
    samples: list[Sample] = field(default_factory=list)

    @cached_property
    def sampled(self) -> dict[str | None, int]:
        """The fish with a "sex", a "length" and an "age", and under None all of them."""
        everyone = sexed = measured = aged = 0
        for row in self.samples:
            fish = row.fish
            everyone += fish
            sexed += 0 if row.sex is None else fish
            measured += 0 if row.length is None else fish
            aged += 0 if row.age is None else fish
        return {None: everyone, "sex": sexed, "length": measured, "age": aged}


@dataclass(frozen=True, eq=False)
class TimeStratum:
    """`site` is None where sites are not told apart, and `dates` where the counts or the samples have none."""

    site: str | None
    dates: tuple[dt.date, dt.date] | None
    days: list[Day]

    @property
    def fish(self) -> float:
        return sum(day.fish for day in self.days)


class Placed(NamedTuple):
    """The `strata` hold the whole count, with the fish of `bare_sites`, which have no samples, spread over them.

    `unplaced` are the sampled fish with no date, or from no counted site.
    """

    strata: list[TimeStratum]
    bare_sites: list[str]
    unplaced: int


def passage_counts(season: Season) -> Counter[DayAndSite]:
    """Every fish that passed, whether or not it was examined for marks."""
    counts: Counter[DayAndSite] = Counter()
    for row in season.days:
        if (fish := season.passage(row)) is not None:
            counts[row.date, row.site] += fish  # type: ignore[assignment]  # an expanded day has a fraction
    return counts


def stray_date(study: Study, days: Sequence[dt.date]) -> dt.date | None:
    """A date that the study gives for its strata, far outside the days counted."""
    given = list(study.strata_ends)
    if not given and study.period_days and study.period_start:
        given = [study.period_start]
    return next((date for date in given if not min(days) - STRAY_AFTER <= date <= max(days) + STRAY_AFTER), None)


def _periods(counts: Mapping[dt.date, float], study: Study) -> Periods:
    if stray_date(study, list(counts)) is None:
        if study.strata_ends:
            return Periods.ending(study.strata_ends, counts)
        if study.period_days:
            start = study.period_start or min(date for date in counts if counts[date])
            number = study.periods or (max(counts) - start).days // study.period_days + 1
            return Periods.ending([start + (n * study.period_days - 1) * ONE_DAY for n in range(1, number)], counts)
    return equal_parts(counts, study.strata)


def _by_date(counts: Iterable[tuple[dt.date | None, float]]) -> dict[dt.date, float]:
    """Counts with no date are spread over the days like the rest.

    The fish of a negative net count went back down, so they are taken from the days before it.
    """
    dated: defaultdict[dt.date, float] = defaultdict(float)
    total = 0.0
    for date, fish in counts:
        total += fish
        if date:
            dated[date] += fish
    owed = 0.0
    for date in sorted(dated, reverse=True):
        net = dated[date] - owed
        dated[date], owed = max(net, 0.0), max(-net, 0.0)
    placed = sum(dated.values())
    return {date: fish * (total / placed) for date, fish in dated.items()} if placed and total > 0 else {}


def _site_strata(
    site: str | None, counts: Counts, samples: Sequence[Sample], marks: Sequence[Recapture], study: Study
) -> list[TimeStratum]:
    by_date = _by_date((date, fish) for (date, _), fish in counts.items())
    total, marked = sum(counts.values()), sum(found.fish for found in marks)
    if not by_date or not any(row.date for row in samples):
        return [TimeStratum(site, None, [Day(None, total, marked, list(samples))])]
    marks_by_date = _by_date((found.date, found.fish) for found in marks)
    if not marks_by_date:
        marks_by_date = {date: marked * fish / total for date, fish in by_date.items()}
    dates = sorted({*by_date, *marks_by_date, *(row.date for row in samples if row.date)})
    days = {date: Day(date, by_date.get(date, 0.0), marks_by_date.get(date, 0.0)) for date in dates}
    for row in samples:
        if row.date:
            days[row.date].samples.append(row)
    periods = _periods(by_date, study)
    strata = [TimeStratum(site, bounds, []) for bounds in periods.bounds]
    for date, day in days.items():
        strata[periods.index(date)].days.append(day)
    return strata


def place(counts: Counts, samples: Sequence[Sample], marks: Sequence[Recapture], study: Study) -> Placed:
    """Each sampled site has time strata of its own."""
    totals: defaultdict[str | None, float] = defaultdict(float)
    for (_, site), fish in counts.items():
        totals[site] += fish
    sampled = {row.site for row in samples}
    sites = [site for site, fish in totals.items() if fish > 0 and site in sampled]
    bare = [str(site) for site, fish in totals.items() if fish > 0 and site not in sampled and len(totals) > 1]
    if len(totals) > 1 and sites:
        scale = sum(totals.values()) / sum(totals[site] for site in sites)
        strata = []
        for site in sites:
            own = {(date, where): fish * scale for (date, where), fish in counts.items() if where == site}
            own_samples = [row for row in samples if row.site == site]
            strata += _site_strata(site, own, own_samples, [found for found in marks if found.site == site], study)
    else:
        strata = _site_strata(None, counts, samples, marks, study)
    placed = sum(row.fish for stratum in strata for day in stratum.days for row in day.samples)
    return Placed(strata, bare, sum(row.fish for row in samples) - placed)


# --- Cutting the count into cells, as finely as the way it was sampled calls for.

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


@dataclass(frozen=True, eq=False)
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


# --- A stretch of one form's sampling with no ages.

GAP_DAYS, GAP_SHARE, GAP_CHANCE = 7, 0.2, 1e-4
"""A stretch with no ages matters if it lasts this long, holds this share of the fish, and is less likely than this."""


class Gap(NamedTuple):
    """`share` is of the count if `of_run`, and otherwise of the fish sampled."""

    first: dt.date
    last: dt.date
    share: float
    of_run: bool


def unaged_gap(rows: Sequence[Tagging | Sample], run: Mapping[dt.date, int] | None = None) -> Gap | None:
    """The largest stretch of one form's sampling with no ages, if it is long and no matter of chance.

    Under a quota, few samples may stand for much of the `run`, which is the count by day.
    """
    sampled, aged = Counter[dt.date](), Counter[dt.date]()
    for row in rows:
        if row.date and (row.age or row.length):
            sampled[row.date] += row.fish
            aged[row.date] += row.fish if row.age else 0
    stretches = [list(days) for any_aged, days in groupby(sorted(sampled), lambda day: aged[day] > 0) if not any_aged]
    if not (stretches and aged.total()):
        return None
    counted = Counter(run or {})

    def share(fish: Counter[dt.date], days: list[dt.date]) -> float:
        return sum(n for day, n in fish.items() if days[0] <= day <= days[-1]) / max(fish.total(), 1)

    gap = max(
        (
            Gap(days[0], days[-1], share(fish, days), fish is counted)
            for days in stretches
            for fish in (sampled, counted)
        ),
        key=lambda gap: gap.share,
    )
    by_chance = (1 - aged.total() / sampled.total()) ** sum(
        sampled[day] for day in sampled if gap.first <= day <= gap.last
    )
    is_long = gap.share >= GAP_SHARE and (gap.last - gap.first).days + 1 >= GAP_DAYS
    return gap if is_long and by_chance < GAP_CHANCE else None
