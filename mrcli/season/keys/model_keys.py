"""Keys for the tests, the abundance models and their intervals."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import BeforeValidator

from mrcli.season.keys.values import (
    Confidence,
    Fraction,
    Group,
    Many,
    Ordered,
    Positive,
    key,
    word_or_dates,
)


def _sex_first(value: object) -> object:
    """Let both be written in either order, or as a list."""
    names = value.split(",") if isinstance(value, str) else value
    if isinstance(names, list | tuple):
        return ",".join(sorted((str(name).strip() for name in names), reverse=True))
    return value


class ModelKeys:
    alpha: Fraction = key(0.05, "Significance level of every test.", "0.05")
    confidence: Confidence = key(0.95, "Confidence level of every interval.", "0.95")
    seed: int = key(1, "Seed of the bootstrap and Monte Carlo tests.", "1", ge=0)

    procedure: Literal["full", "plan"] = key(
        "full", "Tests that choose the model: full, or plan for the reports' written procedure alone.", '"full"'
    )
    growth: Literal["auto", "correct", "ignore"] = key(
        "auto", "Convert second-event lengths to length at tagging: auto (if fish grew), correct or ignore.", '"auto"'
    )
    model: Literal["auto", "pooled", "stratified", "darroch", "covariate"] = key(
        "auto", "Abundance model: auto, pooled, stratified, darroch or covariate.", '"auto"'
    )
    by: Annotated[Literal["sex", "length", "sex,length"] | None, BeforeValidator(_sex_first)] = key(
        None, "Stratify abundance by sex, by length, or by both (sex,length).", '"length"'
    )
    length_breaks: Ordered[Positive] = key((), "First length of each stratum but the shortest.", "[600, 700]")
    interval: Literal["exact", "normal", "bootstrap"] | None = key(
        None, "Abundance interval: exact, normal or bootstrap.", '"exact"'
    )
    precision: Fraction | None = key(None, "Precision objective for abundance; 0.25 is within 25%.", "0.25")
    replicates: int = key(100_000, "Bootstrap replicates.", "100000", ge=100, le=20_000_000)
    marking_strata: Annotated[
        str | tuple[dt.date, ...] | None, word_or_dates(("area", "batch", "date", "week", "month"))
    ] = key(None, "area, batch, date, week, month, or a list of end dates.", '"area"')
    recovery_strata: Annotated[
        str | int | tuple[dt.date, ...] | None, word_or_dates(("site", "date", "week", "month"), numbers=True)
    ] = key(None, "site, date, week, month, a number of equal parts of the run, or end dates.", "3")
    pool_rows: Many[Group] = key((), "A group number for each marking stratum.", "[1, 1, 2, 2]")
    pool_columns: Many[Group] = key((), "A group number for each recovery stratum.", "[1, 2, 2]")

    bycatch_interval: Literal["gamma", "normal"] = key("gamma", "Bycatch interval: gamma or normal.", '"gamma"')
    bycatch_formula: Literal["finite", "report"] = key(
        "finite", "Bycatch ratio: finite (corrected for the share of permits sampled) or report.", '"finite"'
    )
