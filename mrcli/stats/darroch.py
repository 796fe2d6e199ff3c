"""Darroch's (1961) stratified estimator by maximum likelihood, and the pooling of strata until it can be fitted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from mrcli.stats.arrays import Floats
from mrcli.stats.chapman import FEW_RECAPTURES

# --- Darroch's (1961) stratified estimator, by maximum likelihood.
# With Poisson counts, recaptures m[i, j] have mean theta[i, j], and the unmarked fish of recovery stratum j have mean
# sum_i theta[i, j] * odds[i], where odds[i] is the odds against a fish of marking stratum i being marked.


class UnfittableError(ValueError):
    """The matrix has no admissible Darroch estimate. The message says why."""


class Matrix(NamedTuple):
    """Recaptures by marking stratum (rows) and recovery stratum (columns), with their margins."""

    recaptures: Floats
    marked: Floats
    unmarked: Floats

    @property
    def never_recovered(self) -> Floats:
        left: Floats = self.marked - self.recaptures.sum(axis=1)
        return left

    def pooled(self, rows: Sequence[int], columns: Sequence[int]) -> "Matrix":
        """Add together the rows, and the columns, that share a group number."""
        by_row, by_column = (np.equal.outer(sorted(set(g)), list(g)).astype(float) for g in (rows, columns))
        return Matrix(by_row @ self.recaptures @ by_column.T, by_row @ self.marked, by_column @ self.unmarked)


class Darroch(NamedTuple):
    """`sizes` and their `covariance` are those of the marking strata. `deviance` has `df` degrees of freedom."""

    sizes: Floats
    covariance: Floats
    deviance: float
    df: int

    @property
    def estimate(self) -> float:
        return float(self.sizes.sum())

    @property
    def se(self) -> float:
        return float(np.sqrt(max(self.covariance.sum(), 0.0)))

    @property
    def p_value(self) -> float | None:
        return float(chdtrc(self.df, self.deviance)) if self.df else None


def _deviance(seen: Floats, fitted: Floats) -> float:
    return 2 * float((xlogy(seen, seen / np.maximum(fitted, 1e-300)) - seen + fitted).sum())


def _climb(m: Floats, unmarked: Floats, start: Floats) -> tuple[float, Floats, Floats]:
    """Minimise the deviance from one starting value of the odds. Returns it, with theta and the odds."""
    from scipy.optimize import minimize

    theta_scale = np.sqrt(m + 1)
    odds_scale = max(unmarked.sum() / m.sum(), 1e-3) / np.sqrt(m.sum(axis=1))

    def unpack(x: Floats) -> tuple[Floats, Floats]:
        return x[: m.size].reshape(m.shape) * theta_scale, x[m.size :] * odds_scale

    def objective(x: Floats) -> tuple[float, Floats]:
        theta, odds = unpack(x)
        fitted = odds @ theta + 1e-9
        excess = 1 - unmarked / fitted
        d_theta = 1 - m / np.maximum(theta, 1e-300) + np.outer(odds, excess)
        slope = np.concatenate(((d_theta * theta_scale).ravel(), theta @ excess * odds_scale))
        return _deviance(m, theta) + _deviance(unmarked, fitted), 2 * slope

    x = np.concatenate((((m + 0.1) / theta_scale).ravel(), start / odds_scale))
    bounds = [(1e-8 if seen else 0.0, None) for seen in m.ravel()] + [(0.0, None)] * len(start)
    found = minimize(objective, x, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-14, "gtol": 1e-8})
    return float(found.fun), *unpack(found.x)


def _maximise(m: Floats, unmarked: Floats) -> tuple[float, Floats, Floats]:
    if m.shape[0] == m.shape[1]:
        # The model is saturated, so the moment solution is the maximum whenever it is admissible.
        return 0.0, m, np.linalg.solve(m.T, unmarked).astype(np.float64)
    even = np.full(len(m), unmarked.sum() / m.sum())
    # Unmarked fish with no recaptures beside them can be put down to any marking stratum: try each.
    starts = [even, *(even * (1 + np.eye(len(m))) if (m == 0).any() else ())]
    return min((_climb(m, unmarked, start) for start in starts), key=lambda fit: fit[0])


def _covariance(theta: Floats, odds: Floats, never_recovered: Floats) -> Floats:
    """The delta method on the expected information, less the Poisson variance of the population itself."""
    rows, columns = np.nonzero(theta > 1e-6)
    cells, strata = np.arange(len(rows)), np.arange(len(odds))
    unmarked_slopes = np.zeros((theta.shape[1], len(rows) + len(odds)))
    unmarked_slopes[columns, cells] = odds[rows]
    unmarked_slopes[:, len(rows) :] = theta.T
    information = unmarked_slopes.T @ (unmarked_slopes / np.maximum(odds @ theta, 1e-9)[:, None])
    information[cells, cells] += 1 / theta[rows, columns]
    marked = theta.sum(axis=1) + never_recovered
    size_slopes = np.zeros((len(odds), len(information)))
    size_slopes[rows, cells] = 1 + odds[rows]
    size_slopes[strata, len(rows) + strata] = marked
    own = (1 + odds) ** 2 * never_recovered - marked * (1 + odds)
    covariance: Floats = size_slopes @ np.linalg.solve(information, size_slopes.T) + np.diag(own)
    return covariance


def flaw(matrix: Matrix) -> str | None:
    """Why the model cannot be fitted, if the counts show that with no search."""
    m = matrix.recaptures
    s, t = len(m), int((m.sum(axis=0) + matrix.unmarked > 0).sum())
    if (matrix.never_recovered < -1e-9).any() or (matrix.unmarked < 0).any():
        return "a stratum has more recaptures than fish"
    if (m.sum(axis=1) == 0).any():
        return "a marking stratum has no recaptures"
    if s > t:
        return f"there are more marking strata ({s}) than recovery strata ({t})"
    if np.linalg.matrix_rank(m) < s:
        return "the recapture matrix is singular, so its strata cannot be told apart"
    return None


def darroch(matrix: Matrix) -> Darroch:
    """Fit the model, or raise UnfittableError."""
    if problem := flaw(matrix):
        raise UnfittableError(problem)
    m, unmarked = matrix.recaptures, matrix.unmarked
    used = (m.sum(axis=0) + unmarked) > 0
    m, unmarked = m[:, used], unmarked[used]
    s, t = m.shape
    deviance, theta, odds = _maximise(m, unmarked)
    if (odds < 1e-6).any():
        raise UnfittableError("the fit lies on the boundary, where a stratum would hold no unmarked fish")
    try:
        covariance = _covariance(theta, odds, np.maximum(matrix.never_recovered, 0))
    except np.linalg.LinAlgError:
        raise UnfittableError("the fit is singular, so it has no standard error") from None
    sizes = (theta.sum(axis=1) + matrix.never_recovered) * (1 + odds)
    return Darroch(sizes, covariance, max(deviance, 0.0), t - s)


def recovery_shares(matrix: Matrix) -> tuple[Floats, Floats] | None:
    """The share of the population in each recovery stratum, and their covariance. None if one would be negative.

    A fish examined in recovery stratum j stands for w[j] fish, where the marks released in every stratum i are
    sum_j m[i, j] w[j]. With more recovery than marking strata many w do that, and the most nearly equal is taken.
    """
    m = matrix.recaptures
    examined = m.sum(axis=0) + matrix.unmarked
    spread = (m / np.maximum(examined, 1)).T
    inverse = spread @ np.linalg.pinv(m @ spread)
    even = matrix.marked.sum() / m.sum()
    stands_for = even + inverse @ (matrix.marked - even * m.sum(axis=1))
    if (stands_for <= 0).any():
        return None
    sizes = examined * stands_for
    shares = sizes / sizes.sum()
    slopes = (np.eye(len(shares)) - shares[:, None]) @ (examined[:, None] * inverse) / sizes.sum()
    return shares, slopes @ np.diag(np.maximum(m @ stands_for**2 - matrix.marked, 0)) @ slopes.T


# --- Pooling neighbouring strata until Darroch's model can be fitted.


MOST_ROWS, MOST_COLUMNS = 8, 16
"""Beyond the cells of a matrix this large the search is slow, and nearly always ends on the boundary."""


class Pooling(NamedTuple):
    """A group number for each row and column, counted from 1, and the fit that they give."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]
    fit: Darroch


