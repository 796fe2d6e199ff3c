"""The brood table, the forecast and its track record, as tables and figures."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from mrcli.analyses.brood.history import History
from mrcli.results.charts import Chart, Panel, Point, Series
from mrcli.results.phrases import percent
from mrcli.results.tables import (
    ALL,
    HUNDREDTHS,
    PERCENT,
    TERM,
    THOUSANDTHS,
    WHOLE,
    WHOLE_PERCENT,
    Cell,
    Column,
    Layout,
    Record,
    Result,
    Style,
    Table,
    lay_out,
)
from mrcli.stats.broods import (
    LEVEL,
    MINOR,
    Brood,
    Forecast,
    Forecaster,
    covers,
    mean_absolute_error,
    sibling_regression,
)

_BROOD_YEAR, _YEAR = Column("brood_year", "Brood year"), Column("year", "Year")
_AGE, _MODEL = Column("age", "Age"), Column("model", "Model", TERM)
_LIMITS = [Column("lower", "Lower", WHOLE), Column("upper", "Upper", WHOLE)]
_ESTIMATE = Column("estimate", "Forecast", WHOLE)
_SCORES = [Column("years_scored", "Years", WHOLE), Column("mean_absolute_error", "Mean error", WHOLE_PERCENT)]
_FORECAST_COLUMNS = [
    *(Column("year"), _AGE, _MODEL, _ESTIMATE, *_LIMITS, Column("selected", "Selected", TERM), *_SCORES),
    *map(Column, ("median_error", "years_with_limits", "years_held")),
]
_SCREENFUL = 15
CAPPED = "An age's upper limit stops at that of the whole run."

# --- Broods and runs.


def _by_age(ages: Sequence[int], style: Style = WHOLE) -> list[Column]:
    return [Column(f"age_{age}", f"Age {age}", style) for age in ages]


def brood_table(broods: Sequence[Brood], ages: Sequence[int], alone: bool) -> Table:
    """A long table stays off the screen, unless it is `alone` in having something to say."""
    rows = [
        {"brood_year": own.year, "spawners": own.spawners, "return": own.returned, "complete": own.complete}
        | {"return_per_spawner": own.per_spawner, **{f"age_{age}": fish for age, fish in own.fish.items()}}
        for own in broods
    ]
    spawners, returned = Column("spawners", "Spawners", WHOLE), Column("return", "Return", WHOLE)
    small = any(0 < (own.per_spawner or 0) < 0.005 for own in broods)
    ratio = Column("return_per_spawner", "R/S", Style("number", 4) if small else HUNDREDTHS)
    printed = [row if row["complete"] else row | {"return": None, "so_far": row["return"]} for row in rows]
    layout = lay_out(
        "Brood table",
        [_BROOD_YEAR, spawners, *_by_age(ages), returned, ratio, Column("so_far", "Part return", WHOLE)],
        printed,
        footnotes=[
            "R/S is return per spawner, and a blank is not known. A brood has only a part return while it lacks ages "
            f"that usually make {percent(MINOR)} of the run or more."
        ],
        on_screen=alone or len(rows) <= _SCREENFUL,
    )
    columns = [_BROOD_YEAR, spawners, returned, ratio, Column("complete"), *_by_age(ages)]
    return Table("brood", layout.title, columns, rows, layouts=[layout])


def plain_brood_table(result: Result) -> Table:
    """For escapement-goal software: year, spawners and return come first, and a part return is blank."""
    table = result.table("brood")
    columns = [column for column in table.columns if column.key not in ("return_per_spawner", "complete")]
    rows = [{**row, "return": row["return"] if row["complete"] else None} for row in table.rows]
    return replace(table, columns=columns, rows=rows, layouts=None)


def age_at_return_table(broods: Sequence[Brood], ages: Sequence[int]) -> Table:
    rows: list[Record] = []
    for own in broods:
        if own.complete and (fish := own.returned):
            shares = {age: n / fish for age, n in own.fish.items()}
            mean_age = sum(age * share for age, share in shares.items())
            rows.append({"brood_year": own.year, "mean_age": mean_age, **{f"age_{a}": p for a, p in shares.items()}})
    columns = [_BROOD_YEAR, *_by_age(ages, PERCENT), Column("mean_age", "Mean age", HUNDREDTHS)]
    means = [{c.key: statistics.fmean(row.get(c.key, 0) for row in rows) for c in columns}] if len(rows) > 1 else []
    printed = [*rows, *(row | {"brood_year": "Mean"} for row in means)]
    layout = lay_out("Age at return of complete broods", columns, printed, on_screen=False)
    return Table("age_at_return", layout.title, columns, rows, layouts=[layout])


def runs_table(history: History, shares: Mapping[int, float]) -> Table:
    """Every fish of the brood table by the year of its run, and those that are in no brood for want of ages."""
    rows = []
    for year in sorted({*history.spawners, *history.unaged, *(year for year, _ in history.returns)}):
        fish = {age: history.returns[year, age] for age in shares if (year, age) in history.returns}
        run = sum(fish.values()) if covers(fish, shares) else history.unaged.get(year)
        row = {"year": year, "escapement": history.spawners.get(year), "run": run, "unaged": history.unaged.get(year)}
        rows.append(row | {f"age_{age}": n for age, n in fish.items()})
    columns = [_YEAR, Column("escapement", "Escapement", WHOLE), Column("run", "Run", WHOLE), *_by_age(list(shares))]
    return Table("runs", "Runs by age", [*columns, Column("unaged", "Not aged", WHOLE)], rows, on_screen=False)


def recruit_chart(broods: Sequence[Brood]) -> list[Chart]:
    pairs = [(own.spawners, own.returned or 0.0) for own in broods if own.complete and own.spawners]
    if not pairs:
        return []
    spawners, returns = zip(*pairs, strict=True)
    line = [0.0, 1.05 * max(spawners)]
    series = [Series("Replacement", line, line), Series("Complete broods", spawners, returns, dots=True)]
    caption = "Return against spawners for each complete brood, with the replacement line"
    return [Chart("spawner_return", caption, [Panel("lines", "Spawners", "Return", series)])]


# --- The forecast, and how the same forecast has done.


def _ends(made: Forecast) -> dict[str, float | None]:
    lower, upper = made.limits or (None, None)
    return {"lower": lower, "upper": upper}


def _groups(forecaster: Forecaster) -> dict[str, dict[str, Forecast]]:
    """Each age's forecasts by model, and then the total's. The last of each is the one selected."""
    groups: dict[str, dict[str, Forecast]] = {}
    for (age, model), made in forecaster.by_age().items():
        groups.setdefault(str(age), {})[model] = made
    return groups | ({ALL: totals} if (totals := forecaster.totals()) else {})


def _score(made: Forecast, years: set[int]) -> dict[str, float | None]:
    """Over the years in which the selected model can be scored, so that the models can be compared."""
    replayed = [(then.limits, past) for then, past in made.replayed() if past.year in years]
    errors = [past.error for _, past in replayed if past.error is not None]
    held = [limits[0] <= past.actual <= limits[1] for limits, past in replayed if limits]
    return {
        "years_scored": len(replayed),
        "mean_absolute_error": mean_absolute_error(past for _, past in replayed),
        "median_error": statistics.median(errors) if errors else None,
        "years_with_limits": len(held) or None,
        "years_held": sum(held) if held else None,
    }


def _hindcast_rows(age: str, model: str, made: Forecast, selected: bool) -> list[Record]:
    return [
        {"year": past.year, "age": age, "model": model, "forecast": past.forecast, "actual": past.actual}
        | {"error": past.error, "selected": selected, **_ends(then)}
        for then, past in made.replayed()
    ]


def _forecast_layouts(rows: Sequence[Record], year: int, capped: bool) -> list[Layout]:
    """The screen has the selected forecasts, and every model of the total."""
    shown = [{**row, "years_scored": row["years_scored"] or None} for row in rows]
    chosen = [row for row in shown if row["selected"]]
    others = [row for row in shown if row["age"] == ALL and not row["selected"]]
    title = f"Forecast for {year}" + f", with {percent(LEVEL)} limits" * any(row["lower"] is not None for row in rows)
    notes = ["Mean error is how far a model was from what came, each year being forecast from earlier ones only."]
    notes = notes * any(row["years_scored"] for row in rows) + [CAPPED] * capped
    brief = lay_out(title, [_AGE, _MODEL, _ESTIMATE, *_LIMITS, *_SCORES], [*chosen, *others], stubs=2, footnotes=notes)
    if others:
        brief = replace(brief, body=[*brief.body[: len(chosen)], [Cell("By one model")], *brief.body[len(chosen) :]])
    whole = lay_out(f"{title}: every model", _FORECAST_COLUMNS, shown, stubs=2, on_screen=False)
    return [brief, whole] if len(shown) > len(chosen) else [brief]


def forecast_tables(forecaster: Forecaster) -> list[Table]:
    """Every model of every age. No age can exceed the whole run, so a selected upper limit stops at the total's."""
    rows: list[dict[str, Any]] = []
    past: list[Record] = []
    for age, models in _groups(forecaster).items():
        *_, best = models
        scored = {own.year for own in models[best].record}
        for model, made in models.items():
            row = {"year": made.year, "age": age, "model": model, "estimate": made.estimate, "selected": model == best}
            rows.append(row | _ends(made) | _score(made, scored))
            past += _hindcast_rows(age, model, made, model == best)
    most = next((row["upper"] for row in rows if row["age"] == ALL and row["selected"]), None)
    above = [row for row in rows if most and row["selected"] and (row["upper"] or 0) > most]
    for row in above:
        row["upper"] = most
    layouts = _forecast_layouts(rows, forecaster.year, bool(above))
    tried = [_YEAR, _AGE, _MODEL, Column("forecast", "Forecast", WHOLE), Column("actual", "Actual", WHOLE), *_LIMITS]
    tried += [Column("error", "Error", WHOLE_PERCENT), Column("selected")]
    past.sort(key=lambda row: row["year"])
    return [
        Table("forecast", layouts[0].title, _FORECAST_COLUMNS, rows, layouts=layouts),
        Table("hindcast", "Past forecasts, each from earlier years only", tried, past, stubs=3, on_screen=False),
    ]


