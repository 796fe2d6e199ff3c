"""A population to describe: its strata, their totals and their samples."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mrcli.findings import Finding
from mrcli.forms.cells.ages import Age
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.count_cells import Cell
from mrcli.prose import span
from mrcli.results import Record
from mrcli.stats.arrays import Floats
from mrcli.stats.pooling import join_sparse
from mrcli.stats.weighting import CellKey


class Trait(NamedTuple):
    sex: str | None
    age: Age | None
    length: float | None


def tally(rows: Iterable[Tagging | Sample]) -> Counter[Trait]:
    fish: Counter[Trait] = Counter()
    for row in rows:
        fish[Trait(row.sex, row.age, row.length)] += row.fish
    return +fish


@dataclass(frozen=True, eq=False)
class Sampled:
    """The fish of one of the ledger's cells, which stand for `total`. With no `total`, each stands for itself."""

    fish: Counter[Trait]
    total: float | None = None
    variance: float = 0.0
    key: CellKey = field(default_factory=CellKey)

    @classmethod
    def of(cls, cell: Cell, by_time: bool) -> "Sampled":
        key = cell.key if by_time else cell.key._replace(period=0)
        return cls(tally(cell.samples), cell.fish, cell.variance, key)


@dataclass(frozen=True, eq=False)
class Stratum:
    """`missed` is the part of a weir's `total` that was estimated, not counted."""

    label: str
    total: float
    cells: list[Sampled]
    site: str | None = None
    dates: tuple[dt.date, dt.date] | None = None
    missed: float = 0.0

    @cached_property
    def fish(self) -> Counter[Trait]:
        fish: Counter[Trait] = Counter()
        for cell in self.cells:
            fish.update(cell.fish)
        return fish

    @property
    def representative(self) -> Iterator[tuple[Trait, int]]:
        """The fish sampled, without marked ones that were taken at a rate of their own."""
        return (pair for cell in self.cells if not cell.key.marked for pair in cell.fish.items())

    def known(self, name: str) -> int:
        return sum(n for trait, n in self.fish.items() if getattr(trait, name))


def period_label(site: str | None, dates: tuple[dt.date, dt.date]) -> str:
    return f"{site}, {span(*dates)}" if site else span(*dates)


def _merged(strata: Sequence[Stratum]) -> Stratum:
    first, last = strata[0], strata[-1]
    if len(strata) == 1:
        return first
    cells = [cell for stratum in strata for cell in stratum.cells]
    total, missed = sum(stratum.total for stratum in strata), sum(stratum.missed for stratum in strata)
    if first.dates and last.dates and first.site == last.site:
        dates = (first.dates[0], last.dates[1])
        return Stratum(period_label(first.site, dates), total, cells, first.site, dates, missed)
    return Stratum(" + ".join(stratum.label for stratum in strata), total, cells, missed=missed)


@dataclass(frozen=True)
class Design:
    """Strata, with the covariance of their totals, which is zero for counts."""

    strata: list[Stratum]
    covariance: Floats

    @classmethod
    def independent(cls, strata: list[Stratum], variances: Sequence[float]) -> "Design":
        return cls(strata, np.diag(np.array(variances, dtype=np.float64)))

    @property
    def totals(self) -> Floats:
        return np.array([stratum.total for stratum in self.strata], dtype=np.float64)

    def alone(self, index: int) -> "Design":
        return Design([self.strata[index]], self.covariance[np.ix_([index], [index])])

    def grouped(self, groups: Sequence[object]) -> "Design":
        """Merge the strata that share a group."""
        names = list(dict.fromkeys(groups))
        members = np.array([[group == name for group in groups] for name in names], dtype=np.float64)
        strata = [_merged([s for s, group in zip(self.strata, groups, strict=True) if group == name]) for name in names]
        return Design(strata, members @ self.covariance @ members.T)

    @cached_property
    def whole(self) -> "Design":
        return self.grouped([0] * len(self.strata))

    @cached_property
    def by_site(self) -> "Design":
        return self.grouped([stratum.site for stratum in self.strata])

    def joined(self, samples: Sequence[int], least: int = 2) -> "Design":
        """Join each stratum with fewer than `least` samples to a neighbour at its site."""
        if min(samples) >= least:
            return self
        groups: list[object] = []
        for site in dict.fromkeys(stratum.site for stratum in self.strata):
            counts = np.array(
                [n for n, s in zip(samples, self.strata, strict=True) if s.site == site], dtype=np.float64
            )
            groups += [(site, group) for group in join_sparse(range(len(counts)), counts, least)]
        return self.grouped(groups)


@dataclass(eq=False)
class Population:
    """`design` holds the finest strata. For a variable not in `stratified`, each site's strata are pooled.

    `counted` means that the totals are counts; with no `expanded` total, only proportions are given.
    `planned` are a weir's time strata as they were set, before any were joined. `rows` are the fish sampled.
    """

    name: str
    description: str
    design: Design
    stratified: frozenset[str] = frozenset({"sex", "age", "length"})
    counted: bool = False
    expanded: bool = True
    planned: list[Stratum] = field(default_factory=list)
    rows: Sequence[Tagging | Sample] = ()
    tests: list[Record] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def everyone(self) -> Stratum:
        return self.design.whole.strata[0]
