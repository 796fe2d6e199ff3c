"""The estimate of abundance, the others beside it, and whether it met its objective."""

from mrcli.analyses.report.layouts import RANGE, percent_of, tabulate
from mrcli.analyses.report.phrases import estimate, limits, series, test, with_se
from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics import abundance_methods
from mrcli.analyses.report.topics.handling import APPENDIX
from mrcli.draft import Objective, Sentence
from mrcli.prose import NO_BREAK, SEX_NAMES, number, percent, percentage, plural, sentence
from mrcli.results import ALL, P_VALUE, TENTHS, TERM, WHOLE, Column, Layout, Record

HEADING = "Abundance"
_MODELS = {
    "pooled": "the pooled Chapman estimator",
    "stratified": "the stratified Chapman estimator",
    "darroch": "Darroch's estimator",
    "covariate": "the covariate model",
}
_ROW_HEADINGS = {"pooled": "Pooled Chapman", "stratified": "Stratified Chapman"}
_MOST_QUESTIONS = 20


def _model(row: Record) -> str:
    return _MODELS.get(row["model"], f"the {row['model']} model")


def _whose(source: Source) -> str:
    least = source.study.min_length
    return source.setting.fish + (f" of {least:g} mm or more" if least else "")


def _headline(source: Source, selected: Record) -> str:
    confidence, whose = selected["confidence"], _whose(source)
    if not selected["recaptured"] and selected["lower"] is not None:
        return (
            f"With no recaptures, abundance could be shown only to have been at least {number(selected['lower'])} "
            f"{whose} (the lower {percent(confidence)} confidence limit)."
        )
    return f"Estimated abundance was {estimate(selected, whose, confidence)}."


def _choice(source: Source, selected: Record) -> str:
    asked = source.study.model
    if asked == selected["model"]:
        return f"Abundance was estimated with {_model(selected)}, which was chosen without regard to the tests."
    if any(found.code == "model-unfitted" and found.level == "warning" for found in source.section.result.findings):
        return f"Abundance was estimated with {_model(selected)}, because the preferred model could not be fitted."
    if selected["model"] == "pooled":
        return "No test called for another model, so abundance was estimated with the pooled Chapman estimator."
    return f"In view of the tests, abundance was estimated with {_model(selected)}."


def _precision(source: Source, selected: Record) -> Sentence | None:
    judged, see = source.row("objective"), [source.key("objective")]
    if not selected["recaptured"] or selected["relative_precision"] is None:
        return Sentence("The precision criterion was not met.", see) if judged else None
    achieved = f"Its relative precision was ±{percentage(selected['relative_precision'])}"
    achieved += f" at {percent(selected['confidence'])} confidence"
    if not judged:
        return Sentence(f"{achieved}.")
    outcome = (
        f"{achieved}, so the criterion of ±{percent(judged['objective'])} was {'met' if judged['met'] else 'not met'}"
    )
    more = {"marked": judged.get("more_marked"), "examined": judged.get("more_examined")}
    ways = [f"{number(count)} more fish {how}" for how, count in more.items() if count]
    return Sentence(f"{outcome}; about {series(ways, 'or')} would have met it." if ways else f"{outcome}.", see)


def _others(source: Source) -> Sentence | None:
    rows = [row for row in source.rows("abundance", stratum=ALL) if not row["selected"]]
    gave = [f"{_model(row)} gave {with_se(row['estimate'], row['se'], unit='fish')}" for row in rows]
    see = [source.key(f"bootstrap_{row['model']}") for row in rows]
    return Sentence(f"For comparison, {series(gave)}.", see) if gave else None


def _fit(source: Source, selected: Record) -> list[Sentence]:
    sentences = []
    if (fit := source.row("darroch_fit")) and fit.get("p_value") is not None:
        verdict = "fitted poorly" if fit["p_value"] < source.study.alpha else "showed no significant lack of fit"
        sentences.append(Sentence(f"Darroch's model {verdict} ({test(fit, 'deviance')})."))
    for row in source.rows("bootstrap", model=selected["model"]):
        bias = f"{percentage(abs(row['relative_bias']))} {'above' if row['bias'] > 0 else 'below'}"
        text = (
            f"The bootstrap mean was {bias if abs(row['relative_bias']) >= 0.001 else 'within 0.1% of'} the estimate."
        )
        sentences.append(Sentence(text, [source.key(f"bootstrap_{row['model']}")]))
    return sentences


def _sensitivity(source: Source) -> Sentence | None:
    if not (estimates := sorted({round(row["estimate"]) for row in source.rows("sensitivity")})):
        return None
    if len(estimates) == 1:
        outcome = f"an estimate of {number(estimates[0])} fish"
    else:
        outcome = f"estimates from {number(estimates[0])} to {number(estimates[-1])} fish"
    return Sentence(f"Other readings of the doubtful records gave {outcome}.", [source.key("sensitivity")])