def sibling_table(forecaster: Forecaster) -> Table:
    returns, year = forecaster.returns, forecaster.year
    rows = [
        {"age": str(age), **fit._asdict(), "siblings": returns.get((year - 1, age - 1))}
        | {"weight": forecaster.weights.get((year, age))}
        for age in forecaster.shares
        if (fit := sibling_regression(returns, year, age))
    ]
    columns = [
        *(_AGE, Column("pairs", "Broods", WHOLE), Column("intercept", "Intercept", THOUSANDTHS)),
        *(Column("slope", "Slope", THOUSANDTHS), Column("residual_se", "Residual SE", THOUSANDTHS)),
        *(Column("r_squared", "R²", HUNDREDTHS), Column("siblings", "Siblings", WHOLE)),
        *(Column("weight", "Weight", HUNDREDTHS), Column("fewest"), Column("most")),
    ]
    note = f"Siblings are the fish a year younger in {year - 1}, and weight is the regression's in the blend."
    return Table("siblings", "Sibling regressions on the log scale", columns, rows, footnotes=[note], on_screen=False)


def forecast_chart(runs: Table, total: Forecast) -> list[Chart]:
    """The runs as a line, which breaks at a year that is not known, and each forecast of them as a point."""
    if not total.record:
        return []
    sizes = {row["year"]: row["run"] for row in runs.rows if row["run"] is not None}
    step = 2 if len({year % 2 for year in sizes}) == 1 else 1
    years = range(min(sizes), total.year, step)
    made = [*(then for then, _ in total.replayed()), total]
    label = f"Forecast, with {percent(LEVEL)} limits" if total.limits else "Forecast"
    points = [Point(label * (own is total), own.year, own.estimate, *(own.limits or (None, None))) for own in made]
    series = Series("Run", list(years), [sizes.get(year) for year in years])
    caption = f"Each run against its forecast from earlier years, and the forecast for {total.year}"
    return [Chart("hindcast", caption, [Panel("lines", "Year", "Fish", [series], points=points, by_year=True)])]
