"""The outcomes of the tests, in a biologist's words."""

import numpy as np

from mrcli.experiment import selectivity_wording
from mrcli.experiment.capture import EVENTS, Capture, CaptureTest
from mrcli.experiment.decide import Decision
from mrcli.experiment.diagnosis import Diagnosis
from mrcli.experiment.events import Beyond, Support
from mrcli.experiment.mixing import Consistency
from mrcli.findings import Finding, warning
from mrcli.findings.choices import setting
from mrcli.ledger.growth import FEWEST_TO_CORRECT, LengthScale
from mrcli.results.phrases import listing, number, p_value, percentage, plural
from mrcli.season.study import Study

# --- What the tests of capture and of growth found, in a biologist's words.

_REPORTS_SELECTIVE = {"I": (), "II": ("second",), "III": ("first",), "IV": EVENTS}
_THE_EVENTS = {
    (): "neither event",
    ("first",): "the first event",
    ("second",): "the second event",
    EVENTS: "both events",
}


def _both_ends_differ(test: CaptureTest) -> bool:
    """Whether the shortest and the longest fifth of the fish were both caught unlike the rest, in the same direction.

    A parabola also bends where capture only levels off.
    """
    hits, trials = test.outcomes.tallies()
    places = (np.cumsum(trials) - trials / 2) / trials.sum()
    parts = [places < 0.2, (places >= 0.2) & (places <= 0.8), places > 0.8]
    if not all(trials[part].sum() for part in parts):
        return True
    small, middle, large = (float(hits[part].sum() / trials[part].sum()) for part in parts)
    lesser, greater = sorted((small - middle, large - middle), key=abs)
    return lesser * greater > 0 and 4 * abs(lesser) > abs(greater)


def _favoured_lengths(test: CaptureTest) -> str:
    """Goes by the fitted curve at the 10th, 50th and 90th percentiles of the fish tested."""
    values, (_, trials), curve = np.array(test.outcomes.values), test.outcomes.tallies(), test.curve
    shares = np.cumsum(trials) / trials.sum()
    small, middle, large = curve.rate(values[np.searchsorted(shares, [0.1, 0.5, 0.9])]) if curve else (0, 0, 0)
    bends = max(small, large) < 2 * min(small, large) and _both_ends_differ(test)
    if bends and middle > max(small, large):
        return "middle-sized fish"
    if bends and middle < min(small, large):
        return "the smallest and largest fish"
    return "larger fish" if large > small else "smaller fish"


def favoured(test: CaptureTest) -> str:
    """Which fish the event caught most readily."""
    if test.variable == "length":
        return _favoured_lengths(test)
    if test.variable == "sex":
        hits, misses = test.outcomes.hits, test.outcomes.misses
        return "males" if hits["M"] * misses["F"] > hits["F"] * misses["M"] else "females"
    return f"some {test.variable}s over others"


def of_both(capture: Capture, variable: str) -> str:
    first, second = (p_value(capture.p_value(event, variable)) for event in EVENTS)
    return f"first event {first}, second {second}"


def uneven_events(capture: Capture, alpha: float) -> str:
    """The tests that failed, as in "capture by date (first event) and length (second event)"."""
    failed = {
        event: [test.variable for test in capture.tests if test.event == event and test.test.p_value < alpha]
        for event in EVENTS
    }
    if not any(failed.values()):
        return ""
    if failed["first"] == failed["second"]:
        return f"capture by {listing(failed['first'])} in both events"
    return "capture by " + listing(f"{listing(names)} ({event} event)" for event, names in failed.items() if names)


def findings_of_capture(capture: Capture, alpha: float) -> str:
    """One sentence for each event."""
    sentences = []
    tested = [[test.variable for test in capture.tests if test.event == event] for event in EVENTS]
    if tested[0] and tested[0] == tested[1] and all(test.test.p_value >= alpha for test in capture.tests):
        return f"Neither event showed clear selectivity by {listing(tested[0], 'or')}."
    for event in EVENTS:
        tests = [test for test in capture.tests if test.event == event]
        uneven = [f"{favoured(test)} ({p_value(test.test.p_value)})" for test in tests if test.test.p_value < alpha]
        if uneven:
            sentences.append(f"The {event} event favoured {listing(uneven)}.")
        elif tests:
            variables = listing((test.variable for test in tests), "or")
            sentences.append(f"The {event} event showed no clear selectivity by {variables}.")
    return " ".join(sentences)


