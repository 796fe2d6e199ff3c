"""Each class's proportion, abundance and mean length, in every stratum and overall."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, cast

import numpy as np

from mrcli.analyses.asl.population import Design, Population, Stratum, Trait
from mrcli.analyses.shared.experiment.events import SEXES
from mrcli.analyses.shared.lengths import class_labels
from mrcli.forms.cells.ages import HISTORIES, Age
from mrcli.results import ALL, Record
from mrcli.season.study import Study
from mrcli.stats.breaks import length_class
from mrcli.stats.composition import Estimate, combine, proportion, summarise_lengths, weighted_mean
from mrcli.stats.intervals import wilson

Split = tuple[str, ...]
Key = tuple[str, ...]
ClassTally = dict[Key, Counter[float | None]]
"""For each class, its fish by length."""

_BY_AGE: tuple[Split, ...] = ((), ("age",), ("history",), ("marine_age",), ("history", "marine_age"))
AGE_SPLITS = tuple(split for by_age in _BY_AGE for split in (by_age, ("sex", *by_age)))
LENGTH_SPLITS: tuple[Split, ...] = (("length_class",), ("sex", "length_class"))
DEFAULT_CLASS_MM = 50
_NONE = Estimate(0.0, 0.0)


@dataclass(frozen=True)
class Classes:
    """How to read each dimension from a fish, and the order of every class name."""

    read: dict[str, Callable[[Trait], str | None]]
    order: dict[str, int]
    _tallies: dict[tuple[Stratum, Split], ClassTally] = field(default_factory=dict)

    @classmethod
    def of(cls, fish: Counter[Trait], study: Study) -> "Classes":
        spellings: Counter[Age] = Counter()
        for trait, count in fish.items():
            if trait.age:
                spellings[trait.age] += count
        # One age class may be spelled 2.2 at marking and 2.2s at the weir; its commonest spelling names it.
        names = {age.age_class: str(age) for age in sorted(spellings, key=lambda age: (spellings[age], age))}
        ages = sorted(names, key=lambda age: (age.fresh, HISTORIES.index(age.history), age.sea))
        steps = [int(trait.length // DEFAULT_CLASS_MM) for trait in fish if trait.length] or [0]
        breaks = study.length_classes or [DEFAULT_CLASS_MM * n for n in range(min(steps) + 1, max(steps) + 1)]
        labels = class_labels(breaks)
        read: dict[str, Callable[[Trait], str | None]] = {
            "sex": lambda trait: trait.sex,
            "age": lambda trait: trait.age and names[trait.age.age_class],
            "history": lambda trait: trait.age and trait.age.history,
            "marine_age": lambda trait: trait.age and str(trait.age.marine),
            "length_class": lambda trait: labels[length_class(trait.length, breaks)] if trait.length else None,
        }
        marine = map(str, sorted({age.marine for age in ages}))
        ordered = (*SEXES, *HISTORIES, *marine, *(names[age] for age in ages), *labels)
        return cls(read, {name: place for place, name in enumerate(ordered)})

    def tally(self, stratum: Stratum, split: Split) -> ClassTally:
        """Only fish known in every dimension of the split are counted."""
        if (stratum, split) not in self._tallies:
            classes: defaultdict[Key, Counter[float | None]] = defaultdict(Counter)
            keys = zip(*(map(self.read[name], stratum.fish) for name in split), strict=True) if split else repeat(())
            for key, (trait, count) in zip(keys, stratum.fish.items(), strict=False):
                if all(key):
                    classes[cast(Key, key)][trait.length] += count
            self._tallies[stratum, split] = dict(classes)
        return self._tallies[stratum, split]


def _size(tally: ClassTally, key: Key = ()) -> int:
    """The fish in the classes that start with `key`."""
    return sum(lengths.total() for name, lengths in tally.items() if name[: len(key)] == key)


@dataclass(frozen=True)
class _Sampled:
    """One stratum's sample, tallied for one split. `by_sex` is set when ages are estimated within sex."""

    tally: ClassTally
    by_sex: ClassTally | None
    sexed: Counter[str]
    count: float | None
    fpc: bool

    @property
    def usable(self) -> int:
        if self.by_sex is None:
            return _size(self.tally)
        return min((_size(self.by_sex, (sex,)) for sex in self.sexed), default=0)

    def within(self, sex: str, key: Key) -> Estimate:
        """The share of one sex that is in a class."""
        assert self.by_sex is not None
        of_sex = self.count and self.count * self.sexed[sex] / self.sexed.total()
        return proportion(_size(self.by_sex, (sex, *key)), _size(self.by_sex, (sex,)), of_sex if self.fpc else None)

    def share(self, split: Split, key: Key) -> Estimate:
        if not split:
            return Estimate(1.0, 0.0)
        if self.by_sex is None or not self.usable:
            return proportion(_size(self.tally, key), _size(self.tally), self.count if self.fpc else None)
        sexes = sorted(self.sexed)
        shares = [proportion(self.sexed[sex], self.sexed.total(), self.count) for sex in sexes]
        covariance = (shares[0].variance or 0.0) * (2 * np.eye(len(sexes)) - 1)
        if split[0] == "sex":
            parts = [self.within(sex, key[1:]) if sex == key[0] else _NONE for sex in sexes]
        else:
            parts = [self.within(sex, key) for sex in sexes]
        return combine(np.array([share.value for share in shares]), covariance, parts)[0]


