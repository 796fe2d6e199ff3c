"""What the draft says of abundance."""

import re

from mrcli.experiment.diagnosis import diagnosis_of
from mrcli.experiment.models import WRITTEN, decision_of
from mrcli.ledger.ledger import ledger_of
from mrcli.report.phrases import RANGE, WITHHELD, estimate, limits, percent_of, series, tabulate, test, under, with_se
from mrcli.report.topic import Source, Topic
from mrcli.report.topics.handling import APPENDIX
from mrcli.results.draft import Equations, Objective, Sentence
from mrcli.results.phrases import NO_BREAK, SEX_NAMES, number, percent, percentage, plural, sentence
from mrcli.results.tables import ALL, HUNDREDTHS, P_VALUE, TENTHS, TERM, THOUSANDTHS, WHOLE, Column, Layout, Record
from mrcli.stats.chapman import FORMULAS

# --- The equations of the abundance models and corrections that a season used.

_COUNTS = {
    r"\hat{N}": "the estimated abundance",
    "M": "the number of fish marked and released in the first event",
    "C": "the number examined for marks in the second event",
    "R": "the number of marked fish among those examined",
}
_CHAPMAN = Equations(
    {
        "chapman": r"\hat{N} = \frac{(M + 1)(C + 1)}{R + 1} - 1",
        "chapman variance": r"\text{var}(\hat{N}) = \frac{(M + 1)(C + 1)(M - R)(C - R)}{(R + 1)^2 (R + 2)}",
    },
    _COUNTS,
)
_BAILEY = Equations(
    {
        "chapman": r"\hat{N} = \frac{M (C + 1)}{R + 1}",
        "chapman variance": r"\text{var}(\hat{N}) = \frac{M^2 (C + 1)(C - R)}{(R + 1)^2 (R + 2)}",
    },
    _COUNTS,
)
_STRATIFIED = Equations(
    {"stratified": r"\hat{N} = \sum_h{\hat{N}_h}"},
    {r"\hat{N}_h": "the estimate from the fish of stratum h alone"},
)
_DARROCH = Equations(
    {
        "darroch unmarked": r"\text{E}(u_j) = \sum_i{θ_{ij} \frac{1 - c_i}{c_i}}",
        "darroch": r"\hat{N} = \sum_i{\frac{\hat{ψ}_i + \sum_j{\hat{θ}_{ij}}}{\hat{c}_i}}",
    },
    {
        r"\text{E}(u_j)": "the expected number of unmarked fish examined in recovery stratum j",
        "θ_{ij}": "the expected number marked in stratum i and recaptured in stratum j",
        "ψ_i": "the expected number marked in stratum i and never recaptured",
        "c_i": "the probability that a fish of stratum i was marked",
    },
)
_COVARIATE = Equations(
    {
        "capture logit": r"\text{ln}(\frac{p_{ei}}{1 - p_{ei}}) = β_{e0} + β_{e1} z_i + β_{e2} z_i^2 + β_{e3} x_i"
        r" + β_{e4} s_i",
        "ever caught": r"p_i^{\text{*}} = 1 - (1 - p_{1i})(1 - p_{2i})",
        "never seen": r"\hat{U}_m = \sum_i{(\frac{1}{\hat{p}_i^{\text{*}}} - 1)}",
        "less its bias": r"L_m = \text{ln}(\frac{\hat{U}_m}{1 + c_m^2})",
        "model average": r"L = \sum_m{ω_m L_m}",
        "covariate": r"\hat{N} = M + C - R + \text{exp}(L)",
        "covariate variance": r"\text{var}(\hat{N}) = \text{exp}(2L) \sum_m{ω_m"
        r" [\frac{\text{var}(\hat{U}_m)}{\hat{U}_m^2} + (L_m - L)^2]}",
    },
    {
        "p_{ei}": "the probability that fish i was caught in event e",
        "z_i, x_i": "its standardized length, and an indicator of its sex",
        "s_i": "an indicator of whether it was longer than the length at which a step fitted best",
        "β": "the coefficients, of which each model kept some",
        r"p_i^{\text{*}}": "the probability that the fish was caught at least once",
        r"\hat{U}_m": "the number of fish never seen under model m, summed over the fish that were seen",
        "c_m": "the CV of that number, without any error from measuring only some fish",
        "L_m, L": "the log of that number corrected for bias, and its average over the models",
        "ω_m": "the AICc weight of that model",
    },
)
_STAYING = Equations(
    {
        "staying": r"\hat{y} = \sum_s{\frac{M_s}{M} \hat{y}_s}",
        "staying variance": r"\text{var}(\hat{y}) = \sum_s{(\frac{M_s}{M})^2 \frac{\hat{y}_s (1 - \hat{y}_s)}{n_s}}",
        "available": r"\hat{M} = \hat{y} M",
    },
    {
        r"\hat{y}": "the proportion of all marked fish that stayed",
        "M_s": "the number marked in release period s",
        "n_s": "the number of those that had a radio tag and a known fate",
        r"\hat{y}_s": "the proportion of these radio-tagged fish that stayed",
        r"\hat{M}": "the number of marked fish available for recapture",
    },
)
_STAYING_BY_CLASS = Equations(
    {"available": r"\hat{M} = \sum_i{\hat{y}_i}"},
    {
        r"\hat{M}": "the number of marked fish available for recapture",
        r"\hat{y}_i": "the fitted probability that marked fish i stayed",
    },
)
_DETECTION = Equations(
    {"detection": r"\hat{R} = \sum_w{(a_w + \frac{e_w}{\hat{d}_w})}"},
    {
        r"\hat{R}": "the estimated number of marked fish among those examined",
        "a_w": "the number of radio-tagged fish known to have passed weir w",
        "e_w": "the number of other tagged fish seen there",
        r"\hat{d}_w": "the proportion of radio-tagged fish seen by the crews of that weir and of any grouped with it",
    },
)
_EXPANSION = Equations(
    {
        "expansion": r"\hat{π} = \frac{\hat{N}}{I}",
        "expansion variance": r"\text{var}(\hat{π}) = \frac{\text{var}(\hat{N})}{I^2}",
    },
    {r"\hat{π}": "the expansion factor", "I": "the peak survey count"},
)


