"""How many fish each sampled fish and each recapture stands for."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.book import Recapture, marks_in
from mrcli.ledger.examining import DayAndSite, Examining
from mrcli.ledger.strata import (
    MEASURES,
    UNEVEN_BELOW,
    Cell,
    Counts,
    Measure,
    Placed,
    cells_of,
    known,
    passage_counts,
    place,
    uneven_by_mark,
    uneven_in_time,
    week_of,
    weeks_of,
)
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.composition import proportion
from mrcli.stats.weighting import CellKey, even_sampling_p, join_cells

# --- How many marks each recapture of known sex, length or age stands for.
# Where marks are glimpsed and only some are read or handled, those that were stand for the rest. If that share changed
# during the run, and one sex or size runs late, each must stand for the marks of its own week and site.

MOSTLY_KNOWN = 0.9
"""With this share of the marks known, weights could change little."""
WORTH_WEIGHTS = 0.5
"""Weights cost precision, so they are used only against a bias of this many standard errors."""


def _is_known(found: Recapture, measure: Measure) -> bool:
    """A read tag is known even if its tagging row is blank, since that has nothing to do with when it passed."""
    return found.release is not None or (found.sample is not None and getattr(found.sample, measure) is not None)


class MarkWeights(NamedTuple):
    """A measure is left out of `by_day` if its recaptures all weigh the same."""

    by_day: dict[Measure, dict[DayAndSite, float]]

    def __bool__(self) -> bool:
        return bool(self.by_day)

    def of(self, measure: Measure, found: Recapture) -> float:
        weights = self.by_day.get(measure)
        return weights.get((found.date, found.site), 1.0) if weights else 1.0

    def effective(self, measure: Measure, recaptures: Iterable[Recapture]) -> list[tuple[Recapture, float]]:
        """Each recapture with its weighted fish. The known ones add up to their effective number (Kish)."""
        weighted = [(found, self.of(measure, found)) for found in recaptures]
        known = [(found.fish, weight) for found, weight in weighted if _is_known(found, measure)]
        squares = sum(fish * weight**2 for fish, weight in known)
        scale = sum(fish * weight for fish, weight in known) / squares if squares else 1.0
        return [(found, found.fish * weight * scale) for found, weight in weighted]


def _figure(row: Tagging | Sample | None, measure: Measure) -> float | None:
    """The measure as a number that can be averaged."""
    value = getattr(row, measure, None)
    if value is None:
        return None
    return float(value == "F" if measure == "sex" else value.marine if measure == "age" else value)


def _bias_in_ses(
    fish: Sequence[Sequence[Tagging | Sample | None]], measure: Measure, seen: Floats, read: Floats
) -> float:
    """How far the unweighted mean of the known marks would be out, going by the `fish` of each group of weeks."""
    figures = [[value for row in rows if (value := _figure(row, measure)) is not None] for rows in fish]
    everyone = np.array([value for own in figures for value in own])
    if not (everyone.size and everyone.std()):
        return 0.0
    means = np.array([np.mean(own) if own else everyone.mean() for own in figures])
    return float(abs((seen / seen.sum() - read / read.sum()) @ means) / (everyone.std() / np.sqrt(read.sum())))


def _by_day(
    marks: Sequence[Recapture], samples: Sequence[Sample], measure: Measure, sampled_unevenly: bool
) -> dict[DayAndSite, float]:
    known = [found for found in marks if _is_known(found, measure)]
    if not 0 < marks_in(known) < MOSTLY_KNOWN * marks_in(marks):
        return {}
    weeks: defaultdict[CellKey, list[Recapture]] = defaultdict(list)
    for found in marks:
        weeks[CellKey(found.site, week_of(found.date))].append(found)
    keys = list(weeks)
    read_in_week = [marks_in(found for found in weeks[key] if _is_known(found, measure)) for key in keys]
    joined = join_cells(keys, read_in_week, [marks_in(weeks[key]) for key in keys])
    groups = [[found for index in group for found in weeks[keys[index]]] for group in joined]
    seen = np.array([marks_in(group) for group in groups], dtype=np.float64)
    read = np.array([sum(read_in_week[index] for index in group) for group in joined], dtype=np.float64)
    # Marks that are known by being handled are sampled like the other fish, and those show a change far more surely.
    as_the_sample = sampled_unevenly and 2 * marks_in(found for found in known if found.sample) > marks_in(known)
    if len(groups) < 2 or not (as_the_sample or even_sampling_p(read, seen) < UNEVEN_BELOW):
        return {}

    beside: list[list[Tagging | Sample | None]] = [[f.release for f in group if not f.sample] for group in groups]
    group_of = {keys[index]: number for number, group in enumerate(joined) for index in group}
    for row in samples:
        week = week_of(row.date)
        if (number := group_of.get(CellKey(row.site, week), group_of.get(CellKey(None, week)))) is not None:
            beside[number].append(row)
    if _bias_in_ses(beside, measure, seen, read) < WORTH_WEIGHTS:
        return {}
    weights = (seen / read).round(10).tolist()
    return {(found.date, found.site): weight for group, weight in zip(groups, weights, strict=True) for found in group}


def _weigh_marks(marks: Sequence[Recapture], samples: Sequence[Sample], sampled_unevenly: bool) -> MarkWeights:
    """`sampled_unevenly` is whether the second event's `samples` are weighted by time or site."""
    by_day = {measure: _by_day(marks, samples, measure, sampled_unevenly) for measure in MEASURES}
    return MarkWeights({measure: weights for measure, weights in by_day.items() if weights})


