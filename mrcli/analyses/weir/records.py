"""The weir's other paperwork: reconciling two records, and the temperature logger."""

import datetime as dt
from os import PathLike

from mrcli.analyses.weir.reconciliation import KEY_FIELDS, differences, keyed
from mrcli.findings import stop_on_errors, warning
from mrcli.forms.base import columns_of
from mrcli.forms.counts import LoggerReading, WeirDay
from mrcli.prose import listing, plural
from mrcli.results import DATE, TENTHS, WHOLE, Column, Result, Table
from mrcli.season.checks.weir_rows import is_water_temperature, repeated_days
from mrcli.season.past_years import other_record
from mrcli.season.season import Season


def add_reconciliation(result: Result, season: Season, path: str | PathLike[str], as_of: dt.date) -> None:
    """Every cell in which the season's weir form and another copy of it differ."""
    other, findings = other_record(season, path)
    result.findings += stop_on_errors([*findings, *repeated_days(other)])
    rows, ours = differences(season, other, as_of), keyed(season, season.weir, as_of)
    several = {name: len({getattr(key, name) for key in ours}) > 1 for name in ("site", "species")}
    columns = [
        Column("date", "Date", DATE),
        *(Column(name, name.capitalize() if shown else None) for name, shown in several.items()),
        Column("column", "Column"),
        Column("season", "Season's form"),
        Column("paper", "Other record"),
        *map(Column, ("season_row", "paper_row")),
    ]
    footnotes = [f"{season.weir.file} against {other.file}. A blank is an empty cell, or a day that the record lacks."]
    result.tables.append(
        Table("reconciliation", "Differences between the two records", columns, rows, footnotes=footnotes)
    )
    if rows:
        message = f"The two records differ in {plural(len(rows), 'cell')}. Settle each with the crew."
        result.findings.append(warning("records-differ", message, other.at()))
    else:
        result.summary.append(f"{season.weir.file} and {other.file} agree in every cell that both have.")
    if lone := (other.headings.keys() ^ season.weir.headings.keys()) - set(KEY_FIELDS):
        result.notes.append(
            f"Only one record has {listing(sorted(columns_of(WeirDay)[n].heading for n in lone))}, so that "
            "was not compared."
        )


def temperature_table(season: Season, as_of: dt.date) -> Table:
    import pandas as pd

    readings = [
        (r.date, r.temperature)
        for r in season.form(LoggerReading).rows
        if r.temperature is not None and is_water_temperature(r.temperature) and r.date <= as_of
    ]
    days = pd.DataFrame(readings, columns=["date", "degrees"]).groupby("date")["degrees"]
    summary = days.agg(minimum="min", mean="mean", maximum="max", readings="size").reset_index()
    columns = [
        Column("date", "Date", DATE),
        *(Column(key, key.capitalize(), TENTHS) for key in ("minimum", "mean", "maximum")),
        Column("readings", "Readings", WHOLE),
    ]
    rows = [{str(key): value for key, value in row.items()} for row in summary.to_dict("records")]
    return Table("temperatures", "Daily water temperature from the logger (°C)", columns, rows, on_screen=False)
