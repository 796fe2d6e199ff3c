"""The outcomes of the tests, in words."""

from typing import TYPE_CHECKING

from mrcli.analyses.shared.experiment import capture_wording, length_support, place_doubts
from mrcli.analyses.shared.experiment.capture import EVENTS
from mrcli.analyses.shared.experiment.selectivity import events_allowed
from mrcli.findings import Finding, warning
from mrcli.prose import listing, p_value, plural
from mrcli.stats.cases import NOT_LARGE_P

if TYPE_CHECKING:
    from mrcli.analyses.shared.experiment.consistency import Consistency
    from mrcli.analyses.shared.experiment.diagnosis import Diagnosis

QUESTIONS = {
    "mixing": "marks from every stratum spread over the second event alike",
    "equal_proportions": "the share of fish that were marked is the same in every recovery stratum",
    "complete_mixing": "marks from every stratum were recovered at the same rate",
}


def pooling_action(tests: "Consistency") -> str:
    if tests.needs_darroch:
        return "Use Darroch's model."
    return "Use the pooled model." if tests.passed else "Not tested in full; the pooled model assumes mixing."


def pooling_reason(tests: "Consistency") -> str:
    if tests.passed:
        held = listing(f"{QUESTIONS[test]} ({p_value(p)})" for test, p in tests.passed)
        reason = f"Pooling over time and place needs one of three conditions. The data allow that {held}."
        failed = [(t.test, t.result.p_value) for t in tests.tables if t.result and t.result.p_value < tests.alpha]
        if failed:
            reason += (
                f" They do not allow that {listing((f'{QUESTIONS[test]} ({p_value(p)})' for test, p in failed), 'or')}."
            )
        return reason
    if tests.needs_darroch:
        return "All three consistency tests reject, so capture chances varied by time or place in both events."
    rejected = [table.test.replace("_", " ") for table in tests.tables if table.result]
    missing = listing(table.test.replace("_", " ") for table in tests.tables if not table.result)
    return (
        f"Mixing between the events is untested: {missing} cannot be tested with one stratum, or with no "
        "recaptures of known stratum." + (f" The {listing(rejected)} test rejects." if rejected else "")
    )


def _outcome(p_values: dict[str, float], alpha: float) -> str:
    """A clause that counts the tests and names those that failed."""
    failed = [name for name, p in p_values.items() if p < alpha]
    if not p_values:
        return "No assumption could be tested"
    if not failed:
        return (
            "The only test that could be made passed"
            if len(p_values) == 1
            else f"All {len(p_values)} tests that could be made passed"
        )
    return f"Of {plural(len(p_values), 'test')}, {len(failed)} failed ({listing(failed)})"


def _pooling_tests(tests: "Consistency") -> dict[str, float]:
    return {table.test.replace("_", " "): table.result.p_value for table in tests.tables if table.result}


def outcome_of_pooling(tests: "Consistency") -> str:
    return _outcome(_pooling_tests(tests), tests.alpha)


def outcome_of_tests(diagnosis: "Diagnosis") -> str:
    by_class = {
        f"{comparison.comparison} by {test.variable}": comparison.p_value
        for test in diagnosis.selectivity
        for comparison in test.comparisons
        if comparison.p_value is not None
    }
    outcome = _outcome(by_class | _pooling_tests(diagnosis.consistency), diagnosis.consistency.alpha)
    uneven = capture_wording.uneven_events(diagnosis.capture, diagnosis.study.alpha) if diagnosis.full else ""
    if not uneven:
        return outcome
    if outcome.startswith("Of "):
        return f"{outcome}, as did the tests of {uneven}"
    return f"None of the reports' tests failed, but those of {uneven} did"


def _hidden_by_place(diagnosis: "Diagnosis") -> list[str]:
    pairing = diagnosis.darroch_by
    if pairing is None or pairing is diagnosis.pairings[0]:
        return []
    return [
        f"With marking strata by {pairing.rows.basis} and recovery strata by {pairing.columns.basis}, all three "
        f"consistency tests reject, so capture chances varied by {pairing.kind} in both events."
    ]


def _lengths_in_doubt(diagnosis: "Diagnosis", model: str) -> bool:
    """Whether lengths with no recaptures call for a warning. A weir that passes the tests counts fish of every size."""
    at_even_weir = diagnosis.from_weir and diagnosis.capture.p_value("second", "length") >= diagnosis.study.alpha
    return diagnosis.enough_recaptures("length") and (model == "covariate" or not at_even_weir)


