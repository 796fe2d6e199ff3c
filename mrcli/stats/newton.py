"""Newton's method for a log likelihood with a few parameters."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats

MOST_STEPS = 60
LONGEST_STEP = 3.0
"""On the logit scale. A longer step is shortened, so that a poor start cannot overflow."""


class Surface(NamedTuple):
    """A log likelihood at one point, with its gradient and its information matrix."""

    height: float
    score: Floats
    information: Floats


class Summit(NamedTuple):
    """Where the climb ended. If it has not `converged`, a coefficient was running off to infinity."""

    coefficients: Floats
    surface: Surface
    converged: bool


def maximise(surface_at: Callable[[Floats], Surface], start: Floats, tolerance: float = 1e-5) -> Summit:
    """Climb until no coefficient would move by `tolerance`. A step that goes downhill is halved."""
    point, here = start, surface_at(start)
    for _ in range(MOST_STEPS):
        try:
            step = np.linalg.solve(here.information, here.score)
        except np.linalg.LinAlgError:
            break
        longest = float(np.abs(step).max())
        if longest < tolerance:
            return Summit(point, here, True)
        step *= min(LONGEST_STEP / longest, 1.0)
        rounding = 1e-12 * (1 + abs(here.height))
        for _ in range(20):
            there = surface_at(point + step)
            if there.height >= here.height - rounding:
                break
            step /= 2
        else:
            break
        point, here = point + step, there
    return Summit(point, here, False)
