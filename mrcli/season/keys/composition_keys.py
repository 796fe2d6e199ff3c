"""Keys for age, sex and length composition, and for survival by class."""

from typing import Literal

from mrcli.season.keys.values import Confidence, Date, Fraction, Ordered, Positive, key


class CompositionKeys:
    events: Literal["first", "second", "both"] | None = key(
        None, "Samples for spawner composition: first, second or both.", '"first"'
    )
    strata: int = key(4, "Time strata at the weir, as equal parts of the run.", "4", ge=1, le=60)
    strata_ends: Ordered[Date] = key((), "Or the last day of each time stratum.", "[2026-06-14]")
    period_days: int | None = key(None, "Or fixed periods of this many days.", "7", ge=1, le=366)
    period_start: Date | None = key(None, "First day of fixed periods and of weekly sampling.", "2026-07-16")
    periods: int | None = key(None, "How many fixed periods; the outer ones take the tails.", "6", ge=1, le=60)
    estimator: Literal["auto", "pooled", "stratified"] = key(
        "auto", "Weir composition: auto (by G-test), pooled or stratified.", '"auto"'
    )
    weights: Literal["auto", "sites"] = key(
        "auto", "Weight weir samples by site, time and mark (auto), or by sites alone as the reports do.", '"auto"'
    )
    fpc: bool = key(True, "Apply the finite population correction to counted totals.", "true")
    within_sex: bool = key(False, "Estimate ages within each sex.", "false")
    length_classes: Ordered[Positive] = key(
        (), "First length of each length class but the shortest; by default every 50 mm.", "[500, 600, 700]"
    )
    objective: Fraction | None = key(None, "Precision objective for proportions; 0.07 is 7 points.", "0.07")
    objective_confidence: Confidence | None = key(None, "Its confidence, if not the usual one.", "0.90")
    survival_formula: Literal["shared", "report"] = key(
        "shared",
        "Recaptures of unknown sex or age: shared among the classes, or left out as in the report.",
        '"shared"',
    )
