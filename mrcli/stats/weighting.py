"""What unequal weights cost a sample."""

import numpy as np

from mrcli.stats.arrays import Floats


def effective_size(fish: Floats, weights: Floats) -> float:
    """Kish's effective sample size: the number of fish when all weights are equal, and less otherwise."""
    if len(weights) == 0 or np.ptp(weights) == 0:
        return float(fish.sum())
    return float((fish @ weights) ** 2 / (fish @ weights**2))
