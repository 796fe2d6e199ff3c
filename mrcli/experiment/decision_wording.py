"""Why the decision fell as it did, and the doubts that it leaves, in a biologist's words."""

from collections.abc import Sequence
from dataclasses import replace

from mrcli.experiment import fit_wording
from mrcli.experiment.capture import EVENTS
from mrcli.experiment.decide import ENOUGH_RECAPTURES, FEWEST_IN_STRATUM, Decision
from mrcli.experiment.diagnosis import Diagnosis
from mrcli.experiment.diagnosis_wording import growth_doubts, growth_sentence, length_gaps, of_both, pooling_reason
from mrcli.experiment.models import WRITTEN, Models
from mrcli.experiment.places import Grouping, Places
from mrcli.findings import Choice, Finding, Place, note, warning
from mrcli.findings.choices import setting
from mrcli.ledger import weight_notes
from mrcli.ledger.strata import MEASURES
from mrcli.results.phrases import listing, p_value, percentage, quoted, sentence
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.cases import NOT_LARGE_P

# --- The model and the samples, and why.

NAMES = {
    "pooled": "the pooled model",
    "stratified": "the stratified model",
    "darroch": "Darroch's model",
    "covariate": "the covariate model",
}
EVENT_NAMES = {"first": "the first event", "second": "the second event", "both": "both events"}
EVENT_REASONS = {
    "asked": "by the analyst's choice",
    "modelled": "with each fish weighted by its chance of being caught",
    "within-strata": "going by the tests within each stratum",
    "poorly-sexed": "since sex was often misjudged at the first",
    "marks-left": "since marked fish left at rates that differ by sex or length",
    "one-even": "which passed its tests of capture, as the other did not",
    "weighted": "which passed its tests; its weighted samples are too few to show that the first event is unselective",
    "darroch": "whose fish belong to Darroch's strata",
    "unmeasured": "since the first has no measurements",
    "unresolved": "since selectivity is unresolved or untested",
    "cases": "as the selectivity tests allow",
}


def _varied_with(diagnosis: Diagnosis, decision: Decision, hints: bool, p_values: bool = False) -> str:
    """As in "length and place". With `hints`, also what the tests only hint at."""
    found = decision.found
    names = found.suspect if hints else found.clear
    parts = [f"{name} ({of_both(diagnosis.capture, name)})" if p_values else name for name in names or found.case_iv]
    if found.kept is not None and (found.unmixed == "clear" or (hints and found.unmixed)):
        parts.append(diagnosis.pairings[found.kept].kind)
    return listing(parts)


def _too_few(diagnosis: Diagnosis, decision: Decision) -> str:
    evidence = diagnosis.evidence
    one_sex_scarce = "sex" in decision.found.clear and (evidence.sex.fewest or 0) < FEWEST_IN_STRATUM
    if "stratified" in decision.called_for or one_sex_scarce:
        return f"a stratum would have under {FEWEST_IN_STRATUM} recaptures"
    if not evidence.measured and not decision.found.clear:
        return "the consistency tests do not all reject"
    return f"under {ENOUGH_RECAPTURES} recaptures were measured"


def why(diagnosis: Diagnosis | None, models: Models) -> str:
    """One sentence on the model. A matrix has no `diagnosis`."""
    decision, fit = models.decision, models.selected
    name = f"the model {fit.description}" if fit.model == "stratified" else NAMES[fit.model]
    wider = f"; its limits take in those of {NAMES[decision.widened_to or '']}" if fit.own_interval else ""
    match decision.rule:
        case "asked":
            reason = "it was asked for"
        case "unfitted":
            reason = "the one wanted cannot be fitted"
        case "unmixed":
            kind = diagnosis.pairings[decision.found.rejected or 0].kind if diagnosis else "time or place"
            reason = f"capture varied with {kind} in both events, and the fish did not mix"
        case "case-iv":
            reason = "both events were selective (Case IV)"
        case "own-strata":
            reason = "the tests call for strata, and these were asked for"
        case "both-uneven" if diagnosis:
            reason = f"capture in both events varied with {_varied_with(diagnosis, decision, False)}"
        case "too-few" if diagnosis:
            varied = _varied_with(diagnosis, decision, False)
            reason = f"{_too_few(diagnosis, decision)}, though capture varied with {varied}"
        case "hint" if diagnosis and decision.widened_to:
            reason = f"the tests only hint that capture varied with {_varied_with(diagnosis, decision, True)}"
        case "hint":
            reason = "allowing for a hint of selectivity would hardly change its estimate or limits"
        case _:
            whose = " of the written procedure" if diagnosis and not diagnosis.full else ""
            reason = f"no test{whose} calls for another"
    return f"{sentence(name)} is used because {reason}{wider}."