def _expansion(source: Source) -> Sentence | None:
    if not (row := source.row("expansion")):
        return None
    factor = with_se(row["factor"], row["se"], 2)
    text = f"The peak survey count was {number(row['peak_count'])} fish, which gave an expansion factor of {factor}."
    return Sentence(text, about=[source.key("expansion")])


def _estimates(source: Source) -> Layout:
    several = len(source.rows("abundance", stratum=ALL)) > 1
    rows = []
    for row in source.rows("abundance"):
        name = _ROW_HEADINGS.get(row["model"], sentence(row["model"])) + (
            " (reported)" if row["selected"] and several else ""
        )
        if row["stratum"] != ALL:
            name = 3 * NO_BREAK + SEX_NAMES.get(row["stratum"], str(row["stratum"]))
        rows.append({**row, "name": name, "cv": percent_of(row["cv"]), "limits": limits(row["lower"], row["upper"])})
    counts = [Column(key, key.capitalize(), WHOLE) for key in ("marked", "examined", "recaptured")]
    columns = [Column("name", "Estimator"), *counts, Column("estimate", "Abundance", WHOLE), Column("se", "SE", WHOLE)]
    columns += [Column("cv", "CV (%)", TENTHS), Column("limits", f"{percent(source.study.confidence)} CI", RANGE)]
    estimated = any((row[column.key] or 0) % 1 for row in rows for column in counts)
    note = "Numbers of fish that were adjusted, or shared among strata, are rounded here but were not in the analysis."
    return tabulate(columns, rows, [note if estimated else None])


def _retests(source: Source) -> Layout:
    pairs = {"p_m_r": "Marked and recaptured", "p_c_r": "Examined and recaptured", "p_m_c": "Marked and examined"}
    columns = [Column("stratum", "Stratum", TERM), Column("variable", "Variable", TERM)]
    columns += [Column("recaptures", "Recaptures", WHOLE), *(Column(k, name, P_VALUE) for k, name in pairs.items())]
    return tabulate([*columns, Column("case", "Case")], source.rows("within_strata"), stubs=2)


def _questions(source: Source) -> Layout:
    every = source.rows("sensitivity")
    rows = [{**row, "change": percent_of(row["change"])} for row in every[:_MOST_QUESTIONS]]
    columns = [
        Column("question", "Question"),
        Column("estimate", "Abundance", WHOLE),
        Column("change", "Change (%)", TENTHS),
    ]
    table, rest = source.table("sensitivity"), len(every) - len(rows)
    fewer = f"Not shown: {plural(rest, 'question')} of less effect." if rest else None
    return tabulate(columns, rows, [*(table.footnotes if table else ()), fewer])


def _add_exhibits(topic: Topic, source: Source, selected: Record) -> None:
    whose, caption, key = _whose(source), source.setting.caption, source.key
    topic.show(key("estimates"), caption(f"Mark–recapture estimates of the abundance of {whose}"), _estimates(source))
    if selected["model"] == "stratified":
        retests = f"P-values of the tests for selective sampling of {whose} within each stratum"
        topic.append(key("within_strata"), caption(retests), _retests(source))
    doubts = f"Estimated abundance of {whose} under the other answer to each question that the records left open"
    topic.append(key("sensitivity"), caption(doubts), _questions(source))
    for row in source.rows("bootstrap"):
        what = f"Distribution of {row['replicates']:,} bootstrap estimates of the abundance of {whose} by {_model(row)}"
        more = "Dashed lines are the estimate and its confidence limits. The highest 0.5% are not drawn."
        name = f"bootstrap_{row['model']}"
        topic.append(key(name), caption(what, more), source.chart(name))


def topic(source: Source) -> Topic:
    made, study = Topic(HEADING, [source], APPENDIX, "abundance"), source.study
    selected = source.row("abundance", selected=True)
    aim = f"Estimate the abundance of {_whose(source)}"
    if study.precision:
        aim += f" to within {percent(study.precision)} of the true value {percent(study.confidence)} of the time"
    made.objectives.append(Objective(source.key("objective"), f"{aim}."))
    abundance_methods.add_to(made, source)
    headline, expansion = _headline(source, selected), _expansion(source)
    see = [source.key("estimates"), *([source.key("within_strata")] if selected["model"] == "stratified" else [])]
    answer = Sentence(headline, see, [source.key("answer")])
    made.result(_choice(source, selected), answer, _precision(source, selected), *_fit(source, selected))
    made.result(_others(source), _sensitivity(source))
    made.result(expansion)
    made.abstract += [headline, *([expansion.text] if expansion else [])]
    if judged := source.row("objective"):
        made.abstract.insert(1, f"This {'met' if judged['met'] else 'did not meet'} the precision objective.")
    made.keywords.append("abundance")
    _add_exhibits(made, source, selected)
    return made
