"""The composition of the spawners: which fish describe them, and how they are weighted."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mrcli.analyses.asl.modelled import hard_to_catch, modelled
from mrcli.analyses.asl.population import Design, Population, Sampled, Stratum, tally
from mrcli.analyses.asl.robust import RobustLimits
from mrcli.experiment.decide import Decision, EventChoice
from mrcli.experiment.decision_wording import EVENT_REASONS, doubts
from mrcli.experiment.diagnosis import Diagnosis, diagnosis_of
from mrcli.experiment.events import VARIABLES
from mrcli.experiment.fits import Covariates, Fit, RecoveryStrata
from mrcli.experiment.models import models_of
from mrcli.experiment.selectivity import events_allowed
from mrcli.findings import DataError, error, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger import weight_notes
from mrcli.ledger.growth import LengthScale
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.ledger.strata import MEASURES, Measure
from mrcli.results.phrases import SEX_NAMES, listing, number, percentage, plural
from mrcli.results.tables import ALL
from mrcli.season.season import Season

# --- Which fish describe the spawners, and how they were weighted, in sentences.

_EVENTS = {"first": "the first event", "second": "the second event", "both": "both events, each fish once"}
_BASES = {
    "model": "the estimate for each stratum",
    "recovery": "the estimate for each recovery stratum",
    "site": "each weir's count",
}


class Used(NamedTuple):
    """The events used in each stratum. An `overruled` one uses both, though its tests allow only one."""

    events: dict[str, EventChoice]
    overruled: list[str]


def _name(stratum: str) -> str:
    return SEX_NAMES[stratum].lower() if stratum in SEX_NAMES else stratum


def _events(used: Used) -> str:
    kinds = set(used.events.values())
    if len(kinds) == 1:
        return _EVENTS[kinds.pop()]
    names = {**_EVENTS, "both": "both events"}
    return listing(f"{names[events]} for {_name(stratum)}" for stratum, events in used.events.items())


def _explain(population: Population, fit: Fit, used: Used, why: str, basis: str | None) -> None:
    weighted = f", and weighted by {_BASES[basis]}" if basis else ""
    reason = EVENT_REASONS["cases" if why == "within-strata" and not any(fit.retests.values()) else why]
    population.notes.append(
        f"Spawner composition uses {_events(used)}, {reason}. It is expanded by the {fit.description} estimate of "
        f"{number(fit.total.estimate)} (SE {number(fit.total.se)}){weighted}."
    )
    by_cell = any(cell.total is not None for cell in population.everyone.cells)
    population.methods.append(
        f"The composition of the spawning population was estimated from the samples of {_events(used)}"
        + (f", weighted by {_BASES[basis]}" if basis else "")
        + ", and multiplied by abundance, with the variance of a product (Goodman 1960)."
        + (" Each fish sampled at a weir was weighted by the counted fish that it stood for." if by_cell else "")
    )


def _explain_modelled(population: Population, fit: Fit, events: EventChoice, unmeasured: int) -> None:
    fish = "both events" if events == "both" else _EVENTS[events]
    population.notes.append(
        f"Spawner composition uses {fish}, with each fish weighted by its chance of being caught under the covariate "
        f"model. It adds up to that model's estimate of {number(fit.total.estimate)} (SE {number(fit.total.se)})."
    )
    if unmeasured:
        left_out = plural(unmeasured, "sampled fish", "sampled fish")
        population.notes.append(f"{left_out} with no length cannot be weighted, so the others stand for them.")
    population.methods.append(
        f"The composition of the spawning population was estimated from the measured fish of {fish}. The abundance of "
        "a class was the sum over its fish of the inverse of each one's modeled probability of being sampled "
        "(Horvitz and Thompson 1952), with a variance that allowed for the fitted terms and for the choice of model."
    )


def _warn_of_scarce_sizes(population: Population, ends: list[tuple[str, float]]) -> None:
    for name, chance in ends:
        message = (
            f"The {name} fish were only {percentage(chance, 0)} as likely to be caught as the average one. The model "
            "corrects for part of that, but the classes that hold them may still be too low, and their SEs too small."
        )
        population.findings.append(warning("selectivity-remains", message))


def _note_growth(population: Population, scale: LengthScale, events: EventChoice) -> None:
    if scale.corrected and events != "first":
        population.notes.append(
            "The spawners' lengths are lengths at tagging: the second event's were corrected for growth."
        )


def _add_doubts(
    population: Population, fit: Fit, used: Used, diagnosis: Diagnosis, decision: Decision, basis: str | None
) -> None:
    messages, events = [], set(used.events.values())
    for test in diagnosis.selectivity[: 1 if diagnosis.evidence.poorly_sexed else None]:
        event = {"II": "second", "III": "first"}.get(test.treated_as or "")
        if event and events & {event, "both"} and event != decision.found.even_event and fit.model != "stratified":
            messages.append(
                f"The {event} event was selective by {test.variable}, so composition that uses it may be biased."
            )
    if used.overruled:
        messages.append(
            f"For {listing(map(_name, used.overruled))}, the event that the tests allow has no sexes, ages or lengths "
            "where the other has. Both are used, so composition may be biased."
        )
    if fit.model == "darroch" and basis not in ("model", "recovery"):
        messages.append(
            "Capture chances varied by time or place, but these samples cannot be weighted by Darroch's strata, so "
            "composition may be biased."
        )
    population.findings += [warning("selectivity-remains", message) for message in messages]


def _note_left_out(population: Population, sampled: int) -> None:
    if left_out := sampled - population.everyone.fish.total():
        fish = plural(left_out, "sampled fish", "sampled fish")
        population.notes.append(f"{fish} with no known stratum are left out.")


def _explain_sample(population: Population, total: float | None, total_se: float | None) -> None:
    if total is None:
        population.notes.append("With no weir count, abundance or other total, only proportions and lengths are given.")
    else:
        kind = f"an estimate with SE {total_se:,.10g}" if total_se else "taken as an exact count"
        population.notes.append(f"The sample is expanded to {total:,.10g} fish, {kind}.")
    population.methods.append("Composition was estimated as binomial proportions of the fish sampled.")


# --- The spawning population, and any other sample with a total of its own.

Belongs = Callable[[Tagging | Sample], bool]


def _second_event(ledger: Ledger, once: bool, measure: Measure | None, belongs: Belongs | None) -> list[Sampled]:
    """Its samples in their cells. With `once`, those that the first event has already described are left out."""
    weights = ledger.weighing.examined
    if belongs:
        weights = weights.within(measure, belongs)
    seen_twice = {found.sample.key for found in ledger.sighted if found.sample} if once else set()
    cells = [replace(c, samples=[row for row in c.samples if row.key not in seen_twice]) for c in weights.cells]
    if weights.equal:
        return [Sampled(tally(row for cell in cells for row in cell.samples))]
    # The fish counted are themselves a sample of the spawners, so each cell's count has a Poisson variance.
    return [Sampled.of(replace(cell, variance=cell.variance + cell.fish), weights.by_time) for cell in cells]


def _samples(
    ledger: Ledger, events: EventChoice, measure: Measure | None = None, belongs: Belongs | None = None
) -> list[Sampled]:
    """The fish of the events, or with `belongs` those of one stratum, which goes by their `measure`."""
    cells = []
    if events != "second":
        cells.append(Sampled(tally(row for row in ledger.first_samples if belongs is None or belongs(row))))
    if events != "first":
        cells += _second_event(ledger, events == "both", measure, belongs)
    return cells


def _measures(cells: Sequence[Sampled]) -> set[Measure]:
    return {name for name in MEASURES if any(getattr(trait, name) for cell in cells for trait in cell.fish)}


def _by_model(fit: Fit, ledger: Ledger, events: EventChoice, retested: bool) -> tuple[Design, Used] | None:
    """The model's strata. With `retested`, each uses the events that its own tests allow, if they describe it."""
    stratum_of, used = fit.stratum_of, Used({}, [])
    if stratum_of is None or fit.covariance is None or len(fit.strata) < 2:
        return None
    strata, measure = [], next((name for name in VARIABLES if name in fit.stratified_by), None)
    for index, line in enumerate(fit.strata):

        def belongs(row: Tagging | Sample, index: int = index) -> bool:
            return stratum_of(row) == index

        tests = fit.retests.get(line.stratum) if retested else None
        own = events_allowed(tests) if tests else events
        cells = _samples(ledger, own, measure, belongs)
        if tests and own != "both":
            both = _samples(ledger, "both", measure, belongs)
            if _measures(both) - _measures(cells):
                own, cells = "both", both
                used.overruled.append(line.stratum)
        used.events[line.stratum] = own
        strata.append(Stratum(line.stratum, line.estimate, cells))
    return (Design(strata, fit.covariance), used) if any(stratum.fish for stratum in strata) else None