_PRECISION = "Relative precision was the half-width of a normal confidence interval, as a percentage of the estimate."


def _add_methods(topic: Topic, source: Source) -> None:
    ledger, models = ledger_of(source.season), {row["model"] for row in source.rows("abundance")}
    topic.method(*source.section.result.methods, _PRECISION)
    name = _formula(source)
    pooled = _CHAPMAN if name == "Chapman" else _BAILEY
    topic.equations(f"The pooled {name} estimate and its variance were calculated as follows:", pooled)
    if ledger.periods:
        lead = f"The number marked was replaced in {name}'s estimator by the number available for recapture:"
        topic.equations(lead, _STAYING_BY_CLASS if ledger.staying else _STAYING)
    if ledger.sites:
        topic.equations("The number recaptured was replaced by an estimate that allowed for missed tags:", _DETECTION)
    if ledger.corrections:
        text = f"Because not all three numbers were counts, the bootstrap took the place of {name}'s variance."
        topic.method(Sentence(text, ["chapman variance"]))
    if "stratified" in models:
        topic.equations(Sentence(f"The stratified estimate was a sum of {name}'s estimates:", ["chapman"]), _STRATIFIED)
    if "darroch" in models:
        topic.equations(
            "In Darroch's model the counts were Poisson variables, and abundance was estimated as follows:", _DARROCH
        )
    if "covariate" in models:
        topic.equations("The covariate model, its estimate, and its variance were as follows:", _COVARIATE)
    if source.rows("expansion"):
        topic.equations("The expansion factor and its variance were calculated as follows:", _EXPANSION)


# --- The tables and figures of the estimates of abundance.

_MODELS = {
    "pooled": "the pooled {} estimator",
    "stratified": "the stratified {} estimator",
    WRITTEN: "the written procedure",
    "darroch": "Darroch's estimator",
    "covariate": "the covariate model",
}
_ROW_HEADINGS = {
    "pooled": "Pooled {}",
    "stratified": "Stratified {}",
    "covariate": "Covariate model",
    WRITTEN: "Written procedure",
}
_MOST_QUESTIONS = 20


def _formula(source: Source) -> str:
    return FORMULAS[source.study.abundance_formula].name


def _model_name(source: Source, row: Record) -> str:
    return _MODELS.get(row["model"], f"the {row['model']} model").format(_formula(source))


def _estimated_fish(source: Source) -> str:
    least = source.study.min_length
    return source.setting.fish + (f" of {least:g} mm or more" if least else "")


