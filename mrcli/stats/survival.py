"""Survival from marking to the weir (Polum and Reimer 2018, equations 3 and 4), allowing for unread tags."""

from dataclasses import dataclass

from mrcli.stats.composition import Estimate, proportion
from mrcli.stats.intervals import Interval, wilson


@dataclass(frozen=True)
class Survival:
    """`recaptured` includes the class's share of the recaptures with no record; `unadjusted` does not."""

    recaptured: float
    rate: Estimate
    unadjusted: float
    interval: Interval | None


def class_survival(marked: int, known: int, all_known: int, all_recaptured: int, confidence: float) -> Survival:
    """Survival of one class, which holds `known` of the `all_known` recaptures that have a record.

    The other recaptures are shared out in the same proportion. That proportion is a sample of all the
    recaptures, and its sampling variance is added to the binomial one. The rate stops at 1.
    """
    share = proportion(known, all_known, all_recaptured)
    recaptured = known * all_recaptured / all_known
    rate = proportion(min(recaptured, marked), marked)
    sharing = 0.0 if all_known == all_recaptured else share.variance
    if rate.variance is None or sharing is None:
        return Survival(recaptured, Estimate(rate.value, None), min(known / marked, 1.0), None)
    variance = rate.variance + (all_recaptured / marked) ** 2 * sharing
    interval = wilson(rate.value, variance, marked * all_known / all_recaptured, confidence)
    return Survival(recaptured, Estimate(rate.value, variance), min(known / marked, 1.0), interval)


def overall_survival(marked: int, recaptured: int, confidence: float) -> Survival:
    rate = proportion(recaptured, marked)
    interval = None if rate.variance is None else wilson(rate.value, rate.variance, marked, confidence)
    return Survival(recaptured, rate, rate.value, interval)
