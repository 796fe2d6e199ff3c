"""Why a model was selected, and the doubts about that choice."""

from collections.abc import Sequence

from mrcli.findings import Finding, note, warning

_NAMES = {"pooled": "The pooled model", "stratified": "The stratified model", "darroch": "Darroch's model"}


def why(selected: str, asked_for: str, called_for: Sequence[str]) -> str:
    """`asked_for` is the study's model, which may be "auto"."""
    wanted = called_for if asked_for == "auto" else [asked_for]
    if wanted and selected not in wanted:
        return "The pooled model is used because the one wanted cannot be fitted."
    if asked_for != "auto":
        return f"{_NAMES[selected]} is used because it was asked for."
    if called_for:
        return f"{_NAMES[selected]} is used because the tests call for it."
    return "The pooled model is used because no test calls for another."


def unfitted(model: str, problem: Exception, wanted: bool, called_for: bool) -> Finding:
    bias = " The pooled estimate may be biased." if called_for else ""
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
