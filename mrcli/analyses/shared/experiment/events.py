"""The sexes and lengths of M, C and R, tallied for tests and stratification."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from mrcli.forms.like_fish import like_fish
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.weights import Weights
from mrcli.season.season import Season
from mrcli.stats.arrays import Floats
from mrcli.stats.ks import Lengths
from mrcli.stats.weighting import effective_size

Variable = Literal["length", "sex"]
VARIABLES: tuple[Variable, ...] = ("length", "sex")
SEXES = ("F", "M")


class Like(NamedTuple):
    """Fish of one sex and length, with the weight that each has in either test."""

    sex: str | None
    length: float | None
    fish: int
    sex_weight: float = 1.0
    length_weight: float = 1.0


@dataclass(frozen=True, eq=False, repr=False)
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


def _weighted(weights: Weights) -> Group:
    by_sex, by_length = weights.of("sex"), weights.of("length")
    tally: Counter[tuple[str | None, float | None, float, float]] = Counter()
    for row in (row for cell in weights.cells for row in cell.samples):
        tally[row.sex, row.length, by_sex.get(row.key, 1.0), by_length.get(row.key, 1.0)] += row.fish
    return _with_weights(tally)


def events_of(season: Season) -> Events:
    ledger = ledger_of(season)
    if ledger.weighing.counted.equal:
        examined = _group(like_fish(ledger.examining.samples, "sex", "length"))
    else:
        examined = _weighted(ledger.weighing.examined)
    weights = ledger.weighing.of_marks
    recaptured: Counter[tuple[str | None, float | None, float, float]] = Counter()
    for found in ledger.recaptures:
        recaptured[found.sex, found.length, weights.of("sex", found), weights.of("length", found)] += found.fish
    return Events(_group(like_fish(ledger.marked, "sex", "length")), examined, _with_weights(recaptured))
