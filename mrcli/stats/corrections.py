"""Corrections to M, C and R that are themselves estimated from samples."""

from typing import NamedTuple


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


class Corrections(NamedTuple):
    """Everything that makes M, C or R an estimate rather than a count.

    `availability` has a share for each release period. `examined_share` and `unread_share` are the parts of a
    weir count, and of its unmeasured recaptures, that reach a minimum length.
    """

    availability: tuple[Share, ...] = ()
    detection: tuple[DetectionGroup, ...] = ()
    examined_share: Share | None = None
    unread_share: Share | None = None

    def __bool__(self) -> bool:
        return bool(self.availability or self.detection or self.examined_share or self.unread_share)
