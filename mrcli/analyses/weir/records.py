"""The weir's other paperwork: reconciling two records, the temperature logger, and the vial list."""

import datetime as dt
from os import PathLike

from mrcli.findings import stop_on_errors, warning
from mrcli.forms.base import columns_of
from mrcli.forms.counts import LoggerReading, WeirDay
from mrcli.forms.form import Form
from mrcli.prose import listing, natural_order, plural
from mrcli.reading.columns import Habits
from mrcli.reading.edits import Edits
from mrcli.reading.reader import read_form
from mrcli.results import ALL, DATE, TENTHS, WHOLE, Column, Record, Result, Table
from mrcli.season.checks.weir_rows import is_water_temperature, repeated_days
from mrcli.season.loader import weir_sheet
from mrcli.season.season import Season

_KEYS = ("date", "species", "site")


def _text(value: object) -> str | None:
    return None if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def add_reconciliation(result: Result, season: Season, path: str | PathLike[str], as_of: dt.date) -> None:
    """Every cell in which the season's weir form and another copy of it differ."""
    habits = Habits(lambda: season.year, season.study.date_order, lenient=season.lenient)
    other, findings = read_form(WeirDay, weir_sheet(path), habits, Edits())
    result.findings += stop_on_errors([*findings, *repeated_days(other)])

    def keyed(form: Form[WeirDay]) -> dict[tuple[dt.date, str, str], WeirDay]:
        return {
            (r.date, r.site or "", season.species_of(r.species) or ""): r
            for r in form.rows
            if r.date and r.date <= as_of
        }

    ours, theirs = keyed(season.weir), keyed(other)
    shared = [
        name
        for name in columns_of(WeirDay)
        if name in other.headings and name in season.weir.headings and name not in _KEYS
    ]
    days = [{key[:2]: row for key, row in side.items()} for side in (ours, theirs)]
    rows: dict[object, Record] = {}
    for key in sorted({*ours, *theirs}):
        date, site, species = key
        for name in shared:
            pair = (
                (ours.get(key), theirs.get(key)) if name in WeirDay.per_species else tuple(d.get(key[:2]) for d in days)
            )
            first, second = (_text(getattr(row, name, None)) for row in pair)
            if (first or "").casefold() != (second or "").casefold():
                whose = species if name in WeirDay.per_species else ""
                numbers = [row and row.row for row in pair]
                rows[date, site, whose, name, first, second] = {
                    "date": date,
                    "site": site or ALL,
                    "species": whose or ALL,
                    "column": columns_of(WeirDay)[name].heading,
                    "season": first,
                    "paper": second,
                    "season_row": numbers[0],
                    "paper_row": numbers[1],
                }
    several = {name: len({key[place] for key in ours}) > 1 for name, place in (("site", 1), ("species", 2))}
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
        Table(
            "reconciliation", "Differences between the two records", columns, list(rows.values()), footnotes=footnotes
        )
    )
    if rows:
        message = f"The two records differ in {plural(len(rows), 'cell')}. Settle each with the crew."
        result.findings.append(warning("records-differ", message, other.at()))
    else:
        result.summary.append(f"{season.weir.file} and {other.file} agree in every cell that both have.")
    if lone := (other.headings.keys() ^ season.weir.headings.keys()) - set(_KEYS):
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


def vial_table(season: Season) -> Table:
    samples = season.samples if season.options.get("species") else season.asl.rows
    rows = [
        {name: getattr(row, name) for name in ("vial", "date", "sex", "length", "site")}
        | {"species": season.species_of(row.species), "age": row.age and str(row.age)}
        for row in sorted((row for row in samples if row.vial), key=lambda row: natural_order(row.vial or ""))
    ]
    columns = [
        Column("vial", "Vial"),
        Column("date", "Date", DATE),
        *(Column(key, key.capitalize()) for key in ("species", "site", "sex")),
        Column("length", "Length (mm)", WHOLE),
        Column("age", "Age"),
    ]
    return Table("vials", "Genetic vials for the laboratory", columns, rows, on_screen=False, in_document=False)
