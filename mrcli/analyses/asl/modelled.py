"""The spawners' composition under the covariate model, in which a hard-to-catch fish stands for more fish."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from mrcli.analyses.asl.estimates import Estimator
from mrcli.analyses.asl.population import Design, Population, Sampled, Split, Stratum, Trait, measure_of
from mrcli.experiment.decide import EventChoice
from mrcli.experiment.fits import Covariates, Line
from mrcli.experiment.measured import SEX_CODES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import Ledger
from mrcli.ledger.strata import MEASURES, Measure
from mrcli.results.tables import ALL, Record
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.composition import Estimates, Weighted
from mrcli.stats.intervals import wilson
from mrcli.stats.model_average import ByKind, Catch, by_kind, chances_by_length
from mrcli.stats.weighting import effective_size

HARD_TO_CATCH = 0.45
"""Fish seen at under this share of the average rate leave few recaptures, and their classes run low in simulation."""
HARD_TO_CATCH_IN_BOTH = 0.8
"""The share when both events select by length. A curve that comes out mild is then the one that hides the most fish."""


class Source(NamedTuple):
    """Fish of one event and one of the model's kinds, with their weight within that event for each measure."""

    event: Literal["first", "second"]
    kind: int
    weights: tuple[float, ...]


@dataclass(eq=False, kw_only=True)
class Modelled(Population):
    """One stratum, with a cell for each of the `sources`.

    With `once`, the second event's cells leave out the marked fish, which the first has described.
    """

    sources: list[Source]
    catch: Catch
    kinds: ByKind
    once: bool
    unmeasured: int


def _tallied(
    rows: Iterable[Tagging | Sample], weights: list[dict[int, float]]
) -> Counter[tuple[Trait, tuple[float, ...]]]:
    fish: Counter[tuple[Trait, tuple[float, ...]]] = Counter()
    for row in rows:
        if row.length:
            fish[Trait(row.sex, row.age, row.length), tuple(of.get(row.key, 1.0) for of in weights)] += row.fish
    return +fish


def _described(rows: Iterable[Tagging | Sample]) -> set[Measure]:
    measured = [row for row in rows if row.length]
    return {name for name in MEASURES if any(getattr(row, name) for row in measured)}


def modelled(ledger: Ledger, covariates: Covariates, total: Line, events: EventChoice) -> Modelled:
    """Only measured fish can be weighted. Marked fish count twice if the first event lacks a measure that they have."""
    first = ledger.first_samples if events != "second" else []
    second = ledger.examining.samples if events != "first" else []
    with_mark = {found.sample.key for found in ledger.recaptures if found.sample}
    once = bool(with_mark) and _described(second) <= _described(first)
    if once:
        second = [row for row in second if row.key not in with_mark]
    used: list[Tagging | Sample] = [*first, *second]
    at_weir = [] if ledger.weighing.counted.equal else [ledger.weighing.examined.of(name) for name in MEASURES]
    catch = covariates.averaged.catch
    cells: defaultdict[Source, Counter[Trait]] = defaultdict(Counter)
    tallies: dict[Literal["first", "second"], Counter[tuple[Trait, tuple[float, ...]]]]
    # The model's first event is that of the marks that stayed, so each fish handled then counts for its chance of that.
    stays = [{key: round(chance, 2) for key, chance in ledger.stays.items()}] * len(MEASURES) if ledger.staying else []
    tallies = {"first": _tallied(first, stays), "second": _tallied(second, at_weir)}
    for event, tally in tallies.items():
        lengths = np.array([trait.length for trait, _ in tally], dtype=np.float64)
        sexes = np.array([SEX_CODES[trait.sex] for trait, _ in tally], dtype=np.intp)
        for ((trait, weights), fish), kind in zip(tally.items(), catch.kinds(lengths, sexes).tolist(), strict=True):
            cells[Source(event, kind, weights or (1.0,) * len(MEASURES))][trait] += fish
    stratum = Stratum(ALL, total.estimate, [Sampled(fish) for fish in cells.values()])
    return Modelled(
        "spawners",
        "the spawning population",
        Design.independent([stratum], [total.se**2]),
        rows=used,
        sources=list(cells),
        catch=catch,
        kinds=by_kind(covariates.averaged, covariates.other_cv2),
        once=once,
        unmeasured=sum(row.fish for row in used if not row.length and (row.sex or row.age)),
    )


