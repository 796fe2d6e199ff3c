"""Putting second-event lengths on the scale of the first event, where fish grew between the two."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mrcli.forms.fish import Sample
from mrcli.ledger.book import Recapture
from mrcli.ledger.weights import Weighing, Weights
from mrcli.season.study import Study
from mrcli.stats.growth import Growth, estimate_growth

FEWEST_TO_CORRECT = 5
LEAST_GAIN_MM, LEAST_GAIN_SHARE = 3.0, 0.005
"""A mean gain under either, the second as a share of the mean length, is taken as a difference in crews' measuring."""


class LengthScale(NamedTuple):
    """`growth` is None with too few fish measured twice. `grew` is what they show, and `corrected` what was done."""

    growth: Growth | None = None
    grew: bool = False
    corrected: bool = False


def length_scale(recaptures: Sequence[Recapture], study: Study) -> LengthScale:
    """Fish that shrank, as kelts do, are corrected only on request, and so is any fish under the written procedure."""
    pairs = [(found.release.length, found.sample.length) for found in recaptures if found.release and found.sample]
    at_tagging, at_recapture = np.array([pair for pair in pairs if all(pair)], dtype=np.float64).reshape(-1, 2).T
    if (growth := estimate_growth(at_tagging, at_recapture)) is None:
        return LengthScale()
    clear = growth.n >= FEWEST_TO_CORRECT and growth.p_value < study.alpha
    grew = clear and growth.mean >= max(LEAST_GAIN_MM, LEAST_GAIN_SHARE * growth.mean_length)
    automatic = study.growth == "auto" and study.procedure == "full"
    return LengthScale(growth, grew, study.growth == "correct" or (automatic and grew))


@dataclass(frozen=True)
class _AtTagging(Weighing):
    """The second event's weights, with each fish at its length when the first event ran."""

    as_measured: Weighing

    @cached_property
    def passage(self) -> Weights:
        """The run at the weir is described as it was measured there."""
        return self.as_measured.passage


def at_tagging(weighing: Weighing, scale: LengthScale) -> Weighing:
    """The same `examining` and `marks`, with each sample at the length that it had at the first event."""
    growth = scale.growth
    if growth is None or not scale.corrected:
        return weighing
    when_tagged = {f.sample.key: f.release.length for f in weighing.marks if f.sample and f.release}

    def rescaled(row: Sample) -> Sample:
        if row.length is None:
            return row
        decimals = 0 if row.length == round(row.length) else 1
        length = when_tagged.get(row.key) or max(round(growth.at_tagging(row.length), decimals), 1.0)
        return replace(row, length=length)

    examining = weighing.examining._replace(samples=[rescaled(row) for row in weighing.examining.samples])
    marks = [replace(found, sample=rescaled(found.sample)) if found.sample else found for found in weighing.marks]
    return _AtTagging(weighing.season, examining, marks, weighing)
