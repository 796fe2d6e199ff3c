"""The analyst's exclusions and corrections."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from mrcli.findings import Finding, Place, error, note
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.conventions import AgeFormat, CellError, Conventions, name_key, tidy
from mrcli.forms.cells.tags import Tag, parse_tag
from mrcli.reading.headings import Header, Heading, match_heading, squash
from mrcli.results.phrases import listing, quoted, quoted_list

# --- The `[[exclude]]` and `[[correct]]` entries of study.toml.


class Entry(BaseModel):
    """With `was`, the cell under `column` must still hold that, which guards against a sorted sheet."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid", coerce_numbers_to_str=True)

    form: str
    reason: str = Field(min_length=1)
    file: str | None = None
    sheet: str | None = None
    tag: str | None = None
    row: int | None = None
    column: str | None = None
    was: str | None = None

    @field_validator("was", "value", mode="before", check_fields=False)
    @classmethod
    def _as_typed(cls, value: object) -> str | None:
        return None if value is None else str(value)

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.tag is None and self.row is None:
            raise ValueError("needs a tag or a row")
        if self.was is not None and self.column is None:
            raise ValueError("says what a cell was, but not its column")
        return self

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()

    @property
    def target(self) -> str:
        """As in "tag 95 in row 47"."""
        named = (("tag", self.tag), ("row", self.row))
        return " in ".join(f"{kind} {value}" for kind, value in named if value is not None)


class Exclusion(Entry):
    """An `[[exclude]]` entry: one row, or every row with one tag, leaves every analysis."""


class Correction(Entry):
    """A `[[correct]]` entry: one cell is read as `value`."""

    column: str
    value: str


# --- The analyst's exclusions and corrections, applied as a form is read so that the file is never changed.


class Stated(NamedTuple):
    """What a [[source]] says of how its sheet is written. Whatever is set here is not inferred."""

    header_row: tuple[int, ...] = ()
    unread: tuple[str, ...] = ()
    skip_rows: tuple[int, ...] = ()
    keep_rows: tuple[int, ...] = ()
    same_fish: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    date_origin: dt.date | Literal["none"] | None = None
    swapped_dates: bool | None = None
    utc_offset: float | None = None
    year: int | None = None
    length_unit: str | None = None
    temperature_unit: str | None = None
    age_format: AgeFormat | None = None


class Edits(NamedTuple):
    """What study.toml says about one form. `columns` maps a field to the heading that holds it.

    `values` gives a field one value in every row, and `codes` says how to read some texts of a field.
    """

    columns: Mapping[str, str] = {}
    corrections: Sequence[Correction] = ()
    exclusions: Sequence[Exclusion] = ()
    ignore: Sequence[str] = ()
    values: Mapping[str, str] = {}
    codes: Mapping[str, Mapping[str, str]] = {}
    stated: Stated = Stated()

    def without_ignored(self, header: Header) -> Header:
        """As if the ignored columns had no heading."""
        if not self.ignore:
            return header
        ignored = set(map(squash, self.ignore))
        gone = {index for index in range(len(header.texts)) if not ignored.isdisjoint(header.names_of(index))}
        if not gone:
            return header
        texts = tuple("" if index in gone else text for index, text in enumerate(header.texts))
        unheaded = tuple(index for index in header.unheaded if index not in gone)
        matches = tuple(match for match in header.matches if match.index not in gone)
        return header._replace(texts=texts, matches=matches, unheaded=unheaded)

    def with_values(self, model: type[Row], header: Header) -> Header:
        """With a column at the right for each field in `values`, which wins over the sheet's own."""
        for name in self.values:
            if meant := match_heading(model, name):
                header = _widened(header, replace(meant, text=columns_of(model)[meant.field].heading, rank=-2))
        return header

    def mapped(self, model: type[Row]) -> dict[str, Heading]:
        """The mapped fields by the squashed heading that the sheet uses."""
        named = ((heading, match_heading(model, name)) for name, heading in self.columns.items())
        return {squash(heading): match for heading, match in named if match}


def _widened(header: Header, new: Heading) -> Header:
    matches = (*(m for m in header.matches if (m.field, m.species) != (new.field, new.species)),)
    new = replace(new, index=len(header.texts))
    return header._replace(texts=(*header.texts, new.text), matches=(*matches, new))


def _recode(model: type[Row], edits: Edits, header: Header, rows: list[list[str]]) -> None:
    for name, codes in edits.codes.items():
        meant = match_heading(model, name)
        meanings = {name_key(text): meaning for text, meaning in codes.items()}
        for match in header.matches:
            if (
                meant
                and (match.field, match.part) == (meant.field, meant.part)
                and meant.species in (None, match.species)
            ):
                read = {cell: meanings.get(name_key(cell), cell) for cell in {row[match.index] for row in rows}}
                for row in filter(any, rows):
                    row[match.index] = read[row[match.index]]


def unmatched(message: str, at: Place) -> Finding:
    return error("unmatched-edit", f"{message} Fix or remove that entry.", Place(at.file, form=at.form))


def unmatched_mappings(edits: Edits, header: Header, at: Place) -> list[Finding]:
    present = {name for index in range(len(header.texts)) for name in header.names_of(index)}
    found = quoted_list(filter(None, header.texts))
    return [
        unmatched(f"The mapping of {name} to {quoted(heading)} matches no column. Columns found: {found}.", at)
        for name, heading in edits.columns.items()
        if squash(heading) not in present
    ]


