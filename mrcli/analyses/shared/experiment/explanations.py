"""The outcomes of the tests, in words."""

from typing import TYPE_CHECKING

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
    return _outcome(by_class | _pooling_tests(diagnosis.consistency), diagnosis.consistency.alpha)


def remaining_doubts(diagnosis: "Diagnosis", stratified_by: str | None) -> list[Finding]:
    findings = []
    if diagnosis.crossed:
        message = (
            "One event was selective by length and the other by sex. Composition from either is biased, and "
            "so is abundance if the sexes differ in length. Compare --model stratified."
        )
        findings.append(warning("selectivity-remains", message))
    for test in diagnosis.selectivity:
        if test.nearly_both and test.variable != stratified_by:
            message = (
                f"Both events may be selective by {test.variable}: M-R and C-R each have P of {NOT_LARGE_P:g} or "
                "less. The tests miss mild selectivity, which makes the pooled interval miss more often. "
                f"Compare --by {test.variable}."
            )
            findings.append(warning("pooling-doubtful", message))
    if diagnosis.consistency.untested and any(table.result for table in diagnosis.consistency.tables):
        findings.append(
            warning("consistency-unmet", f"{diagnosis.consistency.reason} The pooled estimate may be biased.")
        )
    return findings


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
