"""The age-length key as two-phase sampling: many fish are measured, and some of each length are aged.

An estimate's variance is what it would be had every measured fish been aged, plus that of the second phase, which is
here. Arrays have a row for each row of the key, and a column for each age class.
"""

import numpy as np

from mrcli.stats.arrays import Floats


def spreads(shares: Floats, aged: Floats, neighbours: Floats) -> Floats:
    """Each row's q(1 - q) n / (n - 1), as if it had one more fish with the shares of its neighbouring lengths.

    Without that fish, an age that a row's few fish happen to lack would count as certainly absent from it.
    """
    n = aged[:, None] + 1
    q = np.clip((shares * (n - 1) + neighbours) / n, 0, 1)
    return np.asarray(q * (1 - q) * n / (n - 1), dtype=np.float64)


def second_phase(aged: Floats, spread: Floats, sums: Floats, squares: Floats) -> float:
    """For one age class, the variance that comes of giving unaged fish their row's shares in place of their own ages.

    `sums` adds up the weights in the estimate of the unaged fish that use each row, and `squares` their squares: the
    row's error is common to them all, and each also differs from its row. With n of a length class's N fish aged,
    this is P²(1 - n/N) s² / n, for the class's share P of all the fish and its `spread` s².
    """
    return float(spread @ (sums**2 / aged + squares))
