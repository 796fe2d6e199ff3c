"""Weights for second-event samples taken at different rates at several weirs."""

from collections import Counter
from collections.abc import Iterable

from mrcli.forms.fish import Sample
from mrcli.ledger.examining import Examining


def site_weights(examining: Examining, measured: Iterable[Sample]) -> dict[str | None, float]:
    """How many counted fish a measured fish stands for at each site (Smith and Liller 2017).

    Empty when there is nothing to weight: one site, no weir counts, or samples from an uncounted site.
    """
    counted = examining.by_site()
    sampled: Counter[str | None] = Counter()
    for row in measured:
        sampled[row.site] += row.fish
    if not examining.from_weir or len(sampled) < 2 or not all(counted[site] for site in sampled):
        return {}
    return {site: counted[site] / fish for site, fish in sampled.items()}
