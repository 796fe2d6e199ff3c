"""Expansions of a sample to a whole: survey counts to abundance, and households to a community."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import gammaincinv, stdtrit

from mrcli.stats.composition import Estimate, unsampled_share
from mrcli.stats.intervals import Interval, z_value


def expansion_factor(abundance: float, se: float, peak_count: float) -> Estimate:
    """Fish in the river for each fish in the peak survey (Clark et al. 2005, equations 5 and 6)."""
    return Estimate(abundance / peak_count, (se / peak_count) ** 2)


class MeanFactor(NamedTuple):
    """`prediction_variance` applies when the mean is used for a season that has only a survey."""

    mean: Estimate
    prediction_variance: float


def mean_factor(factors: Sequence[Estimate]) -> MeanFactor:
    """The mean of two or more seasons' factors.

    Their spread is real variation plus measurement error, so it is taken as no less than that error.
    """
    values = [factor.value for factor in factors]
    measurement = statistics.fmean(factor.variance or 0.0 for factor in factors)
    spread = max(statistics.variance(values), measurement)
    mean = Estimate(statistics.fmean(values), spread / len(values))
    return MeanFactor(mean, spread - measurement + spread / len(values))


def community_harvest(harvests: Sequence[int], households: int) -> Estimate:
    """The mean of the surveyed households times the number in the community."""
    n = len(harvests)
    total = households * statistics.fmean(harvests)
    if n == 1:
        return Estimate(total, 0.0 if households == 1 else None)
    return Estimate(total, households**2 * unsampled_share(n, households) * statistics.variance(harvests) / n)


def community_interval(harvests: Sequence[int], households: int, confidence: float) -> Interval | None:
    """The harvest reported, plus gamma limits for the households not surveyed. None if one of several was surveyed.

    A few households take most of the fish, and a survey that misses them has both a low mean and a low variance.
    So the upper limit allows for one more surveyed household as large as the largest.
    """
    n, reported, total = len(harvests), sum(harvests), community_harvest(harvests, households)
    if total.variance is None:
        return None
    if n >= households:
        return Interval(total.value, total.value, "gamma")

    def quantile(mean: float, variance: float, share: float) -> float:
        return float(gammaincinv(mean**2 / variance, share)) * variance / mean if variance > 0 else mean

    tail = (1 - confidence) / 2
    unseen = total.value - reported
    variance = total.variance * float(stdtrit(n - 1, 1 - tail) / z_value(confidence)) ** 2
    others_may_have_none = (harvests.count(0) / n) ** (households - n) > tail
    lower = 0.0 if others_may_have_none else min(quantile(unseen, variance, tail), unseen)
    weight, largest = (households - n) / n, max(*harvests, 1)
    upper = quantile(unseen + weight * largest, variance + weight * (weight + 1) * largest**2, 1 - tail)
    return Interval(reported + lower, reported + max(upper, unseen), "gamma")
