"""How the weir's strata were set and its estimator chosen, in sentences."""

from mrcli.analyses.asl.population import Population
from mrcli.ledger import weight_notes
from mrcli.ledger.weights import Weights
from mrcli.prose import day, listing, p_value, plural
from mrcli.results import Record
from mrcli.season.study import Study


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


def explain(population: Population, weights: Weights, study: Study) -> None:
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
