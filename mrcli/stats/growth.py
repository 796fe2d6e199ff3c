"""Growth between the events, from fish that were measured at both."""

import math
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from mrcli.stats.arrays import Floats

FEWEST_PAIRS = 3
FEWEST_FOR_SLOPE = 10
"""With fewer pairs than this, fish of every size are taken to have grown alike."""
STRAY_SDS = 6.0
"""A change this many robust standard deviations from the median is a misread tag or a slip of the pen."""
LEAST_STRAY = 0.1
"""No change is a stray within this share of the median length, however well the others agree."""


class Growth(NamedTuple):
    """Length at tagging = `intercept` + `slope` * length at recapture.

    `mean` is the mean gain of the `n` pairs, and `p_value` that of the two-sided paired t-test. `strays` pairs
    were left out.
    """

    n: int
    mean: float
    se: float
    p_value: float
    intercept: float
    slope: float
    mean_length: float
    strays: int

    def at_tagging(self, length: float) -> float:
        return self.intercept + self.slope * length


def _without_strays(at_tagging: Floats, at_recapture: Floats) -> tuple[Floats, Floats]:
    gains = at_recapture - at_tagging
    distances = np.abs(gains - median(gains.tolist()))
    robust_sd = 1.4826 * median(distances.tolist())
    kept = distances <= max(STRAY_SDS * robust_sd, LEAST_STRAY * median(at_tagging.tolist()))
    return at_tagging[kept], at_recapture[kept]


def estimate_growth(at_tagging: Floats, at_recapture: Floats) -> Growth | None:
    """None with fewer than three usable pairs."""
    if len(at_tagging) < FEWEST_PAIRS:
        return None
    first, second = _without_strays(at_tagging, at_recapture)
    if (n := len(first)) < FEWEST_PAIRS:
        return None
    gains = second - first
    mean, se = float(gains.mean()), float(gains.std(ddof=1)) / math.sqrt(n)
    p_value = 2 * float(stdtr(n - 1, -abs(mean) / se)) if se else float(mean == 0)
    slope = 1.0
    if n >= FEWEST_FOR_SLOPE and np.ptp(second) > 0:
        fitted = float(np.cov(first, second)[0, 1] / second.var(ddof=1))
        slope = fitted if fitted > 0 else 1.0
    intercept = float(first.mean() - slope * second.mean())
    return Growth(n, mean, se, p_value, intercept, slope, float(first.mean()), len(at_tagging) - n)
