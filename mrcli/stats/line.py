"""A straight line by least squares, for converting one kind of length to another."""

from collections.abc import Sequence
from math import fsum, sqrt
from statistics import fmean, linear_regression
from typing import NamedTuple


class Line(NamedTuple):
    """`spread` is the sum of squares of x about its mean, and `residual_sd` has n - 2 degrees of freedom."""

    intercept: float
    slope: float
    n: int
    mean_x: float
    spread: float
    residual_sd: float
    r_squared: float

    @property
    def slope_se(self) -> float:
        return self.residual_sd / sqrt(self.spread)

    def at(self, x: float) -> float:
        return self.intercept + self.slope * x

    def _leverage(self, x: float) -> float:
        return 1 / self.n + (x - self.mean_x) ** 2 / self.spread

    def se_at(self, x: float) -> float:
        """The SE of the line's height. At 0 it is that of the intercept."""
        return self.residual_sd * sqrt(self._leverage(x))

    def deleted_residual(self, x: float, y: float) -> float:
        """A fitted point's distance from the line through the others, in SDs of that distance. It needs n above 3."""
        residual, free = y - self.at(x), max(1 - self._leverage(x), 1e-12)
        others = (self.residual_sd**2 * (self.n - 2) - residual**2 / free) / (self.n - 3)
        return residual / sqrt(max(others, 1e-12) * free)


def fit_line(x: Sequence[float], y: Sequence[float]) -> Line | None:
    """None with fewer than three points, or where x or y does not vary."""
    if len(x) < 3 or min(x) == max(x) or min(y) == max(y):
        return None
    (slope, intercept), mean_x, mean_y = linear_regression(x, y), fmean(x), fmean(y)
    unexplained = fsum((own_y - intercept - slope * own_x) ** 2 for own_x, own_y in zip(x, y, strict=True))
    return Line(
        intercept,
        slope,
        n=len(x),
        mean_x=mean_x,
        spread=fsum((own - mean_x) ** 2 for own in x),
        residual_sd=sqrt(unexplained / (len(x) - 2)),
        r_squared=1 - unexplained / fsum((own - mean_y) ** 2 for own in y),
    )
