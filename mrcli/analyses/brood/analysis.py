"""The brood table, next year's forecast, and what that forecast means for the goal and the sampling rate."""

import statistics
from collections.abc import Iterator, Sequence

from mrcli.analyses.brood import tables
from mrcli.analyses.brood.history import History, history_of
from mrcli.audit import merged
from mrcli.findings import Finding, UsageError, warning
from mrcli.results.phrases import listing, number, percent, percentage, plural
from mrcli.results.tables import ALL, WHOLE, WHOLE_PERCENT, Column, Record, Result, Table
from mrcli.season.archive import year_ranges
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.broods import (
    FEWEST_RECENT,
    FEWEST_YEARS,
    LEVEL,
    MEAN,
    MINOR,
    RECENT_YEARS,
    Brood,
    Forecast,
    Forecaster,
    brood_table,
    one_in,
)
from mrcli.stats.planning import readable_sample, round_up

PLAN_OBJECTIVE, PLAN_UNREADABLE = 0.07, 0.25
"""Those of Hayes (2013), which give 347 fish."""
SURE = 0.95
"""A chance beyond this is not told more exactly, since it would rest on errors that few years have shown."""

# --- The goal, and the sampling rate.


def _samples_needed(study: Study) -> int:
    readable = readable_sample(study.objective or PLAN_OBJECTIVE, study.objective_confidence or 0.95, None)
    return round_up(readable / (1 - PLAN_UNREADABLE))


def _goal_table(total: Forecast, goal: Sequence[float], samples: int) -> Table:
    row = {
        "year": total.year,
        "forecast": total.estimate,
        "lower_goal": goal[0],
        "chance_below": total.chance_below(goal[0]),
        "sample_size": samples,
        "one_in": one_in(total.estimate, goal[0], samples),
    }
    columns = [
        *(Column("year", "Year"), Column("forecast", "Forecast", WHOLE), Column("lower_goal", "Lower goal", WHOLE)),
        *(Column("chance_below", "Chance below it", WHOLE_PERCENT), Column("sample_size", "Samples", WHOLE)),
        Column("one_in", "Sample 1 in", WHOLE),
    ]
    return Table("goal", "The forecast against the escapement goal", columns, [row], on_screen=False)


def chance_told(chance: float) -> str:
    if 1 - SURE <= chance <= SURE:
        return percentage(chance, 0)
    return f"more than {percent(SURE)}" if chance > SURE else f"less than {percent(1 - SURE)}"


def _goal_sentence(row: Record) -> str:
    goal, rate = number(row["lower_goal"]), "every fish" if row["one_in"] == 1 else f"1 fish in {row['one_in']:,}"
    basis = "the forecast" if row["forecast"] < row["lower_goal"] else f"a run of {goal}"
    sampling = f"For {row['sample_size']:,} samples from {basis}, take {rate}."
    if row["chance_below"] is None:
        return sampling
    chance = chance_told(row["chance_below"])
    return f"The chance that the run is below the goal of {goal}, before any harvest, is {chance}. {sampling}"


# --- The answer in sentences.


def _forecast_sentence(total: Forecast, row: Record) -> str:
    said = f"The run of {total.year} is forecast at {number(total.estimate)} fish"
    if limits := total.limits:
        said += f" ({percent(LEVEL)} limits {number(limits[0])} to {number(limits[1])})"
    if row["mean_absolute_error"] is None:
        return f"{said}. The method has no track record here."
    error, years = percentage(row["mean_absolute_error"], 0), plural(row["years_scored"], "past year")
    held = f", and its limits held in {row['years_held']} of {tried}" if (tried := row["years_with_limits"]) else ""
    return f"{said}. In {years}, this method was off by {error} on average{held}."


def _brood_sentence(broods: Sequence[Brood]) -> str:
    ratios = {own.year: own.per_spawner for own in broods if own.per_spawner is not None}
    if not ratios:
        return "No brood has both its spawners and its whole return, so there is no return per spawner yet."
    if len(ratios) == 1:
        return f"The brood of {min(ratios)} returned {number(ratios[min(ratios)], 2)} fish a spawner."
    median, replaced = number(statistics.median(ratios.values()), 2), sum(ratio >= 1 for ratio in ratios.values())
    return (
        f"The {len(ratios)} complete broods from {min(ratios)} to {max(ratios)} returned a median of {median} fish a "
        f"spawner, and {replaced} replaced themselves."
    )


def _why_no_limits(forecaster: Forecaster, total: Forecast | None) -> list[str]:
    if total is None:
        return [
            f"There is no forecast of the whole run of {forecaster.year}. Each age needs {FEWEST_RECENT} of its last "
            f"{RECENT_YEARS} runs, or last year's siblings and a regression on them."
        ]
    if total.limits:
        return []
    if len(forecaster.usable) < FEWEST_YEARS:
        known = plural(len(forecaster.usable), "run is", "runs are")
        return [f"The forecast has no limits: only {known} known by age, and limits need {FEWEST_YEARS}."]
    return ["The forecast has no limits, since too few past years can be forecast in the same way."]


