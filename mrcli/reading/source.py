"""Where some of a form's rows are, and those rows as they were read."""

import datetime as dt
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from mrcli.findings import Finding, Place
from mrcli.forms.base import Form, Row, SetAside
from mrcli.forms.catalog import FORMS
from mrcli.reading.edits import Edits, correct
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import Header, find_header, squash
from mrcli.reading.plan import Plan

# --- Where some of a form's rows are: a sheet, and which of its rows to keep.

Origin = Literal["listed", "given", "name", "headings"]
"""Listed file by file in study.toml; given by an option or a pattern; or found by its name or its headings."""


class Filter(NamedTuple):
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


@dataclass(frozen=True, eq=False)
class Source:
    """`year` is that of every row, where the sheet's layout gives one. `events` picks two from capture histories."""

    form: str
    sheet: Sheet
    origin: Origin
    edits: Edits = field(default_factory=Edits)
    filters: tuple[Filter, ...] = ()
    window: Window | None = None
    year: int | None = None
    events: tuple[int, ...] = ()
    known_header: Header | None = None
    running_totals: bool | None = None
    shape: str | None = None
    """How the sheet is laid out, once that is set or found: "table", "histories" or "years-across"."""

    @property
    def model(self) -> type[Row]:
        return FORMS[self.form]

    @property
    def place(self) -> Place:
        return Place(self.sheet.label, form=self.form)

    @cached_property
    def header(self) -> Header:
        """The one place where a sheet's headings are looked for."""
        stated, mapped = self.edits.stated, self.edits.mapped(self.model)
        return self.known_header or find_header(self.model, self.sheet.rows, mapped, stated.header_row, stated.unread)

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
        return next((index for index in range(len(self.header.texts)) if wanted in self.header.names_of(index)), None)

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


def entry_for(form: str, sheet: Sheet, **keys: object) -> dict[str, object]:
    """The [[source]] entry, for a study file beside it, that reads a sheet as a form."""
    return {"form": form, "file": sheet.shown or sheet.path.name, "sheet": sheet.tab, **keys}


def distinct_sheets(sources: Sequence[Source]) -> list[Sheet]:
    return list({id(source.sheet): source.sheet for source in sources}.values())


# --- One source as it was read, and how rows leave it with their findings.

KEYS_IN_A_PART = 1 << 21
"""More than a sheet has rows, so that the keys of stacked parts never meet."""

_ABOUT_MANY_ROWS = ("carried-down",)


@dataclass(frozen=True, eq=False)
class Part:
    """A form as it was read from one source."""

    source: Source
    form: Form[Any]
    findings: list[Finding]
    plan: Plan

    @property
    def records(self) -> list[Any]:
        """The rows, excluded ones included."""
        return [*self.form.rows, *(row for row, _ in self.form.excluded)]

    def row_of(self, finding: Finding) -> int | None:
        """The row that a finding is about alone, if it is not about the sheet or a whole column."""
        row = finding.place.row
        return row if row and row > self.source.header.end and finding.code not in _ABOUT_MANY_ROWS else None

    def only(self, wanted: Callable[[int], bool]) -> "Part":
        """With the rows whose numbers are wanted. A bad cell in any other row no longer matters."""
        form = self.form
        set_aside = [left._replace(rows=tuple(filter(wanted, left.rows))) for left in form.set_aside]
        kept = replace(
            form,
            rows=[row for row in form.rows if wanted(row.row)],
            excluded=[(row, why) for row, why in form.excluded if wanted(row.row)],
            filtered_out=[row for row in form.filtered_out if wanted(row.row)],
            set_aside=[left for left in set_aside if left.rows],
        )
        return Part(
            self.source, kept, [f for f in self.findings if (row := self.row_of(f)) is None or wanted(row)], self.plan
        )

    def without(self, numbers: Collection[int], why: str, *findings: Finding) -> "Part":
        """Set rows aside, with a step for the ledger. `why` completes "3 rows ..."."""
        kept = self.only(lambda number: number not in numbers)
        if gone := sorted({row.row for row in self.records if row.row in numbers}):
            kept.form.set_aside.append(SetAside(why, self.form.file, tuple(gone)))
        kept.findings.extend(findings)
        return kept

    def rekeyed(self, position: int) -> "Part":
        """With keys that no part at another position in the stack has. The rows are changed in place."""
        shift = position * KEYS_IN_A_PART
        for row in self.records if shift else ():
            row.key = row.row + shift
        unreadable = {(key + shift, name) for key, name in self.form.unreadable}
        form = replace(self.form, unreadable=unreadable, denied={key + shift for key in self.form.denied})
        return replace(self, form=form)


def date_of(row: Row) -> dt.date | None:
    """The day that a row of any form is about, or None."""
    date = getattr(row, "date", None) or getattr(row, "start", None) or getattr(row, "heard", None)
    return date.date() if isinstance(date, dt.datetime) else date
