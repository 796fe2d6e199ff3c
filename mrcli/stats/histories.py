"""Capture histories, the counts that models take from them, and tests of closure and of equal catchability."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from mrcli.stats.arrays import Floats

Flags = NDArray[np.bool_]


class Counts(NamedTuple):
    """By event, in the last axis. The letters are those of Jolly's and Seber's formulas."""

    caught: Floats
    """n"""
    recaptured: Floats
    """m, with the marks that could not be traced to a fish."""
    traced: Floats
    """m, without them."""
    released: Floats
    """R: those let go with a mark that names them."""
    seen_again: Floats
    """r: those of R that were caught later."""
    missed: Floats
    """z: fish caught before and after, but not then."""
    removed: Floats
    """Those of n that were not let go."""


@dataclass(frozen=True)
class Histories:
    """A row of `seen` for each kind of history, and a column for each event. `fish` is how many had that history.

    A fish is `followed` if it was let go from its last capture with a mark that names it. An `untraced` one is a
    single capture of a marked fish whose number is not known. One that was `removed` was not let go at all.
    """

    seen: Flags
    fish: Floats
    followed: Flags
    untraced: Flags
    removed: Flags

    @cached_property
    def times_before(self) -> NDArray[np.int64]:
        return np.cumsum(self.seen, axis=1) - self.seen

    @cached_property
    def before(self) -> Flags:
        return self.times_before > 0

    @cached_property
    def after(self) -> Flags:
        later: Flags = self.seen.sum(axis=1, keepdims=True) > self.times_before + self.seen
        return later

    @cached_property
    def at_large(self) -> Flags:
        """Marked before the event, and not taken out of the water by then."""
        return self.before & (self.seen | self.after | self.followed[:, None])

    @cached_property
    def _terms(self) -> Floats:
        seen, before, after = self.seen, self.before, self.after
        marked, released = seen & (before | self.untraced[:, None]), seen & (after | self.followed[:, None])
        terms = [
            seen,
            marked,
            seen & before,
            released,
            seen & after,
            ~seen & before & after,
            seen & ~after & self.removed[:, None],
        ]
        return np.hstack(terms).astype(np.float64)

    def counts(self, fish: Floats | None = None) -> Counts:
        """`fish` may hold other numbers of each history, with a row for each replicate."""
        sums = (self.fish if fish is None else fish) @ self._terms
        return Counts(*np.split(sums, len(Counts._fields), axis=-1))


class Excess(NamedTuple):
    """Whether one group of fish had an outcome more often than another, over a 2 x 2 table for each event."""

    observed: float
    expected: float
    z: float
    p_value: float
    """One-sided."""


LEAST_VARIANCE = 1.5
"""Below this the count takes too few values to be taken as normal."""


def _excess(hits: Floats, group: Floats, other_hits: Floats, others: Floats) -> Excess | None:
    """The test of Mantel and Haenszel, which stays sound when each table is sparse."""
    usable = (group > 0) & (others > 0)
    hits, group, other_hits, others = (own[usable] for own in (hits, group, other_hits, others))
    total = group + others
    rate = (hits + other_hits) / total
    variance = float((group * others * rate * (1 - rate) / (total - 1)).sum())
    if variance < LEAST_VARIANCE:
        return None
    observed, expected = float(hits.sum()), float(group @ rate)
    z = (observed - expected) / math.sqrt(variance)
    return Excess(observed, expected, z, float(ndtr(-z)))


def losses(histories: Histories) -> Excess | None:
    """If marked fish die or leave, those let go at an event are seen again more often than those that it missed."""
    counts = histories.counts()
    unseen = histories.fish @ (histories.at_large & ~histories.seen)
    return _excess(counts.seen_again, counts.released, counts.missed, unseen)


def gains(histories: Histories) -> Excess | None:
    """If new fish come in, an event's catch is more often already marked than are the fish caught only after it."""
    counts = histories.counts()
    new = counts.caught - counts.recaptured
    new_later = new[::-1].cumsum()[::-1] - new
    return _excess(counts.traced, counts.traced + new, counts.missed, counts.missed + new_later)


def often_caught(histories: Histories) -> Excess | None:
    """In a closed population: are fish that were caught twice or more caught again more often than the other marks?"""
    often = histories.at_large & (histories.times_before > 1)
    once = histories.at_large & ~often
    return _excess(*(histories.fish @ own for own in (often & histories.seen, often, once & histories.seen, once)))


def recaptures_return(histories: Histories) -> Excess | None:
    """In an open one: of the fish let go at an event, are the recaptures seen again more often than the new marks?"""
    released = histories.seen & (histories.after | histories.followed[:, None])
    old, new = released & histories.before, released & ~histories.before
    return _excess(*(histories.fish @ own for own in (old & histories.after, old, new & histories.after, new)))
