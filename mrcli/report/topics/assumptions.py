"""What the draft says of the experiment's assumptions."""

from mrcli.experiment.capture import EVENTS
from mrcli.experiment.decide import HINT_BELOW
from mrcli.experiment.decision_wording import EVENT_NAMES
from mrcli.experiment.diagnosis import diagnosis_of
from mrcli.experiment.diagnosis_wording import favoured
from mrcli.experiment.models import decision_of
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.weight_notes import about_plain_rates
from mrcli.report.phrases import FEWEST_FISH, WITHHELD, outcomes, percent_of, series, tabulate, under, with_se
from mrcli.report.topic import Source, Topic
from mrcli.report.topics import classes
from mrcli.report.topics.handling import APPENDIX, length_unit
from mrcli.results.draft import Equations, Sentence
from mrcli.results.phrases import SEX_NAMES, number, p_value, percent, sentence
from mrcli.results.tables import HUNDREDTHS, P_VALUE, TENTHS, TERM, WHOLE, Column, Layout, Record

# --- The tables and figures of the tests of assumptions.

PAIRS = {"M-R": "marked and recaptured", "C-R": "examined and recaptured", "M-C": "marked and examined"}
RECOVERY_GROUPS = {"sex": "sex", "history": "spawning history", "release_week": "week of release"}
P_COLUMNS = [
    Column("df", "df", WHOLE),
    Column("p_value", "P-value", P_VALUE),
    Column("monte_carlo_p", "Monte Carlo P-value", P_VALUE),
]
_CHI_SQUARE = Column("statistic", "χ²", HUNDREDTHS)
_HYPOTHESES = {
    "complete_mixing": "The proportion recaptured was equal among marking strata",
    "equal_proportions": "The proportion marked was equal among recovery strata",
    "mixing": "The pattern of recoveries was the same for all marking strata",
}
_COUNTS = {
    "complete_mixing": ("Marking stratum", "Marked {} that were and were not recaptured, by marking stratum"),
    "equal_proportions": ("Recovery stratum", "Marked and unmarked {} among those examined, by recovery stratum"),
    "mixing": ("Marking stratum", "Recaptures of marked {} by marking stratum (rows) and recovery stratum (columns)"),
}


def _sparse(rows: list[Record]) -> str | None:
    note = "A Monte Carlo P-value is given where an expected count was below 5; decisions did not rest on it."
    return note if any(row.get("monte_carlo_p") is not None for row in rows) else None


def _selectivity_table(source: Source) -> Layout:
    rows: list[Record | str] = []
    for variable, heading in (("length", "Length (Kolmogorov–Smirnov D)"), ("sex", "Sex (χ²)")):
        if own := [row for row in source.rows("selectivity", variable=variable) if row["p_value"] is not None]:
            rows += [heading, *({**row, "pair": sentence(PAIRS[row["comparison"]])} for row in own)]
    columns = [Column("pair", "Fish compared"), Column("n1", "First sample", WHOLE)]
    columns += [Column("n2", "Second sample", WHOLE), Column("statistic", "Statistic", HUNDREDTHS), *P_COLUMNS]
    notes = ["Marked against recaptured fish tests the second event, and examined against recaptured fish the first."]
    if diagnosis_of(source.season).events.weighted:
        notes.append("Examined fish were weighted to the counts, and their sample size is the effective one.")
    return tabulate(columns, rows, [*notes, _sparse(source.rows("selectivity"))])


def _basis(strata: str) -> str:
    return strata.replace("the given dates", "chosen dates")


def _strata_in_words(source: Source) -> str:
    moves = diagnosis_of(source.season).consistency.movements
    bases = {"marking": (moves.row_labels, moves.row_basis), "recovery": (moves.column_labels, moves.column_basis)}
    return " and ".join(
        f"the {kind} strata were by {_basis(basis)}" if len(labels) > 1 else f"there was one {kind} stratum"
        for kind, (labels, basis) in bases.items()
    )


