"""Robust limits for the spawners' proportions."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mrcli.analyses.asl.population import Key, Population, Sampled, Split, Tallies, Trait, measure_of
from mrcli.experiment.diagnosis import Diagnosis
from mrcli.experiment.events import SEXES
from mrcli.experiment.measured import SEX_CODES
from mrcli.experiment.robust import chances_by_length, design_by_sex
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.strata import MEASURES
from mrcli.results.phrases import listing, percent, percentage
from mrcli.results.tables import ALL, Record
from mrcli.stats import robust
from mrcli.stats.arrays import Floats


class RobustLimits:
    """Adds limits to the rows of a split, for each class that it can. Every measured fish of both events is used.

    They know nothing of time or place, so where the model is `in_strata` of those, they take in its limits too.
    """

    def __init__(self, diagnosis: Diagnosis, population: Population, in_strata: bool) -> None:
        self.diagnosis, self.study, self.population, self.in_strata = diagnosis, diagnosis.study, population, in_strata
        design = design_by_sex(diagnosis)
        sizes = robust.sizes_by_sex(design, self._rng(0)) if design else None
        self.sexes: Floats | None = None if sizes is None else sizes / sizes.sum(axis=0)
        self.chances = chances_by_length(diagnosis, self._rng(1))

    def _rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.study.seed, stream])

    @cached_property
    def _cells(self) -> tuple[Tallies, Floats]:
        """The measured fish, and for each cell its event (0 or 1), its kind, and its weight for each measure."""
        assert self.chances
        ledger, catch = self.diagnosis.ledger, self.chances.catch
        stays = [ledger.stays] * len(MEASURES) if ledger.staying else []
        at_weir = [] if ledger.weighing.counted.equal else [ledger.weighing.examined.of(name) for name in MEASURES]
        events: list[tuple[Sequence[Tagging | Sample], list[dict[int, float]]]]
        events = [(ledger.first_samples, stays), (ledger.examining.samples, at_weir)]
        cells: defaultdict[tuple[float, ...], Counter[Trait]] = defaultdict(Counter)
        for event, (every, weights) in enumerate(events):
            rows = [row for row in every if row.length and row.fish]
            lengths = np.array([row.length for row in rows], dtype=np.float64)
            kinds = catch.kinds(lengths, np.array([SEX_CODES[row.sex] for row in rows], dtype=np.intp))
            for row, kind in zip(rows, kinds.tolist(), strict=True):
                own = [round(of.get(row.key, 1.0), 2) for of in weights] or [1.0] * len(MEASURES)
                cells[event, kind, *own][Trait(row.sex, row.age, row.length)] += row.fish
        tallies = Tallies(list(map(Sampled, cells.values())), self.study, named_like=self.population.everyone.cells)
        return tallies, np.array(list(cells), dtype=np.float64)

    def _by_length(self, split: Split) -> tuple[list[Key], Floats] | None:
        """A sampled fish stands for the inverse of its chance of being sampled at one event or the other."""
        if self.chances is None:
            return None
        (tallies, cells), ledger = self._cells, self.diagnosis.ledger
        keys, fish = tallies.of(split).keys, tallies.of(split).sums.fish
        if not keys:
            return None
        event, kind, weight = cells[:, 0], cells[:, 1].astype(np.intp), cells[:, 2 + MEASURES.index(measure_of(split))]
        known, weight, sampled = fish.sum(axis=1), weight.copy(), []
        for index, total in enumerate((ledger.total_marked, ledger.total_examined)):
            here = event == index
            if known[here] @ weight[here]:
                weight[here] /= np.average(weight[here], weights=known[here])
            sampled.append(known[here].sum() / total)
        of_kind = np.eye(len(self.chances.first))[:, kind]
        stands_for = 1 / (sampled[0] * self.chances.first + sampled[1] * self.chances.second)
        weights, squares = (of_kind * weight) @ fish, (of_kind * weight**2) @ fish
        held = np.flatnonzero(weights.any(axis=0))
        shares = robust.class_shares(weights[:, held], squares[:, held], stands_for, self._rng(2))
        return [keys[index] for index in held], shares

    def _draws(self, split: Split) -> tuple[list[Key], Floats] | None:
        if split == ("sex",):
            return None if self.sexes is None else ([(sex,) for sex in SEXES], self.sexes)
        if not split or (self.study.age_key and measure_of(split) == "age") or ("sex" in split and self.sexes is None):
            return None
        found = self._by_length(split)
        if found is None or self.sexes is None or "sex" not in split:
            return found
        # The classes of each sex add up to that sex's own share.
        keys, shares = found
        sexes = np.array([SEXES.index(sex) for sex, *_ in keys])
        return keys, shares / (np.equal.outer(sexes, sexes) @ shares) * self.sexes[sexes]

    def __call__(self, split: Split, rows: Sequence[Record]) -> list[Record]:
        if (found := self._draws(split)) is None:
            return list(rows)
        limits = dict(zip(found[0], robust.limits(found[1], self.study.confidence).tolist(), strict=True))
        limited = []
        for row in rows:
            own = limits.get(tuple(row[name] for name in split))
            if own and self.in_strata and "proportion_lower" in row:
                own += [row["proportion_lower"], row["proportion_upper"]]
            limited.append({**row, "robust_lower": min(own), "robust_upper": max(own)} if own else row)
        return limited


def robust_sentence(rows: Sequence[Record], confidence: float) -> list[str]:
    """For the classes that the summary names: females, and the first spawning history or else the commonest age."""

    def only(name: str) -> list[Record]:
        others = [key for key in ("stratum", "sex", "age", "history", "marine_age") if key != name]
        return [row for row in rows if all(row[key] == ALL for key in others) and row[name] != ALL]

    named = [("females", row) for row in only("sex") if row["sex"] == "F"]
    if len(histories := only("history")) > 1:
        named.append((f"{histories[0]['history']} spawners", histories[0]))
    elif commonest := max(only("age"), key=lambda row: row["proportion"], default=None):
        named.append((f"age {commonest['age']}", commonest))
    parts = [
        f"{percentage(row['robust_lower'], 0)} to {percentage(row['robust_upper'], 0)} for {name}"
        for name, row in named
        if "robust_lower" in row
    ]
    text = f"If either event may have been selective, the robust {percent(confidence)} limits are {listing(parts)}."
    return [text] if parts else []
