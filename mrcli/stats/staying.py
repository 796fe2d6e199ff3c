"""The share of marked fish that stayed in the experiment, from the fates of radio-tagged fish (Clark et al. 2005)."""

from collections.abc import Sequence

from mrcli.stats.composition import Estimate
from mrcli.stats.corrections import Share


def share_stayed(periods: Sequence[Share]) -> Estimate:
    """Each release period's share y, weighted by its share w of the marks: y = Σ w y, var(y) = Σ w² y (1 - y) / n.

    That variance is the one that the bootstrap's binomial draws have, so it divides by n and not by n - 1.
    """
    marked = sum(period.fish for period in periods)
    share = sum(period.kept for period in periods) / marked
    variance = sum((period.fish / marked) ** 2 * period.rate * (1 - period.rate) / period.trials for period in periods)
    return Estimate(share, variance)
