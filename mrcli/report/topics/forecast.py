"""The forecast of a run that is still to come."""

from mrcli.analyses.weir.outlook import OVER, SURE
from mrcli.report.phrases import RANGE, date, limits, percent_of, series, tabulate
from mrcli.report.topic import Source, Topic, common_name
from mrcli.results.draft import Equations, Sentence
from mrcli.results.phrases import number, percent, percentage, plural
from mrcli.results.tables import ALL, TEXT, WHOLE, Column, Layout, Record
from mrcli.stats.forecast import LEVEL

_PROJECTION = Equations(
    {"projection": r"\hat{F}_1 = \frac{K}{\bar{f}}"},
    {
        r"\hat{F}_1": "the projected run",
        "K": "the passage to date",
        r"\bar{f}": "the mean fraction of the run that had passed by the same date in other years",
    },
)
_BLEND = Equations(
    {"forecast": r"\text{ln}(\hat{F}) = λ \text{ln}(\hat{F}_1) + (1 - λ) \text{ln}(\hat{F}_2)"},
    {
        r"\hat{F}": "the forecast of the run",
        r"\hat{F}_2": "the passage to date plus the fish still to come by the regression",
        "λ": "the weight of the projection",
    },
)


def _fish(row: Record) -> str:
    return common_name(None if row["species"] == ALL else row["species"])


def _to_come(row: Record) -> bool:
    """One species' run may be over while another's is not."""
    passed = row["cumulative"] + (row["missed"] or 0)
    return bool(row.get("forecast")) and passed < (1 - OVER) * row["forecast"]


def _name(row: Record, rows: list[Record]) -> str:
    return f"{_fish(row)} at {row['site']}" if len({own["site"] for own in rows}) > 1 else _fish(row)


def _headline(row: Record, name: str) -> str:
    interval = limits(row["forecast_lower"], row["forecast_upper"])
    within = f" ({percent(LEVEL)} prediction interval {interval})" if interval else ""
    return f"On {date(row['as_of'])}, the whole run was forecast at {number(row['forecast'])} {name}{within}."


def _chance(row: Record) -> str | None:
    if (chance := row.get("goal_chance")) is None:
        return None
    told = percentage(chance, 0)
    if not 1 - SURE <= chance <= SURE:
        told = f"more than {percent(SURE)}" if chance > SURE else f"less than {percent(1 - SURE)}"
    return f"With no further harvest, the probability of reaching the lower end of the goal was {told}."


def _record(row: Record) -> str | None:
    if not row.get("years_tried"):
        return None
    held = "" if row["years_held"] is None else f", and its interval held the final run in {row['years_held']} of them"
    years, error = plural(row["years_tried"], "other year"), percentage(row["forecast_error"], 0)
    return f"Applied on the same date in {years}, the method had a median error of {error}{held}."


def _record_layout(source: Source, of: Record) -> Layout:
    rows = [
        {**row, "error": percent_of(row["error"]), "limits": limits(row["forecast_lower"], row["forecast_upper"])}
        for row in source.rows("track_record", species=of["species"], site=of["site"])
    ]
    columns = [Column("year", "Year", TEXT), Column("cumulative", "Passage to date", WHOLE)]
    columns += [Column("forecast", "Forecast", WHOLE), Column("limits", f"{percent(LEVEL)} interval", RANGE)]
    return tabulate([*columns, Column("total", "Final run", WHOLE), Column("error", "Error (%)", WHOLE)], rows)


def add_to(topic: Topic, source: Source) -> None:
    """Once the run is over, only the figure against other years remains."""
    table, key, setting = source.table("projection"), source.key, source.setting
    if chart := source.chart("forecast"):
        fish = series(dict.fromkeys(_fish(row) for row in source.rows("projection")))
        topic.show(key("forecast.figure"), setting.caption(f"Cumulative passage of {fish} against other years"), chart)
    rows = [row for row in source.rows("projection") if _to_come(row)] if table and table.in_document else []
    if rows:
        topic.equations("The projection was calculated as follows:", _PROJECTION)
    if any(row["forecast_lower"] is not None for row in rows):
        topic.equations("It was combined with the regression on the log scale:", _BLEND)
    for index, row in enumerate(rows):
        name, record, record_key = _name(row, rows), _record(row), key(f"track_record.{index}")
        headline = Sentence(_headline(row, name), [key("forecast.figure")], [key("forecast")])
        topic.result(headline, _chance(row), Sentence(record, [record_key]) if record else None)
        topic.abstract.append(headline.text)
        what = f"Forecasts of the run of {name} as they would have stood on {date(row['as_of'])} of other years"
        topic.append(record_key, setting.over(source.rows("track_record")).caption(what), _record_layout(source, row))
    if chart and not rows:
        topic.result(
            Sentence("Cumulative passage was also compared with that of other years.", [key("forecast.figure")])
        )