def _lengths(tallies: Sequence[Counter[float | None]]) -> dict[float, int]:
    fish: Counter[float] = Counter()
    for lengths in tallies:
        fish.update({length: n for length, n in lengths.items() if length is not None})
    return dict(fish)


@dataclass
class Estimator:
    """Estimates for one population. `notes` collects what had to be worked around."""

    population: Population
    study: Study
    classes: Classes
    notes: dict[str, None]

    def _sample(self, stratum: Stratum, split: Split) -> _Sampled:
        by_age = tuple(name for name in split if name not in ("sex", "length_class"))
        by_sex = self.classes.tally(stratum, ("sex", *by_age)) if self.study.within_sex and by_age else None
        sexed = (
            Counter({key[0]: n.total() for key, n in self.classes.tally(stratum, ("sex",)).items()})
            if by_sex
            else Counter[str]()
        )
        # Within-sex estimates take the sexes as counted (Begich 1997, Table 12), so those keep the correction.
        fpc = self.study.fpc or (self.study.within_sex and split == ("sex",))
        count = stratum.total if self.population.counted else None
        return _Sampled(self.classes.tally(stratum, split), by_sex or None, sexed, count, fpc)

    def _design(self, split: Split) -> Design:
        """The strata for a split: fine or pooled as the tests chose, and each with a sample to go by."""
        variables = {{"sex": "sex", "length_class": "length"}.get(name, "age") for name in split} or {"length"}
        if self.study.within_sex and "age" in variables:
            variables.add("sex")
        population = self.population
        design = population.design if variables & population.stratified else population.design.by_site
        joined = design.joined([self._sample(stratum, split).usable for stratum in design.strata])
        if not all(_size(self.classes.tally(stratum, split)) for stratum in joined.strata):
            joined = joined.whole
        if len(joined.strata) < len(design.strata):
            self.notes[
                f"For {population.description}, strata with too few fish of known class were joined for the total."
            ] = None
        return joined

    def _record(self, design: Design, samples: Sequence[_Sampled], split: Split, key: Key) -> dict[str, Any]:
        shares = [sample.share(split, key) for sample in samples]
        abundance, share = combine(design.totals, design.covariance, shares)
        tallies = [sample.tally.get(key, Counter()) for sample in samples]
        record: dict[str, Any] = dict(zip(split, key, strict=True))
        record |= {"n": sum(t.total() for t in tallies), "proportion": share.value, "proportion_se": share.se}
        if self.population.expanded:
            record |= {"abundance": abundance.value, "abundance_se": abundance.se}
        if split and share.variance is not None:
            sampled = sum(_size(sample.tally) for sample in samples)
            interval = wilson(share.value, share.variance, sampled, self.study.confidence)
            record |= {"proportion_lower": interval.lower, "proportion_upper": interval.upper}
        if len(samples) == 1 and samples[0].by_sex and split[0] == "sex" and _size(samples[0].by_sex, key[:1]):
            within = samples[0].within(key[0], key[1:])
            record |= {"proportion_of_sex": within.value, "proportion_of_sex_se": within.se}
        if (lengths := summarise_lengths(_lengths(tallies))) is None:
            return record
        record |= {"measured": lengths.n, "mean_length": lengths.mean.value, "mean_length_se": lengths.mean.se}
        record |= {"min_length": lengths.shortest, "max_length": lengths.longest}
        if len(samples) > 1:
            # A stratum with one fish of the class borrows the class's overall spread.
            spread = lengths.mean.variance and lengths.mean.variance * lengths.n
            weights, means = [], []
            for index, (own, tally) in enumerate(zip(shares, tallies, strict=True)):
                if summary := summarise_lengths(_lengths([tally])):
                    cell = np.ix_([index], [index])
                    weights.append(combine(design.totals[[index]], design.covariance[cell], [own])[0])
                    means.append(summary.mean if summary.n > 1 else Estimate(summary.mean.value, spread))
            if sum(weight.value for weight in weights) > 0:
                weighted = weighted_mean(weights, means)
                record |= {"weighted_mean_length": weighted.value, "weighted_mean_length_se": weighted.se}
        return record

    def _parts(self) -> list[Design]:
        """Each site where there are several, and each stratum, alone."""
        design, parts = self.population.design, {}
        for level in (design.by_site, design):
            for index, stratum in enumerate(level.strata if len(level.strata) > 1 else ()):
                parts[stratum.label] = Design([stratum], level.covariance[np.ix_([index], [index])])
        return [part for part in parts.values() if part.strata[0].total > 0]

    def rows(self, splits: Sequence[Split]) -> list[Record]:
        """The `all` rows first, then those of each stratum."""
        blank = dict.fromkeys(self.classes.read, ALL) | {"population": self.population.name}
        everyone, parts = self.population.everyone, self._parts()
        rows: dict[str, list[Record]] = {ALL: [], **{part.strata[0].label: [] for part in parts}}
        for split in splits:
            keys = sorted(
                self.classes.tally(everyone, split), key=lambda key: [self.classes.order[name] for name in key]
            )
            for label, design in [(ALL, self._design(split)), *((p.strata[0].label, p) for p in parts)] if keys else ():
                samples = [self._sample(stratum, split) for stratum in design.strata]
                if all(sample.tally for sample in samples):
                    if any(sample.by_sex and not sample.usable for sample in samples):
                        self.notes["Where one sex had no aged fish, ages were not estimated within sex."] = None
                    rows[label] += [
                        {**blank, "stratum": label, **self._record(design, samples, split, key)} for key in keys
                    ]
        return [row for own in rows.values() for row in own]
