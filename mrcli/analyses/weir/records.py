"""The weir's other paperwork: a second record, the temperature logger and genetic vials."""

import datetime as dt
from dataclasses import replace
from os import PathLike
from typing import NamedTuple

from mrcli.checks.weir import is_water_temperature
from mrcli.findings import stop_on_errors, warning
from mrcli.forms.base import Form, columns_of
from mrcli.forms.counts import LoggerReading, WeirDay
from mrcli.forms.fish import Sample
from mrcli.passage.history import other_record
from mrcli.results.phrases import listing, natural_order, plural
from mrcli.results.tables import ALL, DATE, TENTHS, WHOLE, Column, Record, Result, Table
from mrcli.season.season import Season

# --- Every cell in which two copies of a weir form differ.

KEY_FIELDS = ("date", "species", "site")


class RowKey(NamedTuple):
    date: dt.date
    site: str
    species: str


def _keyed(season: Season, form: Form[WeirDay], as_of: dt.date) -> dict[RowKey, WeirDay]:
    return {
        RowKey(row.date, row.site or "", season.species_of(row.species) or ""): row
        for row in form.rows
        if row.date and row.date <= as_of
    }


def _text(row: WeirDay | None, name: str) -> str | None:
    value = getattr(row, name, None)
    if value is None:
        return None
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _differences(season: Season, other: Form[WeirDay], as_of: dt.date) -> list[Record]:
    """Only the columns that both have are compared. One that is not by species is compared once a day."""
    ours, theirs = _keyed(season, season.weir, as_of), _keyed(season, other, as_of)
    our_sites = {key.site for key in ours}
    if len(our_sites) == 1 and len(their_sites := {key.site for key in theirs}) == 1 and "" in our_sites | their_sites:
        theirs = {key._replace(site=min(our_sites)): row for key, row in theirs.items()}
    our_days = {(key.date, key.site): row for key, row in ours.items()}
    their_days = {(key.date, key.site): row for key, row in theirs.items()}
    shared = [
        name
        for name in columns_of(WeirDay)
        if name in other.headings and name in season.weir.headings and name not in KEY_FIELDS
    ]
    found: dict[object, Record] = {}
    for key in sorted({*ours, *theirs}):
        for name in shared:
            if name in WeirDay.per_species:
                our_row, their_row, species = ours.get(key), theirs.get(key), key.species
            else:
                our_row, their_row, species = (
                    our_days.get((key.date, key.site)),
                    their_days.get((key.date, key.site)),
                    "",
                )
            our_text, their_text = _text(our_row, name), _text(their_row, name)
            if (our_text or "").casefold() != (their_text or "").casefold():
                found[key.date, key.site, species, name] = {
                    "date": key.date,
                    "site": key.site or ALL,
                    "species": species or ALL,
                    "column": columns_of(WeirDay)[name].heading,
                    "season": our_text,
                    "paper": their_text,
                    "season_row": our_row.row if our_row else None,
                    "paper_row": their_row.row if their_row else None,
                }
    return list(found.values())


# --- The weir's other paperwork: reconciling two records, and the temperature logger.


def add_reconciliation(result: Result, season: Season, path: str | PathLike[str], as_of: dt.date) -> None:
    """Every cell in which the season's weir form and another copy of it differ."""
    other, findings = other_record(season, path)
    result.findings += stop_on_errors(findings)
    rows, ours = _differences(season, other, as_of), _keyed(season, season.weir, as_of)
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


# --- The list of genetic vials for the laboratory.

_COLUMNS = [
    Column("vial", "Vial"),
    Column("date", "Date", DATE),
    *(Column(key, key.capitalize()) for key in ("species", "site", "sex")),
    Column("length", "Length (mm)", WHOLE),
    Column("age", "Age"),
]


def _in_tag_column(season: Season, samples: list[Sample]) -> list[Sample]:
    """The Deshka plan records a vial as a tag number (Hayes 2013).

    So with no Vial column, a bare number is a vial on a fish with no sign of a mark, of a species that was not tagged.
    """
    if "vial" in season.asl.headings:
        return []
    marked = (*season.tagging.rows, *season.radio.rows, *season.recoveries.rows)
    tagged = {season.species_of(getattr(row, "species", None)) for row in marked}
    return [
        replace(row, vial=row.tag.number)
        for row in samples
        if row.tag and row.tag.number and not (row.tag.color or row.tag_color or row.recapture or row.clip)
        if season.species_of(row.species) not in tagged and None not in tagged
    ]


def add_vials(result: Result, season: Season) -> None:
    samples = season.samples if season.options.get("species") else season.asl.rows
    from_tags = _in_tag_column(season, samples)
    fish = from_tags or [row for row in samples if row.vial]
    rows = [
        {name: getattr(row, name) for name in ("vial", "date", "sex", "length", "site")}
        | {"species": season.species_of(row.species), "age": str(row.age) if row.age else None}
        for row in sorted(fish, key=lambda row: natural_order(row.vial or ""))
    ]
    footnotes = []
    if from_tags:
        species = listing(dict.fromkeys(season.species_of(row.species) or "fish" for row in from_tags))
        footnotes.append(f"The season has no tagged {species}, so their tag numbers are read as vials.")
    if rows:
        title = "Genetic vials for the laboratory"
        result.tables.append(Table("vials", title, _COLUMNS, rows, 1, footnotes, on_screen=False, in_document=False))
        result.notes += footnotes
