"""The fish of M, C and R, tallied by sex, length, time and place for the tests and the models."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mrcli.experiment.decide import Variable
from mrcli.forms.fish import like_fish
from mrcli.ledger.book import Recapture
from mrcli.ledger.examining import DayAndSite
from mrcli.ledger.ledger import Ledger
from mrcli.ledger.weights import Weights
from mrcli.stats.arrays import Floats
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.ks import Lengths
from mrcli.stats.weighting import effective_size

# --- The sexes and lengths of M, C and R, tallied for tests and stratification.

VARIABLES: tuple[Variable, ...] = ("length", "sex")
SEXES = ("F", "M")


class Like(NamedTuple):
    """Fish of one sex and length, with the weight that each has in either test."""

    sex: str | None
    length: float | None
    fish: int
    sex_weight: float = 1.0
    length_weight: float = 1.0


@dataclass(frozen=True)
class Group:
    """M, C or R, or a stratum of one."""

    tallies: list[Like]

    def lengths(self) -> Lengths:
        rows = [(t.length, t.fish, t.length_weight) for t in self.tallies if t.length is not None]
        return Lengths(*np.array(rows, dtype=np.float64).reshape(-1, 3).T)

    @cached_property
    def _known(self) -> Counter[tuple[bool, bool]]:
        fish: Counter[tuple[bool, bool]] = Counter()
        for like in self.tallies:
            fish[like.sex is not None, like.length is not None] += like.fish
        return fish

    def known(self, *variables: Variable) -> int:
        """The fish that have all of these."""
        return sum(
            fish
            for (sexed, measured), fish in self._known.items()
            if (sexed or "sex" not in variables) and (measured or "length" not in variables)
        )

    def effective(self, variable: Variable) -> float:
        """The fish with a known `variable`, which count for fewer if their weights are unequal."""
        return float(self.counts(variable, lambda like: 0, 1).sum())

    def weighted(self, variable: Variable) -> bool:
        known = (like for like in self.tallies if getattr(like, variable) is not None)
        return len({getattr(like, f"{variable}_weight") for like in known}) > 1

    def unweighted(self) -> "Group":
        return Group([Like(like.sex, like.length, like.fish) for like in self.tallies])

    def counts(self, variable: Variable, stratum_of: Callable[[Like], int], strata: int) -> Floats:
        """The fish with a known `variable` in each stratum: weighted, and scaled to their effective number."""
        known = [like for like in self.tallies if getattr(like, variable) is not None]
        fish = np.array([like.fish for like in known], dtype=np.float64)
        weights = np.array([getattr(like, f"{variable}_weight") for like in known], dtype=np.float64)
        if not known:
            return np.zeros(strata)
        if np.ptp(weights) == 0:
            return np.bincount([stratum_of(like) for like in known], fish, strata).astype(np.float64)
        sums = np.bincount([stratum_of(like) for like in known], fish * weights, strata)
        scaled: Floats = sums / sums.sum() * effective_size(fish, weights)
        return scaled

    def sexes(self) -> Floats:
        return self.counts("sex", lambda like: 1 if like.sex == "M" else 0, 2)


class Events(NamedTuple):
    marked: Group
    examined: Group
    recaptured: Group

    def within(self, stratum_of: Callable[[Like], object], stratum: object) -> "Events":
        return Events(*(Group([t for t in group.tallies if stratum_of(t) == stratum]) for group in self))

    @property
    def weighted(self) -> bool:
        return any(self.examined.weighted(variable) for variable in VARIABLES)


def _group(tally: Counter[tuple[str | None, float | None]]) -> Group:
    return Group([Like(sex, length, count) for (sex, length), count in tally.items() if count])


def _with_weights(tally: Counter[tuple[str | None, float | None, float, float]]) -> Group:
    return Group([Like(sex, length, count, *both) for (sex, length, *both), count in (+tally).items()])


def _weighted(weights: Weights, keys: set[int]) -> Group:
    by_sex, by_length = weights.of("sex"), weights.of("length")
    tally: Counter[tuple[str | None, float | None, float, float]] = Counter()
    for row in (row for cell in weights.cells for row in cell.samples if row.key in keys):
        tally[row.sex, row.length, by_sex.get(row.key, 1.0), by_length.get(row.key, 1.0)] += row.fish
    return _with_weights(tally)


def _marked(ledger: Ledger) -> Group:
    """Where staying differs by class, a mark weighs its chance of having stayed."""
    if ledger.staying is None:
        return _group(like_fish(ledger.marked, "sex", "length"))
    tally: Counter[tuple[str | None, float | None, float, float]] = Counter()
    for row in ledger.marked:
        chance = ledger.staying.chances.get(row.key, 1.0)
        tally[row.sex, row.length, chance, chance] += row.fish
    return _with_weights(tally)


def events_of(ledger: Ledger) -> Events:
    if ledger.weighing.counted.equal:
        examined = _group(like_fish(ledger.examining.samples, "sex", "length"))
    else:
        examined = _weighted(ledger.weighing.examined, {row.key for row in ledger.examining.samples})
    weights = ledger.weighing.of_marks
    recaptured: Counter[tuple[str | None, float | None, float, float]] = Counter()
    for found in ledger.recaptures:
        recaptured[found.sex, found.length, weights.of("sex", found), weights.of("length", found)] += found.fish
    return Events(_marked(ledger), examined, _with_weights(recaptured))


# --- When and where the marks were released and seen again, tallied once for every way of stratifying them.

Origin = tuple[dt.date | None, str | None, str | None]
"""The date, area and batch mark of a release."""


class Passage(NamedTuple):
    origin: Origin
    seen: DayAndSite


class Whereabouts(NamedTuple):
    """`released` are all the marks. The tests go by `marked` and `recaptured`.

    Where crews missed tags those two hold only the radio fish, since no other's passage is certain.
    """

    released: Counter[Origin]
    marked: Counter[Origin]
    recaptured: Counter[Passage]
    examined: Counter[DayAndSite]


def origin_of(found: Recapture) -> Origin:
    if found.release:
        return found.release.date, found.release.site, found.batch_mark
    return None, None, found.batch_mark


def whereabouts(ledger: Ledger) -> Whereabouts:
    released, recaptured = like_fish(ledger.marked, "date", "site", "batch_mark"), Counter[Passage]()
    if not ledger.sites:
        for found in ledger.recaptures:
            recaptured[Passage(origin_of(found), (found.date, found.site))] += found.fish
        return Whereabouts(released, released, recaptured, ledger.examining.counts)
    seen_on = {found.release.key: found.date for found in ledger.recaptures if found.release}
    with_radio = Counter[Origin]()
    for fish in ledger.tracked:
        release = fish.release
        origin = (fish.date, release.site, release.batch_mark) if release else (fish.date, None, None)
        with_radio[origin] += 1
        if fish.passed:
            recaptured[Passage(origin, (seen_on.get(release.key) if release else None, fish.passed))] += 1
    return Whereabouts(released, with_radio, recaptured, ledger.examining.counts)


# --- The lengths over which fish were recaptured. Beyond them, nothing shows how many fish were missed.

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