def _holds(cell: str, expected: str, model: type[Row], name: str) -> bool:
    """Whether two texts are one, or mean the same in this field, as 6/5/2019 and 2019-06-05 do."""
    if name_key(cell) == name_key(expected) or not name:
        return name_key(cell) == name_key(expected)
    read = columns_of(model)[name].cell.read
    try:
        return read(tidy(cell), Conventions()) == read(tidy(expected), Conventions())
    except CellError:
        return False


def correct(
    model: type[Row], edits: Edits, header: Header, rows: list[list[str]], at: Place
) -> tuple[Header, list[Finding]]:
    """Put the codes, the set values and the corrections into `rows`: those beneath the header, at its width.

    A field that the sheet has no column for (Released, on form B1) gains one.
    """
    _recode(model, edits, header, rows)
    if edits.values:
        header = edits.with_values(model, header)
        for row in rows:
            filled = any(map(str.strip, row))
            row += [value if filled else "" for value in edits.values.values()]
    findings = []
    for entry in (*(own for own in edits.exclusions if own.was is not None), *edits.corrections):
        try:
            index = _row_index(entry, header, rows)
            header, column = _column(model, entry, header, rows)
            old = rows[index][column.index]
            if entry.was is not None and not _holds(old, entry.was, model, column.field):
                raise LookupError(
                    f"expects {quoted(entry.was)} under {column.text}, but the cell holds {quoted(old)}. "
                    "The sheet may have been sorted or mended since."
                )
        except LookupError as problem:
            findings.append(unmatched(f"The {entry.kind} of {entry.target} {problem}", at))
            continue
        if isinstance(entry, Correction):
            rows[index][column.index] = entry.value
            message = f"{quoted(old)} is read as {quoted(entry.value)}. Reason: {entry.reason}"
            findings.append(
                note(
                    "corrected",
                    message,
                    Place(at.file, index + header.end + 1, column.text, old, at.form),
                    reason=entry.reason,
                    value=entry.value,
                )
            )
    return header, findings


def _row_index(entry: Entry, header: Header, rows: list[list[str]]) -> int:
    """Raises LookupError, with the end of a sentence, unless the entry points at one row."""
    indexes = range(len(rows)) if entry.row is None else [entry.row - header.end - 1]
    found = [index for index in indexes if 0 <= index < len(rows) and any(rows[index])]
    if (tag := entry.tag) is not None:
        columns = [match.index for match in header.matches if match.field in ("tag", "radio_tag")]
        found = [index for index in found if any(is_tag(rows[index][column], tag) for column in columns)]
    if len(found) > 1:
        raise LookupError(
            f"could be of row {listing((index + header.end + 1 for index in found), 'or')}. Give its row."
        )
    if not found:
        raise LookupError("matches no record.")
    return found[0]


def is_tag(cell: str, text: str) -> bool:
    typed, wanted = _wanted_tag(cell), _wanted_tag(text)
    if typed and wanted and wanted.number:
        return typed.number == wanted.number and (None in (typed.color, wanted.color) or typed.color == wanted.color)
    return name_key(cell) == name_key(text)


def _column(model: type[Row], entry: Entry, header: Header, rows: list[list[str]]) -> tuple[Header, Heading]:
    """The column with the entry's heading, else the best one for its field, else a new one."""
    heading = entry.column or ""
    meant = match_heading(model, heading)
    same = [match for match in header.matches if squash(match.text) == squash(heading)] or sorted(
        (
            m
            for m in header.matches
            if meant and (m.field, m.species, m.part) == (meant.field, meant.species, meant.part)
        ),
        key=lambda match: match.rank,
    )
    if same:
        return header, same[0]
    if meant is None and heading in header.texts and model.reads_unread:
        return header, Heading(header.texts.index(heading), heading, "")
    if meant is None:
        raise LookupError(f"names {quoted(heading)}, not one of {listing((m.text for m in header.matches), most=30)}.")
    for row in rows:
        row.append("")
    header = _widened(header, Heading(0, columns_of(model)[meant.field].heading, meant.field))
    return header, header.matches[-1]


def _wanted_tag(text: str) -> Tag | None:
    try:
        return parse_tag(tidy(text), Conventions())
    except CellError:
        return None


def _tag_of(row: Row) -> Tag | None:
    tag = getattr(row, "mark", None) or getattr(row, "tag", None)
    return tag if isinstance(tag, Tag) else None


def excluded_rows(edits: Edits, rows: Sequence[Row], at: Place) -> tuple[dict[int, str], list[Finding]]:
    """The reason for each excluded row number. An entry with both a tag and a row needs both to match."""
    reasons: dict[int, str] = {}
    findings = []
    for entry in edits.exclusions:
        found = [row for row in rows if entry.row in (None, row.row)]
        if entry.tag is not None:
            wanted = _wanted_tag(entry.tag)
            found = [
                row
                for row in found
                if getattr(row, "radio_tag", None) == entry.tag
                or (
                    wanted
                    and (tag := _tag_of(row))
                    and tag.number == wanted.number is not None
                    and (wanted.color is None or tag.color in (None, wanted.color))
                )
            ]
        colors = sorted({tag.color for row in found if (tag := _tag_of(row)) and tag.color})
        if not found:
            findings.append(unmatched(f"The exclusion of {entry.target} matches no record.", at))
        elif len(colors) > 1:
            findings.append(unmatched(f"The exclusion of {entry.target} matches {listing(colors)} tags.", at))
        else:
            reasons |= {row.row: entry.reason for row in found}
    findings += [
        note(
            "excluded",
            f"Left out of every analysis. Reason: {reason}",
            Place(at.file, row, form=at.form),
            reason=reason,
        )
        for row, reason in sorted(reasons.items())
    ]
    return reasons, findings
