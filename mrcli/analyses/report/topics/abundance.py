"""The estimate of abundance, the others beside it, and whether it met its objective."""

from mrcli.analyses.report.phrases import estimate, series, test, with_se
from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics import abundance_methods, abundance_tables
from mrcli.analyses.report.topics.abundance_tables import estimated_fish, model_name, possible_answers
from mrcli.analyses.report.topics.handling import APPENDIX
from mrcli.analyses.shared.experiment.diagnosis import diagnosis_of
from mrcli.draft import Objective, Sentence
from mrcli.prose import number, percent, percentage, plural
from mrcli.results import ALL, Record

HEADING = "Abundance"


def _headline(source: Source, selected: Record) -> str:
    confidence, whose = selected["confidence"], estimated_fish(source)
    if not selected["recaptured"] and selected["lower"] is not None:
        return (
            f"With no recaptures, abundance could not be estimated; its lower {percent(confidence)} confidence limit "
            f"was {number(selected['lower'])} {whose}."
        )
    return f"Estimated abundance was {estimate(selected, whose, confidence)}."


def _why_pooled(source: Source) -> str:
    diagnosis = diagnosis_of(source.season)
    why = "No test called for another model"
    if diagnosis.called_for:
        why = "The covariate model gave nearly the same estimate"
    elif diagnosis.covariates_wanted:
        why = "Too few recaptures were measured to rely on a model of unequal capture"
    return f"{why}, so abundance was estimated with the pooled Chapman estimator."


def _choice(source: Source, selected: Record) -> str:
    if source.study.model == selected["model"] != diagnosis_of(source.season).model:
        return f"Abundance was estimated with {model_name(selected)}, by choice and not as a result of the tests."
    if any(found.code == "model-unfitted" and found.level == "warning" for found in source.section.result.findings):
        return f"Abundance was estimated with {model_name(selected)}, because the preferred model could not be fitted."
    if selected["model"] == "pooled":
        return _why_pooled(source)
    return f"In view of the tests, abundance was estimated with {model_name(selected)}."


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
    gave = [f"{model_name(row)} gave {with_se(row['estimate'], row['se'], unit='fish')}" for row in rows]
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
    if not (estimates := sorted({round(row["estimate"]) for row in possible_answers(source)})):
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
    aim = f"Estimate the abundance of {estimated_fish(source)}"
    if study.precision:
        aim += f" to within {percent(study.precision)} of the true value {percent(study.confidence)} of the time"
    made.objectives.append(Objective(source.key("objective"), f"{aim}."))
    abundance_methods.add_to(made, source)
    headline, expansion = _headline(source, selected), _expansion(source) if selected["recaptured"] else None
    see = [source.key("estimates"), *([source.key("within_strata")] if selected["model"] == "stratified" else [])]
    answer = Sentence(headline, see, [source.key("answer")])
    made.result(_choice(source, selected), answer, _precision(source, selected), *_fit(source, selected))
    if selected["recaptured"]:
        made.result(_others(source), *_covariates(source), _support(source, selected), _sensitivity(source))
    made.result(expansion)
    made.abstract += [headline, *([expansion.text] if expansion else [])]
    if judged := source.row("objective"):
        made.abstract.insert(1, f"This {'met' if judged['met'] else 'did not meet'} the precision objective.")
    made.keywords.append("abundance")
    abundance_tables.add_to(made, source, selected)
    return made