def _by_recovery(parts: RecoveryStrata, ledger: Ledger) -> Design | None:
    """Under Darroch's model the second event caught its strata unequally, so each has its own abundance."""
    strata = []
    for index, (label, size) in enumerate(zip(parts.labels, parts.sizes.tolist(), strict=True)):

        def belongs(row: Tagging | Sample, index: int = index) -> bool:
            return isinstance(row, Sample) and parts.stratum_of(row) == index

        strata.append(Stratum(label, size, _samples(ledger, "second", None, belongs)))
    return Design(strata, parts.covariance) if any(stratum.fish for stratum in strata) else None


def _by_site(fit: Fit, cells: Sequence[Sampled]) -> Design:
    """Abundance shared among the sampled weirs by their counts."""
    sites: dict[str | None, list[Sampled]] = {}
    for cell in cells:
        sites.setdefault(cell.key.site, []).append(cell)
    counts = np.array([sum(cell.total or 0.0 for cell in own) for own in sites.values()])
    shares = counts / counts.sum()
    strata = [
        Stratum(str(site), fit.total.estimate * share, own, site)
        for (site, own), share in zip(sites.items(), shares.tolist(), strict=True)
    ]
    return Design(strata, np.outer(shares, shares) * fit.total.se**2)


def _by_covariates(ledger: Ledger, fit: Fit, covariates: Covariates, decision: Decision) -> Population:
    """The model gives each event's selectivity, so the fish of both are used."""
    events = decision.events
    population = modelled(ledger, covariates, fit.total, events)
    _explain_modelled(population, fit, events, population.unmeasured)
    scarce = hard_to_catch(covariates, in_both="length" in decision.found.suspect)
    _warn_of_scarce_sizes(population, scarce)
    _note_growth(population, ledger.scale, events)
    if events != "first":
        population.notes += weight_notes.notes(ledger.weighing.counted)
    return population


