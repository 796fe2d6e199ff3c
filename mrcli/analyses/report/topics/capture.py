"""What the tests of capture probability and of growth showed."""

from mrcli.analyses.report.layouts import tabulate, under
from mrcli.analyses.report.phrases import outcomes, series, with_se
from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics.handling_tables import length_unit
from mrcli.analyses.shared.experiment.capture import EVENTS
from mrcli.analyses.shared.experiment.capture_wording import favoured
from mrcli.analyses.shared.experiment.diagnosis import diagnosis_of
from mrcli.draft import Equations, Sentence
from mrcli.prose import number, p_value, percent
from mrcli.results import HUNDREDTHS, P_VALUE, TERM, WHOLE, Column, Layout, Record

_LIKELIHOOD_RATIO = Equations(
    {"likelihood ratio": r"G = 2 [\text{ln}(Λ_1) - \text{ln}(Λ_0)]"},
    {
        "G": "the test statistic, which was compared with a chi-square distribution",
        "Λ_1": "the likelihood of the regression with the variable",
        "Λ_0": "the likelihood with a constant probability of capture",
    },
)
_TESTED_ON = {
    "first": "First event (examined fish, marked or not)",
    "second": "Second event (marked fish, recaptured or not)",
}
_EVENTS = {"first": "the first event", "second": "the second event", "both": "both events"}


def growth(source: Source) -> Sentence | None:
    if not (row := source.row("growth")):
        return None
    change = with_se(abs(row["mean"]), row["se"], 1, "mm")
    apart = f" (leaving out {number(row['strays'])} whose two lengths were far apart)" if row.get("strays") else ""
    differed = f"averaged {change} {'longer' if row['mean'] > 0 else 'shorter'} at recapture"
    text = f"The {number(row['n'])} fish measured in both events{apart} "
    text += differed if abs(row["mean"]) >= 0.05 else "did not change in mean length"
    outcome = (
        "second-event lengths were converted to length at marking"
        if row["corrected"]
        else "lengths were used as measured"
    )
    return Sentence(f"{text} ({p_value(row['p_value'])}), and {outcome}.", about=[source.key("growth")])


def _event(source: Source, event: str) -> list[Sentence]:
    rows, alpha = source.rows("capture", event=event), source.study.alpha
    if not rows:
        return []
    text = outcomes(f"Capture probability in the {event} event", [(f"by {r['variable']}", r) for r in rows], alpha, "G")
    tests = (test for test in diagnosis_of(source.season).capture.tests if test.event == event)
    uneven = [favoured(test) for test in tests if test.test.p_value < alpha and test.variable in ("length", "sex")]
    sentences = [Sentence(text, [source.key("capture"), source.key("capture.figure")])]
    return sentences + ([Sentence(f"That event favored {' and '.join(uneven)}.")] if uneven else [])


def _verdict(source: Source) -> str | None:
    """Said only where these tests, and not the comparisons of samples, made the choice."""
    decision, diagnosis = source.row("decision", variable="capture"), diagnosis_of(source.season)
    if not decision.get("overrules"):
        return None
    if decision["model"] == "covariate":
        hint = f", judged at the {diagnosis.suspect_below:g} level" if diagnosis.only_hinted else ""
        return f"These tests pointed to unequal capture in both events{hint}, which would bias a pooled estimate."
    if diagnosis.only_even_event:
        return (
            f"These tests found only one event to be selective, and so allowed composition to be estimated from "
            f"{_EVENTS[diagnosis.composition_events]}; they took precedence over the comparisons of samples."
        )
    return None


def _layout(source: Source) -> Layout:
    rows: list[Record | str] = []
    for event in EVENTS:
        if own := source.rows("capture", event=event):
            rows += [_TESTED_ON[event], *own]
    fish = under("Fish", [Column("n", "Tested", WHOLE), Column("caught", "Caught in both events", WHOLE)])
    test = [Column("statistic", "G", HUNDREDTHS), Column("df", "df", WHOLE), Column("p_value", "P-value", P_VALUE)]
    tested = {row["variable"] for row in source.rows("capture")}
    of_other = series(variable for variable in ("date", "place") if variable in tested)
    curved = series(variable for variable in ("length", "date") if variable in tested)
    notes = [
        f"A fish was classed by its {of_other} in the other event." if of_other else None,
        f"Regressions on {curved} had a squared term." if curved else None,
        "Weighted samples have their effective size." if diagnosis_of(source.season).events.weighted else None,
    ]
    return tabulate([Column("variable", "Variable", TERM), *fish, *test], rows, notes)


def add_to(topic: Topic, source: Source) -> None:
    if source.rows("capture"):
        topic.equations("Each likelihood-ratio statistic was calculated as follows:", _LIKELIHOOD_RATIO)
    topic.result(*(sentence for event in EVENTS for sentence in _event(source, event)), _verdict(source))
    fish, caption, key = source.setting.fish, source.setting.caption, source.key
    topic.show(key("capture"), caption(f"Tests of equal capture probability of {fish} in each event"), _layout(source))
    what = f"Capture probability of {fish} against length ({length_unit(source)}) in each event"
    more = (
        f"Points are groups of about equal numbers of fish, with {percent(source.study.confidence)} confidence limits. "
        "Curves span the lengths of the recaptures."
    )
    topic.show(key("capture.figure"), caption(what, more), source.chart("capture_probability"))