def _model_notes(forecaster: Forecaster) -> list[str]:
    chosen = {age: forecaster.selected(age) for age in forecaster.shares}
    notes = []
    if forecaster.weights.keys() & {(forecaster.year, age) for age in chosen}:
        notes.append(
            f"The blend weighs a regression on last year's younger siblings and the geometric mean of the last "
            f"{RECENT_YEARS} runs by their past errors."
        )
    if by_mean := [age for age, model in chosen.items() if model == MEAN]:
        notes.append(
            f"Age {listing(by_mean)} has no sibling forecast, so it has that mean in every total."
            if notes and len(by_mean) == 1
            else f"With no sibling forecast, age {listing(by_mean)} has the geometric mean of its last "
            f"{RECENT_YEARS} runs."
        )
    if forecaster.step > 1:
        notes.append("Every fish is two years old, so the odd and the even years are averaged apart.")
    if any(fish < 1 for (_, age), fish in forecaster.returns.items() if age in chosen):
        notes.append("On the log scale, a return of under one fish is taken as one.")
    return notes


def _beyond_the_data(siblings: Table, total: Forecast, forecaster: Forecaster) -> Iterator[Finding]:
    """A record year of siblings, at an age that is a tenth of the forecast or of the usual run."""
    for row in siblings.rows:
        age, seen = int(row["age"]), row["siblings"]
        model = forecaster.selected(age)
        if seen is None or model is None or row["fewest"] / 2 <= seen <= 2 * max(row["most"], 1):
            continue
        if max(forecaster.forecast({age: model}).estimate / (total.estimate or 1), forecaster.shares[age]) >= 0.1:
            outcome = "does without them" if model == MEAN else "may be further off than its limits allow"
            message = (
                f"The {number(seen)} fish of age {age - 1} in {total.year - 1} are far outside the "
                f"{number(row['fewest'])} to {number(row['most'])} of earlier years, so the forecast of age {age} "
                f"{outcome}. Check that figure."
            )
            yield warning("unusual-siblings", message, cause=row["age"])


def _methods(history: History) -> list[str]:
    complete = f"A brood was complete once the ages that it lacked usually made under {percent(MINOR)} of the run."
    return list(dict.fromkeys([*history.methods, complete]))


def brood(season: Season, sample_size: int | None = None) -> Result:
    """The brood table, and the forecast for the year after the last run, or after `year` if that is set.

    `sample_size` is the number of fish to sample for ages; by default, enough for the study's `objective`.
    """
    if sample_size is not None and sample_size < 1:
        raise UsageError("--sample-size must be 1 or more.")
    history = history_of(season)
    years = {year for year, _ in history.returns}
    one_line = len(years) > 1 and len({year % 2 for year in years}) == 1 and {a for _, a in history.returns} == {2}
    forecaster = Forecaster(history.returns, history.last_year + (2 if one_line else 1))
    broods, ages = brood_table(history.spawners, history.returns), list(forecaster.shares)
    broods = [own for own in broods if not one_line or own.year % 2 == history.last_year % 2]
    total = next(reversed(forecaster.totals().values()), None)

    runs, siblings = tables.runs_table(history, forecaster.shares), tables.sibling_table(forecaster)
    named = [name for name in (history.species, history.site) if name and name.lower() not in season.name.lower()]
    result = Result("brood", ", ".join([season.name, *named]), methods=_methods(history))
    result.tables = [
        tables.brood_table(broods, ages, alone=not (total and total.limits)),
        *tables.forecast_tables(forecaster),
        *(tables.age_at_return_table(broods, ages), runs, siblings),
    ]
    result.charts = tables.recruit_chart(broods)
    result.findings = merged(history.findings)
    result.notes = [*_why_no_limits(forecaster, total), *history.notes, *(_model_notes(forecaster) if total else ())]
    if lacking := [own.year for own in broods if not own.complete]:
        result.notes.append(f"The broods of {year_ranges(lacking)} are incomplete, and were not filled in.")
    if total:
        row = next(row for row in result.table("forecast").rows if row["age"] == ALL and row["selected"])
        result.summary.append(_forecast_sentence(total, row))
        result.charts += tables.forecast_chart(runs, total)
        result.findings += _beyond_the_data(siblings, total, forecaster)
        study = season.with_settings(species=history.species).study
        if study.escapement_goal:
            goal = _goal_table(total, study.escapement_goal, sample_size or _samples_needed(study))
            result.tables.append(goal)
            result.summary.append(_goal_sentence(goal.rows[0]))
        elif sample_size:
            result.notes.insert(0, "A sampling rate needs --escapement-goal, so --sample-size was not used.")
    result.summary.append(_brood_sentence(broods))
    return result