def composition(decision: Decision) -> str:
    events = "the events that its tests allow in each stratum"
    if decision.events_rule != "within-strata":
        events = f"{EVENT_NAMES[decision.events]}, {EVENT_REASONS[decision.events_rule]}"
    return f"Spawner composition uses {events}."


def _lengths_in_doubt(diagnosis: Diagnosis, model: str) -> bool:
    """Whether lengths with no recaptures call for a warning. A weir that passes the tests counts fish of every size."""
    even = diagnosis.capture.p_value("second", "length") >= diagnosis.study.alpha
    at_even_weir = diagnosis.ledger.examining.from_weir and even
    return diagnosis.evidence.length.recaptures >= ENOUGH_RECAPTURES and (model == "covariate" or not at_even_weir)


def notes(diagnosis: Diagnosis, models: Models) -> list[str]:
    """What a reader of the estimate must know of the samples behind it."""
    ledger, sentences = diagnosis.ledger, []
    if diagnosis.scale.corrected:
        sentences += growth_sentence(diagnosis.scale, diagnosis.study)
    if models.decision.widened_to and not models.selected.own_interval:
        sentences.append(
            f"The limits are those asked for with --interval, so they do not take in those of "
            f"{NAMES[models.decision.widened_to]}, as they would by default."
        )
    if diagnosis.events.weighted and diagnosis.full and (len(models.fits) > 1 or diagnosis.study.min_length):
        sentences += weight_notes.notes(ledger.weighing.counted)
    sentences += weight_notes.about_marks(ledger.weighing.of_marks)
    return sentences + quiet_gaps(diagnosis, models.selected.model)


def quiet_gaps(diagnosis: Diagnosis, model: str) -> list[str]:
    """Lengths with no recaptures, where they are no cause for a warning."""
    return [] if _lengths_in_doubt(diagnosis, model) else length_gaps(diagnosis.support)


# --- Places that were inferred.


def _groups(grouping: Grouping) -> str:
    if grouping.recorded:
        return "the sites"
    return "the files" if grouping.by_source else f"the groups of {quoted(grouping.heading)}"


def _as_sites(places: Places) -> list[Choice]:
    """The change to study.toml that records each inferred grouping as the Site of its form."""
    columns, sources, unread = {}, [], {}
    for form, grouping in (("tagging", places.marking), ("asl", places.recovery)):
        if grouping.heading:
            columns[form], unread[form] = {"site": grouping.heading}, [grouping.heading]
        sources += [
            {"form": form, "file": file, "set": {"site": name}} for file, name in (grouping.files or {}).items()
        ]
    change = {key: value for key, value in (("columns", columns), ("source", sources)) if value}
    choices = [Choice("place", "They are places: read them as the Site", change)]
    if unread and not any(grouping.by_source for grouping in (places.marking, places.recovery)):
        choices.append(Choice("ignore", "They are not places: pool over them", {"ignore": unread}))
    return choices


def _about_places(diagnosis: Diagnosis, decision: Decision) -> list[Finding]:
    places, alpha = diagnosis.places, diagnosis.study.alpha
    if places is None or not places.shown(alpha):
        return []
    table = next(table for table in diagnosis.consistency.tables if table.test == "equal_proportions")
    shares = sorted(
        (marked / (marked + unmarked), label)
        for label, (marked, unmarked) in zip(table.row_labels, table.counts.tolist(), strict=True)
        if marked + unmarked
    )
    (least, there), (most, here) = shares[0], shares[-1]
    what = listing(dict.fromkeys(_groups(own) for own in (places.marking, places.recovery) if not own.recorded))
    message = (
        f"Fish kept to {what}, and from {percentage(least, 0)} ({there}) to {percentage(most, 0)} ({here}) of the "
        "catch was marked, so they are taken as places. --by site gives each its own estimate."
    )
    matters = decision.found.rejected == 0 or (decision.found.kept == 0 and decision.found.unmixed == "clear")
    place = Place(column=places.marking.heading if not places.marking.by_source else None)
    return [(warning if matters else note)("places-inferred", message, place, _as_sites(places))]


# --- Doubts about the choice of model.

CLEAR_BELOW = 0.01
UNLIKE_RATIO = 1.5
FEW_MARKS_DUE = 10


def _model_choice(model: str) -> Choice:
    return setting(model, f"Use {NAMES[model]}", model=model)


