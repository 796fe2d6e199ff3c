"""Blank forms, the sheets of a blank workbook, and JSON Schemas, generated from the models."""

import csv
import io
import json
from dataclasses import fields
from typing import Any

from pydantic import BaseModel, Field, create_model

from mrcli.forms.base import FormColumn, Row, columns_of
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells import codes, dates, numbers, species, tags
from mrcli.forms.cells.conventions import DEFAULT_LENGTH_RANGE
from mrcli.forms.office import Amendment
from mrcli.results.grids import BlankColumn, BlankSheet, Entry
from mrcli.results.phrases import listing

_YES_NO = Entry(choices=("Y", "N"))
_COMMON_SPECIES = ("steelhead", "Chinook", "coho", "sockeye", "chum", "pink", "Dolly Varden", "rainbow trout")
_ENTRIES: dict[object, Entry] = {
    codes.parse_yes_no: _YES_NO,
    codes.parse_recapture: _YES_NO,
    codes.parse_estimated: _YES_NO,
    codes.parse_sex: Entry(choices=("M", "F", "U")),
    codes.parse_clip: Entry(choices=("Y", "N", "Y-L", "Y-R", "AD", "LP", "RP", "LV", "RV"), firm=False),
    codes.parse_length_type: Entry(choices=("FL", "MEF", "TL", "SL", "POH", "POF"), firm=False),
    codes.parse_source: Entry(choices=("weir", "seine", "carcass", *codes.FISHERY_SOURCES)),
    codes.parse_seen: Entry(choices=("Y", "N", "not recording", "weir out")),
    tags.parse_color: Entry(choices=sorted(set(tags.COLORS.values())), firm=False),
    species.parse_species: Entry(choices=_COMMON_SPECIES, firm=False),
    dates.parse_moment: Entry("moment"),
    dates.parse_time: Entry("time"),
    numbers.parse_count: Entry("whole", limits=(0, numbers.MAX_COUNT)),
    numbers.parse_passage: Entry("whole", limits=(0, numbers.MAX_COUNT), firm=False),
    numbers.parse_amount: Entry("decimal", limits=(0, numbers.MAX_COUNT)),
    numbers.parse_length: Entry("decimal", limits=DEFAULT_LENGTH_RANGE, unit="mm", firm=False),
    numbers.parse_temperature: Entry("decimal", limits=(-2, 30), unit="°C", firm=False),
}
"""By the function that reads the cell."""


def _entry(column: FormColumn) -> Entry:
    """Whatever is not a date or a number is text, which Excel leaves as it was typed."""
    cell = column.cell
    if column.field == "of_form":
        return Entry(choices=[name for name in FORMS if name != Amendment.form])
    if cell.parse in _ENTRIES:
        return _ENTRIES[cell.parse]
    if cell.kind == "date":
        return Entry("date")
    if cell.json_type == "integer":
        return Entry("whole", limits=(0, numbers.MAX_COUNT), firm=False)
    return Entry("decimal") if cell.kind == "number" else Entry()


def blank_sheet(model: type[Row]) -> BlankSheet:
    columns = columns_of(model)
    needed = [column.heading for column in columns.values() if column.required]
    needed += [listing((columns[name].heading for name in group), "or") for group in model.needs]
    about = " ".join((model.__doc__ or "").split())
    return BlankSheet(
        model.form,
        f"{about} Needs: {'; '.join(needed)}." if needed else about,
        [BlankColumn(column.heading, column.description, _entry(column)) for column in columns.values()],
    )


def blank_form(model: type[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(column.heading for column in columns_of(model).values())
    return text.getvalue()


def row_model(model: type[Row]) -> type[BaseModel]:
    """The form as a pydantic model, which validates one row given under the template's headings."""
    types = {own.name: own.type for own in fields(model)}
    declared: dict[str, Any] = {
        name: (
            types[name],
            Field(... if c.required else None, alias=c.heading, title=c.heading, description=c.description),
        )
        for name, c in columns_of(model).items()
    }
    return create_model(model.form, __doc__=model.__doc__, **declared)


def json_schema(model: type[Row]) -> str:
    schema = row_model(model).model_json_schema()
    schema["properties"] = {c.heading: schema["properties"][c.heading] for c in columns_of(model).values()}
    draft = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(draft | schema, indent=2, ensure_ascii=False) + "\n"
