"""Which fish describe the spawners, and how they were weighted, in sentences."""

from typing import NamedTuple

from mrcli.analyses.asl.population import Population
from mrcli.analyses.shared.experiment.diagnosis import Diagnosis
from mrcli.analyses.shared.experiment.fits import Fit
from mrcli.analyses.shared.experiment.selectivity import EventChoice
from mrcli.findings import warning
from mrcli.ledger.growth import LengthScale
from mrcli.prose import SEX_NAMES, listing, number, percentage, plural

_EVENTS = {"first": "the first event", "second": "the second event", "both": "both events, each fish once"}
_REASONS = {
    "asked": "by the analyst's choice",
    "tests": "as the selectivity tests allow",
    "weighted": "which passed its tests; its weighted samples are too few to show that the first event is unselective",
    "darroch": "whose fish belong to Darroch's strata",
    "unmeasured": "since the first has no measurements",
    "unresolved": "since selectivity is unresolved or untested",
}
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


def explain(population: Population, fit: Fit, used: Used, why: str, basis: str | None) -> None:
    weighted = f", and weighted by {_BASES[basis]}" if basis else ""
    reason = _REASONS[why]
    if basis == "model" and why != "asked" and any(fit.retests.values()):
        reason = "going by the tests within each stratum"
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


def explain_modelled(population: Population, fit: Fit, events: EventChoice, unmeasured: int) -> None:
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


def warn_of_scarce_sizes(population: Population, ends: list[tuple[str, float]]) -> None:
    for name, chance in ends:
        message = (
            f"The {name} fish were only {percentage(chance, 0)} as likely to be caught as the average one. The model "
            "corrects for part of that, but the classes that hold them may still be too low, and their SEs too small."
        )
        population.findings.append(warning("selectivity-remains", message))


def note_growth(population: Population, scale: LengthScale, events: EventChoice) -> None:
    if scale.corrected and events != "first":
        population.notes.append(
            "The spawners' lengths are lengths at tagging: the second event's were corrected for growth."
        )


def add_doubts(population: Population, fit: Fit, used: Used, diagnosis: Diagnosis, basis: str | None) -> None:
    messages, events = [], set(used.events.values())
    for test in diagnosis.selectivity:
        event = {"II": "second", "III": "first"}.get(test.treated_as or "")
        if event and events & {event, "both"} and event != diagnosis.only_even_event and fit.model != "stratified":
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


def note_left_out(population: Population, sampled: int) -> None:
    if left_out := sampled - population.everyone.fish.total():
        fish = plural(left_out, "sampled fish", "sampled fish")
        population.notes.append(f"{fish} with no known stratum are left out.")


def explain_sample(population: Population, total: float | None, total_se: float | None) -> None:
    if total is None:
        population.notes.append("With no weir count, abundance or other total, only proportions and lengths are given.")
    else:
        kind = f"an estimate with SE {total_se:,.10g}" if total_se else "taken as an exact count"
        population.notes.append(f"The sample is expanded to {total:,.10g} fish, {kind}.")
    population.methods.append("Composition was estimated as binomial proportions of the fish sampled.")
