"""Corrections to M, C and R that are themselves estimated from samples."""

from collections.abc import Sequence
from typing import NamedTuple

from mrcli.stats.composition import Estimate

# --- Corrections to M, C and R that are themselves estimated from samples.


class Share(NamedTuple):
    """`hits` of `trials`, applied to `fish` fish."""

    fish: float
    hits: float
    trials: float

    @property
    def rate(self) -> float:
        return self.hits / self.trials

    @property
    def kept(self) -> float:
        return self.fish * self.rate


class DetectionGroup(NamedTuple):
    """Sites that share a detection rate (Smith and Liller 2017, Table 9).

    `watched` radio fish passed while the crew was recording tags, and it saw `seen` of them.
    """

    radio_passed: int
    watched: int
    seen: int
    external_seen: float

    @property
    def rate(self) -> float:
        return self.seen / self.watched

    @property
    def external(self) -> float:
        return self.external_seen / self.rate


class LostMarks(NamedTuple):
    """Recaptures by which of their two marks they kept.

    A fish with no tag is noticed only in the share `checked` of the catch. Marks are taken to be lost independently.
    """

    both: float
    tag_only: float
    clip_only: float
    checked: float = 1.0

    @property
    def unchecked(self) -> float:
        """The clip-only fish that passed with nobody looking for a clip."""
        return self.clip_only * (1 / self.checked - 1)

    @property
    def neither(self) -> float:
        """The fish that lost both marks (Seber 1982). The 1 removes the bias of a ratio."""
        return self.tag_only * self.clip_only / self.checked / (self.both + 1)


class Corrections(NamedTuple):
    """Everything that makes M, C or R an estimate rather than a count.

    `availability` has a share for each release period. `examined_share` and `unread_share` are the parts of a
    weir count, and of its unmeasured recaptures, that reach a minimum length.
    """

    availability: tuple[Share, ...] = ()
    detection: tuple[DetectionGroup, ...] = ()
    examined_share: Share | None = None
    unread_share: Share | None = None
    lost_marks: LostMarks | None = None

    def __bool__(self) -> bool:
        return any(self)


# --- The share of marked fish that stayed in the experiment, from the fates of radio-tagged fish (Clark et al. 2005).


def share_stayed(periods: Sequence[Share]) -> Estimate:
    """Each release period's share y, weighted by its share w of the marks: y = Σ w y, var(y) = Σ w² y (1 - y) / n.

    That variance is the one that the bootstrap's binomial draws have, so it divides by n and not by n - 1.
    """
    marked = sum(period.fish for period in periods)
    share = sum(period.kept for period in periods) / marked
    variance = sum((period.fish / marked) ** 2 * period.rate * (1 - period.rate) / period.trials for period in periods)
    return Estimate(share, variance)
