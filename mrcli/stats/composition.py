"""One estimate with its variance, and the binomial proportion."""

import math
from typing import NamedTuple


class Estimate(NamedTuple):
    """`variance` is None when the sample is too small to give one."""

    value: float
    variance: float | None

    @property
    def se(self) -> float | None:
        return None if self.variance is None else math.sqrt(max(self.variance, 0.0))


def unsampled_share(sampled: float, population: float | None) -> float:
    """The finite population correction; 1 when there is no counted population."""
    if population is None:
        return 1.0
    return max(1 - sampled / population, 0.0) if population > 0 else 0.0


def proportion(in_class: float, sampled: float, population: float | None = None) -> Estimate:
    """A binomial proportion (Hayes 2013, equations 2 and 3)."""
    p = in_class / sampled
    variance = unsampled_share(sampled, population) * p * (1 - p) / (sampled - 1) if sampled > 1 else None
    return Estimate(p, variance)