def _disagreements(diagnosis: Diagnosis) -> list[str]:
    """Where the tests of capture and the reports' decision table find different events selective."""
    sentences = []
    for test in diagnosis.selectivity:
        if not (test.verdict and all(diagnosis.capture.of(event, test.variable) for event in EVENTS)):
            continue
        ours = tuple(
            event for event in EVENTS if test.variable in diagnosis.capture.selective(event, diagnosis.study.alpha)
        )
        theirs = _REPORTS_SELECTIVE.get(test.treated_as or "")
        if ours != theirs and (ours or theirs):
            case = test.verdict.case + (f" treated as {test.treated_as}" if test.verdict.rule else "")
            p_values = of_both(diagnosis.capture, test.variable)
            sentences.append(
                f"The tests disagree on {test.variable}: the reports' give Case {case}, but "
                f"those of capture find {_THE_EVENTS[ours]} selective ({p_values})."
            )
    return sentences


def growth_sentence(scale: LengthScale, study: Study) -> list[str]:
    if (growth := scale.growth) is None:
        return []
    change = f"{number(abs(growth.mean), 1)} mm on average (SE {number(growth.se, 1)}; {growth.n:,} measured twice)"
    if scale.corrected:
        limit = ", and the length limit means length at tagging" if study.min_length else ""
        sentence = (
            f"Fish {'grew' if growth.mean >= 0 else 'shrank'} {change}, so second-event lengths were converted to "
            f"length at tagging{limit}."
        )
    elif scale.grew:
        sentence = f"Fish grew {change}, but lengths were used as measured."
    else:
        sentence = (
            f"Recaptures were {'longer' if growth.mean >= 0 else 'shorter'} by {change}, which is not taken as growth."
        )
    if growth.strays:
        sentence += (
            f" That leaves out {plural(growth.strays, 'fish', 'fish')} whose two lengths are too far apart to believe."
        )
    return [sentence]


def growth_doubts(scale: LengthScale, study: Study) -> list[Finding]:
    if study.growth == "correct" and scale.growth is None:
        message = "Growth cannot be corrected, since fewer than 3 recaptures were measured at both events."
    elif scale.growth and scale.grew and not scale.corrected:
        effect = "make the estimate above the length limit too high" if study.min_length else "be read as selectivity"
        message = (
            f"Fish grew {number(scale.growth.mean)} mm between the events, which was not corrected and may {effect}. "
            "Compare --growth correct."
        )
        return [warning("growth", message, choices=[setting("correct", "Correct for growth", growth="correct")])]
    elif study.growth == "correct" and scale.growth and scale.growth.n < FEWEST_TO_CORRECT:
        message = f"Growth was corrected from only {scale.growth.n} fish, so lengths at tagging are uncertain."
    else:
        return []
    return [warning("growth", message)]


# --- The lengths at which no fish was recaptured.


def _shares(end: Beyond) -> str:
    pairs = (("marked", end.marked), ("examined", end.examined))
    return listing(f"{percentage(share, 0)} of the fish {name}" for name, share in pairs if share >= 0.005)


def length_gaps(support: Support | None) -> list[str]:
    """A sentence for each end at which many fish gave no recapture."""
    if support is None:
        return []
    unknown = "Their number cannot be estimated from recaptures: they are taken to be as catchable as"
    messages = []
    if support.below.unsupported:
        messages.append(
            f"No fish under {support.limit:,} mm was recaptured, though {_shares(support.below)} were that small. "
            f"{unknown} larger fish, and if they were not, the estimate is too low. The data support an estimate "
            f"with --min-length {support.limit}."
        )
    if support.above.unsupported:
        messages.append(
            f"No fish over {number(support.above.length)} mm was recaptured, though {_shares(support.above)} were "
            f"that large. {unknown} smaller fish, and if they were not, the estimate is too low."
        )
    return messages


