"""The season as clean forms: a CSV file for each, under the template's headings, with the study file that they need."""

import csv
import datetime as dt
import io
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from mrcli.findings import stop_on_errors
from mrcli.forms.base import Form, columns_of
from mrcli.forms.cells.ages import Age
from mrcli.forms.cells.codes import Clip
from mrcli.forms.cells.conventions import CellError, tidy
from mrcli.reading.combine import stack
from mrcli.reading.headings import match_heading, squash
from mrcli.reading.source import Part
from mrcli.season.archive import Archive
from mrcli.season.loader import Request
from mrcli.season.season import Season
from mrcli.season.study import STUDY_FILE
from mrcli.season.study_edit import amended, as_toml, from_folder
from mrcli.season.study_file import overridden

SOURCE_FILE = "Source File"
_APPLIED = (
    *("source", "where", "second_event", "columns", "ignore", "codes", "exclude", "correct", "accept"),
    *("date_order", "length_unit"),
)
"""The keys whose work is done in the tidy forms."""
_FINS = {"L": "Y-L", "R": "Y-R", "DO": "dorsal", "AN": "anal", "": "Y"}


def _text(value: object) -> str:
    """A value as its cell's type reads it back. What a spreadsheet would run as a formula is guarded."""
    if isinstance(value, Clip):
        return _FINS.get(value.fin, value.fin) if value.clipped else "N"
    if isinstance(value, bool):
        return "NY"[value]
    if isinstance(value, int | float):
        return f"{value:.15g}"
    if isinstance(value, dt.datetime):
        return value.isoformat(" ")
    text = "" if value is None else str(value)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not text[1:].replace(".", "", 1).isdigit() else text


def _cell(form: Form[Any], strays: Mapping[tuple[str | None, int, str], str], row: Any, field: str) -> str:
    """A stray cell keeps its text, and stays unreadable."""
    if (value := getattr(row, field)) is not None:
        return _text(value)
    if typed := strays.get((row.file, row.row, field)):
        return f"? {typed}"
    if field == "date" and form.model.per_fish:
        return "NA"  # a blank would take the date above
    return "no" if field in ("tag", "batch_mark") and row.key in form.denied else ""


def _columns(
    name: str, parts: Sequence[Part], rows: Sequence[Any], archive: Archive
) -> tuple[dict[str, Callable[[Any], str]], list[str]]:
    """Each heading with the way to its cell, and the headings of those that are no field."""
    form, specs = stack(parts), columns_of(parts[0].source.model)
    fields = [
        field for field in specs if field in form.headings or any(getattr(row, field) is not None for row in rows)
    ]
    strays = {
        (part.form.file, index + part.plan.at.next_row, column.spec.field): tidy(column.cells[index])
        for part in parts
        if any(found.level == "error" for found in part.findings)
        for column in part.plan.columns
        for index in part.plan.records
        if isinstance(column.distinct[column.cells[index]], CellError)
    }
    headings = {field: "Length (mm)" if field == "length" else specs[field].heading for field in fields}
    columns: dict[str, Callable[[Any], str]] = {headings[f]: partial(_cell, form, strays, field=f) for f in fields}
    if seasons := archive.seasons_of_rows(name):
        columns["Year"] = lambda row: _text(seasons.get(id(row)))
    taken = set(map(squash, columns))
    spare = [heading for heading in form.unread if squash(heading) not in taken]
    spare = [
        heading for heading in spare if not (seasons and (match := match_heading(form.model, heading)) and match.part)
    ]
    for heading in spare:
        columns[_text(heading)] = partial(_unread, form, heading)
    if len({row.file for row in rows}) > 1 and SOURCE_FILE not in columns:
        columns[SOURCE_FILE] = lambda row: _text(row.file)
    return columns, [tidy(heading) for heading in spare]


def _unread(form: Form[Any], heading: str, row: Any) -> str:
    return _text(form.unread_cell(row, heading))


def _in_order(part: Part) -> list[Any]:
    """As on the sheet; or species by species, where each had columns of its own."""
    by_species = any(column.heading.species for column in part.plan.columns)
    return part.records if by_species else sorted(part.records, key=lambda row: row.row)


def _form_file(name: str, parts: Sequence[Part], archive: Archive) -> tuple[bytes, dict[str, Any]]:
    """The file, and what the study file must say of it. Excluded rows are kept, and stay excluded."""
    reasons = {id(row): reason for part in parts for row, reason in part.form.excluded}
    rows = [row for part in parts for row in _in_order(part)]
    columns, unread = _columns(name, parts, rows, archive)
    text = io.StringIO()
    csv.writer(text).writerows([columns, *([cell(row) for cell in columns.values()] for row in rows)])
    substance = [
        field
        for field, spec in columns_of(parts[0].source.model).items()
        if spec.role == "substance" and field != "date"
    ]
    bare = [number for number, row in enumerate(rows, 2) if all(getattr(row, field) is None for field in substance)]
    ages = {
        "years" if age.in_years else "european" for row in rows if isinstance(age := getattr(row, "age", None), Age)
    }
    entry = {
        **{"form": name, "file": f"{name}.csv", "shape": "table", "header_row": 1, "decimal": "."},
        "unread": unread or None,
        "keep_rows": bare if bare and parts[0].source.model.per_fish else None,
        "age_format": ages.pop() if len(ages) == 1 else None,
    }
    excluded = [
        {"form": name, "row": number, "reason": reasons[id(row)]}
        for number, row in enumerate(rows, 2)
        if id(row) in reasons
    ]
    return text.getvalue().encode("utf-8-sig", "replace"), {
        "source": [entry],
        **({"exclude": excluded} if excluded else {}),
    }


def tidy_files(season: Season, request: Request, folder: Path) -> dict[Path, bytes]:
    """Raises DataError on any error of reading that would stop an analysis."""
    archive = season.archive or Archive({}, [], {}, picking=False)
    parts = {name: own for name, own in archive.parts.items() if name != "corrections"}
    findings = [*archive.findings, *(found for own in parts.values() for part in own for found in part.findings)]
    stop_on_errors(found for found in findings if not found.facts.get("stray"))
    given = season.recorded.model_fields_set | {key for key, value in season.options.items() if value is not None}
    chosen = (
        season.study
        if not archive.several and not season.recorded.for_species
        else overridden(season.recorded, season.options)
    )
    settings = {
        key: as_toml(getattr(chosen, key)) for key in type(chosen).model_fields if key in given and key not in _APPLIED
    }
    if chosen.history:
        start = Path() if season.options.get("history") else request.study_file.parent
        settings["history"] = [from_folder(start / name, folder) for name in chosen.history]
    if any(column.heading.direction == "net" for own in parts.values() for part in own for column in part.plan.columns):
        settings["net_counts"] = True
    files, study = {}, amended("", {"name": season.name, **settings})
    for name, own in parts.items():
        files[folder / f"{name}.csv"], change = _form_file(name, own, archive)
        study = amended(study, change)
    return files | {folder / STUDY_FILE: study.encode(errors="replace")}
