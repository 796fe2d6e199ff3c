"""Proportions, class abundances and mean lengths, pooled or combined over strata."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrcli.stats.arrays import Floats


@dataclass(frozen=True)
class Estimate:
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


def combine(totals: Floats, covariance: Floats, shares: Sequence[Estimate]) -> tuple[Estimate, Estimate]:
    """A class's abundance and proportion over strata, from its share of each stratum's total.

    With one stratum the abundance has Goodman's (1960) variance. With independent strata the proportion has
    that of Polum and Reimer (2018, Appendix A1); `covariance` also allows for strata that are not independent.
    """
    p = np.array([share.value for share in shares])
    total = float(totals.sum())
    abundance = float(totals @ p)
    overall = min(abundance / total, 1.0)
    if any(share.variance is None for share in shares):
        return Estimate(abundance, None), Estimate(overall, None)
    variances = np.array([share.variance for share in shares], dtype=np.float64)
    within = float(totals**2 @ variances)
    goodman = within + float(p @ covariance @ p - variances @ np.diag(covariance))
    between = float((p - overall) @ covariance @ (p - overall))
    return Estimate(abundance, max(goodman, 0.0)), Estimate(overall, max(within + between, 0.0) / total**2)


@dataclass(frozen=True)
class LengthSummary:
    n: int
    mean: Estimate
    shortest: float
    longest: float


def summarise_lengths(fish_by_length: dict[float, int]) -> LengthSummary | None:
    """The sample mean and its variance (Hayes 2013, equations 8 and 9)."""
    n = sum(fish_by_length.values())
    if n == 0:
        return None
    mean = math.fsum(length * fish for length, fish in fish_by_length.items()) / n
    squares = math.fsum((length - mean) ** 2 * fish for length, fish in fish_by_length.items())
    variance = squares / (n - 1) / n if n > 1 else None
    return LengthSummary(n, Estimate(mean, variance), min(fish_by_length), max(fish_by_length))


def weighted_mean(abundances: Sequence[Estimate], means: Sequence[Estimate]) -> Estimate:
    """Stratum means weighted by the class's abundance in each, with the delta-method variance."""
    total = math.fsum(abundance.value for abundance in abundances)
    pairs = list(zip(abundances, means, strict=True))
    mean = math.fsum(abundance.value * own.value for abundance, own in pairs) / total
    variance = 0.0
    for abundance, own in pairs:
        if own.variance is None or abundance.variance is None:
            return Estimate(mean, None)
        variance += abundance.value**2 * own.variance + (own.value - mean) ** 2 * abundance.variance
    return Estimate(mean, variance / total**2)
