"""Which design a season is: two events, a table of counts, or more than two events."""

from dataclasses import replace
from typing import Literal

from mrcli.audit import ABUNDANCE, admit
from mrcli.findings import DataError, Finding, UsageError, choices, error, stop_on_errors, warning
from mrcli.forms.events import Encounter, Experiment
from mrcli.ledger.count_table import check_count_table, is_of_events
from mrcli.ledger.encounters import check_encounters, encounters_of
from mrcli.reading.infer.event_dates import likeliest_split, outings, returns_of
from mrcli.reading.infer.identify import forms_named_in
from mrcli.reading.infer.two_events import EVENT_FORMS, MANY_EVENT_MODELS, by_date, holds_many, two_of_many
from mrcli.results.phrases import listing
from mrcli.season.season import Season
from mrcli.stats.chapman import FEW_RECAPTURES

Design = Literal["two events", "counts", "many events"]
FORMS = (Experiment.form, Encounter.form)
NEARLY_ALL = 0.85
MANY_RETURNS = 0.15
_OF_TWO_EVENTS = ("by", "length_breaks", "min_length", "pool_rows", "pool_columns", "marking_strata", "recovery_strata")


def _has(season: Season, form: str) -> bool:
    """A form that could not be read is still the one that was meant."""
    return bool(season.forms.get(form)) or any(f.level == "error" and f.place.form == form for f in season.findings)


def form_of(season: Season) -> str | None:
    """A summary table beside the forms of two events is used only when it is asked for."""
    two_events = season.tagging and (season.weir or season.asl)
    if two_events and not (season.study.total or season.study.model in MANY_EVENT_MODELS):
        return None
    order = FORMS if season.study.total else FORMS[::-1]
    return next((form for form in order if _has(season, form)), None)


def design_of(season: Season) -> Design:
    if (form := form_of(season)) is None:
        return "two events"
    return "many events" if form == Encounter.form or (season.forms.get(form) and is_of_events(season)) else "counts"


def _seems_many(season: Season) -> Finding | None:
    """A lone sheet whose tags come again at many dates, and not across one pause.

    One that is named for a form is more likely a first event, with a few fish caught twice, that awaits its second.
    """
    parts = [
        part
        for form, own in (season.archive.parts if season.archive else {}).items()
        for part in own
        if part.records and form != "corrections"
    ]
    if len({part.source.form for part in parts}) != 1 or parts[0].source.form not in (*EVENT_FORMS, "recoveries"):
        return None
    rows = [row for part in parts for row in part.form.rows]
    returns, split = returns_of(rows), likeliest_split(rows)
    named = any(forms_named_in(part.source.sheet.label) for part in parts)
    if len(season.forms.keys() - {"corrections"}) > 1 or len(returns) < max(
        FEW_RECAPTURES, MANY_RETURNS * len(rows) * named
    ):
        return None
    one_pause = len(outings(row.date for row in rows if row.date)) == 2
    if one_pause or (split and split.tags >= NEARLY_ALL * len(returns)) or not (offers := by_date(parts)):
        return None
    if split:
        offers.append(
            choices.setting("split", f"It holds two, and the second began on {split.start}", second_event=split.start)
        )
    message = "Tags come again throughout this sheet, so it is taken as more than two events, by its dates."
    return warning("events-by-date", message, replace(parts[0].source.place, form=None), offers)


def _has_events(season: Season) -> bool:
    """Whether the only fish form has an Event column with more than two events."""
    forms = [own for name, own in (season.archive.parts if season.archive else {}).items() if name in EVENT_FORMS]
    sources = [part.source for own in forms for part in own if part.records]
    return len({source.form for source in sources}) == 1 and not season.weir and holds_many(sources)


