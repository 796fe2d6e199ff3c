"""Which models to fit, which one's estimate to report, and why."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from mrcli.experiment import diagnosis_wording, mixing
from mrcli.experiment.admission import counts_to_fit
from mrcli.experiment.capture import EVENTS
from mrcli.experiment.diagnosis import Diagnosis, diagnosis_of
from mrcli.experiment.diagnosis_wording import uneven_events, what_varied
from mrcli.experiment.fits import Fit, Fitter
from mrcli.experiment.fitting import MODELS, counts_of, fit_by_movement, fit_of, strata_variables
from mrcli.experiment.strata import Movements
from mrcli.findings import Finding, note, warning
from mrcli.ledger import weight_notes
from mrcli.ledger.ledger import ledger_of
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.bootstrap import Progress
from mrcli.stats.chapman import Chapman, exact_interval
from mrcli.stats.darroch import UnfittableError

# --- Why a model was selected, and the doubts about that choice.

_NAMES = {
    "pooled": "The pooled model",
    "stratified": "The stratified model",
    "darroch": "Darroch's model",
    "covariate": "The covariate model",
}


def _why(selected: str, asked_for: str, called_for: Sequence[str]) -> str:
    """`asked_for` is the study's model, which may be "auto"."""
    wanted = called_for if asked_for == "auto" else [asked_for]
    if wanted and selected not in wanted:
        return "The pooled model is used because the one wanted cannot be fitted."
    if asked_for != "auto":
        return f"{_NAMES[selected]} is used because it was asked for."
    if called_for and selected != called_for[0]:
        return f"{_NAMES[selected]} is used because the tests call for it, and a better one cannot be fitted."
    if called_for:
        return f"{_NAMES[selected]} is used because the tests call for it."
    return "The pooled model is used because no test calls for another."


def _why_by_tests(selected: str, called_for: Sequence[str], diagnosis: Diagnosis) -> str | None:
    """A fuller reason, where the choice rests on more than the reports' tests."""
    if diagnosis.only_hinted and not called_for:
        return "The pooled model is used because allowing for selectivity would hardly change its estimate or limits."
    if selected != diagnosis.model:
        return None
    if selected == "covariate":
        return f"The covariate model is used because capture in both events {what_varied(diagnosis)}."
    if selected == "pooled" and diagnosis.covariates_wanted:
        return "The pooled model is used because too few recaptures were measured to rely on the covariate model."
    if selected == "pooled" and not diagnosis.full:
        return "The pooled model is used because no test of the written procedure calls for another."
    if selected == "pooled" and uneven_events(diagnosis.capture, diagnosis.study.alpha):
        alpha, capture = diagnosis.study.alpha, diagnosis.capture
        if any(all(capture.p_value(event, name) < alpha for event in EVENTS) for name in ("date", "place")):
            return "The pooled model is used because the tests allow that marked fish mixed with the rest."
        if not capture.in_both(alpha):
            return "The pooled model is used because no variable failed in both events."
    return None


def _unfitted(model: str, problem: Exception, wanted: bool, instead: str | None) -> Finding:
    """`instead` is the model selected, if the tests called for the one that failed."""
    bias = (
        f" The {'Darroch' if instead == 'darroch' else instead} estimate may be biased." if instead and wanted else ""
    )
    report = warning if wanted else note
    return report("model-unfitted", f"{_NAMES[model]} cannot be fitted: {problem}.{bias}")


def _overruled(called_for: str) -> Finding:
    message = f"The tests call for the {called_for} model, so the selected estimate may be biased."
    return warning("model-overruled", message)


def _too_many_kinds(description: str) -> Finding:
    message = (
        f"The tests call for more kinds of strata than one model can have. The {description} "
        "estimate deals with one of them, so it may still be biased."
    )
    return warning("selectivity-remains", message)


# --- Which models to fit, and which one's estimate to report.

IMMATERIAL_SES = 0.25
IMMATERIAL_SES_OF_LIMIT = 1.0
"""On a hint, Chapman's estimate stays if the covariate estimate and upper limit are within this many SEs of its own."""


@dataclass
class Choice:
    """`fits` starts with the pooled one. `why` explains `selected`, and `reasons` the diagnosis behind it."""

    fits: list[Fit]
    selected: Fit
    why: str = ""
    reasons: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def _select(
    pooled: Fit, others: dict[str, Callable[[], Fit]], study: Study, called_for: Sequence[str], every: bool = True
) -> Choice:
    """Select the analyst's model, or else the first that the tests call for and that fits.

    With `every`, the `others` are all fitted, and otherwise only until one can be.
    """
    wanted: list[str] = list(called_for) if study.model == "auto" else [study.model]
    choice, problems = Choice([pooled], pooled), {}
    for model, build in others.items():
        try:
            if every or len(choice.fits) == 1:
                choice.fits.append(build())
        except UnfittableError as problem:
            problems[model] = problem
    fitted = {fit.model: fit for fit in choice.fits}
    choice.selected = next((fitted[model] for model in wanted if model in fitted), pooled)
    model = choice.selected.model
    passed_over = wanted[: wanted.index(model)] if model in wanted else wanted
    for failed, reason in problems.items():
        instead = model if failed in called_for else None
        choice.findings.append(_unfitted(failed, reason, failed in passed_over, instead))
    choice.why = _why(model, study.model, called_for)
    if model == study.model and called_for and model not in (*called_for, "covariate"):
        choice.findings.append(_overruled(called_for[0]))
    for fit in choice.fits:
        # A doubt about an estimate that is only shown for comparison is no warning about the answer.
        asked = fit in (pooled, choice.selected) or study.by or study.length_breaks or study.pool_rows
        choice.findings += [found if asked else note(found.code, found.message) for found in fit.findings]
    return choice