# --- How many counted fish each fish sampled at a weir stands for.
# A sampled fish stands for the fish counted in its cell: site, by time stratum, by marked or unmarked. Time and mark
# divide the cells only where the sample is out of proportion to the count. A model that needs a number for each fish
# takes `ledger_of(season).weighing.examined.of("length")`.


class Weights(NamedTuple):
    """The cells of a count, and what tells them apart.

    A site's periods share one weight for each measure that is not `timed`. `ignored` is set if the sample is out
    of proportion to the count in a way that the weights do not mend, as when the analyst asks for pooled estimates.
    """

    cells: list[Cell]
    placed: Placed | None = None
    timed: frozenset[Measure] = frozenset()
    by_site: bool = False
    by_week: bool = False
    by_mark: bool = False
    ignored: bool = False

    @property
    def by_time(self) -> bool:
        return bool(self.timed)

    @property
    def equal(self) -> bool:
        return not (self.by_site or self.by_time or self.by_mark)

    @property
    def fish(self) -> float:
        return sum(cell.fish for cell in self.cells)

    def groups(self, measure: Measure | None) -> list[list[Cell]]:
        """The cells that share a weight, joined so that each group has fish with that measure."""
        by_time = measure in self.timed if measure else self.by_time
        keys = [cell.key if by_time else cell.key._replace(period=0) for cell in self.cells]
        sampled = [known(cell.samples, measure) for cell in self.cells]
        joined = join_cells(keys, sampled, [cell.fish for cell in self.cells])
        return [[self.cells[index] for index in group] for group in joined]

    def of(self, measure: Measure) -> dict[int, float]:
        """The fish that one sampled fish stands for, by the key of each row that has the measure.

        Weight times the row's fish adds up to the whole count.
        """
        groups = self.groups(measure)
        covered = sum(cell.fish for group in groups for cell in group)
        weights: dict[int, float] = {}
        for group in groups if covered else ():
            rows = [row for cell in group for row in cell.samples if getattr(row, measure) is not None]
            weight = sum(cell.fish for cell in group) * (self.fish / covered) / known(rows, measure)
            weights |= dict.fromkeys((row.key for row in rows), round(weight, 10))
        return weights

    def within(self, measure: Measure | None, belongs: Callable[[Sample], bool]) -> "Weights":
        """The cells of one class, such as the fish above a length. Each count is cut by its samples' share.

        `belongs` must be false for a fish that lacks the measure.
        """
        members = {cell: [row for row in cell.samples if belongs(row)] for cell in self.cells}
        cut: dict[Cell, Cell] = {}
        for group in self.groups(measure):
            counted = sum(cell.fish for cell in group)
            in_class = sum(known(members[cell], measure) for cell in group)
            share = proportion(in_class, sum(known(cell.samples, measure) for cell in group), counted)
            for cell in group:
                # The group's variance, counted squared times var(share), is divided among its cells by their size.
                variance = cell.fish * counted * (share.variance or 0.0) + share.value**2 * cell.variance
                cut[cell] = replace(cell, fish=cell.fish * share.value, variance=variance, samples=members[cell])
        covered = sum(cell.fish for cell in cut)
        overall = sum(cell.fish for cell in cut.values()) / covered if covered else 0.0
        cells = [cut.get(cell) or replace(cell, fish=cell.fish * overall, samples=[]) for cell in self.cells]
        return self._replace(cells=cells)

    def at_least(self, length: float | None) -> "Weights":
        if length is None:
            return self
        return self.within("length", lambda row: row.length is not None and row.length >= length)