def _estimates(source: Source) -> Layout:
    several = len(source.rows("abundance", stratum=ALL)) > 1
    rows = []
    for row in source.rows("abundance"):
        name = _ROW_HEADINGS.get(row["model"], sentence(row["model"])).format(_formula(source)) + (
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


def _possible_answers(source: Source) -> list[Record]:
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
    every = _possible_answers(source)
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


def _add_tables(topic: Topic, source: Source, selected: Record) -> None:
    whose, caption, key = _estimated_fish(source), source.setting.caption, source.key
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
        what += f" by {_model_name(source, row)}"
        more = "Dotted lines are the estimate and its confidence limits. The highest 0.5% are not drawn."
        name = f"bootstrap_{row['model']}"
        topic.append(key(name), caption(what, more), source.chart(name))


# --- The estimate of abundance, the others beside it, and whether it met its objective.

HEADING = "Abundance"


def _headline(source: Source, selected: Record) -> str:
    confidence, whose = selected["confidence"], _estimated_fish(source)
    if not selected["recaptured"] and selected["lower"] is not None:
        return (
            f"With no recaptures, abundance could not be estimated; its lower {percent(confidence)} confidence limit "
            f"was {number(selected['lower'])} {whose}."
        )
    return f"Estimated abundance was {estimate(selected, whose, confidence)}."


_WHY = {
    "asked": "Abundance was estimated with {}, by choice and not as a result of the tests.",
    "unfitted": "Abundance was estimated with {}, because the preferred model could not be fitted.",
    "no-test": "No test called for another model, so abundance was estimated with {}.",
    "hint": "The tests gave only a hint of unequal capture, so abundance was estimated with {}.",
    "too-few": "The recaptures were too few to rely on a model of unequal capture, so abundance was estimated with {}.",
}


def _choice(source: Source, selected: Record) -> str:
    decision = decision_of(source.season)
    called_for = decision.rule == "asked" and decision.model == (*decision.called_for, "pooled")[0]
    why = "In view of the tests, abundance was estimated with {}."
    text = (why if called_for else _WHY.get(decision.rule, why)).format(_model_name(source, selected))
    if selected["interval"] == "widened":
        wider = _model_name(source, {"model": decision.widened_to})
        text += f" Its confidence interval was widened to take in that of {wider}."
    return text


def _lost_marks(source: Source) -> str | None:
    ledger = ledger_of(source.season)
    if not ((lost := ledger.corrections.lost_marks) and lost.clip_only):
        return None
    return (
        f"An estimated {number(lost.unchecked + lost.neither, 1)} more marked fish were examined but not recognized "
        f"because they had lost marks, which raised the number of recaptures to {number(ledger.total_recaptured, 1)}."
    )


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
    gave = [f"{_model_name(source, row)} gave {with_se(row['estimate'], row['se'], unit='fish')}" for row in rows]
    see = [source.key(f"bootstrap_{row['model']}") for row in rows]
    text = f"For comparison, {series(gave)}."
    if written := [row for row in rows if row["written_procedure"] and row["model"] != WRITTEN]:
        text += f" The written procedure alone would have selected {_model_name(source, written[0])}."
    return Sentence(text, see) if gave else None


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


def _covariates(source: Source) -> list[Sentence]:
    if not (models := [row for row in source.rows("covariate_models") if row["converged"]]):
        return []
    text = (
        f"The covariate estimate averaged {plural(len(models), 'model')} of capture probability, of which the best "
        f"had {percentage(models[0]['weight'], 0)} of the weight."
    )
    return [Sentence(text, [source.key("covariate_models")])]


def _support(source: Source, selected: Record) -> Sentence | None:
    """Said where it limits the estimate: under the covariate model, or where many fish gave no recapture."""
    support = diagnosis_of(source.season).support
    if support is None or not (
        selected["model"] == "covariate" or support.below.unsupported or support.above.unsupported
    ):
        return None
    text = f"Recaptured fish were {number(support.below.length)}–{number(support.above.length)} mm long"
    if support.outside >= 0.0005:
        text += (
            f"; the {percentage(support.outside)} of the fish seen that were outside that range were assumed to be as "
            "catchable as the nearest sizes within it"
        )
    return Sentence(f"{text}.", about=[source.key("support")])


def _sensitivity(source: Source) -> Sentence | None:
    if not (estimates := sorted({round(row["estimate"]) for row in _possible_answers(source)})):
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


def topic(source: Source) -> Topic:
    made, study = Topic(HEADING, [source], APPENDIX, "abundance"), source.study
    selected = source.row("abundance", selected=True)
    aim = f"Estimate the abundance of {_estimated_fish(source)}"
    if study.precision:
        aim += f" to within {percent(study.precision)} of the true value {percent(study.confidence)} of the time"
    made.objectives.append(Objective(source.key("objective"), f"{aim}."))
    _add_methods(made, source)
    headline, expansion = _headline(source, selected), _expansion(source) if selected["recaptured"] else None
    see = [source.key("estimates"), *([source.key("within_strata")] if selected["model"] == "stratified" else [])]
    answer = Sentence(headline, see, [source.key("answer")])
    made.result(
        _lost_marks(source), _choice(source, selected), answer, _precision(source, selected), *_fit(source, selected)
    )
    if selected["recaptured"]:
        made.result(_others(source), *_covariates(source), _support(source, selected), _sensitivity(source))
    made.result(expansion)
    made.abstract += [headline, *([expansion.text] if expansion else [])]
    if judged := source.row("objective"):
        made.abstract.insert(1, f"This {'met' if judged['met'] else 'did not meet'} the precision objective.")
    made.keywords.append("abundance")
    _add_tables(made, source, selected)
    return made
