"""The tables and figures of the estimates of abundance."""

import re

from mrcli.analyses.report.layouts import RANGE, WITHHELD, percent_of, tabulate, under
from mrcli.analyses.report.phrases import limits
from mrcli.analyses.report.topic import Source, Topic
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import NO_BREAK, SEX_NAMES, percent, plural, sentence
from mrcli.results import ALL, HUNDREDTHS, P_VALUE, TENTHS, TERM, THOUSANDTHS, WHOLE, Column, Layout, Record

_MODELS = {
    "pooled": "the pooled Chapman estimator",
    "stratified": "the stratified Chapman estimator",
    "darroch": "Darroch's estimator",
    "covariate": "the covariate model",
}
_ROW_HEADINGS = {"pooled": "Pooled Chapman", "stratified": "Stratified Chapman", "covariate": "Covariate model"}
_MOST_QUESTIONS = 20


def model_name(row: Record) -> str:
    return _MODELS.get(row["model"], f"the {row['model']} model")


def estimated_fish(source: Source) -> str:
    least = source.study.min_length
    return source.setting.fish + (f" of {least:g} mm or more" if least else "")


def _estimates(source: Source) -> Layout:
    several = len(source.rows("abundance", stratum=ALL)) > 1
    rows = []
    for row in source.rows("abundance"):
        name = _ROW_HEADINGS.get(row["model"], sentence(row["model"])) + (
            " (reported)" if row["selected"] and several else ""
        )
        if row["stratum"] != ALL:
            name = 3 * NO_BREAK + SEX_NAMES.get(row["stratum"], str(row["stratum"]))
        shown = {**row, "name": name, "cv": percent_of(row["cv"]), "limits": limits(row["lower"], row["upper"])}
        rows.append(shown if row["recaptured"] else shown | dict.fromkeys(("estimate", "se", "cv"), WITHHELD))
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


def possible_answers(source: Source) -> list[Record]:
    """Without any that would leave fewer fish than were counted at the weir."""
    counted = ledger_of(source.season).total_examined
    return [row for row in source.rows("sensitivity") if row["code"] != "handled-share" or row["estimate"] >= counted]


def _in_plain_words(row: Record) -> str:
    """A reader has no files, so "mark_hike.csv row 7" becomes "row 7 of the mark hike data"."""
    question = str(row["question"]).replace("that form's unread marks", "the marks recorded as unread")
    question = question.replace("colour", "color")
    if not row.get("file"):
        return question
    name = re.sub(r"\.(csv|txt|xlsx?)\b", "", row["file"]).replace("_", " ")
    name = "sample" if name == "asl" else name
    return re.sub(rf"{re.escape(row['file'])} (row \d+)", lambda cited: f"{cited[1]} of the {name} data", question)


def _covariate_models(source: Source) -> Layout:
    rows = []
    for row in source.rows("covariate_models"):
        terms = re.sub(r"first: |second: ", "", row["terms"]).replace("^2", "²").split("; ")
        rows.append({**row, **dict(zip(("first", "second"), map(sentence, terms), strict=False))})
    columns = under("Terms in capture probability", [Column("first", "First event"), Column("second", "Second event")])
    columns += [Column("delta_aicc", "ΔAICc", HUNDREDTHS), Column("weight", "Weight", THOUSANDTHS)]
    columns += [Column("estimate", "Abundance", WHOLE), Column("se", "SE", WHOLE)]
    table = source.table("covariate_models")
    return tabulate(columns, rows, table.footnotes if table else (), stubs=2)


def _questions(source: Source) -> Layout:
    every = possible_answers(source)
    rows = [
        {**row, "question": _in_plain_words(row), "change": percent_of(row["change"])}
        for row in every[:_MOST_QUESTIONS]
    ]
    columns = [
        Column("question", "Question"),
        Column("estimate", "Abundance", WHOLE),
        Column("change", "Change (%)", TENTHS),
    ]
    table, rest = source.table("sensitivity"), len(every) - len(rows)
    fewer = f"Not shown: {plural(rest, 'question')} of less effect." if rest else None
    return tabulate(columns, rows, [*(table.footnotes if table else ()), fewer])


def add_to(topic: Topic, source: Source, selected: Record) -> None:
    whose, caption, key = estimated_fish(source), source.setting.caption, source.key
    topic.show(key("estimates"), caption(f"Mark–recapture estimates of the abundance of {whose}"), _estimates(source))
    if selected["model"] == "stratified":
        retests = f"P-values of the tests for selective sampling of {whose} within each stratum"
        topic.append(key("within_strata"), caption(retests), _retests(source))
    models = f"Models of capture probability that were averaged in the covariate estimate of the abundance of {whose}"
    topic.append(key("covariate_models"), caption(models), _covariate_models(source))
    doubts = f"Estimated abundance of {whose} under the other answer to each question that the records left open"
    topic.append(key("sensitivity"), caption(doubts), _questions(source) if selected["recaptured"] else None)
    for row in source.rows("bootstrap"):
        what = f"Distribution of {row['replicates']:,} bootstrap estimates of the abundance of {whose}"
        what += f" by {model_name(row)}"
        more = "Dotted lines are the estimate and its confidence limits. The highest 0.5% are not drawn."
        name = f"bootstrap_{row['model']}"
        topic.append(key(name), caption(what, more), source.chart(name))
