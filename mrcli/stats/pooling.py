"""Pooling neighbouring strata until Darroch's model can be fitted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.darroch import Darroch, Matrix, UnfittableError, darroch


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


def join_sparse(groups: Sequence[int], counts: Floats, least: float) -> tuple[int, ...]:
    """Join each group with fewer than `least` to its smaller neighbour, the sparsest first."""
    joined = renumbered(groups)
    while len(totals := np.bincount(joined, counts)[1:]) > 1 and totals.min() < least - 1e-9:
        sparse = int(totals.argmin())
        neighbours = [index for index in (sparse - 1, sparse + 1) if 0 <= index < len(totals)]
        joined = _join(joined, min(sparse, min(neighbours, key=lambda index: totals[index])))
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
        pooled = matrix.pooled(rows, columns)
        try:
            return Pooling(rows, columns, darroch(pooled))
        except UnfittableError:
            rows = _join(rows, _most_alike(pooled.recaptures))
    return None
