"""Options for age, sex and length composition."""

from dataclasses import dataclass
from typing import Annotated

from mrcli.cli.options.declaring import option


@dataclass
class Composing:
    """Each field is a key of study.toml."""

    events: Annotated[str | None, option("Samples for spawners: first, second or both.", "WHICH")] = None
    strata: Annotated[int | None, option("Time strata as this many equal parts of the run (4).", "N")] = None
    strata_ends: Annotated[
        str | None, option("Last day of each time stratum, such as 2023-06-19,2023-06-22.", "DATES")
    ] = None
    period_days: Annotated[int | None, option("Time strata as fixed periods of this many days.", "DAYS")] = None
    period_start: Annotated[str | None, option("First day of the fixed periods.", "DATE")] = None
    periods: Annotated[int | None, option("How many fixed periods.", "N")] = None
    estimator: Annotated[str | None, option("auto (by G-test), pooled or stratified.", "NAME")] = None
    fpc: Annotated[bool | None, option("Finite population correction for counts (on).", None, "--fpc/--no-fpc")] = None
    within_sex: Annotated[
        bool | None, option("Estimate ages within each sex (off).", None, "--within-sex/--no-within-sex")
    ] = None
    length_classes: Annotated[str | None, option("First length of each upper class (every 50 mm).", "MM")] = None
    objective: Annotated[float | None, option("Precision objective; 0.07 is 7 percentage points.", "D")] = None
    objective_confidence: Annotated[float | None, option("Confidence of that objective.", "P")] = None
