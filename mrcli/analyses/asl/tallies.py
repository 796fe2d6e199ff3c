"""The classes of sex, age and length, and each cell's fish counted into them."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from mrcli.analyses.asl.population import Sampled
from mrcli.analyses.shared.experiment.events import SEXES
from mrcli.analyses.shared.lengths import class_labels
from mrcli.forms.cells.ages import HISTORIES, Age
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.breaks import length_class
from mrcli.stats.class_shares import Estimates, divided

Split = tuple[str, ...]
"""The dimensions that some rows divide the fish by, such as ("sex", "age")."""
Key = tuple[str, ...]
"""One class of a split, such as ("F", "1.3")."""
T = TypeVar("T", bound=Hashable)

DIMENSIONS = ("sex", "age", "history", "marine_age", "length_class")
DEFAULT_CLASS_MM = 50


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


def _age_dimensions(ages: Sequence[Age | None], fish: Sequence[int]) -> dict[str, _Dimension]:
    """An age in whole years has no spawning history or marine age."""
    spellings: Counter[Age] = Counter()
    for age, count in zip(ages, fish, strict=True):
        if age:
            spellings[age] += count
    # One age class may be spelled 2.2 at marking and 2.2s at the weir; its commonest spelling names it.
    names = {age.age_class: str(age) for age in sorted(spellings, key=lambda age: (spellings[age], age))}
    classes = sorted(names, key=lambda age: (age.fresh, HISTORIES.index(age.history), age.sea))
    marine = [str(years) for years in sorted({age.marine for age in classes})]
    return {
        "age": _dimension([names[age] for age in classes], ages, lambda age: names[age.age_class]),
        "history": _dimension(HISTORIES, ages, lambda age: None if age.in_years else age.history),
        "marine_age": _dimension(marine, ages, lambda age: None if age.in_years else str(age.marine)),
    }


def _length_dimension(lengths: Sequence[float | None], study: Study) -> _Dimension:
    steps = {int(length // DEFAULT_CLASS_MM) for length in set(lengths) if length} or {0}
    breaks = study.length_classes or [DEFAULT_CLASS_MM * n for n in range(min(steps) + 1, max(steps) + 1)]
    labels = class_labels(breaks)
    return _dimension(labels, lengths, lambda length: labels[length_class(length, breaks)])


class Tallies:
    """A population's fish, counted once for each split."""

    def __init__(self, cells: Sequence[Sampled], study: Study) -> None:
        self.row_of = {cell: row for row, cell in enumerate(cells)}
        kinds = [trait for cell in cells for trait in cell.fish]
        fish = [count for cell in cells for count in cell.fish.values()]
        self._rows = np.repeat(np.arange(len(cells)), [len(cell.fish) for cell in cells])
        self._fish = np.array(fish, dtype=np.float64)
        self._lengths = np.array([trait.length for trait in kinds], dtype=np.float64)
        self._dimensions = {
            "sex": _dimension(SEXES, [trait.sex for trait in kinds], str),
            "length_class": _length_dimension([trait.length for trait in kinds], study),
            **_age_dimensions([trait.age for trait in kinds], fish),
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
