"""Confidence intervals that need only estimates, and their standard errors or limits."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple


class Interval(NamedTuple):
    lower: float
    upper: float
    method: str

    def at_least(self, floor: float) -> "Interval":
        """No limit below what was counted outright."""
        return Interval(max(self.lower, floor), max(self.upper, floor), self.method)


def z_value(confidence: float) -> float:
    return NormalDist().inv_cdf(0.5 + confidence / 2)


def relative_precision(estimate: float, se: float | None, confidence: float) -> float | None:
    """Half the normal interval's width as a share of the estimate, as the reports define it."""
    return z_value(confidence) * se / estimate if se is not None and estimate > 0 else None


def normal(estimate: float, se: float, confidence: float) -> Interval:
    half = z_value(confidence) * se
    return Interval(estimate - half, estimate + half, "normal")


def lognormal(estimate: float, se: float, confidence: float) -> Interval:
    """Symmetric on the log scale, which suits a positive estimate with a long upper tail."""
    factor = math.exp(z_value(confidence) * math.sqrt(math.log1p((se / estimate) ** 2)))
    return Interval(estimate / factor, estimate * factor, "lognormal")


def of_sum(estimates: Sequence[float], limits: Sequence[Interval]) -> Interval:
    """For a sum of independent estimates: their distances to each limit are squared and added, which keeps the skew."""
    total, parts = math.fsum(estimates), list(zip(estimates, limits, strict=True))
    below = math.hypot(*(max(estimate - own.lower, 0) for estimate, own in parts))
    above = math.hypot(*(max(own.upper - estimate, 0) for estimate, own in parts))
    return Interval(total - below, total + above, limits[0].method)


def wilson(proportion: float, variance: float, sampled: float, confidence: float) -> Interval:
    """Wilson's score interval at the sample size that would give this variance.

    That size carries stratification and the finite population correction into the interval. At 0 and 1 the
    variance says nothing, so the number `sampled` stands in.
    """
    spread = proportion * (1 - proportion)
    if spread < 1e-12:
        size = sampled
    elif variance <= 0:
        return Interval(proportion, proportion, "wilson")
    else:
        size = spread / variance + 1
    weight = z_value(confidence) ** 2 / size
    centre = (proportion + weight / 2) / (1 + weight)
    half = math.sqrt(weight * max(spread, 0) + weight**2 / 4) / (1 + weight)
    return Interval(max(min(centre - half, proportion), 0.0), min(max(centre + half, proportion), 1.0), "wilson")


def of_product(total: float, limits: Interval, share: float, own: Interval, stretch: float = 1.0) -> Interval:
    """For a total times a share of it. Their distances to each limit, on the log scale, are squared and added.

    `stretch` is the product's CV over the one that it would have if the two were independent.
    """
    if share <= 0 or total <= 0:
        return Interval(0.0, limits.upper * own.upper, "product")
    below = math.inf
    if min(limits.lower, own.lower) > 0:
        below = math.hypot(math.log(total / limits.lower), math.log(share / own.lower))
    above = math.hypot(math.log(limits.upper / total), math.log(own.upper / share))
    return Interval(total * share * math.exp(-stretch * below), total * share * math.exp(stretch * above), "product")
