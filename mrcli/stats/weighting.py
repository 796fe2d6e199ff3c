"""Whether a sample needs weights, which fish share one, and what unequal weights cost."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mrcli.stats.arrays import Floats
from mrcli.stats.contingency import g_test
from mrcli.stats.darroch import join_sparse

FEWEST_IN_CELL = 2
"""A cell needs this many fish to give a variance."""
AMPLE_DF = 60
"""With this many degrees of freedom, Student's t is as good as normal."""


def effective_size(fish: Floats, weights: Floats) -> float:
    """Kish's effective sample size: the number of fish when all weights are equal, and less otherwise."""
    if len(weights) == 0 or np.ptp(weights) == 0:
        return float(fish.sum())
    return float((fish @ weights) ** 2 / (fish @ weights**2))


def thin_cell_factor(totals: Floats, sampled: Floats, confidence: float) -> float:
    """What an interval's variance is multiplied by, because cells of a few fish give an unsteady variance.

    It is the squared ratio of Student's t on Satterthwaite's degrees of freedom to t for the same fish unweighted.
    """
    variances = totals**2 / sampled
    if len(sampled) < 2 or not variances.any():
        return 1.0
    df = variances.sum() ** 2 / (variances**2 / np.maximum(sampled - 1, 1)).sum()
    if df >= AMPLE_DF:
        return 1.0
    level = (1 + confidence) / 2
    return max(float(stdtrit(df, level) / stdtrit(sampled.sum() - 1, level)) ** 2, 1.0)


def even_sampling_p(sampled: Floats, counted: Floats) -> float:
    """The P-value for one sampling rate in every period: a G-test of the fish sampled against those not."""
    test = g_test([sampled, np.maximum(counted - sampled, 0)])
    return test.p_value if test else 1.0


def even_marks_p(marked_sampled: Floats, sampled: Floats, marked: Floats, counted: Floats) -> float:
    """The P-value for marked and unmarked fish being sampled alike within periods: Mantel and Haenszel's test."""
    counted = np.maximum(counted, np.maximum(sampled, 1))
    share = np.minimum(marked / counted, 1)
    variance = float((sampled * share * (1 - share) * (counted - sampled) / np.maximum(counted - 1, 1)).sum())
    if variance <= 0:
        return 1.0
    departure = max(abs(float((marked_sampled - sampled * share).sum())) - 0.5, 0)
    return 2 * NormalDist().cdf(-departure / math.sqrt(variance))


class CellKey(NamedTuple):
    """Where a cell of the count lies. A site's periods are numbered in order of time."""

    site: str | None = None
    period: int = 0
    marked: bool = False


def join_cells(keys: Sequence[CellKey], known: Sequence[float], counted: Sequence[float]) -> list[list[int]]:
    """Group the cells, by index, so that each group has fish to go by. Cell i has `known[i]` of `counted[i]`.

    A period with under two unmarked fish joins a neighbour at its site. Marked fish stay apart from the unmarked
    wherever there are some of both. A site with no fish at all is in no group.
    """
    if any(fish and count > 0 for fish, count in zip(known, counted, strict=True)):
        # A sample from days on which nothing was counted has no weight of its own, so it joins a neighbour.
        known = [fish if count > 0 else 0 for fish, count in zip(known, counted, strict=True)]
    groups = []
    for site in dict.fromkeys(key.site for key in keys):
        here = [index for index, key in enumerate(keys) if key.site == site]
        unmarked = dict.fromkeys(sorted(keys[index].period for index in here), 0.0)
        for index in here:
            if not keys[index].marked:
                unmarked[keys[index].period] += known[index]
        stretch_of = {period: period for period in unmarked}
        if min(unmarked.values()) < FEWEST_IN_CELL:
            joined = join_sparse(range(len(unmarked)), np.array(list(unmarked.values())), FEWEST_IN_CELL)
            stretch_of = dict(zip(unmarked, joined, strict=True))
        for stretch in dict.fromkeys(stretch_of.values()):
            cells = [index for index in here if stretch_of[keys[index].period] == stretch]
            by_mark = [[index for index in cells if keys[index].marked == marked] for marked in (False, True)]
            if all(any(known[index] for index in part) for part in by_mark):
                groups += by_mark
            elif any(known[index] for index in cells):
                groups.append(cells)
    return groups
