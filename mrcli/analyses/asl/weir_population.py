"""The fish that passed the weir, in time strata at each site."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby

from mrcli.analyses.asl import weir_wording
from mrcli.analyses.asl.missed_strata import allowing_for, with_missed
from mrcli.analyses.asl.population import Design, Population, Sampled, Stratum, Trait, period_label
from mrcli.analyses.shared.passage.estimating import missed_passage
from mrcli.analyses.shared.passage.missed import MissedRun
from mrcli.findings import DataError, error
from mrcli.forms.cells.ages import Age
from mrcli.ledger import weight_notes
from mrcli.ledger.count_cells import MEASURES
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.time_strata import passage_counts, stray_date
from mrcli.ledger.weights import Weights, weigh
from mrcli.results import ALL
from mrcli.season.distinct import distinct_samples
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.contingency import TableTest, added, g_test


def _weights(season: Season, missed: Sequence[MissedRun]) -> Weights:
    counts = passage_counts(season)
    if counts.total() <= 0:
        raise DataError(error("impossible-counts", "The weir counted no fish, so there is nothing to expand to."))
    days = [date for date, _ in counts if date]
    if days and any(row.date for row in season.samples) and (date := stray_date(season.study, days)):
        message = f"The stratum date {date} is outside the weir's season ({min(days)} to {max(days)})."
        raise DataError(error("bad-stratum", message))
    if not season.tagged:
        return weigh(with_missed(counts, missed), season.derive(distinct_samples)[0], (), season.study)
    weighing = ledger_of(season).weighing
    if not any(own.stretches for own in missed):
        return weighing.passage
    marks = weighing.marks if weighing.examining.from_weir else ()
    return weigh(with_missed(counts, missed), weighing.examining.samples, marks, season.study)


def _design(weights: Weights, min_length: float | None) -> Design:
    """With a minimum length, each stratum's total is estimated from its own samples."""
    strata, variances = [], []
    limited = weights._replace(timed=frozenset(MEASURES)).at_least(min_length)
    for stratum, group in groupby(limited.cells, lambda cell: cell.stratum):
        cells = list(group)
        site, dates = (stratum.site, stratum.dates) if stratum else (None, None)
        label = period_label(site, dates) if dates else site or ALL
        sampled = [Sampled.of(cell, weights.by_time) for cell in cells]
        strata.append(Stratum(label, sum(cell.fish for cell in cells), sampled, site, dates))
        variances.append(sum(cell.variance for cell in cells))
    return Design.independent(strata, variances)


def _usable_samples(design: Design) -> list[int]:
    """Each stratum's samples of whichever of sex and age is scarcer, leaving aside one that is scarce throughout."""
    sexed = [sum(n for trait, n in stratum.representative if trait.sex) for stratum in design.strata]
    aged = [sum(n for trait, n in stratum.representative if trait.age) for stratum in design.strata]
    common = [counts for counts in (sexed, aged) if sum(counts) >= 2 * len(counts)]
    fewest = [min(counts) for counts in zip(*common, strict=True)] or [s.fish.total() for s in design.strata]
    return [n if stratum.total else 0 for n, stratum in zip(fewest, design.strata, strict=True)]


def _g_test(design: Design, class_of: Callable[[Trait], object]) -> TableTest | None:
    """Classes against time strata, added over sites."""
    tests = []
    for site in dict.fromkeys(stratum.site for stratum in design.strata):
        rows = []
        for stratum in (stratum for stratum in design.strata if stratum.site == site):
            rows.append(Counter[object]())
            for trait, fish in stratum.representative:
                rows[-1][class_of(trait)] += fish
        classes = sorted({name for row in rows for name in row if name is not None}, key=str)
        if classes and (test := g_test([[row[name] for name in classes] for row in rows])):
            tests.append(test)
    return added(tests) if tests else None


def _tests(population: Population) -> dict[str, TableTest | None]:
    ages = {trait.age for trait in population.everyone.fish if trait.age}
    # Unreadable freshwater ages would split one real class in two, so steelhead are tested by their sea years.
    by_sea = any("s" in age.sea or not age.fresh.isdigit() for age in ages)
    classes: dict[Age | None, object] = {age: (age.history, age.marine) if by_sea else age for age in ages}
    return {
        "age": _g_test(population.design, lambda trait: classes.get(trait.age)),
        "sex": _g_test(population.design, lambda trait: trait.sex),
    }


def _choose_estimator(population: Population, weights: Weights, study: Study) -> None:
    """Pooling is safe only for a proportional sample: a G-test can miss a change that biases any other."""
    always = study.estimator == "stratified" or weights.by_time
    stratified = {"age", "sex", "length"} if always else set()
    for variable, test in _tests(population).items():
        if test is None:
            continue
        if study.estimator == "auto" and test.p_value < study.alpha:
            stratified |= {variable, "length"}
        estimator = "stratified" if variable in stratified else "pooled"
        population.tests.append({"variable": variable, **test._asdict(), "estimator": estimator})
    population.stratified = frozenset(stratified)


def weir_passage(season: Season) -> Population:
    """The weir's samples, expanded by its counts."""
    study, missed = season.study, season.derive(missed_passage).runs
    weights = _weights(season, missed)
    design = _design(weights, study.min_length)
    if missed and weights.placed:
        design = allowing_for(missed, weights.placed.strata, design)
    joined = design.joined(_usable_samples(design))
    population = Population("weir", "the fish passing the weir", joined, counted=True, planned=design.strata)
    population.rows = season.samples
    _choose_estimator(population, weights, study)
    weir_wording.explain(population, weights, study)
    if not season.tagged and not any(test["estimator"] == "pooled" for test in population.tests):
        # With no marks to oversample, the time strata have done the work of the weights.
        weights = weights._replace(ignored=weights.ignored and not population.stratified)
    population.findings += weight_notes.doubts(weights, season.asl.at())
    return population
