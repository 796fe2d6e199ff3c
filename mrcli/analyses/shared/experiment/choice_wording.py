"""Why a model was selected, and the doubts about that choice."""

from collections.abc import Sequence

from mrcli.analyses.shared.experiment.capture import EVENTS
from mrcli.analyses.shared.experiment.capture_wording import uneven_events, what_varied
from mrcli.analyses.shared.experiment.diagnosis import Diagnosis
from mrcli.findings import Finding, note, warning

_NAMES = {
    "pooled": "The pooled model",
    "stratified": "The stratified model",
    "darroch": "Darroch's model",
    "covariate": "The covariate model",
}


def why(selected: str, asked_for: str, called_for: Sequence[str]) -> str:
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


def why_by_tests(selected: str, called_for: Sequence[str], diagnosis: Diagnosis) -> str | None:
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


def unfitted(model: str, problem: Exception, wanted: bool, instead: str | None) -> Finding:
    """`instead` is the model selected, if the tests called for the one that failed."""
    bias = (
        f" The {'Darroch' if instead == 'darroch' else instead} estimate may be biased." if instead and wanted else ""
    )
    report = warning if wanted else note
    return report("model-unfitted", f"{_NAMES[model]} cannot be fitted: {problem}.{bias}")


def overruled(called_for: str) -> Finding:
    message = f"The tests call for the {called_for} model, so the selected estimate may be biased."
    return warning("model-overruled", message)


def too_many_kinds(description: str) -> Finding:
    message = (
        f"The tests call for more kinds of strata than one model can have. The {description} "
        "estimate deals with one of them, so it may still be biased."
    )
    return warning("selectivity-remains", message)
