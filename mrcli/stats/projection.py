"""Projecting a run's total from the count so far and the timing of other years."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

HINDCAST_YEARS = 3
"""Fewer years than this say nothing useful about past errors."""


@dataclass(frozen=True)
class Projection:
    """`low` and `high` come from the earliest and latest years; `central` spans the middle 80% of years.

    `errors` holds each year's relative error when it is projected from all the others.
    """

    share: float
    total: float
    low: float
    high: float
    central: tuple[float, float]
    errors: tuple[float, ...]

    @property
    def typical_error(self) -> float | None:
        return statistics.median(map(abs, self.errors)) if self.errors else None


def project(count: float, shares: Sequence[float]) -> Projection:
    """Divide the count by the mean share of the run that had passed by this date in other years."""

    def scaled(share: float) -> float:
        return count / share if share > 0 else math.inf

    total, years = math.fsum(shares), len(shares)
    errors: tuple[float, ...] = ()
    if years >= HINDCAST_YEARS and total > max(shares):
        errors = tuple(share / ((total - share) / (years - 1)) - 1 for share in shares)
    late, early = np.quantile(shares, [0.1, 0.9]).tolist()
    mean = total / years
    central = (scaled(early), scaled(late))
    return Projection(mean, scaled(mean), scaled(max(shares)), scaled(min(shares)), central, errors)
