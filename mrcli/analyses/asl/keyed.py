"""Ages through an age-length key. Each unaged fish is shared among the ages of the aged fish of its length."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from mrcli.analyses.asl.estimates import Estimator
from mrcli.analyses.asl.modelled import Modelled, ModelledEstimator
from mrcli.analyses.asl.population import DEFAULT_CLASS_MM, Design, Population, Sampled, Split, Stratum, Tallies, Trait
from mrcli.findings import Finding, warning
from mrcli.forms.cells.ages import Age
from mrcli.ledger.strata import MEASURES
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import SEX_NAMES, listing, percentage, plural
from mrcli.results.tables import ALL, HUNDREDTHS, WHOLE, Cell, Column, Layout, Record, Result, Table
from mrcli.season.study import Study
from mrcli.stats.age_key import second_phase, spreads
from mrcli.stats.arrays import Floats
from mrcli.stats.intervals import wilson

FEWEST_OF_A_SEX = 2
"""With fewer aged fish of its sex and length class, a fish takes the ages of both sexes."""
MOST_BORROWED = 0.05

KeyRow = tuple[str, int]
"""A sex, or all, and the place of a length class."""


def _classes(traits: Sequence[Trait], split: Split, study: Study) -> tuple[list[tuple[str, ...]], Floats]:
    """The classes of a split, and a row for each kind of fish with a 1 under its own."""
    tally = Tallies([Sampled(Counter([trait])) for trait in traits], study).of(split)
    return tally.keys, tally.sums.fish


def _weights(cells: Sequence[Sampled]) -> dict[Sampled, float]:
    """What a measured fish of each cell stands for, beside the others: at a weir, its share of the count."""
    measured = {cell: sum(fish for trait, fish in cell.fish.items() if trait.length) for cell in cells}
    totals = {cell: cell.total for cell in cells if cell.total and measured[cell]}
    usual = sum(totals.values()) / max(sum(measured[cell] for cell in totals), 1)
    return {cell: totals[cell] / measured[cell] / usual if cell in totals else 1.0 for cell in cells}


class AgeLengthKey:
    """One population's key, from the fish that were both measured and aged.

    For each of `rows`, `aged` has the fish of each age, `shares` their weighted shares, and `sizes` their effective
    number.
    """

    def __init__(self, population: Population, study: Study) -> None:
        everyone = population.everyone
        self.fish = Counter({trait: fish for trait, fish in everyone.fish.items() if trait.length})
        lengths = sorted({trait.length for trait in self.fish if trait.length})
        keys, members = _classes([Trait(None, None, length) for length in lengths], ("length_class",), study)
        self.labels = [label for (label,) in keys]
        self.class_of = {length: int(row.argmax()) for length, row in zip(lengths, members, strict=True)}
        self._middles = np.array(lengths) @ members / members.sum(axis=0)
        names = {name for (name,) in Tallies(everyone.cells, study).of(("age",)).keys}
        self._spelling = {t.age.age_class: t.age for t in everyone.fish if t.age and str(t.age) in names}
        self.ages = sorted({self.spelled(trait.age) for trait in self.fish if trait.age})
        by_row: defaultdict[KeyRow, Floats] = defaultdict(lambda: np.zeros((3, len(self.ages))))
        for cell, weight in _weights(everyone.cells).items():
            for trait, fish in cell.fish.items():
                for sex in {ALL, trait.sex or ALL}:
                    if trait.age and trait.length:
                        row, column = by_row[sex, self.class_of[trait.length]], self.ages.index(self.spelled(trait.age))
                        row[:, column] += fish * weight ** np.arange(3)
        self.rows = sorted(row for row, own in by_row.items() if row[0] == ALL or own[0].sum() >= FEWEST_OF_A_SEX)
        self.aged, weights, squares = np.array([by_row[row] for row in self.rows]).swapaxes(0, 1)
        self.shares = weights / weights.sum(axis=1, keepdims=True)
        self.sizes = weights.sum(axis=1) ** 2 / squares.sum(axis=1)
        self._place = {row: place for place, row in enumerate(self.rows)}

    def spelled(self, age: Age) -> Age:
        return self._spelling[age.age_class]

    def row_of(self, sex: str | None, length: float) -> int:
        """Its own sex and length class, else both sexes of that class, else the nearest class with an aged fish."""
        own = self.class_of[length]
        if (ALL, own) not in self._place:
            own = min((at for _, at in self.rows), key=lambda at: abs(self._middles[at] - length))
        return self._place.get((sex or ALL, own), self._place[ALL, own])

    @cached_property
    def neighbours(self) -> Floats:
        """For each row, the mean shares of both sexes in its length class and in any that adjoin it."""
        near = {own: {own} for own in self.class_of.values()}
        for (short, below), (long, above) in pairwise(self.class_of.items()):
            if long - short < DEFAULT_CLASS_MM:
                near[below].add(above)
                near[above].add(below)
        places = ([self._place[ALL, at] for at in near[own] if (ALL, at) in self._place] for _, own in self.rows)
        return np.array([self.shares[own].mean(axis=0) for own in places])

    def applied(self, fish: Counter[Trait]) -> Counter[Trait]:
        """In fractions of fish. One with no length has no place in the key, so its age is not used."""
        shared: defaultdict[Trait, Any] = defaultdict(float)
        for trait, count in fish.items():
            if trait.length is None:
                shared[trait._replace(age=None)] += count
            elif trait.age:
                shared[trait._replace(age=self.spelled(trait.age))] += count
            else:
                row = self.shares[self.row_of(trait.sex, trait.length)]
                for column in np.flatnonzero(row):
                    shared[trait._replace(age=self.ages[column])] += count * row[column]
        return Counter(shared)


def _with_key(population: Population, cells: dict[Sampled, Sampled]) -> Population:
    """The population with other `cells`, whose ages are weighted and stratified as its lengths are."""

    def keyed(strata: Sequence[Stratum]) -> list[Stratum]:
        return [replace(stratum, cells=[cells[cell] for cell in stratum.cells]) for stratum in strata]

    design = Design(keyed(population.design.strata), population.design.covariance)
    stratified = population.stratified | ({"age"} if "length" in population.stratified else set())
    made = replace(population, design=design, planned=keyed(population.planned), stratified=stratified)
    if isinstance(made, Modelled):
        order = [MEASURES.index("length" if measure == "age" else measure) for measure in MEASURES]
        made.sources = [own._replace(weights=tuple(own.weights[at] for at in order)) for own in made.sources]
    if robust := population.robust:
        # Robust limits for ages would rest on the aged fish alone.
        made.robust = lambda split, rows: list(rows) if _ages_in(split) else robust(split, rows)
    return made


def _ages_in(split: Split) -> Split:
    return tuple(name for name in split if name not in ("sex", "length_class"))


def _widen(record: dict[str, Any], key: str, variance: float) -> None:
    if record.get(key) is not None:
        record[key] = math.sqrt(record[key] ** 2 + variance)


class KeyedEstimator(Estimator):
    """The usual estimates, as if every measured fish had been aged, and then the variance of not having aged them.

    The numbers sampled, and the plain means and ranges of length, are still those of the aged fish.
    """

    def __init__(self, plain: Estimator, key: AgeLengthKey) -> None:
        cells = {cell: replace(cell, fish=key.applied(cell.fish)) for cell in plain.population.everyone.cells}
        super().__init__(_with_key(plain.population, cells), plain.study)
        self.key, self._plain = key, plain
        self._as_sampled = {keyed: cell for cell, keyed in cells.items()}
        aged = (Counter({t: n for t, n in cell.fish.items() if t.age and t.length}) for cell in cells)
        self._measured = Tallies([Sampled(key.applied(fish)) for fish in aged], plain.study)

    def records(self, label: str, design: Design, split: Split) -> list[Record]:
        if not _ages_in(split):
            strata = [replace(own, cells=[self._as_sampled[cell] for cell in own.cells]) for own in design.strata]
            return self._plain.records(label, Design(strata, design.covariance), split)
        if not (records := [dict(record) for record in super().records(label, design, split)]):
            return []
        for record in records:
            for end in ("", "_se"):
                record.setdefault(f"weighted_mean_length{end}", record.get(f"mean_length{end}"))
        self._add_second_phase(records, label, design, split)
        self._restore_sample(records, design, split)
        return list(records)

    def _add_second_phase(self, records: list[dict[str, Any]], label: str, design: Design, split: Split) -> None:
        key, fish = self.key, Counter[Trait]()
        for cell in (cell for stratum in design.strata for cell in stratum.cells):
            fish.update({t: n for t, n in self._as_sampled[cell].fish.items() if t.sex or "sex" not in split})
        kinds = [(trait, trait.length, count) for trait, count in fish.items() if trait.length]
        shares = {row["length_class"]: row["proportion"] for row in self.records(label, design, ("length_class",))}
        places = np.array([key.class_of[length] for _, length, _ in kinds])
        lengths, counts = (np.array(column, dtype=np.float64) for column in list(zip(*kinds, strict=True))[1:])
        weights = np.array([shares[key.labels[at]] for at in places]) / np.bincount(places, counts)[places]
        unaged = counts * np.array([trait.age is None for trait, _, _ in kinds])
        rows = np.array([key.row_of(trait.sex, length) for trait, length, _ in kinds])
        sexes = np.array([trait.sex or "" for trait, _, _ in kinds])
        classes, members = _classes([Trait(None, age, None) for age in key.ages], _ages_in(split), self.study)
        spread = spreads(key.shares @ members, key.sizes, key.neighbours @ members)

        def variance(record: Record, weights: Floats) -> float:
            own = unaged if record["sex"] == ALL else unaged * (sexes == record["sex"])
            sums, squares = (np.bincount(rows, own * weights**power, len(key.rows)).astype(float) for power in (1, 2))
            column = classes.index(tuple(record[name] for name in _ages_in(split)))
            return second_phase(key.sizes, spread[:, column], sums, squares)

        for record in records:
            p, added = record["proportion"], variance(record, weights)
            _widen(record, "proportion_se", added)
            _widen(record, "abundance_se", added * design.totals.sum() ** 2)
            if record["proportion_se"] is not None:
                size = (counts - unaged).sum() or counts.sum()
                interval = wilson(p, record["proportion_se"] ** 2, size, self.study.confidence)
                record["proportion_lower"], record["proportion_upper"] = interval.lower, interval.upper
            if p and record.get("proportion_of_sex"):
                _widen(record, "proportion_of_sex_se", added * (record["proportion_of_sex"] / p) ** 2)
            if p and (mean := record["weighted_mean_length"]):
                _widen(record, "weighted_mean_length_se", variance(record, weights * (lengths - mean) / p))

    def _restore_sample(self, records: list[dict[str, Any]], design: Design, split: Split) -> None:
        tally, members = self._measured.of(split), self._members(design)
        sums = tally.sums.added(members)
        means, variances = sums.mean_length
        for record in records:
            for name in ("measured", "mean_length", "mean_length_se", "min_length", "max_length"):
                record.pop(name, None)
            own = tuple(record[name] for name in split)
            at = tally.keys.index(own) if own in tally.keys else None
            record["n"] = 0 if at is None else int(sums.fish[at])
            if at is not None and record["n"]:
                record["measured"], record["mean_length"] = record["n"], float(means[at])
                record["mean_length_se"] = None if math.isnan(variances[at]) else math.sqrt(variances[at])
                record["min_length"] = float(tally.shortest[members > 0, at].min())
                record["max_length"] = float(tally.longest[members > 0, at].max())


class KeyedModelledEstimator(KeyedEstimator, ModelledEstimator):
    """Under the covariate model."""


def through_key(plain: Estimator) -> KeyedEstimator | None:
    """None unless some measured fish were aged and others were not."""
    population = plain.population
    if len({trait.age is None for trait in population.everyone.fish if trait.length}) < 2:
        return None
    kind = KeyedModelledEstimator if isinstance(plain, ModelledEstimator) else KeyedEstimator
    return kind(plain, AgeLengthKey(population, plain.study))


# --- The key as a table and a figure, and in sentences.

METHOD = (
    "Ages were estimated through an age-length key: each fish that was measured but not aged was shared among the ages "
    "of the aged fish of its length class, and of its sex where at least two were aged. To the variance that would "
    "have held had every measured fish been aged was added that of this second phase of sampling."
)
_COLUMNS = [*map(Column, ("population", "sex", "length_class", "measured", "aged", "age", "n", "proportion"))]


def _key_rows(key: AgeLengthKey, population: str) -> list[Record]:
    measured = Counter[KeyRow]()
    for trait, fish in key.fish.items():
        measured.update({(sex, key.class_of[trait.length or 0]): fish for sex in {ALL, trait.sex or ALL}})
    return [
        {"population": population, "sex": sex, "length_class": key.labels[own], "measured": measured[sex, own]}
        | {"aged": int(aged.sum()), "age": str(age), "n": int(fish), "proportion": float(share)}
        for (sex, own), aged, shares in zip(key.rows, key.aged, key.shares, strict=True)
        for age, fish, share in zip(key.ages, aged, shares, strict=True)
    ]


def _layout(rows: Sequence[Record], key: AgeLengthKey, whose: str) -> Layout:
    body, ages = list[list[Cell]](), len(key.ages)
    for start in range(0, len(rows), ages):
        first = rows[start]
        if rows[0]["sex"] != ALL and (not start or rows[start - 1]["sex"] != first["sex"]):
            body.append([Cell(SEX_NAMES.get(first["sex"], "All"))])
        shares = [Cell(row["proportion"] or None, HUNDREDTHS) for row in rows[start : start + ages]]
        body.append([Cell(first["length_class"]), Cell(first["measured"], WHOLE), Cell(first["aged"], WHOLE), *shares])
    header, spanner = ["Length", "Measured", "Aged", *map(str, key.ages)], ["", "", "", *["Age"] * ages]
    return Layout(f"Age-length key for {whose}", header, body, spanners=[spanner], on_screen=False)


def _chart(key: AgeLengthKey, population: Population) -> Chart:
    measured, aged = [0] * len(key.labels), [0] * len(key.labels)
    for trait, fish in key.fish.items():
        measured[key.class_of[trait.length or 0]] += fish
        aged[key.class_of[trait.length or 0]] += fish if trait.age else 0
    labels = [label.removesuffix(" mm") for label in key.labels]
    panel = Panel("bars", "Length (mm)", "Fish", [Series("Measured", labels, measured), Series("Aged", labels, aged)])
    return Chart(f"age_key_{population.name}", f"Fish measured and aged in {population.description}", [panel])


def _gaps(key: AgeLengthKey, whose: str) -> tuple[list[str], list[Finding]]:
    keyed, borrowed = {own for _, own in key.rows}, Counter[int]()
    for trait, fish in key.fish.items():
        if (own := key.class_of[trait.length or 0]) not in keyed:
            borrowed[own] += fish
    if not borrowed:
        return [], []
    share = borrowed.total() / key.fish.total()
    message = (
        f"In {whose}, no fish of {listing((key.labels[own] for own in sorted(borrowed)), 'or', 4)} was aged. Those "
        f"{borrowed.total():,} ({percentage(share)}) take the ages of the nearest length class."
    )
    if share <= MOST_BORROWED:
        return [message], []
    return [], [warning("age-key-gaps", f"{message} That makes small fish too old, or large ones too young.")]


def add_keys(result: Result, keyed: Sequence[tuple[Population, KeyedEstimator | None]]) -> None:
    """Each population, as it was sampled, comes with its estimator, or with None if it had no use for a key."""
    rows, layouts, notes = list[Record](), list[Layout](), list[str]()
    for population, estimator in keyed:
        whose = population.description
        if estimator is None:
            notes.append(f"No age-length key was made for {whose}: it needs measured fish, some aged and some not.")
            continue
        key = estimator.key
        own, aged = _key_rows(key, population.name), sum(fish for trait, fish in key.fish.items() if trait.age)
        rows += own
        layouts.append(_layout(own, key, whose))
        result.charts.append(_chart(key, population))
        notes.append(
            f"Ages of {whose} come from an age-length key: {aged:,} aged fish for {key.fish.total():,} measured."
        )
        notes.append("Mean length at age is that of the aged fish, and the weighted mean that of all by the key.")
        if unmeasured := population.everyone.known("age") - aged:
            notes.append(f"The key leaves out {plural(unmeasured, 'aged fish', 'aged fish')} with no length.")
        if len(population.design.strata) > 1:
            notes.append("One key serves every stratum, so strata differ in age less than they may really have done.")
        about_gaps, doubts = _gaps(key, whose)
        notes += about_gaps
        result.findings += doubts
    result.notes[:0] = dict.fromkeys(notes)
    if rows:
        result.methods.append(METHOD)
        result.tables.append(Table("age_key", "Age-length key", _COLUMNS, rows, layouts=layouts))
