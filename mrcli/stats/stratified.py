"""Chapman's estimator in strata of sex or length, when only some of the fish have a known stratum."""

from typing import NamedTuple

from mrcli.stats.arrays import Floats
from mrcli.stats.chapman import Chapman


class Apportioned(NamedTuple):
    """A total, and the fish of known stratum by which it is shared out.

    `sampled` is the share of the total whose stratum is known: 1 means that no sampling error arises.
    """

    total: float
    known: Floats
    sampled: float = 1.0

    @property
    def counts(self) -> Floats:
        counts: Floats = self.total * self.known / self.known.sum()
        return counts


class Stratified(NamedTuple):
    """M, C and R by stratum. A pooled experiment has one stratum."""

    marked: Apportioned
    examined: Apportioned
    recaptured: Apportioned
    formula: type[Chapman] = Chapman

    @property
    def strata(self) -> list[Chapman]:
        """Raises ValueError if a stratum has more recaptures than fish."""
        columns = (part.counts.tolist() for part in (self.marked, self.examined, self.recaptured))
        return [self.formula(*counts) for counts in zip(*columns, strict=True)]

    @property
    def fully_known(self) -> bool:
        return min(self.marked.sampled, self.examined.sampled, self.recaptured.sampled) >= 1