def _by_samples(season: Season, fit: Fit, decision: Decision) -> Population:
    ledger, events, why = ledger_of(season), decision.events, decision.events_rule
    weights = ledger.weighing.counted
    used, design, basis = Used({ALL: events}, []), None, None
    if fit.model == "stratified" or events == "first":
        if found := _by_model(fit, ledger, events, retested=why == "within-strata"):
            (design, used), basis = found, "model"
    elif events == "second" and fit.by_recovery:
        design = _by_recovery(fit.by_recovery, ledger)
        basis = "recovery" if design else None
    cells = _samples(ledger, events)
    if design is None and events == "second" and weights.by_site:
        design, basis = _by_site(fit, cells), "site"
    if design is None:
        design = Design.independent([Stratum(ALL, fit.total.estimate, cells)], [fit.total.se**2])

    population = Population("spawners", "the spawning population", design)
    events_used = set(used.events.values())
    first = ledger.first_samples if events_used != {"second"} else []
    population.rows = [*first, *(ledger.examining.samples if events_used != {"first"} else [])]
    _explain(population, fit, used, why, basis)
    _add_doubts(population, fit, used, diagnosis_of(season), decision, basis)
    if events_used == {events}:
        _note_left_out(population, sum(cell.fish.total() for cell in cells))
    if events_used != {"first"}:
        _note_growth(population, ledger.scale, "both")
        population.notes += weight_notes.notes(weights)
        population.findings += weight_notes.doubts(weights, season.asl.at())
    return population


def spawners(season: Season) -> Population:
    """The events that the decision allows, expanded by the selected abundance estimate."""
    models = models_of(season)
    fit, decision = models.selected, models.decision
    if fit.covariates:
        population = _by_covariates(ledger_of(season), fit, fit.covariates, decision)
    else:
        population = _by_samples(season, fit, decision)
    population.findings[:0] = doubts(season, diagnosis_of(season), models)
    in_strata = (
        fit.model == "darroch" or fit.stratified_by == ("site",) or (fit.covariates and fit.covariates.sampled.bases)
    )
    population.limits = fit.total.interval
    population.robust = RobustLimits(diagnosis_of(season), population, bool(in_strata))
    return population


def plain_sample(rows: Sequence[Tagging | Sample], total: float | None, total_se: float | None) -> Population:
    """A sample of something else, such as a harvest. A total with no SE is taken as a count."""
    fish = tally(rows)
    if total is not None and not total_se and total < fish.total():
        message = f"The total ({total:,.10g}) is less than the {fish.total():,} fish sampled from it."
        raise DataError(error("impossible-counts", message))
    design = Design.independent([Stratum(ALL, total or 1.0, [Sampled(fish)])], [(total_se or 0.0) ** 2])
    population = Population(
        "sample", "the fish sampled", design, counted=bool(total) and not total_se, expanded=bool(total), rows=rows
    )
    _explain_sample(population, total, total_se)
    return population
