"""Options for the tests and the abundance models."""

from dataclasses import dataclass
from typing import Annotated

from mrcli.cli.options.declaring import option


@dataclass
class Testing:
    """Each field is a key of study.toml."""

    procedure: Annotated[str | None, option("full (the default), or plan for the reports' tests alone.", "NAME")] = None
    growth: Annotated[str | None, option("Correct lengths for growth: auto, correct or ignore.", "HOW")] = None
    alpha: Annotated[float | None, option("Significance level of the tests (0.05).", "P")] = None
    marking_strata: Annotated[str | None, option("area, batch, date, week, month, or end dates.", "HOW")] = None
    recovery_strata: Annotated[
        str | None, option("site, date, week, month, a number of equal parts (3), or end dates.", "HOW")
    ] = None
    pool_rows: Annotated[str | None, option("A group for each marking stratum, such as 1,1,2,2.", "GROUPS")] = None
    pool_columns: Annotated[str | None, option("A group for each recovery stratum.", "GROUPS")] = None
    weights: Annotated[str | None, option("Weight weir samples: auto, or by sites alone.", "HOW")] = None
    seed: Annotated[int | None, option("Seed of the bootstrap and Monte Carlo tests (1).", "N")] = None


Confidence = Annotated[float | None, option("Confidence level of the intervals (0.95).", "P")]


@dataclass
class Modelling:
    """Each field is a key of study.toml."""

    model: Annotated[str | None, option("auto (the default), pooled, stratified, darroch or covariate.", "NAME")] = None
    by: Annotated[str | None, option("Stratify by sex, length or sex,length.", "WHAT")] = None
    length_breaks: Annotated[str | None, option("First length of each upper stratum, such as 600,700.", "MM")] = None
    interval: Annotated[str | None, option("Abundance interval: exact, normal or bootstrap.", "KIND")] = None
    replicates: Annotated[int | None, option("Bootstrap replicates (100000).", "N")] = None
    confidence: Confidence = None
    precision: Annotated[float | None, option("Objective for abundance; 0.25 is within 25%.", "D")] = None
