"""Survival from marking to the weir (Polum and Reimer 2018, equations 3 and 4), allowing for unread tags."""

from dataclasses import dataclass

from mrcli.stats.composition import Estimate, proportion
from mrcli.stats.intervals import Interval, wilson


@dataclass(frozen=True)
class Survival:
    """`recaptured` includes the class's share of the recaptures of unknown class; `unadjusted` does not."""

    recaptured: float
    rate: Estimate
    unadjusted: float
    interval: Interval | None


@dataclass(frozen=True)
class Known:
    """Recaptures whose class is known: from the tagging row of a `read` tag, or from their `own` sample row."""

    read: float
    own: float = 0.0

    @property
    def total(self) -> float:
        return self.read + self.own


def classed_recaptures(recaptured: float, marks_classed: float, read_classed: float, read_unclassed: float) -> float:
    """How many of all the recaptures were of known class when they were marked.

    A share `marks_classed` of the marks had a class. Having been sexed or aged does not change a fish's survival,
    so the same share of the recaptures had one, as far as the tags that were read allow.
    """
    return max(min(recaptured * marks_classed, recaptured - read_unclassed), read_classed)


def _survival(
    marked: float, recaptured: float, known: float, added: float | None, size: float, confidence: float
) -> Survival:
    """The binomial rate, which stops at 1, with an `added` variance. A variance of 0 says nothing, so none is given."""
    rate, unadjusted = proportion(min(recaptured, marked), marked), min(known / marked, 1.0)
    if rate.variance is None or added is None:
        return Survival(recaptured, Estimate(rate.value, None), unadjusted, None)
    variance = rate.variance + added
    interval = wilson(rate.value, variance, size, confidence)
    return Survival(recaptured, Estimate(rate.value, variance if variance > 1e-15 else None), unadjusted, interval)


def overall_survival(marked: float, recaptured: float, confidence: float, cv2: float = 0.0) -> Survival:
    """`cv2` is the squared CV of any corrections to the two counts."""
    return _survival(marked, recaptured, recaptured, cv2 * (recaptured / marked) ** 2, marked, confidence)


def class_survival(
    marked: float,
    known: Known,
    all_known: Known,
    classed: float,
    confidence: float,
    cv2: float = 0.0,
    weighted: tuple[float, float] | None = None,
) -> Survival:
    """Survival of one class, which holds `known` of the `all_known` recaptures.

    These stand for `classed` recaptures, and the others are shared out in the same proportion. That proportion is
    from a sample, and its sampling variance is added to the binomial one. Where the known recaptures have unequal
    weights, `weighted` holds the effective number of this class's and of all.
    """
    in_class, sample = weighted or (known.total, all_known.total)
    sharing: float | None = 0.0
    if classed > all_known.total:
        share = proportion(in_class, sample, classed)
        recaptured = share.value * classed
        sharing = None if share.variance is None else (classed / marked) ** 2 * share.variance
    elif all_known.own:
        # Some fish that were sexed or aged at the weir were not when marked, and so are among no class's marks.
        recaptured = known.read + known.own * (classed - all_known.read) / all_known.own
    else:
        recaptured = known.read
    added = None if sharing is None else sharing + cv2 * (recaptured / marked) ** 2
    size = marked * min(sample / classed, 1.0) if classed else marked
    return _survival(marked, recaptured, known.total, added, size, confidence)