def hard_to_catch(covariates: Covariates, in_both: bool) -> list[tuple[str, float]]:
    """Each end of the lengths at which few fish were caught, with their chance of being seen over the average one."""
    averaged = covariates.averaged
    _, first, second = chances_by_length(averaged)
    relative = (first + second - first * second) / (averaged.seen / averaged.estimate)
    ends = (("smallest", float(relative[0])), ("largest", float(relative[-1])))
    return [(name, chance) for name, chance in ends if chance < (HARD_TO_CATCH_IN_BOTH if in_both else HARD_TO_CATCH)]


def _weights(population: Modelled, known: Floats, measure: Measure) -> Floats:
    """For the `known` fish of each cell: 1 / p*, over the chance that a fish that was seen is among them."""
    sources, kinds, seen = population.sources, population.kinds, population.catch.seen
    kind = np.array([source.kind for source in sources])
    is_first = np.array([source.event == "first" for source in sources])
    at_second = kinds.second - kinds.both if population.once else kinds.second
    first_share = known[is_first].sum() / (seen.fish @ kinds.first)
    second_share = known[~is_first].sum() / (seen.fish @ at_second)
    weights: Floats = (1 + kinds.unseen[kind]) / (first_share * kinds.first + second_share * at_second)[kind]
    own = np.array([source.weights[MEASURES.index(measure)] for source in sources])
    for event in (is_first, ~is_first):
        if known[event].any():
            weights[event] *= own[event] / np.average(own[event], weights=known[event])
    return weights


def _fill(records: list[dict[str, Any]], key: str, estimates: Estimates) -> None:
    for record, value, variance in zip(records, estimates.values.tolist(), estimates.variances.tolist(), strict=True):
        record[key], record[f"{key}_se"] = (None, None) if math.isnan(value) else (value, math.sqrt(variance))


class ModelledEstimator(Estimator):
    """The sample's own counts, means and ranges, with every estimate for the population made again from the weights."""

    population: Modelled

    def _weighted(self, split: Split) -> Weighted:
        population, kinds = self.population, self.population.kinds
        kind = np.array([source.kind for source in population.sources])
        known = self._tallies.of(split).sums.fish.sum(axis=1)
        weights = _weights(population, known, measure_of(split))
        if self._by_sex(split) and not self.sex_unaged and self._tallies.of(("sex", "age")).keys:
            # Each sex's aged fish stand for that sex's abundance.
            sexes, of_sexed = kind // len(population.catch.grid), self._weighted(("sex",)).weights
            sexed = self._tallies.of(("sex",)).sums.fish.sum(axis=1)
            wanted, held = np.bincount(sexes, of_sexed * sexed, 3), np.bincount(sexes, weights * known, 3)
            weights *= (wanted / np.where(held > 0, held, 1))[sexes]
        weights *= population.everyone.total / (weights @ known)
        errors = (kinds.errors / (1 + kinds.unseen))[:, kind]
        variance = float(population.design.covariance.sum())
        return Weighted(weights, kinds.unseen[kind], errors, kinds.errors @ population.catch.seen.fish, variance)

    def records(self, label: str, design: Design, split: Split) -> list[Record]:
        records = [dict(record) for record in super().records(label, design, split)]
        if not records:
            return []
        tally, weighted = self._tallies.of(split), self._weighted(split)
        in_class, measured, lengths, squares = tally.sums
        known = in_class.sum(axis=1, keepdims=True)
        _fill(records, "proportion", weighted.ratio(in_class, known, in_class))
        _fill(records, "abundance", weighted.abundances(in_class))
        _fill(records, "weighted_mean_length", weighted.ratio(lengths, measured, squares))
        if any("proportion_of_sex" in record for record in records):
            same_sex = np.array([[own[0] == other[0] for other in tally.keys] for own in tally.keys])
            _fill(records, "proportion_of_sex", weighted.ratio(in_class, in_class @ same_sex, in_class))
        size = effective_size(known[:, 0], weighted.weights)
        for record in records:
            if record["n"] == 1:
                record["weighted_mean_length_se"] = None
            if split:
                interval = wilson(record["proportion"], record["proportion_se"] ** 2, size, self.study.confidence)
                record["proportion_lower"], record["proportion_upper"] = interval.lower, interval.upper
        return list(records)


def estimator_for(population: Population, study: Study) -> Estimator:
    return ModelledEstimator(population, study) if isinstance(population, Modelled) else Estimator(population, study)
