"""The table of the models that the covariate estimate averages."""

import math

from mrcli.analyses.shared.experiment.covariate_wording import name_of
from mrcli.results import HUNDREDTHS, THOUSANDTHS, WHOLE, Column, Record, Table
from mrcli.stats.model_average import Average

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
            "terms": name_of(model.fitted.terms, averaged),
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
    rows += [{"terms": name_of(terms, averaged), "weight": 0.0, "converged": False} for terms in averaged.failed]
    footnotes = ["These estimates are before the correction for bias, which is made in averaging them."]
    if averaged.inflation > 1:
        footnotes.append(f"As only some fish were measured, deviances were divided by {averaged.inflation:.2f}.")
    if averaged.failed:
        footnotes.append("A model with no estimate did not converge.")
    return Table("covariate_models", "Covariate models of capture probability", _COLUMNS, rows, footnotes=footnotes)