def _much_the_same(covariate: Fit, pooled: Chapman) -> bool:
    """The limits compared are always the usual ones, so that no option about intervals can change the model."""
    assert covariate.covariates
    upper = covariate.covariates.averaged.interval(0.95).upper
    return (
        abs(covariate.total.estimate - pooled.estimate) < IMMATERIAL_SES * pooled.se
        and upper - exact_interval(pooled, 0.95).upper < IMMATERIAL_SES_OF_LIMIT * pooled.se
    )


def models_called_for(season: Season) -> list[str]:
    """Those of the diagnosis, unless the covariate model is only hinted at and gives Chapman's answer again."""
    diagnosis = diagnosis_of(season)
    if diagnosis.only_hinted:
        with suppress(UnfittableError):
            if _much_the_same(fit_of(season, "covariate"), counts_of(season)):
                return []
    return diagnosis.called_for


def _for_comparison(diagnosis: Diagnosis) -> set[str]:
    study, models = diagnosis.study, set()
    automatic = study.model == "auto"
    if study.by or study.length_breaks or (automatic and diagnosis.to_compare and diagnosis.model != "covariate"):
        models.add("stratified")
    if study.pool_rows:
        models.add("darroch")
    if automatic and diagnosis.covariates_wanted and not diagnosis.only_hinted:
        models.add("covariate")
    return models


def choose(season: Season, progress: Progress | None = None, comparisons: bool = True) -> Choice:
    """With `comparisons`, also fit the models that are only to be shown beside the selected one."""
    ledger, study, diagnosis = ledger_of(season), season.study, diagnosis_of(season)
    strata_variables(study, diagnosis)  # options that contradict each other are refused whichever model is fitted
    called_for = models_called_for(season)
    shown = called_for if study.model == "auto" else [study.model]
    if comparisons:
        shown = [model for model in MODELS if model in (*shown, *_for_comparison(diagnosis))]
    others: dict[str, Callable[[], Fit]] = {
        model: partial(fit_of, season, model, progress) for model in shown if model != "pooled"
    }
    # A hint is enough to select a model, but not to dispute the analyst's.
    urged = [] if diagnosis.only_hinted and study.model != "auto" else called_for
    choice = _select(fit_of(season, "pooled", progress), others, study, urged, every=comparisons)
    fit = choice.selected
    if study.model == "auto":
        choice.why = _why_by_tests(fit.model, called_for, diagnosis) or choice.why
    choice.reasons = diagnosis_wording.about_lengths(diagnosis, fit.model)
    if diagnosis.events.weighted and diagnosis.full:
        choice.reasons += weight_notes.notes(ledger.weighing.counted)
    choice.reasons += weight_notes.about_marks(ledger.weighing.of_marks)
    if fit.model in ("stratified", "covariate") and not study.min_length:
        # The samples stand for C. With a length limit, the ledger has already raised these.
        choice.findings += weight_notes.doubts(
            ledger.weighing.counted, season.asl.at(), fit.stratified_by or ["length"]
        )
    choice.findings += diagnosis_wording.remaining_doubts(diagnosis, fit.model, fit.stratified_by)
    if _leaves_some_out(fit, diagnosis):
        choice.findings.append(_too_many_kinds(fit.description))
    return choice


def _leaves_some_out(fit: Fit, diagnosis: Diagnosis) -> bool:
    """Whether the tests call for strata that the selected model does not have."""
    if fit.model == "pooled":
        return False
    if fit.model == "stratified":
        return bool(diagnosis.darroch_by or set(diagnosis.stratify_by) - set(fit.stratified_by))
    if fit.covariates and diagnosis.unmixed and not fit.covariates.strata:
        return True
    unmixed_over = {pairing.kind for pairing in diagnosis.pairings if pairing.tests.needs_darroch}
    by_class = diagnosis.stratify_by or (diagnosis.full and diagnosis.capture.in_both(diagnosis.study.alpha))
    return (diagnosis.full and {"time", "place"} <= unmixed_over) or (fit.model == "darroch" and bool(by_class))


def choice_for_matrix(movements: Movements, fitter: Fitter) -> Choice:
    """Darroch's estimate is shown beside the pooled one unless the pooled model alone is asked for."""
    study, matrix = fitter.study, movements.matrix
    recaptured = float(matrix.recaptures.sum())
    counts = counts_to_fit(float(matrix.marked.sum()), float(matrix.unmarked.sum()) + recaptured, recaptured)
    tests = mixing.assess(movements.pooled(*movements.groups(study)), study.alpha)
    others: dict[str, Callable[[], Fit]] = {}
    if study.model != "pooled":
        others["darroch"] = lambda: fit_by_movement(movements, fitter)
    return _select(fitter.pooled(counts), others, study, ["darroch"] if tests.needs_darroch else [])
