"""The two-sample Kolmogorov-Smirnov test, right for tied and weighted lengths."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import kolmogorov

from mrcli.stats.arrays import Floats
from mrcli.stats.weighting import effective_size

EXACT_BELOW = 10_000
"""The P-value is exact when the product of the sample sizes is below this, as in R 4.2."""


class Lengths(NamedTuple):
    """Measured values, how many fish share each, and how many fish in the population each one stands for."""

    values: Floats
    fish: Floats
    weights: Floats

    @property
    def size(self) -> float:
        return float(self.fish.sum())

    @property
    def effective_size(self) -> float:
        return effective_size(self.fish, self.weights)

    def cdf(self, at: Floats) -> Floats:
        """The weighted share of fish at or below each length."""
        order = np.argsort(self.values)
        running = np.concatenate(([0.0], np.cumsum((self.fish * self.weights)[order])))
        shares: Floats = running[np.searchsorted(self.values[order], at, side="right")] / running[-1]
        return shares


class KsTest(NamedTuple):
    statistic: float
    p_value: float
    n1: float
    n2: float
    exact: bool


def _exact_p(gap: int, n1: int, n2: int, tie_ends: set[int]) -> float:
    """The chance that a random split of the pooled lengths opens a gap of `gap` / (n1 n2) or more.

    Walks the lattice of splits. The distributions are compared only where a run of tied values ends.
    """
    reached = [0.0] * (n2 + 1)
    for i in range(n1 + 1):
        for j in range(n2 + 1):
            if i + j in tie_ends and abs(i * n2 - j * n1) >= gap:
                reached[j] = 1.0
            elif i + j:
                reached[j] = (i * reached[j] + j * reached[j - 1]) / (i + j)
    return min(reached[n2], 1.0)


def ks_test(first: Lengths, second: Lengths) -> KsTest:
    """Test whether two samples, neither empty, share a distribution."""
    grid = np.sort(np.append(first.values, second.values))
    first_cdf, second_cdf = first.cdf(grid), second.cdf(grid)
    statistic = float(np.abs(first_cdf - second_cdf).max())
    n1, n2 = first.effective_size, second.effective_size
    if n1 == first.size and n2 == second.size and n1 * n2 < EXACT_BELOW:
        tie_ends = {round(count) for count in (first_cdf * n1 + second_cdf * n2).tolist()}
        return KsTest(statistic, _exact_p(round(statistic * n1 * n2), int(n1), int(n2), tie_ends), n1, n2, True)
    p_value = float(kolmogorov(math.sqrt(n1 * n2 / (n1 + n2)) * statistic))
    return KsTest(statistic, p_value, n1, n2, False)
