"""Sample sizes for next season."""

from mrcli.findings import UsageError, warning
from mrcli.results.phrases import percent, percentage
from mrcli.results.tables import (
    PERCENT,
    TENTHS,
    TERM,
    TEXT,
    THOUSANDTHS,
    WHOLE,
    Cell,
    Column,
    Layout,
    Record,
    Result,
    Table,
)
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.planning import (
    achieved,
    equal_samples,
    other_sample,
    readable_sample,
    robson_regier_d,
    round_up,
    thompson_constant,
)

_ABUNDANCE_COLUMNS = [
    Column("sample_size", "Sample size", WHOLE),
    Column("solved_for", "Solved for", TERM),
    Column("population", "Expected population", WHOLE),
    Column("marked", "Fish to mark", WHOLE),
    Column("marks_available", "Marks that stay in the experiment", WHOLE),
    Column("examined", "Fish to examine", WHOLE),
    Column("expected_recaptures", "Expected recaptures", TENTHS),
    Column("d", "Robson and Regier's D", THOUSANDTHS),
    Column("precision", "Precision wanted (±)", PERCENT),
    Column("confidence", "Confidence wanted", PERCENT),
    Column("achieved_precision", "Precision achieved (±)", PERCENT),
    Column("achieved_confidence", "Chance of meeting the precision wanted", PERCENT),
]
_COMPOSITION_COLUMNS = [
    Column("sample_size", "Fish to sample", WHOLE),
    Column("readable", "Readable scales needed", TENTHS),
    Column("constant", "Thompson's constant", THOUSANDTHS),
    Column("precision", "Precision (±)", PERCENT),
    Column("confidence", "Confidence", PERCENT),
    Column("unreadable", "Unreadable scales", PERCENT),
    Column("population", "Finite population", WHOLE),
    Column("run", "Expected run", WHOLE),
    Column("one_in", "Sample one fish in", WHOLE),
]


def _check(**shares: float) -> None:
    limits = {"precision": (0.001, 0.99), "confidence": (0.5, 0.9999)}
    for name, value in shares.items():
        low, high = limits.get(name, (0.0, 0.99))
        if not low <= value <= high:
            raise UsageError(
                f"--{name.replace('_', '-')} is a fraction from {low:g} to {high:g} (50% is 0.5); not {value:g}."
            )


def _check_counts(**counts: int | None) -> None:
    for name, value in counts.items():
        if value is not None and not 2 <= value <= 10**9:
            raise UsageError(f"--{name} must be from 2 to a billion, not {value}.")


def _table(title: str, columns: list[Column], row: Record) -> Table:
    """One record, printed down the page."""
    body = [[Cell(c.label, TEXT), Cell(row[c.key], c.style)] for c in columns if row[c.key] is not None]
    return Table("plan", title, columns, [row], layouts=[Layout(title, ["", "Value"], body)])


def plan_abundance(
    population: int,
    *,
    examined: int | None = None,
    marked: int | None = None,
    precision: float = 0.25,
    confidence: float = 0.95,
    mark_loss: float = 0.0,
) -> Result:
    """Solve for the sample that is not given, or for equal numbers marked and examined if neither is.

    `mark_loss` is the share of marks expected to leave the experiment.
    """
    _check(precision=precision, confidence=confidence, mark_loss=mark_loss)
    _check_counts(population=population, examined=examined, marked=marked)
    if examined and marked:
        raise UsageError("Give --examined or --marked, not both: the other is what is solved for.")
    if (examined or marked or 0) >= population:
        raise UsageError(f"The sample must be smaller than the population ({population:,}).")
    d, stay = robson_regier_d(precision, confidence), 1 - mark_loss
    if examined:
        solved, marked = "marked", round_up(other_sample(population, examined, d) / stay)
    elif marked:
        solved, examined = "examined", round_up(other_sample(population, marked * stay, d))
    else:
        solved = "both"
        marked = examined = round_up(equal_samples(population, d, stay))
    available = min(max(round(marked * stay), 1), population)
    outcome = achieved(population, available, min(examined, population), precision, confidence)
    row = {
        "sample_size": examined if solved == "examined" else marked,
        "solved_for": solved,
        "population": population,
        "marked": marked,
        "marks_available": available,
        "examined": examined,
        "expected_recaptures": outcome.expected_recaptures,
        "d": d,
        "precision": precision,
        "confidence": confidence,
        "achieved_precision": outcome.precision,
        "achieved_confidence": outcome.chance,
    }
    result = Result("plan abundance", "Sample size for abundance", [_table("Plan", _ABUNDANCE_COLUMNS, row)])
    result.summary = [
        f"Mark {marked:,} fish and examine {examined:,} to estimate a population of {population:,} within "
        f"{percent(precision)}, {percent(confidence)} of the time (Robson and Regier 1964).",
        f"Computed exactly, that design is within {percent(precision)} of the truth {percentage(outcome.chance)} of "
        f"the time, and within {percentage(outcome.precision)} of it {percent(confidence)} of the time.",
    ]
    if mark_loss:
        result.notes.append("The share of marks lost is taken as known. Estimating it with radio tags adds error.")
    if outcome.expected_recaptures < FEW_RECAPTURES:
        message = f"Fewer than {FEW_RECAPTURES} recaptures are expected, which biases the estimate. Sample more."
        result.findings.append(warning("few-recaptures", message))
    if marked > population:
        result.findings.append(
            warning("plan-unreachable", "That is more fish than the population holds. Ask for less precision.")
        )
    return result


def plan_composition(
    *,
    precision: float = 0.07,
    confidence: float = 0.95,
    unreadable: float = 0.0,
    population: int | None = None,
    run: int | None = None,
) -> Result:
    """`population` applies the finite population correction; `run` gives the sampling rate without it."""
    _check(precision=precision, confidence=confidence, unreadable=unreadable)
    _check_counts(population=population, run=run)
    readable = readable_sample(precision, confidence, population)
    size, run = round_up(readable / (1 - unreadable)), run or population
    one_in = max(run // size, 1) if run else None
    row = {
        "sample_size": size,
        "readable": readable,
        "constant": thompson_constant(confidence),
        "precision": precision,
        "confidence": confidence,
        "unreadable": unreadable,
        "population": population,
        "run": run,
        "one_in": one_in,
    }
    result = Result("plan composition", "Sample size for composition", [_table("Plan", _COMPOSITION_COLUMNS, row)])
    result.summary = [
        f"Sample {size:,} fish to put every class's proportion within {precision * 100:g} percentage points of the "
        f"truth, {percent(confidence)} of the time (Thompson 1987)."
    ]
    if run:
        rate = f"1 fish in {one_in:,}" if one_in != 1 else f"{percentage(size / run, 0)} of the fish"
        result.summary.append(f"In a run of {run:,}, that is {rate}.")
        if size > run:
            result.findings.append(
                warning(
                    "plan-unreachable",
                    "That is more fish than the run holds. Give --population, or ask for less precision.",
                )
            )
    return result
