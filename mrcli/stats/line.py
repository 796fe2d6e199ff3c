"""A straight line by least squares, for converting one kind of length to another."""

from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats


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
        return float(self.residual_sd / self.spread**0.5)

    def se_at(self, x: float) -> float:
        """The SE of the line's height. At 0 it is that of the intercept."""
        return float(self.residual_sd * (1 / self.n + (x - self.mean_x) ** 2 / self.spread) ** 0.5)


def fit_line(x: Floats, y: Floats) -> Line | None:
    """None with fewer than three points, or where x or y does not vary."""
    if len(x) < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return None
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    unexplained = float(((dy - slope * dx) ** 2).sum())
    return Line(
        intercept=float(y.mean() - slope * x.mean()),
        slope=slope,
        n=len(x),
        mean_x=float(x.mean()),
        spread=float(dx @ dx),
        residual_sd=(unexplained / (len(x) - 2)) ** 0.5,
        r_squared=1 - unexplained / float(dy @ dy),
    )


def deleted_residuals(line: Line, x: Floats, y: Floats) -> Floats:
    """Each point's distance from the line through the others, in SDs of that distance. It needs four points."""
    residuals = y - line.intercept - line.slope * x
    free = np.maximum(1 - 1 / line.n - (x - line.mean_x) ** 2 / line.spread, 1e-12)
    others = (line.residual_sd**2 * (line.n - 2) - residuals**2 / free) / (line.n - 3)
    return np.asarray(residuals / np.sqrt(np.maximum(others, 1e-12) * free), dtype=np.float64)
