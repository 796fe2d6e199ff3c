"""The lengths over which fish were recaptured. Beyond them, nothing shows how many fish were missed."""

import math
from typing import NamedTuple

from mrcli.analyses.shared.experiment.events import Events
from mrcli.prose import listing, number, percentage
from mrcli.stats.chapman import FEW_RECAPTURES

NOT_CHANCE_BELOW = 0.005
LEAST_SHARE = 0.05
"""Fewer fish than this beyond the recaptures are taken to be the tail of the rest."""


class Beyond(NamedTuple):
    """The shares of M and of C that lie past one end of the lengths of the `recaptures`."""

    length: float
    marked: float
    examined: float
    recaptures: float

    @property
    def unsupported(self) -> bool:
        """Whether so many fish would, if they were as catchable as the rest, almost surely have given a recapture."""
        share = max(self.marked, self.examined)
        return share >= LEAST_SHARE and (1 - share) ** self.recaptures < NOT_CHANCE_BELOW


class Support(NamedTuple):
    """`outside` is the share of all the fish seen that lie beyond either end."""

    below: Beyond
    above: Beyond
    outside: float

    @property
    def limit(self) -> int:
        """The least minimum length that leaves no fish shorter than every recapture."""
        return math.floor(self.below.length)


def length_support(events: Events, marked_fish: float, examined_fish: float) -> Support | None:
    marked, examined, recaptured = (group.lengths() for group in events)
    if recaptured.size < FEW_RECAPTURES or not (marked.size and examined.size):
        return None
    shortest, longest = float(recaptured.values.min()), float(recaptured.values.max())
    under, over = [], []
    for sample in (marked, examined):
        fish = sample.fish * sample.weights
        under.append(float(fish[sample.values < math.floor(shortest)].sum() / fish.sum()))
        over.append(float(fish[sample.values > longest].sum() / fish.sum()))
    outside = (under[0] + over[0]) * marked_fish + (under[1] + over[1]) * examined_fish
    return Support(
        Beyond(shortest, under[0], under[1], recaptured.size),
        Beyond(longest, over[0], over[1], recaptured.size),
        outside / (marked_fish + examined_fish - recaptured.size),
    )


def _shares(end: Beyond) -> str:
    pairs = (("marked", end.marked), ("examined", end.examined))
    return listing(f"{percentage(share, 0)} of the fish {name}" for name, share in pairs if share >= 0.005)


def gaps(support: Support | None) -> list[str]:
    """A sentence for each end at which many fish gave no recapture."""
    if support is None:
        return []
    unknown = "Their number cannot be estimated from recaptures: they are taken to be as catchable as"
    messages = []
    if support.below.unsupported:
        messages.append(
            f"No fish under {support.limit:,} mm was recaptured, though {_shares(support.below)} were that small. "
            f"{unknown} larger fish, and if they were not, the estimate is too low. The data support an estimate "
            f"with --min-length {support.limit}."
        )
    if support.above.unsupported:
        messages.append(
            f"No fish over {number(support.above.length)} mm was recaptured, though {_shares(support.above)} were "
            f"that large. {unknown} smaller fish, and if they were not, the estimate is too low."
        )
    return messages


def held_note(support: Support) -> str:
    note = (
        f"Recaptures ran from {support.limit:,} to {number(support.above.length)} mm. The "
        f"{percentage(support.outside)} of the fish seen that lie outside that range were given the capture chances "
        "at its ends, since fish too small or large to be recaptured cannot be estimated."
    )
    if support.below.marked or support.below.examined:
        note += f" --min-length {support.limit} leaves out the small ones."
    return note
