"""The sexes and lengths of M, C and R, tallied for tests and stratification."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.sightings import Recapture
from mrcli.ledger.weights import site_weights
from mrcli.season.season import Season
from mrcli.stats.arrays import Floats
from mrcli.stats.ks import Lengths
from mrcli.stats.weighting import effective_size

Variable = Literal["length", "sex"]
VARIABLES: tuple[Variable, ...] = ("length", "sex")
SEXES = ("F", "M")


class Like(NamedTuple):
    """Fish of one sex and length at one site, with the weight that each has in either test."""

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

    def known(self, variable: Variable) -> int:
        return sum(like.fish for like in self.tallies if getattr(like, variable) is not None)

    def counts(self, variable: Variable, stratum_of: Callable[[Like], int], strata: int) -> Floats:
        """The fish with a known `variable` in each stratum: weighted, and scaled to their effective number."""
        known = [like for like in self.tallies if getattr(like, variable) is not None]
        fish = np.array([like.fish for like in known], dtype=np.float64)
        weights = np.array([getattr(like, f"{variable}_weight") for like in known], dtype=np.float64)
        sums = np.bincount([stratum_of(like) for like in known], fish * weights, strata) if known else np.zeros(strata)
        if not known or np.ptp(weights) == 0:
            return np.rint(sums / (weights[0] if known else 1))
        scaled: Floats = sums / sums.sum() * effective_size(fish, weights)
        return scaled

    def sexes(self) -> Floats:
        return self.counts("sex", lambda like: like.sex == "M", 2)


class Events(NamedTuple):
    marked: Group
    examined: Group
    recaptured: Group

    def within(self, stratum_of: Callable[[Like], int | None], stratum: int) -> "Events":
        return Events(*(Group([t for t in group.tallies if stratum_of(t) == stratum]) for group in self))

    @property
    def weighted(self) -> bool:
        return any((like.sex_weight, like.length_weight) != (1, 1) for like in self.examined.tallies)


def _tally(fish: Iterable[Tagging | Sample | Recapture]) -> Counter[tuple[str | None, float | None, str | None]]:
    tally: Counter[tuple[str | None, float | None, str | None]] = Counter()
    for one in fish:
        tally[one.sex, one.length, one.site] += one.fish
    return +tally


def events_of(season: Season) -> Events:
    ledger = ledger_of(season)
    samples = ledger.examining.samples
    by_sex = site_weights(ledger.examining, (row for row in samples if row.sex))
    by_length = site_weights(ledger.examining, (row for row in samples if row.length))
    marked, recaptured = (
        Group([Like(sex, length, count) for (sex, length, _), count in tally.items()])
        for tally in (_tally(ledger.marked), _tally(ledger.recaptures))
    )
    examined = [
        Like(sex, length, count, by_sex.get(site, 1.0), by_length.get(site, 1.0))
        for (sex, length, site), count in _tally(samples).items()
    ]
    return Events(marked, Group(examined), recaptured)