def reasons(diagnosis: "Diagnosis", model: str) -> list[str]:
    """What the tests found. Whatever the reports' tests would not have shown comes first."""
    of_reports = [*(test.reason for test in diagnosis.selectivity), diagnosis.consistency.reason]
    growth = capture_wording.growth_sentence(diagnosis.scale, diagnosis.study)
    first = [growth] if growth and diagnosis.scale.corrected else []
    last = [] if _lengths_in_doubt(diagnosis, model) else length_support.gaps(diagnosis.support)
    if not diagnosis.full:
        return [*first, *of_reports, *last]
    first += _hidden_by_place(diagnosis)
    of_capture = [capture_wording.reason(diagnosis, model), *capture_wording.disagreements(diagnosis)]
    last += [growth] if growth and not diagnosis.scale.corrected else []
    decided = diagnosis.covariates_wanted or diagnosis.composition_events != events_allowed(diagnosis.selectivity)
    ordered = [*of_capture, *of_reports] if decided else [*of_reports, *of_capture]
    return [reason for reason in (*first, *ordered, *last) if reason]


def _beyond_the_plan(diagnosis: "Diagnosis") -> list[Finding]:
    """What the written procedure passes over, where the evidence is clear."""
    varied: list[str] = list(diagnosis.capture.in_both(diagnosis.study.alpha))
    varied += dict.fromkeys(pairing.kind for pairing in diagnosis.pairings if pairing.tests.needs_darroch)
    message = (
        f"Tests beyond the written procedure show that capture varied with {listing(varied)} in both events, so the "
        "pooled estimate may be biased. Compare --procedure full."
    )
    return [warning("pooling-doubtful", message)] if varied else []


def _doubts_about_pooling(diagnosis: "Diagnosis") -> list[Finding]:
    """The tests leave the pooled model standing, but not comfortably."""
    if diagnosis.called_for:
        return []
    if not diagnosis.full:
        return _beyond_the_plan(diagnosis)
    # Both events' tests rest on the same recaptures, so a hint in both comes by chance too often to warn of.
    alpha, unmixed = diagnosis.study.alpha, diagnosis.unmixed
    clear_in_one = {name for event in EVENTS for name in diagnosis.capture.selective(event, alpha / 2)}
    if not (clear_in_one.intersection(diagnosis.varying) or (unmixed and unmixed.p_value < alpha)):
        return []
    if diagnosis.covariates_wanted:
        remedy = "Too few recaptures were measured to correct for that. Compare --model covariate."
    else:
        remedy = "Compare --by sex." if diagnosis.varying else "Compare --model darroch."
    message = (
        f"Capture in both events {capture_wording.what_varied(diagnosis)}, which biases the "
        f"pooled estimate, most often downward. {remedy}"
    )
    return [warning("pooling-doubtful", message)]


def _doubts_by_class(diagnosis: "Diagnosis", stratified_by: tuple[str, ...]) -> list[Finding]:
    findings = []
    if diagnosis.crossed:
        message = (
            "One event was selective by length and the other by sex. Composition from either is biased, and "
            "so is abundance if the sexes differ in length. Compare --model covariate."
        )
        findings.append(warning("selectivity-remains", message))
    for test in diagnosis.selectivity:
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


def remaining_doubts(diagnosis: "Diagnosis", model: str, stratified_by: tuple[str, ...]) -> list[Finding]:
    findings = _doubts_about_pooling(diagnosis) if model == "pooled" else []
    if model == "pooled" and diagnosis.full and not (findings or diagnosis.called_for):
        findings += place_doubts.hidden_by_the_strata(diagnosis) or place_doubts.unlike_weirs(diagnosis)
    if model != "covariate":
        findings += _doubts_by_class(diagnosis, stratified_by)
    if diagnosis.consistency.untested and any(table.result for table in diagnosis.consistency.tables):
        findings.append(
            warning("consistency-unmet", f"{diagnosis.consistency.reason} The pooled estimate may be biased.")
        )
    if _lengths_in_doubt(diagnosis, model):
        findings += [warning("length-unsupported", gap) for gap in length_support.gaps(diagnosis.support)]
    return findings + capture_wording.growth_doubts(diagnosis.scale, diagnosis.study)


def small_sample_warnings(diagnosis: "Diagnosis") -> list[Finding]:
    return [
        warning(
            "small-sample",
            f"Few fish have a known {test.variable}: {listing(test.small_samples)}. The tests may miss "
            "real selectivity.",
        )
        for test in diagnosis.selectivity
        if test.verdict and test.small_samples
    ]