def held_note(support: Support) -> str:
    note = (
        f"Recaptures ran from {support.limit:,} to {number(support.above.length)} mm. The "
        f"{percentage(support.outside)} of the fish seen that lie outside that range were given the capture chances "
        "at its ends, since fish too small or large to be recaptured cannot be estimated."
    )
    if support.below.marked or support.below.examined:
        note += f" --min-length {support.limit} leaves out the small ones."
    return note


# --- The outcomes of the tests, in words.

QUESTIONS = {
    "mixing": "marks from every stratum spread over the second event alike",
    "equal_proportions": "the share of fish that were marked is the same in every recovery stratum",
    "complete_mixing": "marks from every stratum were recovered at the same rate",
}


def pooling_action(tests: Consistency) -> str:
    if tests.needs_darroch:
        return "Use Darroch's model."
    return "Use the pooled model." if tests.passed else "Not tested in full; the pooled model assumes mixing."


def pooling_reason(tests: Consistency) -> str:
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


def _pooling_tests(tests: Consistency) -> dict[str, float]:
    return {table.test.replace("_", " "): table.result.p_value for table in tests.tables if table.result}


def untested(diagnosis: Diagnosis) -> list[str]:
    """The assumptions of which the forms allow no test."""
    by_class = [test.variable for test in diagnosis.selectivity if test.verdict is None]
    mixing = all(pairing.tests.untested for pairing in diagnosis.pairings)
    return ([f"selectivity by {listing(by_class, 'or')}"] if by_class else []) + (["mixing"] if mixing else [])


def outcome_of_pooling(tests: Consistency) -> str:
    return _outcome(_pooling_tests(tests), tests.alpha)


def outcome_of_tests(diagnosis: Diagnosis) -> str:
    by_class = {
        f"{comparison.comparison} by {test.variable}": comparison.p_value
        for test in diagnosis.selectivity
        for comparison in test.comparisons
        if comparison.p_value is not None
    }
    outcome = _outcome(by_class | _pooling_tests(diagnosis.consistency), diagnosis.consistency.alpha)
    uneven = uneven_events(diagnosis.capture, diagnosis.study.alpha) if diagnosis.full else ""
    if not uneven:
        return outcome
    if outcome.startswith("Of "):
        return f"{outcome}, as did the tests of {uneven}"
    return f"None of the reports' tests failed, but those of {uneven} did"


def _hidden_by_place(diagnosis: Diagnosis, decision: Decision) -> list[str]:
    if not decision.found.rejected:
        return []
    pairing = diagnosis.pairings[decision.found.rejected]
    return [
        f"With marking strata by {pairing.rows.basis} and recovery strata by {pairing.columns.basis}, all three "
        f"consistency tests reject, so capture chances varied by {pairing.kind} in both events."
    ]


def account(diagnosis: Diagnosis, decision: Decision) -> list[str]:
    """What each of the tests found."""
    of_reports = [*map(selectivity_wording.reason, diagnosis.selectivity), pooling_reason(diagnosis.consistency)]
    growth = growth_sentence(diagnosis.scale, diagnosis.study) if diagnosis.full or diagnosis.scale.corrected else []
    if not diagnosis.full:
        return [*of_reports, *growth]
    of_capture = [findings_of_capture(diagnosis.capture, diagnosis.study.alpha), *_disagreements(diagnosis)]
    return list(filter(None, (*of_reports, *_hidden_by_place(diagnosis, decision), *of_capture, *growth)))


def small_sample_warnings(diagnosis: Diagnosis) -> list[Finding]:
    return [
        warning(
            "small-sample",
            f"Few fish have a known {test.variable}: {listing(selectivity_wording.small_samples(test))}. "
            "The tests may miss real selectivity.",
            subject=f"{test.variable} tests",
        )
        for test in diagnosis.selectivity
        if test.verdict and selectivity_wording.small_samples(test)
    ]