def weigh(counts: Counts, samples: Sequence[Sample], marks: Sequence[Recapture], study: Study) -> Weights:
    """`marks` are the marked fish among those counted. The cells leave out any samples that cannot be placed."""
    placed = place(counts, samples, marks, study)
    in_full = study.weights == "auto"
    periods = [
        (stratum, days)
        for stratum in placed.strata
        for days in (weeks_of(stratum, study.period_start) if in_full and study.estimator == "auto" else [stratum.days])
    ]
    by_week = len(periods) > len(placed.strata)
    uneven = frozenset(MEASURES) if by_week else uneven_in_time(periods)
    timed = uneven if in_full and study.estimator != "pooled" else frozenset()
    marked_rows = {found.sample.key for found in marks if found.sample}
    by_mark = uneven_by_mark([days for _, days in periods], marked_rows)
    cells = [
        cell
        for period, (stratum, days) in enumerate(periods)
        for cell in cells_of(stratum, period, days, marked_rows if by_mark and in_full else ())
    ]
    return Weights(
        cells,
        placed,
        timed,
        by_site=len({stratum.site for stratum in placed.strata}) > 1,
        by_week=by_week,
        by_mark=by_mark and in_full,
        ignored=timed != uneven or (by_mark and not in_full),
    )


@dataclass(frozen=True)
class Weighing:
    """A season's weights, worked out when they are first wanted. `examining` is C before any length limit."""

    season: Season
    examining: Examining
    marks: Sequence[Recapture]

    @cached_property
    def _by_cell(self) -> Weights:
        return weigh(self.examining.counts, self.examining.samples, self.marks, self.season.study)

    @cached_property
    def counted(self) -> Weights:
        """For C before any length limit. All samples weigh the same if most of them cannot be placed in a cell."""
        samples = self.examining.samples
        alike = Weights([Cell(CellKey(), self.examining.counts.total(), samples)])
        if not (self.examining.from_weir and samples):
            return alike
        weights = self._by_cell
        if weights.equal or (weights.placed and 2 * weights.placed.unplaced > known(samples, None)):
            return alike._replace(placed=weights.placed, ignored=weights.ignored or weights.by_time or weights.by_mark)
        return weights

    @cached_property
    def examined(self) -> Weights:
        """For the fish in C."""
        return self.counted.at_least(self.season.study.min_length)

    @cached_property
    def of_marks(self) -> MarkWeights:
        """For the recaptures whose sex, length or age is known, before any length limit."""
        if self.season.study.weights != "auto" or all(found.release for found in self.marks):
            return MarkWeights({})
        return _weigh_marks(self.marks, self.examining.samples, self.counted.by_time or self.counted.by_site)

    @cached_property
    def passage(self) -> Weights:
        """For every fish that passed the weir, of any length. That is C, unless some passed unexamined."""
        counts = passage_counts(self.season)
        if self.examining.from_weir and counts == self.examining.counts:
            return self._by_cell
        marks = self.marks if self.examining.from_weir else ()
        return weigh(counts, self.examining.samples, marks, self.season.study)
