"""Where some of a form's rows are: a sheet, and which of its rows to keep."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from mrcli.findings import Place
from mrcli.forms.base import Row
from mrcli.forms.catalog import FORMS
from mrcli.reading.edits import Edits, correct
from mrcli.reading.headings import Header, find_header, squash
from mrcli.reading.remedies import block
from mrcli.reading.sheets import Sheet

Origin = Literal["listed", "given", "name", "headings"]
"""Listed file by file in study.toml; given by an option or a pattern; or found by its name or its headings."""


class Choice(NamedTuple):
    """Keep, or leave out, the rows that hold one of `values` under `heading`."""

    heading: str
    values: tuple[str, ...]
    keep: bool = True
    splits_events: bool = False


class Window(NamedTuple):
    """The days to keep, both ends included. With `yearly`, only the months and days count."""

    first: dt.date | None = None
    last: dt.date | None = None
    yearly: bool = False
    splits_events: bool = False

    def holds(self, date: dt.date) -> bool:
        if not self.yearly:
            return (self.first or date) <= date <= (self.last or date)
        first, own, last = ((day.month, day.day) for day in (self.first or date, date, self.last or date))
        crosses_new_year = self.first and self.last and last < first
        return (first <= own or own <= last) if crosses_new_year else first <= own <= last


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """`year` is that of every row, where the sheet's layout gives one. `events` picks two from capture histories."""

    form: str
    sheet: Sheet
    origin: Origin
    edits: Edits = field(default_factory=Edits)
    choices: tuple[Choice, ...] = ()
    window: Window | None = None
    year: int | None = None
    events: tuple[int, ...] = ()
    known_header: Header | None = None

    @property
    def model(self) -> type[Row]:
        return FORMS[self.form]

    @property
    def place(self) -> Place:
        return Place(self.sheet.label, form=self.form)

    @cached_property
    def header(self) -> Header:
        return self.known_header or find_header(self.model, self.sheet.rows, self.edits.mapped(self.model))

    @cached_property
    def edited(self) -> "Source":
        """With its codes, set values and corrections written into a copy of the sheet, as a filter must see it."""
        edits, header, sheet = self.edits, self.header, self.sheet
        if not (edits.codes or edits.values or edits.corrections):
            return self
        width = len(header.texts)
        rows = [(row + [""] * width)[:width] for row in sheet.rows[header.end : sheet.last_row]]
        header, _ = correct(self.model, edits, header, rows, self.place)
        return replace(
            self, sheet=replace(sheet, rows=sheet.rows[: header.end] + rows), edits=Edits(), known_header=header
        )

    def column(self, heading: str) -> int | None:
        wanted = squash(heading)
        return next((index for index, text in enumerate(self.header.texts) if text and squash(text) == wanted), None)

    def field_at(self, column: int) -> str | None:
        """The field that a column holds whole; a Year column is only part of a date."""
        return next((match.field for match in self.header.matches if match.index == column and not match.part), None)

    def columns_of(self, name: str) -> list[int]:
        return [match.index for match in self.header.matches if match.field == name and not match.part]

    def cells(self, column: int) -> dict[int, str]:
        """A column as typed, by row number, in the rows that hold anything."""
        end = self.header.end
        return {
            number: row[column] if column < len(row) else ""
            for number, row in enumerate(self.sheet.rows[end : self.sheet.last_row], end + 1)
            if any(row)
        }

    def has_any(self, number: int, fields: Collection[str]) -> bool:
        """Whether a row has anything typed for one of these fields."""
        row = self.sheet.rows[number - 1]
        return any(row[m.index] for m in self.header.matches if m.field in fields and m.index < len(row))


Sources = dict[str, list[Source]]
"""By form."""


def source_block(form: str, sheet: Sheet, keys: Mapping[str, object] | None = None) -> str:
    """The lines of a study.toml, beside the file, that read a sheet as a form."""
    return block("[[source]]", {"form": form, "file": sheet.path.name, "sheet": sheet.tab, **(keys or {})})


def distinct_sheets(sources: Sequence[Source]) -> list[Sheet]:
    return list({id(source.sheet): source.sheet for source in sources}.values())