def _arranged(season: Season) -> Season:
    """The season, with a lone sheet of fish read again as more than two events if it is that."""
    model = season.study.model
    if form_of(season) or not season.reread or not season.archive or season.study.second_event:
        return season
    labelled = model == "auto" and _has_events(season)
    doubt = _seems_many(season) if model == "auto" and not labelled else None
    if not (doubt or labelled or model in MANY_EVENT_MODELS):
        return season
    again = season.reread(**season.options | {"model": MANY_EVENT_MODELS[0]})
    if not form_of(again) or (labelled and not any(encounters_of(again).recaptured)):
        return season
    return replace(again, options=season.options, findings=[*again.findings, *filter(None, [doubt])])


def other_design(season: Season) -> Season | None:
    """The season to analyse, unless it is of two events. Raises UsageError for a setting that those cannot use."""
    if form_of(own := season.derive(_arranged)):
        return own
    study = season.study
    if study.model in MANY_EVENT_MODELS:
        raise UsageError(
            f"The {study.model} model needs more than two events: one sheet of tagged fish with an Event column or "
            "dates, capture histories, or a table of catches."
        )
    if study.total or study.marks_from_catch:
        raise UsageError("--total and --marks-from-catch are for a table with Marked, Recaptured and Unmarked columns.")
    return None


def _refuse_settings(season: Season, design: Design, form: str) -> None:
    study = season.study
    what = "a table of counts" if design == "counts" else "more than two events"
    unused = [key for key in _OF_TWO_EVENTS if getattr(study, key)]
    if design == "many events":
        unused += [key for key in ("total", "marks_from_catch", "interval") if getattr(study, key)]
        unused += ["formula"] * (study.abundance_formula != "chapman")
    if study.as_of and not any(row.date for row in season.forms[form].rows):
        unused.append("as_of")
    if unused:
        options = listing(f"--{key.replace('_', '-')}" for key in unused)
        raise UsageError(f"{options} cannot be used with {what}. --where chooses rows.")
    if design == "counts" and (study.model in ("darroch", "covariate") or study.interval == "bootstrap"):
        raise UsageError("A table of counts gives the pooled and stratified models, with exact or normal limits.")
    if design == "many events" and study.model not in ("auto", *MANY_EVENT_MODELS):
        parts = season.archive.parts.get(Encounter.form, []) if season.archive else []
        message = f"The {study.model} model takes two events, and this has more. Choose two, or leave out --model."
        raise DataError(error("too-many-events", message, season.forms[form].at(), two_of_many(parts)))


def admit_design(season: Season, purpose: str = ABUNDANCE) -> list[Finding]:
    """The findings on a table of counts or on many events. Raises DataError unless they are of one population."""
    name = form_of(season) or Encounter.form
    findings = admit(season, purpose, [(name,)], (name,))
    form, design = season.forms[name], design_of(season)
    _refuse_settings(season, design, name)
    one_population = design == "many events" or season.study.total or season.study.model == "stratified"
    named = list(dict.fromkeys(row.species for row in form.rows if row.species))
    if named and (not season.ours(form.rows) if season.species else len(named) > 1 and one_population):
        message = f"This form holds {listing(named)}. Choose one with --species."
        offers = [choices.setting("-".join(own.lower().split()), f"Estimate {own}", species=own) for own in named]
        raise DataError(error("species-needed", message, form.at(), offers))
    checked = season.derive(check_encounters if name == Encounter.form else check_count_table)
    known = {found.identity for found in findings}
    return stop_on_errors([*findings, *(found for found in checked if found.identity not in known)])


def years_of(season: Season) -> list[int]:
    """The seasons that the form holds together, when none was chosen."""
    if season.study.year or not season.archive or not season.archive.several:
        return []
    return sorted(season.archive.years_of.get(form_of(season) or "", ()))


def several_years(season: Season) -> DataError:
    years = years_of(season)
    message = (
        f"This form holds {len(years)} seasons, which are not one population. Choose one with --year {years[-1]}, or "
        "run each with --years all."
    )
    latest = choices.setting("latest", f"Take {years[-1]}, and no other", year=years[-1])
    return DataError(error("several-seasons", message, season.forms[form_of(season) or ""].at(), [latest]))