def renumbered(groups: Sequence[int]) -> tuple[int, ...]:
    order = sorted(set(groups))
    return tuple(order.index(group) + 1 for group in groups)


def _join(groups: Sequence[int], first: int) -> tuple[int, ...]:
    """Join the group at index `first` with the next."""
    return tuple(group - 1 if group > first + 1 else group for group in groups)


def _join_sparsest(groups: Sequence[int], counts: Floats) -> tuple[int, ...]:
    totals = np.bincount(groups, counts)[1:]
    sparse = int(totals.argmin())
    neighbours = [index for index in (sparse - 1, sparse + 1) if 0 <= index < len(totals)]
    return _join(groups, min(sparse, min(neighbours, key=lambda index: totals[index])))


def join_sparse(groups: Sequence[int], counts: Floats, least: float) -> tuple[int, ...]:
    """Join each group with fewer than `least` to its smaller neighbour, the sparsest first."""
    joined = renumbered(groups)
    while len(totals := np.bincount(joined, counts)[1:]) > 1 and totals.min() < least - 1e-9:
        joined = _join_sparsest(joined, counts)
    return joined


def join_to(groups: Sequence[int], counts: Floats, most: int) -> tuple[int, ...]:
    """Join the sparsest group to its smaller neighbour until only `most` are left."""
    joined = renumbered(groups)
    while max(joined) > most:
        joined = _join_sparsest(joined, counts)
    return joined


def _most_alike(recaptures: Floats) -> int:
    """The row whose recaptures are spread most like those of the row beneath it."""
    directions = recaptures / np.linalg.norm(recaptures, axis=1, keepdims=True)
    return int((directions[:-1] * directions[1:]).sum(axis=1).argmax())


def pool_until_fitted(matrix: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Pooling | None:
    """Pool further from the given groups. None when nothing fits short of a single marking stratum."""
    rows = join_sparse(rows, matrix.recaptures.sum(axis=1), FEW_RECAPTURES)
    columns = join_sparse(columns, matrix.recaptures.sum(axis=0), 1)
    while max(rows) > 1:
        if max(rows) != max(columns) and max(rows) * max(columns) > MOST_ROWS * MOST_COLUMNS:
            rows = join_to(rows, matrix.recaptures.sum(axis=1), MOST_ROWS)
            columns = join_to(columns, matrix.recaptures.sum(axis=0), MOST_COLUMNS)
        pooled = matrix.pooled(rows, columns)
        try:
            return Pooling(rows, columns, darroch(pooled))
        except UnfittableError:
            rows = _join(rows, _most_alike(pooled.recaptures))
    return None
