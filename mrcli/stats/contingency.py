"""Tests of independence in a table of counts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, xlogy

from mrcli.stats.arrays import Floats

SPARSE_BELOW = 5
MONTE_CARLO_TABLES = 10_000
_MONTE_CARLO_CELLS = 3_000_000


class TableTest(NamedTuple):
    """`monte_carlo_p` is given only where an expected count is below 5."""

    statistic: float
    df: int
    p_value: float
    monte_carlo_p: float | None = None


def _trimmed(table: ArrayLike) -> tuple[Floats, Floats] | None:
    """The table without its empty rows and columns, and its expected counts; None if nothing is left to test."""
    counts = np.array(table, dtype=np.float64, ndmin=2)
    counts = counts[counts.sum(axis=1) > 0][:, counts.sum(axis=0) > 0]
    if min(counts.shape) < 2:
        return None
    return counts, np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()


def _test(statistic: float, counts: Floats, monte_carlo_p: float | None = None) -> TableTest:
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    statistic = max(statistic, 0.0)
    return TableTest(statistic, df, float(chdtrc(df, statistic)), monte_carlo_p)


def _monte_carlo(counts: Floats, expected: Floats, observed: float, seed: int) -> float:
    """The share of random tables with the same margins whose statistic is at least as large."""
    rng = np.random.default_rng(seed)
    tables = int(np.clip(_MONTE_CARLO_CELLS // counts.size, 1000, MONTE_CARLO_TABLES))
    columns_left = np.repeat(counts.sum(axis=0).astype(np.int64)[:, None], tables, axis=1)
    statistics = np.zeros(tables)
    for row_total, row_expected in zip(counts.sum(axis=1), expected, strict=True):
        to_place = np.full(tables, int(row_total))
        elsewhere = columns_left.sum(axis=0)
        for left, mean in zip(columns_left, row_expected, strict=True):
            elsewhere -= left
            drawn = rng.hypergeometric(left, elsewhere, to_place)
            statistics += (drawn - mean) ** 2 / mean
            left -= drawn
            to_place -= drawn
    return (1 + int((statistics >= observed - 1e-9).sum())) / (tables + 1)


def chi_square(table: ArrayLike, seed: int | None) -> TableTest | None:
    """Pearson's test without continuity correction. None when only one row or column has counts.

    With no `seed` there is no Monte Carlo P-value.
    """
    if (trimmed := _trimmed(table)) is None:
        return None
    counts, expected = trimmed
    statistic = float(((counts - expected) ** 2 / expected).sum())
    drawable = bool((counts == np.round(counts)).all()) and counts.sum() < 1e9
    if seed is not None and drawable and expected.min() < SPARSE_BELOW:
        return _test(statistic, counts, _monte_carlo(counts, expected, statistic, seed))
    return _test(statistic, counts)


def g_test(table: ArrayLike) -> TableTest | None:
    """The likelihood-ratio test (Hayes 2013, equation 1)."""
    if (trimmed := _trimmed(table)) is None:
        return None
    counts, expected = trimmed
    return _test(2 * float(xlogy(counts, counts / expected).sum()), counts)


def added(tests: Sequence[TableTest]) -> TableTest:
    """One test from independent ones, by adding their statistics and degrees of freedom."""
    statistic, df = sum(test.statistic for test in tests), sum(test.df for test in tests)
    return TableTest(statistic, df, float(chdtrc(df, statistic)))
