"""How many marks each recapture of known sex, length or age stands for.

Where marks are glimpsed and only some are read or handled, those that were stand for the rest. If that share changed
during the run, and one sex or size runs late, each must stand for the marks of its own week and site.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.count_cells import MEASURES, UNEVEN_BELOW, Measure, week_of
from mrcli.ledger.examining import DayAndSite
from mrcli.ledger.sightings import Recapture, marks_in
from mrcli.stats.arrays import Floats
from mrcli.stats.weighting import CellKey, even_sampling_p, join_cells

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


def weigh_marks(marks: Sequence[Recapture], samples: Sequence[Sample], sampled_unevenly: bool) -> MarkWeights:
    """`sampled_unevenly` is whether the second event's `samples` are weighted by time or site."""
    by_day = {measure: _by_day(marks, samples, measure, sampled_unevenly) for measure in MEASURES}
    return MarkWeights({measure: weights for measure, weights in by_day.items() if weights})