def about_models(models: Models, study: Study) -> list[Finding]:
    """Models that could not be fitted or were overruled, and each fit's own doubts."""
    decision, findings = models.decision, []
    wanted: Sequence[str] = decision.called_for if study.model == "auto" else [study.model]
    passed_over = wanted[: wanted.index(decision.model)] if decision.model in wanted else wanted
    for model, problem in models.problems.items():
        message = f"{sentence(NAMES[model])} cannot be fitted: {problem}."
        if model in passed_over and model in decision.called_for:
            message += f" The {models.selected.description} estimate may be biased."
        asked = model in passed_over or (model == "stratified" and bool(study.by or study.length_breaks))
        findings.append((warning if asked else note)("model-unfitted", message))
    if decision.rule == "asked" and decision.called_for and decision.model not in (*decision.called_for, "covariate"):
        message = f"The tests call for {NAMES[decision.called_for[0]]}, so the selected estimate may be biased."
        findings.append(
            warning("model-overruled", message, choices=[setting("auto", "Follow the tests", model="auto")])
        )
    for fit in (fit for fit in models.fits if fit.model != WRITTEN):
        # A doubt about an estimate that is only shown for comparison is no warning about the answer.
        own_strata = (study.by or study.length_breaks) if fit.model == "stratified" else study.pool_rows
        matters = fit.model in ("pooled", decision.model) or (own_strata and fit.model != "covariate")
        findings += [found if matters else replace(found, level="note") for found in fit_wording.doubts(fit, study)]
    return findings


def _hidden_by_the_strata(diagnosis: Diagnosis) -> list[Finding]:
    """The analyst's strata are all that are tested, and may be of another kind than the one that matters."""
    study, tried = diagnosis.study, {pairing.kind for pairing in diagnosis.pairings}
    if not (study.marking_strata or study.recovery_strata):
        return []
    hidden = [
        kind
        for kind, variable in (("place", "place"), ("time", "date"))
        if kind not in tried and all(diagnosis.capture.p_value(event, variable) < study.alpha for event in EVENTS)
    ]
    message = (
        f"Capture varied with {listing(hidden)} in both events, which the strata that were asked for do not test, so "
        "the pooled estimate may be biased. Compare the result with no marking or recovery strata given."
    )
    return [warning("pooling-doubtful", message)] if hidden else []


def _unlike_weirs(diagnosis: Diagnosis) -> list[Finding]:
    """A stock with no weir cannot be recaptured, so pooling rests on every stock having been marked alike."""
    tests = diagnosis.consistency
    table = next(table for table in tests.tables if table.test == "equal_proportions")
    at_weirs = diagnosis.ledger.examining.from_weir and tests.movements.column_basis == "site"
    if not at_weirs or table.result is None or table.result.p_value >= CLEAR_BELOW:
        return []
    marked, examined = table.counts[:, 0], table.counts.sum(axis=1)
    overall = marked.sum() / examined.sum()
    shares = [
        (m / c, name)
        for m, c, name in zip(marked, examined, table.row_labels, strict=True)
        if c * overall >= FEW_MARKS_DUE
    ]
    if len(shares) < 2 or max(shares)[0] < UNLIKE_RATIO * min(shares)[0]:
        return []
    (least, there), (most, here) = min(shares), max(shares)
    message = (
        f"The share of fish with marks runs from {percentage(least)} at {there} to {percentage(most)} at {here} "
        f"({p_value(table.result.p_value)}). Unless every fish passes one of the weirs, the estimate holds only if the "
        f"rest were marked at the weirs' joint rate of {percentage(overall)}."
    )
    return [warning("pooling-doubtful", message)]


def _beyond_the_plan(diagnosis: Diagnosis) -> list[Finding]:
    """What the written procedure passes over, where the evidence is clear."""
    evidence = diagnosis.evidence
    tests = {"length": evidence.length, "sex": evidence.sex}
    varied = [name for name, test in tests.items() if test.both_below(evidence.alpha)]
    varied += dict.fromkeys(strata.kind for strata in evidence.strata if strata.rejected)
    message = (
        f"Tests beyond the written procedure show that capture varied with {listing(varied)} in both events, so the "
        "pooled estimate may be biased. Compare --procedure full."
    )
    full = setting("full", "Follow all of the tests", procedure="full")
    return [warning("pooling-doubtful", message, choices=[full])] if varied else []


