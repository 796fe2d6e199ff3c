"""Proportions, abundances and mean lengths of classes of fish, with their variances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats

# --- One estimate with its variance, and the binomial proportion.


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


# --- Every class's proportion, abundance and mean length at once, combined over cells and over strata.
# Arrays have a column for each class. A variance that the sample is too small to give is NaN.


class Estimates(NamedTuple):
    values: Floats
    variances: Floats


def stacked(rows: Sequence[Estimates]) -> Estimates:
    return Estimates(np.array([row.values for row in rows]), np.array([row.variances for row in rows]))


def divided(top: Floats, bottom: Floats) -> Floats:
    """NaN wherever the `bottom` is not above 0."""
    return top / np.where(bottom > 0, bottom, np.nan)


def combine(totals: Floats, covariance: Floats, shares: Estimates) -> tuple[Estimates, Estimates]:
    """Each class's abundance and proportion over strata, from its share of each stratum's total (a row for each).

    With one stratum the abundance has Goodman's (1960) variance. With independent strata the proportion has
    that of Polum and Reimer (2018, Appendix A1); `covariance` also allows for strata that are not independent.
    """
    p, total = shares.values, totals.sum()
    abundance = totals @ p
    overall = np.minimum(abundance / total, 1.0)
    within = totals**2 @ shares.variances
    goodman = within + (p * (covariance @ p)).sum(axis=0) - covariance.diagonal() @ shares.variances
    between = ((p - overall) * (covariance @ (p - overall))).sum(axis=0)
    return (
        Estimates(abundance, np.maximum(goodman, 0.0)),
        Estimates(overall, np.maximum(within + between, 0.0) / total**2),
    )


def within_cells(totals: Floats, sampled: Floats, in_class: Floats, fpc: bool) -> Estimates:
    """Binomial proportions in each cell, a row for each (Hayes 2013, equations 2 and 3).

    A cell of one fish borrows the spread of all the cells together, if there are others.
    """
    p = in_class / sampled[:, None]
    variances = divided(p * (1 - p), sampled[:, None] - 1)
    if len(sampled) > 1 and sampled.min() == 1:
        together = in_class.sum(axis=0) / sampled.sum()
        variances[sampled == 1] = together * (1 - together)
    if fpc:
        variances *= (1 - sampled / np.maximum(totals, sampled))[:, None]
    return Estimates(p, variances)


def cell_shares(totals: Floats, variances: Floats, sampled: Floats, in_class: Floats, fpc: bool) -> Estimates:
    """The proportions in a whole, from cells in which `sampled` fish stand for `totals` with these `variances`."""
    shares = within_cells(totals, sampled, in_class, fpc)
    if len(totals) == 1:
        return Estimates(shares.values[0], shares.variances[0])
    _, proportions = combine(totals, np.diag(variances), shares)
    return proportions


def weighted_means(abundances: Estimates, means: Estimates) -> Estimates:
    """Means weighted by the class's abundance in each row, with the delta-method variance. NaN means are skipped."""
    measured = ~np.isnan(means.values)
    weights, own = np.where(measured, abundances.values, 0.0), np.where(measured, means.values, 0.0)
    total = weights.sum(axis=0)
    mean = divided((weights * own).sum(axis=0), total)
    terms = weights**2 * means.variances + (own - mean) ** 2 * abundances.variances
    return Estimates(mean, divided(np.where(measured, terms, 0.0).sum(axis=0), total**2))


# --- Composition when each fish stands for the inverse of its modelled chance of being in the sample.
# Arrays have a row for each set of fish that share a weight, and a column for each class.


@dataclass(frozen=True)
class Weighted:
    """`unseen` is each set's fish never seen for each one seen.

    Each row of `errors` is an independent error of the fitted model, as a share of each set's weight.
    `total_errors` are what the same errors do to the estimate of all fish, which has `total_variance`.
    """

    weights: Floats
    unseen: Floats
    errors: Floats
    total_errors: Floats
    total_variance: float

    def _of_ratio(self, tops: Floats, bottoms: Floats, squares: Floats) -> tuple[Floats, Floats, Floats]:
        """The ratio, its variance from which fish were sampled (Horvitz and Thompson 1952), and its model errors."""
        w = self.weights
        bottom = w @ bottoms
        ratio = divided(w @ tops, bottom)
        departures = squares - 2 * ratio * tops + ratio**2 * bottoms
        sampling = divided(np.maximum((w * np.maximum(w - 1, 0)) @ departures, 0), bottom**2)
        return ratio, sampling, divided((self.errors * w) @ (tops - ratio * bottoms), bottom)

    def ratio(self, sums: Floats, fish: Floats, squares: Floats) -> Estimates:
        """A mean over `fish` whose values have these `sums` and `squares`. For a proportion, both are the counts."""
        ratio, sampling, errors = self._of_ratio(sums, fish, squares)
        return Estimates(ratio, sampling + (errors**2).sum(axis=0))

    def abundances(self, in_class: Floats) -> Estimates:
        """Each class's sum of weights. Its share and the total rest on the same fish and model, so they covary."""
        fish = in_class.sum(axis=1, keepdims=True)
        total = float(self.weights @ fish[:, 0])
        share, sampling, errors = self._of_ratio(in_class, fish, in_class)
        of_model = ((total * errors + np.outer(self.total_errors, share)) ** 2).sum(axis=0)
        of_total = self.total_variance - float(self.total_errors @ self.total_errors)
        covariance = (self.weights * self.unseen) @ (in_class - share * fish)
        of_sampling = total**2 * sampling + share**2 * of_total + 2 * share * covariance
        return Estimates(total * share, of_model + np.maximum(of_sampling, 0))
