"""The notes, warnings, methods and table that go with the covariate model."""

import math

from mrcli.experiment.decide import ENOUGH_RECAPTURES
from mrcli.experiment.fits import Covariates
from mrcli.experiment.measured import Sampled
from mrcli.findings import Finding, warning
from mrcli.results.phrases import listing, number, percentage, plural
from mrcli.results.tables import HUNDREDTHS, THOUSANDTHS, WHOLE, Column, Record, Table
from mrcli.season.study import Study
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.huggins import SLOPE_PENALTY, Terms
from mrcli.stats.model_average import FEMALE, MALE, Average

# --- The notes, warnings and methods that go with the covariate model.

_IN_LENGTH: tuple[list[str], ...] = ([], ["length"], ["length", "length^2"])
_SHAPES = ("no change with length", "a steady change with length", "a curve in length")


def _step(step: int, averaged: Average) -> str:
    return f"step at {number(averaged.catch.grid[step - 1 : step + 1].mean())} mm"


def _name_of(terms: Terms, averaged: Average) -> str:
    """As in "first: length + sex; second: sex"."""
    shared = ([_step(terms.step, averaged)] if terms.step else []) + (["sex"] if terms.sex else [])
    first, second = (" + ".join(_IN_LENGTH[degree] + shared) or "constant" for degree in (terms.first, terms.second))
    return f"first: {first}; second: {second}"


def _averaged(averaged: Average) -> str:
    best = max(averaged.models, key=lambda model: model.weight)
    terms = best.fitted.terms
    shapes = f"{_SHAPES[terms.first]} at the first event and {_SHAPES[terms.second]} at the second"
    if terms.step:
        shapes = f"a {_step(terms.step, averaged)} at both events"
    elif terms.first == terms.second:
        shapes = f"{_SHAPES[terms.first]} at both events"
    return (
        f"The covariate estimate averages {plural(len(averaged.models), 'model')} of capture. The best, with "
        f"{percentage(best.weight, 0)} of the weight, has {shapes}{', and differs by sex' if terms.sex else ''}."
    )


def _few_of_a_sex(sampled: Sampled) -> list[Finding]:
    recaptured = sampled.catch.recaptured
    counts = {
        name: recaptured.fish[recaptured.sexes == sex].sum() for name, sex in (("females", FEMALE), ("males", MALE))
    }
    return [
        warning(
            "few-recaptures",
            f"The covariate model has only {plural(fish, 'measured recapture')} of {name} (fewer than "
            f"{FEW_RECAPTURES}), so their number is poorly known and tends to be too low.",
        )
        for name, fish in counts.items()
        if fish < FEW_RECAPTURES
    ]


def notes(covariates: Covariates, study: Study) -> list[str]:
    sampled, sentences = covariates.sampled, [_averaged(covariates.averaged)]
    if sampled.bases:
        rows, columns = sampled.bases
        sentences.append(
            f"It also lets capture vary over marking strata by {rows} ({'; '.join(sampled.row_labels)}) and "
            f"recovery strata by {columns} ({'; '.join(sampled.column_labels)})."
        )
    names = ("marked fish", "fish examined" if sampled.catch.examined_holds_marks else "unmarked fish", "recaptures")
    partly = [
        f"{number(sample.fish.sum())} of {number(sample.total.sum())} {name}"
        for name, sample in zip(names, sampled.catch.samples, strict=True)
        if sample.total.sum() >= sample.fish.sum() + 0.5
    ]
    if partly:
        sentences.append(f"In it the measured fish stand for the rest ({listing(partly)}), which its SE allows for.")
    if study.interval in ("exact", "bootstrap"):
        sentences.append(f"The covariate model has no {study.interval} interval, so it is given a lognormal one.")
    return sentences


def doubts(covariates: Covariates) -> list[Finding]:
    averaged, findings = covariates.averaged, []
    if averaged.failed:
        names_failed = listing((f'"{_name_of(terms, averaged)}"' for terms in averaged.failed), most=3)
        message = (
            f"{plural(len(averaged.failed), 'covariate model')} did not converge ({names_failed}), so the estimate "
            "averages the others. It may be too low, and its interval too narrow."
        )
        findings.append(warning("not-converged", message))
    if sum(model.weight for model in averaged.models if model.fitted.terms.sex) > 0.5:
        findings += _few_of_a_sex(covariates.sampled)
    if covariates.measured < ENOUGH_RECAPTURES:
        message = (
            f"The covariate model rests on {number(covariates.measured)} measured recaptures (fewer than "
            f"{ENOUGH_RECAPTURES}), so its estimate is unsteady and its interval may be too narrow."
        )
        findings.append(warning("few-recaptures", message))
    return findings


def methods(covariates: Covariates) -> list[str]:
    sex = ", with or without sex" if covariates.sampled.by_sex else ""
    stepped = any(model.fitted.terms.step for model in covariates.averaged.models)
    step = ", or both changed in a step at the length that fitted best" if stepped else ""
    sentences = [
        "Abundance was estimated as the sum of 1/p* over the fish seen, where p* was a fish's probability of being "
        "caught at least once, by the conditional likelihood of Huggins (1989).",
        f"The logit of each event's capture probability was constant, linear or quadratic in length{step}{sex}. "
        "Lengths were held within the range of the recaptures, and standardized slopes had a ridge "
        f"penalty of {SLOPE_PENALTY:g}.",
        f"The {len(covariates.averaged.models)} models were averaged by their AICc weights on the log of the number of "
        "fish never seen, with the variance between models (Burnham and Anderson 2002), after each model's number "
        "was divided by 1 plus its squared CV to correct its bias.",
    ]
    if bases := covariates.sampled.bases:
        sentences.append(
            f"Capture also varied over marking strata by {bases[0]} and recovery strata by "
            f"{bases[1]}, between which fish moved as in the model of Darroch (1961)."
        )
    if not covariates.averaged.catch.all_measured:
        sentences.append(
            "Each measured fish was weighted by the fish that it stood for, and the variance allowed for that."
        )
    return sentences


# --- The table of the models that the covariate estimate averages.

_COLUMNS = [
    Column("terms", "Terms in each event"),
    Column("parameters"),
    Column("log_likelihood"),
    Column("aicc"),
    Column("delta_aicc", "AICc above best", HUNDREDTHS),
    Column("weight", "Weight", THOUSANDTHS),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("converged"),
]


def covariate_table(averaged: Average) -> Table:
    """The best model first, and any that did not converge last."""
    models = sorted(averaged.models, key=lambda model: model.aicc)
    rows: list[Record] = [
        {
            "terms": _name_of(model.fitted.terms, averaged),
            "parameters": model.fitted.parameters,
            "log_likelihood": model.fitted.model.log_likelihood,
            "aicc": model.aicc,
            "delta_aicc": model.aicc - models[0].aicc,
            "weight": model.weight,
            "estimate": averaged.seen + model.never_seen,
            "se": math.sqrt(model.variance),
            "converged": True,
        }
        for model in models
    ]
    rows += [{"terms": _name_of(terms, averaged), "weight": 0.0, "converged": False} for terms in averaged.failed]
    footnotes = ["These estimates are before the correction for bias, which is made in averaging them."]
    if averaged.inflation > 1:
        footnotes.append(f"As only some fish were measured, deviances were divided by {averaged.inflation:.2f}.")
    if averaged.failed:
        footnotes.append("A model with no estimate did not converge.")
    return Table("covariate_models", "Covariate models of capture probability", _COLUMNS, rows, footnotes=footnotes)