def _about_pooling(diagnosis: Diagnosis, decision: Decision) -> list[Finding]:
    """The pooled model stands, but not comfortably. A hint comes by chance too often to warn of."""
    found = decision.found
    if decision.model != "pooled" or (decision.called_for and decision.rule != "too-few"):
        return []
    if not diagnosis.full:
        return _beyond_the_plan(diagnosis)
    if not (found.clear or found.case_iv or found.unmixed == "clear"):
        return _hidden_by_the_strata(diagnosis) or _unlike_weirs(diagnosis)
    message = (
        f"Capture in both events varied with {_varied_with(diagnosis, decision, False, p_values=True)}, which biases "
        f"the pooled estimate, most often downward. It is not corrected, as {_too_few(diagnosis, decision)}."
    )
    return [warning("pooling-doubtful", message, choices=list(map(_model_choice, filter(None, [decision.widened_to]))))]


def _by_class(diagnosis: Diagnosis, stratified_by: tuple[str, ...]) -> list[Finding]:
    findings, tests = (
        [],
        [t for t in diagnosis.selectivity if t.variable == "length" or not diagnosis.evidence.poorly_sexed],
    )
    if {test.treated_as for test in tests} == {"II", "III"}:
        message = (
            "One event was selective by length and the other by sex. Composition from either is biased, and "
            "so is abundance if the sexes differ in length. Compare --model covariate."
        )
        findings.append(warning("selectivity-remains", message, choices=[_model_choice("covariate")]))
    for test in tests:
        # The tests of capture ask the same question with more power.
        asked_again = diagnosis.full and all(diagnosis.capture.of(event, test.variable) for event in EVENTS)
        if test.nearly_both and test.variable not in stratified_by and not asked_again:
            message = (
                f"Both events may be selective by {test.variable}: M-R and C-R each have P of {NOT_LARGE_P:g} or "
                "less. The tests miss mild selectivity, which makes the pooled interval miss more often. "
                f"Compare --by {test.variable}."
            )
            findings.append(warning("pooling-doubtful", message))
    return findings


def _leaves_some_out(diagnosis: Diagnosis, models: Models) -> bool:
    """Whether the tests call for strata that the selected model does not have."""
    fit, found = models.selected, models.decision.found
    rejected = {strata.kind for strata in diagnosis.evidence.strata if strata.rejected}
    if fit.model == "pooled":
        return False
    if fit.stratified_by == ("site",):
        return diagnosis.full and "time" in rejected  # length and sex are tested again within each site
    if fit.model == "stratified":
        return found.rejected is not None or not {*found.case_iv} <= {*fit.stratified_by}
    if fit.covariates and found.unmixed == "clear" and not fit.covariates.sampled.bases:
        return True
    by_class = fit.model == "darroch" and bool(found.case_iv or found.clear)
    return by_class or (diagnosis.full and {"time", "place"} <= rejected)


def _about_lengths(diagnosis: Diagnosis) -> list[Finding]:
    support = diagnosis.support
    findings = [warning("length-unsupported", gap, cause="large fish") for gap in length_gaps(support)]
    if support and support.below.unsupported:
        limit = setting("limit", f"Leave out the fish under {support.limit:,} mm", min_length=support.limit)
        findings[0] = replace(findings[0], choices=[limit], cause="small fish")
    return findings


def doubts(season: Season, diagnosis: Diagnosis, models: Models) -> list[Finding]:
    """All that remains in doubt about the selected estimate."""
    fit, study, tests = models.selected, season.study, diagnosis.consistency
    findings = _about_places(diagnosis, models.decision) + about_models(models, study)
    if fit.model in ("stratified", "covariate") and not study.min_length and fit.stratified_by != ("site",):
        # The samples stand for C. With a length limit, the ledger has already raised these.
        measures = [name for name in MEASURES if name in (fit.stratified_by or ["length"])]
        findings += weight_notes.doubts(diagnosis.ledger.weighing.counted, season.asl.at(), measures)
    findings += _about_pooling(diagnosis, models.decision)
    if fit.model != "covariate":
        findings += _by_class(diagnosis, fit.stratified_by)
    if tests.untested and any(table.result for table in tests.tables):
        findings.append(warning("consistency-unmet", f"{pooling_reason(tests)} The pooled estimate may be biased."))
    if _lengths_in_doubt(diagnosis, fit.model):
        findings += _about_lengths(diagnosis)
    if _leaves_some_out(diagnosis, models):
        message = (
            f"The tests call for more kinds of strata than one model can have. The {fit.description} "
            "estimate deals with one of them, so it may still be biased."
        )
        findings.append(warning("selectivity-remains", message))
    return findings + growth_doubts(diagnosis.scale, study)
