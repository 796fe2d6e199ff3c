"""A population to describe, and its sampled fish counted into classes."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from mrcli.experiment.events import SEXES
from mrcli.findings import Finding
from mrcli.forms.cells.ages import HISTORIES, Age
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.strata import Cell, Measure
from mrcli.results.phrases import class_labels, span
from mrcli.results.tables import Record
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.breaks import length_class
from mrcli.stats.composition import Estimates, divided
from mrcli.stats.darroch import join_sparse
from mrcli.stats.intervals import Interval
from mrcli.stats.weighting import CellKey

# --- A population to describe: its strata, their totals and their samples.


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
    limits: Interval | None = None
    """Those of the total, where its model gives them."""
    robust: "Callable[[Split, Sequence[Record]], list[Record]] | None" = None
    """Adds robust limits to the rows of a split."""

    @property
    def everyone(self) -> Stratum:
        return self.design.whole.strata[0]


# --- The classes of sex, age and length, and each cell's fish counted into them.

Split = tuple[str, ...]
"""The dimensions that some rows divide the fish by, such as ("sex", "age")."""
Key = tuple[str, ...]
"""One class of a split, such as ("F", "1.3")."""
T = TypeVar("T", bound=Hashable)

DIMENSIONS = ("sex", "age", "history", "marine_age", "length_class")
DEFAULT_CLASS_MM = 50


def measure_of(split: Split) -> Measure:
    """What a fish must have, above all, to be put in a class of the split."""
    if set(split) - {"sex", "length_class"}:
        return "age"
    return "sex" if split == ("sex",) else "length"


class Sums(NamedTuple):
    """For each class: its fish, how many were measured, and the sums of their lengths and of the squares."""

    fish: Floats
    measured: Floats
    lengths: Floats
    squares: Floats

    def added(self, members: Floats) -> "Sums":
        """Add up the rows that `members` marks with a 1; or with a matrix, those of each group."""
        return Sums(*(members @ sums for sums in self))

    @property
    def mean_length(self) -> Estimates:
        """The sample mean and its variance (Hayes 2013, equations 8 and 9)."""
        n = self.measured
        deviations = n * self.squares - self.lengths**2
        deviations[deviations < 1e-13 * self.lengths**2] = 0.0
        return Estimates(divided(self.lengths, n), divided(deviations, n**2 * (n - 1)))


class Tally(NamedTuple):
    """A row for each cell and a column for each of `keys`. Only fish known in every dimension are counted."""

    keys: list[Key]
    sums: Sums
    shortest: Floats
    longest: Floats


class _Dimension(NamedTuple):
    """The class names in order, and each kind of fish's place among them, which is -1 if it is unknown."""

    names: Sequence[str]
    places: NDArray[np.int64]


def _dimension(names: Sequence[str], values: Sequence[T | None], name_of: Callable[[T], str | None]) -> _Dimension:
    place_of: dict[str | None, int] = {name: place for place, name in enumerate(names)}
    places = {value: -1 if value is None else place_of.get(name_of(value), -1) for value in set(values)}
    return _Dimension(names, np.array([places[value] for value in values], dtype=np.int64))


def _age_dimensions(ages: Sequence[Age | None], named_like: Sequence[Sampled]) -> dict[str, _Dimension]:
    """An age in whole years has no spawning history or marine age."""
    spellings = Counter({age: 0 for age in ages if age})
    for trait, count in (pair for cell in named_like for pair in cell.fish.items()):
        if trait.age:
            spellings[trait.age] += count
    # One age class may be spelled 2.2 at marking and 2.2s at the weir; its commonest spelling names it.
    names = {age.age_class: str(age) for age in sorted(spellings, key=lambda age: (spellings[age], age))}
    classes = sorted(names, key=lambda age: (age.fresh, HISTORIES.index(age.history), age.sea))
    marine = [str(years) for years in sorted({age.marine for age in classes})]
    return {
        "age": _dimension([names[age] for age in classes], ages, lambda age: names[age.age_class]),
        "history": _dimension(HISTORIES, ages, lambda age: None if age.in_years else age.history),
        "marine_age": _dimension(marine, ages, lambda age: None if age.in_years else str(age.marine)),
    }


def _length_dimension(lengths: Sequence[float | None], named_like: Sequence[Sampled], study: Study) -> _Dimension:
    steps = {int(trait.length // DEFAULT_CLASS_MM) for cell in named_like for trait in cell.fish if trait.length} or {0}
    breaks = study.length_classes or [DEFAULT_CLASS_MM * n for n in range(min(steps) + 1, max(steps) + 1)]
    labels = class_labels(breaks)
    return _dimension(labels, lengths, lambda length: labels[length_class(length, breaks)])


class Tallies:
    """A population's fish, counted once for each split. The classes may be those of other cells, `named_like`."""

    def __init__(self, cells: Sequence[Sampled], study: Study, named_like: Sequence[Sampled] = ()) -> None:
        self.row_of = {cell: row for row, cell in enumerate(cells)}
        kinds = [trait for cell in cells for trait in cell.fish]
        fish = [count for cell in cells for count in cell.fish.values()]
        self._rows = np.repeat(np.arange(len(cells)), [len(cell.fish) for cell in cells])
        self._fish = np.array(fish, dtype=np.float64)
        self._lengths = np.array([trait.length for trait in kinds], dtype=np.float64)
        self._dimensions = {
            "sex": _dimension(SEXES, [trait.sex for trait in kinds], str),
            "length_class": _length_dimension([trait.length for trait in kinds], named_like or cells, study),
            **_age_dimensions([trait.age for trait in kinds], named_like or cells),
        }
        self._made: dict[Split, Tally] = {}

    def of(self, split: Split) -> Tally:
        if split not in self._made:
            self._made[split] = self._count(split)
        return self._made[split]

    def _count(self, split: Split) -> Tally:
        dimensions = [self._dimensions[name] for name in split]
        known, codes = np.ones(len(self._fish), dtype=bool), np.zeros(len(self._fish), dtype=np.int64)
        for dimension in dimensions:
            known &= dimension.places >= 0
            codes = codes * len(dimension.names) + dimension.places
        _, examples, columns = np.unique(codes[known], return_index=True, return_inverse=True)
        keys = [tuple(d.names[d.places[kind]] for d in dimensions) for kind in np.flatnonzero(known)[examples]]

        shape, at = (len(self.row_of), len(keys)), (self._rows[known], columns)
        fish, lengths = self._fish[known], self._lengths[known]
        measured, mm = np.where(np.isnan(lengths), 0.0, fish), np.nan_to_num(lengths)

        def total(values: Floats) -> Floats:
            sums = np.zeros(shape)
            np.add.at(sums, at, values)
            return sums

        shortest, longest = np.full(shape, np.inf), np.zeros(shape)
        np.minimum.at(shortest, at, np.where(np.isnan(lengths), np.inf, lengths))
        np.maximum.at(longest, at, mm)
        sums = Sums(total(fish), total(measured), total(measured * mm), total(measured * mm**2))
        return Tally(keys, sums, shortest, longest)