def _strata_notes(source: Source) -> list[str]:
    notes = [f"{sentence(_strata_in_words(source))}."]
    if ledger_of(source.season).sites:
        notes.append("Only radio-tagged fish were counted as marked, because only their passage was known.")
    return notes


def _consistency_table(source: Source) -> Layout:
    tested = {row["test"]: row for row in source.rows("consistency") if row.get("p_value") is not None}
    rows: list[Record] = [{**tested[name], "null": text} for name, text in _HYPOTHESES.items() if name in tested]
    columns = [Column("null", "Null hypothesis"), _CHI_SQUARE, *P_COLUMNS]
    return tabulate(columns, rows, [*_strata_notes(source), _sparse(rows)])


def _other_strata_table(source: Source) -> Layout:
    pairings: dict[str, list[Record]] = {}
    for row in source.rows("other_strata"):
        heading = (
            f"Marking strata by {_basis(row['marking_strata'])}, recovery strata by {_basis(row['recovery_strata'])}"
        )
        pairings.setdefault(heading, []).append({**row, "null": _HYPOTHESES[row["test"]]})
    rows: list[Record | str] = []
    for heading, own in pairings.items():
        rows += [heading, *own]
    return tabulate([Column("null", "Null hypothesis"), _CHI_SQUARE, *P_COLUMNS], rows)


def _counts(source: Source, test: str, stub: str) -> Layout:
    cells = source.rows("contingency", test=test)
    outcomes = list(dict.fromkeys(cell["outcome"] for cell in cells))
    rows: dict[str, dict[str, object]] = {}
    for cell in cells:
        rows.setdefault(cell["stratum"], {"stratum": cell["stratum"]})[f"n {cell['outcome']}"] = cell["count"]
    columns = [Column("stratum", stub), *(Column(f"n {outcome}", outcome, WHOLE) for outcome in outcomes)]
    unknown = None if test == "equal_proportions" else "A recapture of unknown origin was counted as not recovered."
    return tabulate(columns, list(rows.values()), [unknown, *_strata_notes(source)[1:]])


def _recovery_rates_table(source: Source) -> Layout:
    rows: list[Record | str] = []
    for variable in dict.fromkeys(row["variable"] for row in source.rows("recovery_rates")):
        rows.append(sentence(RECOVERY_GROUPS.get(variable, variable)))
        for place, row in enumerate(source.rows("recovery_rates", variable=variable)):
            firm = row["marked"] >= FEWEST_FISH and not 0 < row["recaptured"] < FEWEST_FISH
            counts = {"name": sentence(SEX_NAMES.get(row["group"]) or row["group"]), "marked": row["marked"]}
            counts |= {"recaptured": row["recaptured"], "percent": percent_of(row["rate"]) if firm else WITHHELD}
            rows.append(counts if place else {**row, **counts})
    columns = [Column("name", "Group"), Column("marked", "Marked", WHOLE), Column("recaptured", "Recovered", WHOLE)]
    columns += [Column("percent", "Percent", TENTHS), _CHI_SQUARE, *P_COLUMNS]
    notes = ["A recapture of unknown group was counted as not recovered.", _sparse(source.rows("recovery_rates"))]
    notes += about_plain_rates(ledger_of(source.season).weighing.of_marks)
    return tabulate(columns, rows, notes)


def _add_tables(topic: Topic, source: Source) -> None:
    fish, caption, key = source.setting.fish, source.setting.caption, source.key
    experiment = f"the mark–recapture experiment on {fish}"
    topic.show(key("selectivity"), caption(f"Tests for selective sampling in {experiment}"), _selectivity_table(source))
    pooling = f"Tests of the conditions for pooling over time and place in {experiment}"
    topic.show(key("consistency"), caption(pooling), _consistency_table(source))
    by_time = f"Tests of the conditions for pooling over strata of time in {experiment}"
    topic.append(key("other_strata"), caption(by_time), _other_strata_table(source))
    for test, (stub, what) in _COUNTS.items():
        topic.append(key(test), caption(what.format(fish)), _counts(source, test, stub))
    topic.append(
        key("recovery_rates"), caption(f"Recovery rates of marked {fish}, by group"), _recovery_rates_table(source)
    )
    lengths = f"Cumulative length distributions ({length_unit(source)}) of {fish} marked, examined, and recaptured"
    weighted = "Examined fish were weighted to the counts." if diagnosis_of(source.season).events.weighted else ""
    topic.show(key("lengths.figure"), caption(lengths, weighted), source.chart("cumulative_lengths"))
    weekly = f"Weekly numbers of unmarked (top) and marked (bottom) {fish} seen in the second event"
    if (chart := source.chart("weekly_marks")) and len(chart.panels[0].series[0].x) > 1:
        topic.append(key("weekly.figure"), caption(weekly), chart)
    else:
        topic.left_out.append(chart)


