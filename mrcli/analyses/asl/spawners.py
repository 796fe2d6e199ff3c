"""The spawning population, and any other sample with a total of its own."""

from collections.abc import Sequence

import numpy as np

from mrcli.analyses.asl.population import Design, Population, Stratum, tally
from mrcli.analyses.shared.experiment.choice import choose
from mrcli.analyses.shared.experiment.diagnosis import diagnosis_of
from mrcli.analyses.shared.experiment.fits import Fit
from mrcli.findings import DataError, error, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.ledger.weights import site_weights
from mrcli.prose import number, plural
from mrcli.results import ALL
from mrcli.season.season import Season

_EVENTS = {"first": "the first event", "second": "the second event", "both": "both events, each fish once"}


def _samples(ledger: Ledger, events: str) -> list[Tagging | Sample]:
    if events != "both":
        return list(ledger.first_samples if events == "first" else ledger.examining.samples)
    seen_twice = {found.sample.key for found in ledger.sighted if found.sample}
    return [*ledger.first_samples, *(row for row in ledger.examining.samples if row.key not in seen_twice)]


def _by_model(fit: Fit, rows: Sequence[Tagging | Sample]) -> Design | None:
    if fit.stratum_of is None or fit.covariance is None or len(fit.strata) < 2:
        return None
    places = [fit.stratum_of(row) for row in rows]
    if all(place is None for place in places):
        return None
    strata = [
        Stratum(line.stratum, line.estimate, tally(row for row, own in zip(rows, places, strict=True) if own == index))
        for index, line in enumerate(fit.strata)
    ]
    return Design(strata, fit.covariance)


def _by_site(fit: Fit, ledger: Ledger) -> Design | None:
    """Abundance shared among the sampled weirs by their counts."""
    samples, counts = ledger.examining.samples, ledger.examining.by_site()
    sites = [site for site in counts if site in site_weights(ledger.examining, samples)]
    if not sites:
        return None
    shares = np.array([counts[site] for site in sites]) / sum(counts[site] for site in sites)
    strata = [
        Stratum(str(site), fit.total.estimate * share, tally(row for row in samples if row.site == site), site)
        for site, share in zip(sites, shares.tolist(), strict=True)
    ]
    return Design(strata, np.outer(shares, shares) * fit.total.se**2)


def spawners(season: Season) -> Population:
    """The events that the diagnosis allows, expanded by the selected abundance estimate."""
    ledger, choice, diagnosis = ledger_of(season), choose(season, comparisons=False), diagnosis_of(season)
    fit, allowed = choice.selected, diagnosis.composition_events
    events = season.study.events or allowed
    why = "by the analyst's choice" if season.study.events else "as the selectivity tests allow"
    if not season.study.events:
        if fit.model == "darroch" and events == "both":
            events, why = "first", "whose fish belong to Darroch's strata"
        elif events == "first" and not any(row.sex or row.age or row.length for row in ledger.first_samples):
            events, why = "second", "since the first has no measurements"
        elif events == "first" and not any(test.treated_as == "II" for test in diagnosis.selectivity):
            why = "since selectivity is unresolved or untested"
    rows = _samples(ledger, events)
    weighted = _by_model(fit, rows) if fit.model == "stratified" or events == "first" else None
    basis = "the estimate for each stratum"
    if weighted is None and events == "second":
        weighted, basis = _by_site(fit, ledger), "each weir's count"
    total = fit.total
    design = weighted or Design.independent([Stratum(ALL, total.estimate, tally(rows))], [total.se**2])
    population = Population("spawners", "the spawning population", design, findings=list(choice.findings))
    population.notes.append(
        f"Spawner composition uses {_EVENTS[events]}, {why}. It is expanded by the {fit.description} estimate of "
        f"{number(total.estimate)} (SE {number(total.se)})" + (f", and weighted by {basis}." if weighted else ".")
    )
    if left_out := sum(row.fish for row in rows) - population.everyone.fish.total():
        population.notes.append(
            f"{plural(left_out, 'sampled fish', 'sampled fish')} with no known stratum are left out."
        )
    population.methods.append(
        f"The composition of the spawning population was estimated from the samples of {_EVENTS[events]}"
        + (f", weighted by {basis}" if weighted else "")
        + ", and multiplied by abundance, with the variance of a product (Goodman 1960)."
    )
    selective = {"II": "second", "III": "first"}
    for test in diagnosis.selectivity:
        event = selective.get(test.treated_as or "")
        if event and events in (event, "both") and fit.model != "stratified":
            message = f"The {event} event was selective by {test.variable}, so composition that uses it may be biased."
            population.findings.append(warning("selectivity-remains", message))
    return population


def plain_sample(rows: Sequence[Tagging | Sample], total: float | None, total_se: float | None) -> Population:
    """A sample of something else, such as a harvest. A total with no SE is taken as a count."""
    fish = tally(rows)
    if total is not None and not total_se and total < fish.total():
        message = f"The total ({total:,.10g}) is less than the {fish.total():,} fish sampled from it."
        raise DataError(error("impossible-counts", message))
    design = Design.independent([Stratum(ALL, total or 1.0, fish)], [(total_se or 0.0) ** 2])
    population = Population(
        "sample", "the fish sampled", design, counted=bool(total) and not total_se, expanded=bool(total)
    )
    if total is None:
        population.notes.append("With no weir count, abundance or other total, only proportions and lengths are given.")
    else:
        kind = f"an estimate with SE {total_se:,.10g}" if total_se else "taken as an exact count"
        population.notes.append(f"The sample is expanded to {total:,.10g} fish, {kind}.")
    population.methods.append("Composition was estimated as binomial proportions of the fish sampled.")
    return population
