"""Every class's proportion, abundance and mean length at once, combined over cells and over strata.

Arrays have a column for each class. A variance that the sample is too small to give is NaN.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats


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
