"""The outcomes of the tests, in a biologist's words."""

from dataclasses import replace

import numpy as np

from mrcli.experiment import events, selectivity_wording
from mrcli.experiment.capture import EVENTS, Capture, CaptureTest
from mrcli.experiment.diagnosis import Diagnosis
from mrcli.experiment.mixing import Consistency
from mrcli.experiment.selectivity import events_allowed
from mrcli.findings import Finding, warning
from mrcli.findings.choices import setting
from mrcli.ledger.growth import FEWEST_TO_CORRECT, LengthScale
from mrcli.results.phrases import listing, number, p_value, percentage, plural
from mrcli.season.study import Study
from mrcli.stats.cases import NOT_LARGE_P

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


def _of_both(capture: Capture, variable: str) -> str:
    first, second = (p_value(capture.p_value(event, variable)) for event in EVENTS)
    return f"first event {first}, second {second}"


def what_varied(diagnosis: Diagnosis) -> str:
    """As in "varied with length (first event P = 0.010, second P < 0.001)"."""
    parts = [f"{variable} ({_of_both(diagnosis.capture, variable)})" for variable in diagnosis.varying]
    if unmixed := diagnosis.unmixed:
        parts.append(f"{unmixed.pairing.kind}, over which the fish did not mix")
    clear = not diagnosis.unmixed or diagnosis.unmixed.p_value < diagnosis.study.alpha
    clear = clear and diagnosis.capture.in_both(diagnosis.study.alpha) == diagnosis.varying
    return f"{'varied' if clear else 'may have varied'} with {listing(parts)}"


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
            p_values = _of_both(diagnosis.capture, test.variable)
            sentences.append(
                f"The tests disagree on {test.variable}: the reports' give Case {case}, but "
                f"those of capture find {_THE_EVENTS[ours]} selective ({p_values})."
            )
    return sentences


def action(diagnosis: Diagnosis, model: str) -> str:
    if model == "covariate":
        return "Use the covariate model, for abundance and for composition."
    if diagnosis.darroch_by:
        return "Use Darroch's model."
    if diagnosis.covariates_wanted and not diagnosis.called_for:
        return "Too few recaptures were measured to use the covariate model; compare it."
    if diagnosis.stratify_by:
        return f"Use the model stratified by {listing(diagnosis.stratify_by)}."
    if event := diagnosis.only_even_event:
        return f"Use the pooled model; take composition from the {event} event."
    return "No need for the covariate model."


def reason(diagnosis: Diagnosis, model: str) -> str:
    found = findings_of_capture(diagnosis.capture, diagnosis.study.alpha)
    if model == "covariate" and "covariate" in diagnosis.called_for:
        reason = f"{found} Selectivity in both events biases the pooled estimate"
        if diagnosis.only_hinted:
            return (
                f"{reason}, and the tests often miss it, so it is allowed for when both have P below "
                f"{diagnosis.suspect_below:g}."
            )
        return f"{reason}, since marked fish are then not caught at the same rate as the rest."
    if model == "pooled" and diagnosis.covariates_wanted:
        return f"{found} Capture in both {what_varied(diagnosis)}; --model covariate allows for that."
    if model == "pooled" and (event := diagnosis.only_even_event):
        return f"{found} So composition uses the {event} event."
    return found


def _growth_sentence(scale: LengthScale, study: Study) -> str | None:
    if (growth := scale.growth) is None:
        return None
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
    return sentence


def _growth_doubts(scale: LengthScale, study: Study) -> list[Finding]:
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


# --- Doubts about the pooled model that Seber's tests, on the strata that were tried, do not raise.

CLEAR_BELOW = 0.01
UNLIKE_RATIO = 1.5
FEW_MARKS_DUE = 10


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
    at_weirs = diagnosis.from_weir and tests.movements.column_basis == "site"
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


def _hidden_by_place(diagnosis: Diagnosis) -> list[str]:
    pairing = diagnosis.darroch_by
    if pairing is None or pairing is diagnosis.pairings[0]:
        return []
    return [
        f"With marking strata by {pairing.rows.basis} and recovery strata by {pairing.columns.basis}, all three "
        f"consistency tests reject, so capture chances varied by {pairing.kind} in both events."
    ]