# --- What the tests of capture probability and of growth showed.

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


def _growth(source: Source) -> Sentence | None:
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


def _capture_verdict(source: Source) -> str | None:
    """Said only where these tests, and not the comparisons of samples, made the choice."""
    decision = decision_of(source.season)
    if decision.rule in ("both-uneven", "too-few"):
        return "These tests pointed to unequal capture in both events, which would bias a pooled estimate."
    if decision.rule == "hint" and decision.widened_to:
        return f"These tests only hinted at unequal capture in both events (P < {HINT_BELOW:g} in each)."
    if decision.events_rule == "one-even" and source.row("decision", variable="capture").get("overrules"):
        return (
            f"These tests found only one event to be selective, and so allowed composition to be estimated from "
            f"{EVENT_NAMES[decision.events]}; they took precedence over the comparisons of samples."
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


def _add_capture(topic: Topic, source: Source) -> None:
    if source.rows("capture"):
        topic.equations("Each likelihood-ratio statistic was calculated as follows:", _LIKELIHOOD_RATIO)
    topic.result(*(sentence for event in EVENTS for sentence in _event(source, event)), _capture_verdict(source))
    fish, caption, key = source.setting.fish, source.setting.caption, source.key
    topic.show(key("capture"), caption(f"Tests of equal capture probability of {fish} in each event"), _layout(source))
    what = f"Capture probability of {fish} against length ({length_unit(source)}) in each event"
    more = (
        f"Points are groups of about equal numbers of fish, with {percent(source.study.confidence)} confidence limits. "
        "Curves span the lengths of the recaptures."
    )
    topic.show(key("capture.figure"), caption(what, more), source.chart("capture_probability"))


# --- What the tests of the experiment's assumptions showed.

_CONDITIONS = (
    "An unbiased estimate required that no fish joined the population between the events, that marked and unmarked "
    "fish died or left at the same rate, and that every mark was kept and reported (Seber 1982). It also required "
    "that all fish were equally likely to be marked, or were equally likely to be examined, or mixed completely "
    "between the events."
)
_SELECTIVE = {
    "I": "neither event was selective by {}",
    "II": "the second event was selective by {} and the first was not",
    "III": "the first event was selective by {} and the second was not",
    "IV": "both events were selective by {}",
}
_CONSISTENCY = {
    "complete_mixing": ("The proportion of marked fish that was recaptured", "among marking strata"),
    "equal_proportions": ("The proportion of examined fish that was marked", "among recovery strata"),
    "mixing": ("The pattern of recoveries over the recovery strata", "among marking strata"),
}


def _verdict(variable: str, decision: Record) -> str:
    case, treated_as = decision["case"], decision.get("treated_as")
    if case == "I":
        return f"These comparisons gave no evidence that either event was selective by {variable} (Case I)."
    if case != "V":
        return f"These comparisons indicated that {_SELECTIVE[case].format(variable)} (Case {case})."
    if treated_as is None:
        return f"These comparisons did not settle whether either event was selective by {variable} (Case V)."
    return (
        f"These comparisons were ambiguous (Case V); given the sample sizes and P-values, they were taken to mean "
        f"that {_SELECTIVE[treated_as].format(variable)} (Smith and Liller 2017)."
    )


def _selectivity(source: Source, variable: str) -> list[Sentence]:
    rows = [row for row in source.rows("selectivity", variable=variable) if row["p_value"] is not None]
    decision, about = source.row("decision", variable=variable), [source.key(f"{variable} tests"), source.key("tests")]
    sentences = []
    if rows:
        subject, symbol = ("Length distributions", "D") if variable == "length" else ("The sex ratio", "χ²")
        tests = [(f"between {PAIRS[row['comparison']]} fish", row) for row in rows]
        see = [source.key("selectivity"), *([source.key("lengths.figure")] if variable == "length" else [])]
        sentences.append(Sentence(outcomes(subject, tests, source.study.alpha, symbol), see, [source.key(variable)]))
    if decision.get("case"):
        return [*sentences, Sentence(_verdict(variable, decision), about=about)]
    return [*sentences, Sentence(f"The data did not allow selectivity by {variable} to be assessed.", about=about)]


def _consistency(source: Source) -> list[Sentence]:
    alpha, about = source.study.alpha, [source.key("pooling")]
    rows = {row["test"]: row for row in source.rows("consistency") if row.get("p_value") is not None}
    if not rows:
        return [Sentence("There were too few strata of time or place to test the pooling of the data.", about=about)]
    sentences = [Sentence(f"For the tests of pooling, {_strata_in_words(source)}.")]
    if places := diagnosis_of(source.season).places:
        groups = series(places.marking.names if places.recovery.recorded else places.recovery.names)
        sentences.append(Sentence(f"Groups in the field records ({groups}) were taken to be places."))
    sentences += [
        Sentence(outcomes(subject, [(among, rows[name])], alpha), [source.key(name)])
        for name, (subject, among) in _CONSISTENCY.items()
        if name in rows
    ]
    if any(row["p_value"] >= alpha for row in rows.values()):
        verdict = "At least one of the conditions for pooling these strata was therefore not rejected."
    elif len(rows) == len(_CONSISTENCY):
        verdict = "All three conditions for pooling these strata were therefore rejected."
    else:
        verdict = "No condition for pooling these strata was shown to hold, although not all three could be tested."
    return [*sentences, Sentence(verdict, [source.key("consistency")], about)]


def _other_strata(source: Source) -> Sentence | None:
    """The same three tests by time, where the usual strata are places."""
    if not source.rows("other_strata"):
        return None
    rejected = any(pairing.tests.needs_darroch for pairing in diagnosis_of(source.season).pairings[1:])
    outcome = "all three conditions were rejected" if rejected else "the tests did not reject all three conditions"
    return Sentence(f"With the fish grouped by time instead, {outcome}.", [source.key("other_strata")])


def _recovery_rates(source: Source) -> Sentence | None:
    """Those that the tests by class have not already given."""
    given = {row["variable"] for row in source.rows("class_tests", share="recaptured")}
    rows = [row for row in source.rows("recovery_rates") if row["variable"] not in given]
    tests = {f"by {RECOVERY_GROUPS.get(row['variable'], row['variable'])}": row for row in rows}
    if not tests:
        return None
    text = outcomes("The recovery rate of marked fish", tests.items(), source.study.alpha)
    cautions = about_plain_rates(ledger_of(source.season).weighing.of_marks)
    return Sentence(" ".join([*cautions, text]), [source.key("recovery_rates")])


def topic(source: Source) -> Topic:
    made = Topic("Tests of Assumptions", [source], APPENDIX)
    made.method(_CONDITIONS)
    made.method(f"The significance level of the tests was {source.study.alpha:g}.", *source.section.result.methods)
    if source.rows("selectivity"):
        made.result(_growth(source), *_selectivity(source, "length"))
        made.result(*_selectivity(source, "sex"))
    else:
        made.result(
            Sentence("The data did not allow selectivity by length or sex to be assessed.", about=[source.key("tests")])
        )
    made.result(classes.sexing(source), *classes.capture_by_class(source))
    made.result(*_consistency(source), _other_strata(source), _recovery_rates(source))
    _add_capture(made, source)
    _add_tables(made, source)
    return made
