"""The tables of the forecast and of its track record."""

from collections.abc import Sequence

from mrcli.analyses.weir.outlook import Outlook
from mrcli.prose import day, percent
from mrcli.results import DATE, PERCENT, WHOLE, WHOLE_PERCENT, Column, Record, Table, lay_out
from mrcli.stats.forecast import LEVEL

_FORECAST = [
    Column("forecast", "Forecast", WHOLE),
    Column("forecast_lower", "Lower", WHOLE),
    Column("forecast_upper", "Upper", WHOLE),
]
_COLUMNS = [
    Column("as_of", None, DATE),
    Column("species", "Species"),
    Column("site"),
    Column("cumulative", "Counted", WHOLE),
    Column("proportion", "Usual share", PERCENT),
    Column("projection", "Projection", WHOLE),
    *map(Column, ("low", "high", "central_low", "central_high", "years")),
    *map(Column, ("typical_error", "lowest_error", "highest_error")),
    Column("missed", "Missed", WHOLE),
    *_FORECAST,
    Column("goal_chance", "Chance of goal", WHOLE_PERCENT),
    *map(Column, ("goal_chance_with_harvest", "projection_weight", "forecast_error", "years_tried", "years_held")),
]
_RECORD_COLUMNS = [
    *map(Column, ("species", "site")),
    Column("year", "Year"),
    Column("cumulative", "To date", WHOLE),
    *_FORECAST,
    Column("total", "Run", WHOLE),
    Column("error", "Error", WHOLE_PERCENT),
    Column("held"),
]
_LIMITS = f"Lower and upper are {percent(LEVEL)} limits of the forecast."


def _projection(outlook: Outlook) -> Record:
    """One year of history gives no range."""
    fit, years = outlook.projection, len(outlook.usual.years)
    row = {"proportion": fit.share, "years": years, "typical_error": fit.typical_error}
    row |= {"lowest_error": min(fit.errors, default=None), "highest_error": max(fit.errors, default=None)}
    if fit.share:
        row["projection"] = fit.total
    if fit.share and years > 1:
        central_low, central_high = fit.central
        row |= {"low": fit.low, "high": fit.high, "central_low": central_low, "central_high": central_high}
    return row


def _row(outlook: Outlook) -> Record:
    today, forecast, record = outlook.run.days[-1], outlook.forecast, outlook.record
    row = {"as_of": today["date"], **{key: today[key] for key in ("species", "site", "cumulative")}}
    row |= {"missed": today["cumulative_missed"], **_projection(outlook)}
    if forecast:
        lower, upper = outlook.limits or (None, None)
        row |= {"forecast": forecast.total, "forecast_lower": lower, "forecast_upper": upper}
        row |= {"goal_chance": outlook.goal_chance, "goal_chance_with_harvest": outlook.goal_chance_with_harvest}
        row["projection_weight"] = forecast.ratio_weight
    if record:
        row |= {"forecast_error": record.typical_error, "years_tried": len(record.hindcasts), "years_held": record.held}
    return row


def _record_rows(outlook: Outlook) -> list[Record]:
    rows: list[Record] = []
    for past in outlook.record.hindcasts if outlook.record else ():
        lower, upper = past.forecast.limits() or (None, None)
        rows.append(
            {key: outlook.run.latest[key] for key in ("species", "site")}
            | {"year": past.year, "cumulative": past.forecast.count, "forecast": past.forecast.total}
            | {"forecast_lower": lower, "forecast_upper": upper}
            | {"total": past.total, "error": past.error, "held": past.held}
        )
    return rows


def outlook_tables(outlooks: Sequence[Outlook]) -> list[Table]:
    """They belong in a report only while a run is still to come."""
    running = not all(outlook.is_over for outlook in outlooks)
    footnotes = [f"The projection is passage to date over the usual share. {_LIMITS}"]
    rows = [_row(outlook) for outlook in outlooks]
    tables = [Table("projection", "Run forecast", _COLUMNS, rows, 1, footnotes, on_screen=False, in_document=running)]
    records = [(outlook, rows) for outlook in outlooks if (rows := _record_rows(outlook))]
    if records:
        layouts = [
            lay_out(
                f"Forecasts of {outlook.run.name} on {day(outlook.made_on)} in other years",
                _RECORD_COLUMNS,
                [{**row, "year": str(row["year"])} for row in rows],
                footnotes=[_LIMITS],
                on_screen=False,
            )
            for outlook, rows in records
        ]
        rows = [row for _, own in records for row in own]
        title = "The forecast's track record"
        tables.append(Table("track_record", title, _RECORD_COLUMNS, rows, in_document=False, layouts=layouts))
    return tables
