"""The composition of weir passage: its time strata and its estimator."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from mrcli.analyses.asl.population import Design, Population, Sampled, Stratum, Trait, period_label
from mrcli.findings import DataError, error
from mrcli.forms.cells.ages import Age
from mrcli.ledger import weight_notes
from mrcli.ledger.examining import DayAndSite
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.strata import MEASURES, TimeStratum, passage_counts, stray_date
from mrcli.ledger.weights import Weights, weigh
from mrcli.passage.expanded import expansion_methods
from mrcli.passage.missed import MissedRun
from mrcli.passage.missed_wording import missed_passage
from mrcli.results.phrases import day, listing, p_value, plural
from mrcli.results.tables import ALL, Record
from mrcli.season.days import variance_of
from mrcli.season.season import Season, distinct_samples
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.contingency import TableTest, added, g_test

# --- Fish that passed the weir unseen, in the time strata of its composition.


def _with_missed(counts: Counter[DayAndSite], missed: Sequence[MissedRun]) -> dict[DayAndSite, float]:
    passage: dict[DayAndSite, float] = dict(counts)
    for own in missed:
        for date, fish in own.daily.items():
            key = (date, own.run.key[1])
            passage[key] = passage.get(key, 0) + fish
    return passage


def _shares(on_day: Mapping[dt.date, float], site: str | None, strata: Sequence[TimeStratum]) -> Floats:
    """Each stratum's share of some days. The fish of a site with no samples are spread over every stratum."""
    shares = np.array(
        [sum(on_day.get(day.date, 0) for day in own.days if day.date and own.site in (None, site)) for own in strata]
    )
    if not shares.any():
        shares = np.array([own.fish * (own.site == site) for own in strata])
    if not shares.any():
        shares = np.array([own.fish for own in strata])
    return np.asarray(shares / shares.sum(), dtype=np.float64)


def _allowing_for(missed: Sequence[MissedRun], placed: Sequence[TimeStratum], design: Design) -> Design:
    """Note each stratum's estimated fish, and add their covariance: the days of one stretch all err together.

    `placed` are the design's strata before any length limit.
    """
    pairs = zip(design.strata, placed, strict=True)
    kept = np.array([own.total / whole.fish if whole.fish else 0 for own, whole in pairs])
    fish, covariance = np.zeros(len(kept)), design.covariance.copy()
    for own in missed:
        for stretch in own.stretches:
            shares = kept * _shares(stretch.shares, own.run.key[1], placed)
            fish += shares * stretch.missed.estimate
            covariance += np.outer(shares, shares) * (stretch.missed.se(own.confidence) or 0) ** 2
    return Design([replace(own, missed=n) for own, n in zip(design.strata, fish.tolist(), strict=True)], covariance)


def _with_count_error(season: Season, placed: Sequence[TimeStratum], design: Design) -> Design:
    """Add the variance of expanded counts. Days are independent, and each is shared among strata as its fish are."""
    pairs = zip(design.strata, placed, strict=True)
    kept = np.array([own.total / whole.fish if whole.fish else 0 for own, whole in pairs])
    covariance = design.covariance.copy()
    for row in season.days:
        if row.date and (variance := variance_of(row)):
            shares = kept * _shares({row.date: 1.0}, row.site, placed)
            covariance += np.outer(shares, shares) * variance
    return Design(design.strata, covariance)


# --- How the weir's strata were set and its estimator chosen, in sentences.


def _how_set(weights: Weights, study: Study) -> str:
    strata = weights.placed.strata if weights.placed else []
    if not any(stratum.dates for stratum in strata):
        return "as one stratum, for want of dates"
    if study.strata_ends:
        return "on chosen dates"
    if not study.period_days:
        return f"as {plural(study.strata, 'equal part')} of the run"
    if weights.by_site and not study.period_start:
        return f"in periods of {study.period_days} days from the first fish"
    first_fish = min(one.date for stratum in strata for one in stratum.days if one.date and one.fish)
    return f"in periods of {study.period_days} days from {day(study.period_start or first_fish)}"


def _test_note(test: Record, study: Study) -> str:
    changed = test["p_value"] < study.alpha
    if study.estimator != "auto":
        link = "and by the analyst's choice"
    elif changed or test["estimator"] == "pooled":
        link = "so"
    else:
        link = "but the samples are out of proportion to the count, so"
    finding = f"{'changed' if changed else 'did not detectably change'} over the run ({p_value(test['p_value'])})"
    return f"At the weir, {test['variable']} composition {finding}, {link} it is {test['estimator']}."


def _explain(population: Population, weights: Weights, study: Study) -> None:
    how = _how_set(weights, study)
    population.notes.append(f"Time strata at the weir were set {how}{', at each site' if weights.by_site else ''}.")
    kept = {stratum.label for stratum in population.design.strata}
    if lost := [stratum.label for stratum in population.planned if stratum.label not in kept]:
        population.notes.append(
            f"A stratum with fewer than two samples, or no fish, joins its neighbour: this affected {listing(lost)}."
        )
    population.notes += weight_notes.notes(weights)
    population.notes += [_test_note(test, study) for test in population.tests]

    correction = ", with a finite population correction" if study.fpc else ""
    method = (
        f"The composition of weir passage was estimated from the samples in time strata set {how}, and multiplied "
        f"by the counts{correction} (Hayes 2013)."
    )
    if not weights.equal:
        method += f" Samples were weighted to the counts by {weight_notes.basis(weights)}."
    if population.everyone.missed:
        method += (
            " The counts included the fish estimated as missed, which were taken to be like those sampled in their "
            "stratum. The variance of that estimate was carried into each class's (Goodman 1960)."
        )
    population.methods.append(method)
    if population.tests and study.estimator == "auto" and not weights.by_time:
        population.methods.append("A G-test for each of age and sex chose between pooled and stratified estimates.")


# --- The fish that passed the weir, in time strata at each site.


def _weights(season: Season, missed: Sequence[MissedRun]) -> Weights:
    counts = passage_counts(season)
    if counts.total() <= 0:
        raise DataError(error("impossible-counts", "The weir counted no fish, so there is nothing to expand to."))
    days = [date for date, _ in counts if date]
    if days and any(row.date for row in season.samples) and (date := stray_date(season.study, days)):
        message = f"The stratum date {date} is outside the weir's season ({min(days)} to {max(days)})."
        raise DataError(error("bad-stratum", message))
    if not season.tagged:
        return weigh(_with_missed(counts, missed), season.derive(distinct_samples)[0], (), season.study)
    weighing = ledger_of(season).weighing
    if not any(own.stretches for own in missed):
        return weighing.passage
    marks = weighing.marks if weighing.examining.from_weir else ()
    return weigh(_with_missed(counts, missed), weighing.examining.samples, marks, season.study)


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
        design = _allowing_for(missed, weights.placed.strata, design)
    expanded = expansion_methods(season.days)
    if expanded and weights.placed:
        design = _with_count_error(season, weights.placed.strata, design)
    joined = design.joined(_usable_samples(design))
    population = Population("weir", "the fish passing the weir", joined, counted=True, planned=design.strata)
    population.rows = season.samples
    _choose_estimator(population, weights, study)
    _explain(population, weights, study)
    if expanded:
        population.methods += [*expanded, "That variance was carried into each class's abundance (Goodman 1960)."]
    if not season.tagged and not any(test["estimator"] == "pooled" for test in population.tests):
        # With no marks to oversample, the time strata have done the work of the weights.
        weights = weights._replace(ignored=weights.ignored and not population.stratified)
    population.findings += weight_notes.doubts(weights, season.asl.at())
    return population
