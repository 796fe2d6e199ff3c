"""All of the tests together, and their results as the decision takes them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from mrcli.experiment import capture, mixing, places, selectivity
from mrcli.experiment.capture import Capture
from mrcli.experiment.decide import Asked, ByClass, Evidence, OverStrata
from mrcli.experiment.events import VARIABLES, Events, Support, Whereabouts, events_of, length_support, whereabouts
from mrcli.experiment.mixing import Apart, Consistency, Pairing
from mrcli.experiment.places import Places
from mrcli.experiment.selectivity import Selectivity
from mrcli.findings import UsageError
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger import weight_notes
from mrcli.ledger.growth import LengthScale
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.ledger.strata import MEASURES, Measure, unaged_gap
from mrcli.season.season import Season
from mrcli.season.study import Study


class Diagnosis(NamedTuple):
    """`selectivity` and the first of the `pairings` are the reports' tests, all that a plan goes by.

    The `ledger` has any inferred `places` as its sites. `apart` has an entry for each pairing.
    """

    study: Study
    ledger: Ledger
    places: Places | None
    events: Events
    where: Whereabouts
    selectivity: list[Selectivity]
    pairings: list[Pairing]
    capture: Capture
    apart: list[Apart]
    support: Support | None
    evidence: Evidence

    @property
    def full(self) -> bool:
        return self.study.procedure == "full"

    @property
    def consistency(self) -> Consistency:
        return self.pairings[0].tests

    @property
    def scale(self) -> LengthScale:
        return self.ledger.scale

    def site_of(self, row: Tagging | Sample) -> str | None:
        return self.places.site_of(row) if self.places else row.site


def asked_in(study: Study) -> Asked:
    """Raises UsageError for options that contradict each other, whichever model is then fitted."""
    if study.by in ("sex", "site") and study.length_breaks:
        raise UsageError("Length breaks stratify by length, so they go with --by length or --by sex,length.")
    if study.model not in ("auto", "pooled", "stratified", "darroch", "covariate"):
        raise UsageError(f"The {study.model} model needs more than two events, and these forms hold two.")
    by = study.by or ("length" if study.length_breaks else "")
    return Asked(study.model, tuple(filter(None, by.split(","))), study.events)


def _places(season: Season, ledger: Ledger) -> Places | None:
    """The first grouping that the test of places bears out. Failing that, the files, if nothing else gives strata."""
    study, found = season.study, places.candidates(season, ledger)
    if not found:
        return None
    asked = study.by == "site" or study.marking_strata or study.recovery_strata
    if not asked and (study.pool_rows or study.pool_columns):
        return None
    plain = mixing.pairings(ledger, whereabouts(ledger), study)[0] if not asked else None
    for one in found:
        told_by_time = plain and plain.tests.needs_darroch and places.are_periods(one, ledger)
        if one.shown(study.alpha) and not told_by_time:
            return one
    no_strata = plain is None or min(len(plain.rows.labels), len(plain.columns.labels)) < 2
    return found[0] if no_strata and places.by_source(found[0]) else None


def _measures(rows: Iterable[Tagging | Sample]) -> set[Measure]:
    rows = list(rows)
    return {name for name in MEASURES if any(getattr(row, name) for row in rows)}


def _weighted_weir(season: Season, ledger: Ledger, first: set[Measure]) -> bool:
    weights = ledger.weighing.counted
    if not (weights.by_time or weights.by_mark) or weight_notes.doubts(weights, season.asl.at(), ()):
        return False
    return not ("age" in first and unaged_gap(ledger.examining.samples))


def _by_class(test: Selectivity, tests: Capture, events: Events) -> ByClass:
    first, second = (tests.of(event, test.variable) for event in capture.EVENTS)
    return ByClass(
        test.treated_as,
        test.unresolved,
        first and first.test.p_value,
        second and second.test.p_value,
        events.recaptured.effective(test.variable),
        float(events.recaptured.sexes().min()) if test.variable == "sex" else None,
        test.unresolved_unweighted,
    )


def _as_the_reports_weigh(season: Season, ledger: Ledger, events: Events) -> Events:
    """The reports weight samples by site alone."""
    if not events.weighted or "weights" in season.study.model_fields_set:
        return events
    weighing = replace(ledger.weighing, season=season.with_settings(weights="sites"))
    return events_of(ledger._replace(weighing=weighing))


def _diagnose(season: Season) -> Diagnosis:
    ledger, study = ledger_of(season), season.study
    if inferred := _places(season, ledger):
        ledger = places.placed(ledger, inferred)
    events, where, full = events_of(ledger), whereabouts(ledger), study.procedure == "full"
    paired, tests = mixing.pairings(ledger, where, study), capture.assess(ledger, events, where)
    if not full:
        events = _as_the_reports_weigh(season, ledger, events)
    by_class = [selectivity.assess(variable, events, study.alpha) for variable in VARIABLES]
    apart = [mixing.apart(pairing, tests, ledger, where, study) for pairing in paired]
    first, second = _measures(ledger.first_samples), _measures(ledger.examining.samples)
    evidence = Evidence(
        _by_class(by_class[0], tests, events),
        _by_class(by_class[1], tests, events),
        [OverStrata(one.kind, one.tests.needs_darroch, *own[1:]) for one, own in zip(paired, apart, strict=True)],
        study.alpha,
        full,
        measured=all(group.known("length") for group in events),
        by_radio=bool(ledger.periods or ledger.sites),
        first_described=bool(first),
        second_describes_all=bool(second) and first <= second,
        weighted_weir=full and _weighted_weir(season, ledger, first),
        poorly_sexed=season.ignores_first_sex,
        marks_left_unevenly=ledger.staying is not None,
    )
    support = length_support(events, ledger.total_marked, ledger.total_examined)
    return Diagnosis(study, ledger, inferred, events, where, by_class, paired, tests, apart, support, evidence)


def diagnosis_of(season: Season) -> Diagnosis:
    return season.derive(_diagnose)


def as_written(season: Season) -> Diagnosis:
    """What `--procedure plan` would go by. The counts are made again only where that procedure makes them otherwise."""
    diagnosis = diagnosis_of(season)
    ledger, plan = diagnosis.ledger, season.with_settings(procedure="plan")
    if not diagnosis.full:
        return diagnosis
    lost = ledger.corrections.lost_marks
    if ledger.staying or (lost and lost.neither) or (ledger.scale.corrected and season.study.growth == "auto"):
        return diagnosis_of(plan)
    events, by_class = _as_the_reports_weigh(season, ledger, diagnosis.events), diagnosis.selectivity
    if events is not diagnosis.events:
        by_class = [selectivity.assess(variable, events, season.study.alpha) for variable in VARIABLES]
    length, sex = (_by_class(test, diagnosis.capture, events) for test in by_class)
    evidence = diagnosis.evidence._replace(length=length, sex=sex, full=False)
    return diagnosis._replace(study=plan.study, events=events, selectivity=by_class, evidence=evidence)
