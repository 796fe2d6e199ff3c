"""A `[[source]]` entry of study.toml: which file a form is, and what is not to be inferred about it."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mrcli.reading.edits import Edits, Stated
from mrcli.reading.files.sheets import Sheet, matches
from mrcli.results.phrases import quoted
from mrcli.season.setting_values import Date, Group, Many, Ordered, Settings, increasing, key


def _as_texts(value: object) -> object:
    """One value or a list of them, as a cell would hold each. A comma is part of the text."""
    return [str(own) for own in (value if isinstance(value, list | tuple) else [value])]


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, "replace")
    except LookupError:
        raise ValueError(f"{quoted(name)} is not an encoding, such as utf-8 or cp1252") from None
    return name


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


Rows = Many[Annotated[int, Field(ge=1)]]


class SourceEntry(Settings):
    """A `[[source]]` entry. With no `form` it only says how its file is written, and the file is found as usual."""

    form: str | None = key(None, "The form that the file is. Without it, the entry only says how to read it.", '"asl"')
    file: str = Field(min_length=1, description="Its name or a pattern, from this folder.", examples=['"fish*.xlsx"'])
    sheet: str | None = key(None, "The sheet's name, or a pattern.", '"2026"')
    where: dict[str, Texts] = key({}, "Keep only these rows.", "{ Event = 1 }")
    leave_out: dict[str, Texts] = key({}, "Leave these rows out.", '{ Gear = "test net" }', alias="except")
    first: Date | None = key(None, "The first day to keep.", "2026-07-01", alias="from")
    last: Date | None = key(None, "The last day to keep.", "2026-06-30", alias="to")
    events: Annotated[tuple[Group, ...], AfterValidator(increasing)] = key(
        (), "Two events of a capture history.", "[1, 2]"
    )
    shape: str | None = key(None, "How the sheet is laid out, as inspect names it.", '"table"')
    running_totals: bool | None = key(None, "Whether counts with years across are cumulative.", "false")
    encoding: Annotated[str, AfterValidator(_encoding)] | None = key(None, "A text file's encoding.", '"cp1252"')
    delimiter: str | None = key(None, "What separates a text file's cells.", '";"', min_length=1, max_length=1)
    header_row: Annotated[Ordered[Annotated[int, Field(ge=0)]], Field(max_length=2)] = key(
        (), "The row of headings, or two; 0 for none, when the columns are A, B and so on.", "3"
    )
    columns: dict[str, str] = key({}, 'The heading of each field, or its place, as "column 3".', '{ length = "Size" }')
    values: dict[str, Annotated[str, BeforeValidator(str)]] = key(
        {}, "One value for a field in every row.", '{ site = "North" }', alias="set"
    )
    codes: dict[str, dict[str, str]] = key({}, "Texts of a field to read as others.", '{ sex = { "1" = "F" } }')
    unread: Texts = key((), "Headings that are no field. Their cells may still raise a question.", '["Crew"]')
    ignore: Texts = key((), "Headings that are not looked at.", '["Depth"]')
    skip_rows: Rows = key((), "Rows that are not records, whatever they hold.", "[41]")
    keep_rows: Rows = key((), "Rows that are records, though they look like totals or notes.", "[40]")
    same_fish: str | None = key(None, "A heading that names each fish, of which only the first row is used.", '"ID"')
    decimal: Literal[".", ","] | None = key(None, "The decimal mark.", '","')
    date_order: Literal["month-first", "day-first", "year-first"] | None = key(
        None, "The order of its dates.", '"day-first"'
    )
    date_origin: dt.date | Literal["none"] | None = key(
        None, 'Day 0 of dates that are numbers of days; "none" if 70318 is 3 July 2018.', "1970-01-01"
    )
    swapped_dates: bool | None = key(None, "Whether Excel swapped day and month wherever it could.", "true")
    utc_offset: float | None = key(
        None, "Hours ahead of UTC, to which times that name a zone are put.", "-8", ge=-14, le=14
    )
    year: int | None = key(None, "The year of its dates that have none.", "2026", ge=1930, le=2100)
    length_unit: Literal["mm", "cm", "in"] | None = key(
        None, "The unit of its lengths, whatever the heading says.", '"cm"'
    )
    temperature_unit: Literal["c", "f"] | None = key(None, "The unit of its temperatures.", '"f"')
    age_format: Literal["european", "years"] | None = key(None, "Whether 12 is age 1.2 or twelve years.", '"years"')

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if len(self.events) not in (0, 2):
            raise ValueError("should give events as two numbers, such as [1, 2]")
        if self.form is None and (self.first or self.last or self.events):
            raise ValueError("needs a form, to choose its rows by date or by event")
        return self

    def is_about(self, sheet: Sheet) -> bool:
        """Whether the entry names the sheet. `file` may also be book.xlsx[Sheet], as a finding gives it."""
        wanted = self.file.replace("\\", "/")
        names = (sheet.label, sheet.path.name, "/".join(sheet.path.resolve().parts[-wanted.count("/") - 1 :]))
        return any(matches(name, wanted) for name in names) and matches(sheet.tab or "", self.sheet or "*")

    def over(self, edits: Edits) -> Edits:
        """The edits, with what this entry says laid over them."""
        stated = {name: value for name in Stated._fields if (value := getattr(self, name)) not in (None, ())}
        return edits._replace(
            columns={
                **{name: own for name, own in edits.columns.items() if own not in self.columns.values()},
                **self.columns,
            },
            ignore=(*edits.ignore, *self.ignore),
            values={**edits.values, **self.values},
            codes={**edits.codes, **{name: {**edits.codes.get(name, {}), **own} for name, own in self.codes.items()}},
            stated=edits.stated._replace(**stated),
        )
