"""What the tests of the experiment's assumptions showed."""

from mrcli.analyses.report.phrases import outcomes
from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics import assumption_tables, capture
from mrcli.analyses.report.topics.assumption_tables import PAIRS, RECOVERY_GROUPS, strata_in_words
from mrcli.analyses.report.topics.handling import APPENDIX
from mrcli.analyses.shared.experiment.diagnosis import diagnosis_of
from mrcli.draft import Sentence
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.weight_notes import about_plain_rates
from mrcli.results import Record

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
    sentences = [Sentence(f"For the tests of pooling, {strata_in_words(source)}.")]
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
    tests = {
        f"by {RECOVERY_GROUPS.get(row['variable'], row['variable'])}": row for row in source.rows("recovery_rates")
    }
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
        made.result(capture.growth(source), *_selectivity(source, "length"))
        made.result(*_selectivity(source, "sex"))
    else:
        made.result(
            Sentence("The data did not allow selectivity by length or sex to be assessed.", about=[source.key("tests")])
        )
    made.result(*_consistency(source), _other_strata(source), _recovery_rates(source))
    capture.add_to(made, source)
    assumption_tables.add_to(made, source)
    return made
