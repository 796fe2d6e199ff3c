"""Fish that passed the weir unseen, in the time strata of its composition."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrcli.analyses.asl.population import Design
from mrcli.analyses.shared.passage.missed import MissedRun, Stretch
from mrcli.ledger.examining import DayAndSite
from mrcli.ledger.time_strata import TimeStratum
from mrcli.stats.arrays import Floats


def with_missed(counts: Counter[DayAndSite], missed: Sequence[MissedRun]) -> dict[DayAndSite, float]:
    passage: dict[DayAndSite, float] = dict(counts)
    for own in missed:
        for date, fish in own.daily.items():
            key = (date, own.run.key[1])
            passage[key] = passage.get(key, 0) + fish
    return passage


def _shares(stretch: Stretch, site: str | None, strata: Sequence[TimeStratum]) -> Floats:
    """Each stratum's share of a stretch. The fish of a site with no samples are spread over every stratum."""
    on_day = stretch.shares
    shares = np.array(
        [sum(on_day.get(day.date, 0) for day in own.days if day.date and own.site in (None, site)) for own in strata]
    )
    if not shares.any():
        shares = np.array([own.fish * (own.site == site) for own in strata])
    if not shares.any():
        shares = np.array([own.fish for own in strata])
    return np.asarray(shares / shares.sum(), dtype=np.float64)


def allowing_for(missed: Sequence[MissedRun], placed: Sequence[TimeStratum], design: Design) -> Design:
    """Note each stratum's estimated fish, and add their covariance: the days of one stretch all err together.

    `placed` are the design's strata before any length limit.
    """
    pairs = zip(design.strata, placed, strict=True)
    kept = np.array([own.total / whole.fish if whole.fish else 0 for own, whole in pairs])
    fish, covariance = np.zeros(len(kept)), design.covariance.copy()
    for own in missed:
        for stretch in own.stretches:
            shares = kept * _shares(stretch, own.run.key[1], placed)
            fish += shares * stretch.missed.estimate
            covariance += np.outer(shares, shares) * (stretch.missed.se(own.confidence) or 0) ** 2
    return Design([replace(own, missed=n) for own, n in zip(design.strata, fish.tolist(), strict=True)], covariance)