def _lengths_in_doubt(diagnosis: Diagnosis, model: str) -> bool:
    """Whether lengths with no recaptures call for a warning. A weir that passes the tests counts fish of every size."""
    at_even_weir = diagnosis.from_weir and diagnosis.capture.p_value("second", "length") >= diagnosis.study.alpha
    return diagnosis.enough_recaptures("length") and (model == "covariate" or not at_even_weir)


def about_lengths(diagnosis: Diagnosis, model: str) -> list[str]:
    """What a reader of the estimate must know of the lengths behind it."""
    growth = _growth_sentence(diagnosis.scale, diagnosis.study) if diagnosis.scale.corrected else None
    gaps = [] if _lengths_in_doubt(diagnosis, model) else events.gaps(diagnosis.support)
    return [growth, *gaps] if growth else gaps


def reasons(diagnosis: Diagnosis, model: str) -> list[str]:
    """What the tests found. Whatever the reports' tests would not have shown comes first."""
    of_reports = [
        *(selectivity_wording.reason(test) for test in diagnosis.selectivity),
        pooling_reason(diagnosis.consistency),
    ]
    growth = _growth_sentence(diagnosis.scale, diagnosis.study)
    first = [growth] if growth and diagnosis.scale.corrected else []
    last = [] if _lengths_in_doubt(diagnosis, model) else events.gaps(diagnosis.support)
    if not diagnosis.full:
        return [*first, *of_reports, *last]
    first += _hidden_by_place(diagnosis)
    of_capture = [reason(diagnosis, model), *_disagreements(diagnosis)]
    last += [growth] if growth and not diagnosis.scale.corrected else []
    decided = diagnosis.covariates_wanted or diagnosis.composition_events != events_allowed(diagnosis.selectivity)
    ordered = [*of_capture, *of_reports] if decided else [*of_reports, *of_capture]
    return [reason for reason in (*first, *ordered, *last) if reason]


def _beyond_the_plan(diagnosis: Diagnosis) -> list[Finding]:
    """What the written procedure passes over, where the evidence is clear."""
    varied: list[str] = list(diagnosis.capture.in_both(diagnosis.study.alpha))
    varied += dict.fromkeys(pairing.kind for pairing in diagnosis.pairings if pairing.tests.needs_darroch)
    message = (
        f"Tests beyond the written procedure show that capture varied with {listing(varied)} in both events, so the "
        "pooled estimate may be biased. Compare --procedure full."
    )
    return [warning("pooling-doubtful", message)] if varied else []


def _doubts_about_pooling(diagnosis: Diagnosis) -> list[Finding]:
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
        f"Capture in both events {what_varied(diagnosis)}, which biases the "
        f"pooled estimate, most often downward. {remedy}"
    )
    return [warning("pooling-doubtful", message)]


def _doubts_by_class(diagnosis: Diagnosis, stratified_by: tuple[str, ...]) -> list[Finding]:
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


def _length_doubts(support: events.Support | None) -> list[Finding]:
    findings = [warning("length-unsupported", gap, cause=gap) for gap in events.gaps(support)]
    if support and support.below.unsupported:
        limit = setting("limit", f"Leave out the fish under {support.limit:,} mm", min_length=support.limit)
        findings[0] = replace(findings[0], choices=[limit], cause="small fish")
    return findings


def remaining_doubts(diagnosis: Diagnosis, model: str, stratified_by: tuple[str, ...] = ()) -> list[Finding]:
    """The doubts that remain about that model's estimate."""
    findings = _doubts_about_pooling(diagnosis) if model == "pooled" else []
    if model == "pooled" and diagnosis.full and not (findings or diagnosis.called_for):
        findings += _hidden_by_the_strata(diagnosis) or _unlike_weirs(diagnosis)
    if model != "covariate":
        findings += _doubts_by_class(diagnosis, stratified_by)
    if diagnosis.consistency.untested and any(table.result for table in diagnosis.consistency.tables):
        findings.append(
            warning("consistency-unmet", f"{pooling_reason(diagnosis.consistency)} The pooled estimate may be biased.")
        )
    if _lengths_in_doubt(diagnosis, model):
        findings += _length_doubts(diagnosis.support)
    return findings + _growth_doubts(diagnosis.scale, diagnosis.study)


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
