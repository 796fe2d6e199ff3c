"""The brood table and the preseason forecast."""

from dataclasses import replace

from mrcli.analyses.brood.analysis import chance_told
from mrcli.analyses.brood.tables import CAPPED
from mrcli.report.phrases import RANGE, limits, percent_of, tabulate, under
from mrcli.report.topic import Setting, Source, Topic
from mrcli.results.draft import Equations, Objective, Sentence
from mrcli.results.phrases import number, percent, percentage, plural
from mrcli.results.tables import ALL, TERM, WHOLE, Column, Layout, Record
from mrcli.stats.broods import BLEND, FEWEST_YEARS, LEVEL, RECENT_YEARS, SIBLING

_RETURN = Equations(
    {"return": r"R_y = \sum_a{N_{y+a,a}}"},
    {"R_y": "the return from brood year y", "N_{t,a}": "the number of fish of total age a in the run of year t"},
)
_SIBLING = Equations(
    {"sibling": r"\text{ln}(\hat{N}_{t,a}) = α_a + β_a \text{ln}(N_{t-1,a-1})"},
    {"α_a, β_a": "the intercept and the slope for age a, fitted by least squares to earlier years"},
)
_LIMITS = Equations(
    {"limits": r"\text{ln}(\hat{N}) ± t_n \sqrt{\frac{1}{n} \sum_i{e_i^2}}"},
    {
        "e_i": "the natural logarithm of the ratio of run to forecast in the ith of n past years",
        "t_n": f"the {percent(0.5 + LEVEL / 2)} point of Student's t with n degrees of freedom",
    },
)


def _printed(source: Source, name: str) -> Layout | None:
    table = source.table(name)
    return next(iter(table.printed()), None) if table else None


def _over(setting: Setting, rows: list[Record], key: str = "year") -> Setting:
    return setting.over({"year": row[key]} for row in rows)


def _add_broods(made: Topic, source: Source, setting: Setting) -> None:
    key, broods = source.key, source.rows("brood")
    rated = sorted(
        (row for row in broods if row["return_per_spawner"] is not None), key=lambda r: r["return_per_spawner"]
    )
    told = [f"{number(row['return_per_spawner'], 2)} for the brood of {row['brood_year']}" for row in rated]
    if len(rated) > 1:
        replaced = sum(row["return_per_spawner"] >= 1 for row in rated)
        text = (
            f"Return per spawner ranged from {told[0]} to {told[-1]}, and {replaced} of {len(rated)} complete broods "
            "replaced themselves."
        )
    else:
        text = f"Return per spawner was {told[0]}." if told else "No brood of known escapement had fully returned."
    ages, aged = source.rows("age_at_return"), None
    if ages:
        mean = number(sum(row["mean_age"] for row in ages) / len(ages), 1)
        aged = Sentence(f"The mean age at return of complete broods was {mean} years.", [key("ages")])
    made.result(Sentence(text, [key("brood"), key("recruits")], [key("answer")]), aged)
    made.abstract.append(text)
    when, fish = _over(setting, broods, "brood_year"), setting.fish
    made.show(key("brood"), when.caption(f"Spawners and returns of {fish} by brood year"), _printed(source, "brood"))
    what = f"Return of {fish} against spawners for complete broods, with the replacement line"
    made.show(key("recruits"), _over(setting, rated, "brood_year").caption(what), source.chart("spawner_return"))
    what = f"Age at return of {fish} from complete broods"
    made.append(key("ages"), _over(setting, ages, "brood_year").caption(what), _printed(source, "age_at_return"))
    what = f"Escapement and run of {fish} by total age"
    made.append(key("runs"), setting.over(source.rows("runs")).caption(what), _printed(source, "runs"))


def _add_forecast_methods(made: Topic, source: Source, total: Record) -> None:
    models = {row["model"] for row in source.rows("forecast")}
    mean = f"the geometric mean of its last {RECENT_YEARS} runs"
    if SIBLING not in models:
        made.method(f"Each age was forecast by {mean}.")
    else:
        made.method(f"Each age was forecast by {mean} and, where it had younger siblings, by a regression on them.")
        made.equations(Sentence("The regression was as follows:", [source.key("siblings")]), _SIBLING)
    made.method(
        "The two were blended on the log scale, with weights inverse to their mean square errors in earlier years."
        if BLEND in models
        else None,
        "The forecast of the run was the sum over ages.",
        "Each method was scored by forecasting every past year from the years before it.",
    )
    if total["lower"] is not None:
        made.equations(f"The {percent(LEVEL)} limits were taken from those errors, on the log scale:", _LIMITS)
    else:
        made.method(f"No limits were given, since they need a track record and {FEWEST_YEARS} runs of known age.")


