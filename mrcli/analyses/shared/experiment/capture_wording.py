"""What the tests of capture and of growth found, in a biologist's words."""

from typing import TYPE_CHECKING

import numpy as np

from mrcli.analyses.shared.experiment.capture import EVENTS, Capture, CaptureTest
from mrcli.findings import Finding, warning
from mrcli.ledger.growth import FEWEST_TO_CORRECT, LengthScale
from mrcli.prose import listing, number, p_value, plural
from mrcli.season.study import Study

if TYPE_CHECKING:
    from mrcli.analyses.shared.experiment.diagnosis import Diagnosis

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


def what_varied(diagnosis: "Diagnosis") -> str:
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


def disagreements(diagnosis: "Diagnosis") -> list[str]:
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


def action(diagnosis: "Diagnosis", model: str) -> str:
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


def reason(diagnosis: "Diagnosis", model: str) -> str:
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


def growth_sentence(scale: LengthScale, study: Study) -> str | None:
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


def growth_doubts(scale: LengthScale, study: Study) -> list[Finding]:
    if study.growth == "correct" and scale.growth is None:
        message = "Growth cannot be corrected, since fewer than 3 recaptures were measured at both events."
    elif scale.growth and scale.grew and not scale.corrected:
        effect = "make the estimate above the length limit too high" if study.min_length else "be read as selectivity"
        message = (
            f"Fish grew {number(scale.growth.mean)} mm between the events, which was not corrected and may {effect}. "
            "Compare --growth correct."
        )
    elif study.growth == "correct" and scale.growth and scale.growth.n < FEWEST_TO_CORRECT:
        message = f"Growth was corrected from only {scale.growth.n} fish, so lengths at tagging are uncertain."
    else:
        return []
    return [warning("growth", message)]
