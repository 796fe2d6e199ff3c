"""Where to cut lengths and runs into strata."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.ks import Lengths


def length_class(length: float, breaks: Sequence[float]) -> int:
    """Classes are closed on the left: a fish of 400 mm is above a break at 400."""
    return bisect_right(breaks, length)


def best_length_break(marked: Lengths, examined: Lengths, recaptured: Lengths) -> float | None:
    """The length at which recaptures differ most from M and C, with 7 recaptures left on each side."""
    if min(marked.size, examined.size, recaptured.size) == 0:
        return None
    grid = np.union1d(np.union1d(marked.values, examined.values), recaptured.values)
    below_m, below_c, below_r = (sample.cdf(grid[:-1]) for sample in (marked, examined, recaptured))
    fewer = np.minimum(below_r, 1 - below_r) * recaptured.size
    allowed = (fewer > FEW_RECAPTURES - 1e-9) & (below_c > 0) & (below_c < 1)
    if not allowed.any():
        return None
    gaps = np.abs(below_m - below_r) + np.abs(below_c - below_r)
    return float(grid[1:][np.argmax(np.where(allowed, gaps, -1))])


def equal_part_ends(counts: Sequence[float], parts: int) -> list[int]:
    """The index of the last day of each part but the final one: the day nearest to its share of the run.

    A run with too few days for all its parts gets fewer.
    """
    running = list(accumulate(counts))
    if not running:
        return []
    targets = (running[-1] * part / parts for part in range(1, parts))
    ends = {int(np.argmin(np.abs(np.array(running) - target))) for target in targets}
    return sorted(end for end in ends if 0 < running[end] < running[-1])


def percentile_index(counts: Sequence[float], share: float) -> int:
    """The first day on which the cumulative count reaches `share` of the total."""
    running = list(accumulate(counts))
    return next(index for index, total in enumerate(running) if total >= share * running[-1] - 1e-9)