def _forecast_layout(source: Source) -> Layout:
    rows = [
        {**row, "age": "Total" if row["age"] == ALL else row["age"], "limits": limits(row["lower"], row["upper"])}
        | {"error": percent_of(row["mean_absolute_error"]), "years_scored": row["years_scored"] or None}
        | {"model": f"{row['model']}{'*' * row['selected']}"}
        for row in source.rows("forecast")
    ]
    columns = [Column("age", "Age"), Column("model", "Model", TERM), Column("estimate", "Forecast", WHOLE)]
    columns.append(Column("limits", f"{percent(LEVEL)} interval", RANGE))
    scores = [Column("years_scored", "Years", WHOLE), Column("error", "Mean absolute error (%)", WHOLE)]
    screen = _printed(source, "forecast")
    notes = ["* The selected model. In a total, an age that lacks the model has its selected one."]
    notes += [CAPPED] if screen and CAPPED in screen.footnotes else []
    return tabulate([*columns, *under("Past forecasts", scores)], rows, notes, stubs=2)


def _record_layout(rows: list[Record]) -> Layout:
    shown = [{**row, "limits": limits(row["lower"], row["upper"]), "error": percent_of(row["error"])} for row in rows]
    columns = [Column("year", "Year"), Column("forecast", "Forecast", WHOLE)]
    columns += [Column("limits", f"{percent(LEVEL)} interval", RANGE), Column("actual", "Run", WHOLE)]
    return tabulate([*columns, Column("error", "Error (%)", WHOLE)], shown)


def _track_record(total: Record) -> str | None:
    if total["mean_absolute_error"] is None:
        return None
    tried = total["years_with_limits"]
    held = (
        f", and its interval held the run in {total['years_held']} of the {tried} years that had one" if tried else ""
    )
    error, years = percentage(total["mean_absolute_error"], 0), plural(total["years_scored"], "past year")
    return f"Applied in {years}, the method had a mean absolute error of {error}{held}."


def _goal_sentences(goal: Record) -> list[str]:
    if not goal:
        return []
    rate = "every fish" if goal["one_in"] == 1 else f"1 fish in {number(goal['one_in'])}"
    said = [
        f"To obtain {number(goal['sample_size'])} samples from the lesser of the forecast and the lower end of the "
        f"escapement goal, {rate} should be sampled (Hayes 2013)."
    ]
    if goal["chance_below"] is not None:
        said[:0] = [
            f"The probability that the run, before any harvest, would be below the lower end of the escapement goal "
            f"({number(goal['lower_goal'])} fish) was {chance_told(goal['chance_below'])}."
        ]
    return said


def _add_forecast(made: Topic, source: Source, setting: Setting, total: Record) -> None:
    key, fish, year = source.key, setting.fish, total["year"]
    made.objectives.append(Objective(key("forecast.objective"), f"Forecast the {year} run of {fish} by age."))
    _add_forecast_methods(made, source, total)
    interval = limits(total["lower"], total["upper"])
    within = f" ({percent(LEVEL)} prediction interval {interval})" if interval else ""
    headline, record = (
        f"The {year} run was forecast at {number(total['estimate'])} {fish}{within}.",
        _track_record(total),
    )
    made.result(
        Sentence(headline, [key("forecast")], [key("preseason")]),
        Sentence(record, [key("hindcast.figure"), key("hindcast")]) if record else None,
        *_goal_sentences(source.row("goal")),
    )
    made.abstract += filter(None, (headline, record))
    what = f"Forecast of the run of {fish} by total age and model"
    made.show(key("forecast"), replace(setting, year=str(year)).caption(what), _forecast_layout(source))
    past, runs = (
        source.rows("hindcast", age=ALL, selected=True),
        [r for r in source.rows("runs") if r["run"] is not None],
    )
    what = f"Runs of {fish} against their forecasts, each made from earlier years only"
    made.show(key("hindcast.figure"), setting.over([*runs, total]).caption(what), source.chart("hindcast"))
    made.append(key("hindcast"), setting.over(past).caption(what), _record_layout(past))
    what = f"Sibling regressions for {fish}, on the log scale"
    made.append(key("siblings"), setting.over(runs).caption(what), _printed(source, "siblings"))


def topic(source: Source) -> Topic:
    total, setting = source.row("forecast", age=ALL, selected=True), source.setting
    made = Topic(
        "Brood Returns" + " and Forecast" * bool(total), [source], "Runs by Age" + " and Past Forecasts" * bool(total)
    )
    made.subject, made.keywords = "brood returns", ["brood table", *["forecast"] * bool(total)]
    made.objectives.append(
        Objective(source.key("objective"), f"Estimate the return of {setting.fish} from each brood.")
    )
    first, *rest = source.section.result.methods
    made.method(Sentence(first, [source.key("runs")]), *rest)
    made.equations("The return from a brood was calculated as follows:", _RETURN)
    _add_broods(made, source, setting)
    if total:
        _add_forecast(made, source, setting, total)
    return made
