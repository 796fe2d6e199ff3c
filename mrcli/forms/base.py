"""What every form has: a row model whose fields know their headings, and the form as it was read."""

from abc import ABC
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from itertools import repeat
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar, get_args

from mrcli.findings import Place
from mrcli.forms import vocabulary
from mrcli.forms.cells import CellType
from mrcli.forms.cells.conventions import is_blank, tidy

# --- What every form has: a row model whose fields know their headings, and a form as it was read.

Role = Literal["substance", "flag", "context"]


class FormColumn(NamedTuple):
    """One column of a form.

    `role` tells real rows from prefilled ones: substance is only ever written about a real record, a flag
    may be prefilled or real, and context (a site, the sampler) says nothing about there being a record.
    """

    field: str
    heading: str
    spellings: tuple[str, ...]
    description: str
    cell: CellType
    role: Role
    required: bool


def column(heading: str, about: str, role: Role = "substance", *, required: bool = False) -> Any:
    """Declare a field by its template heading. Its other spellings are in vocabulary/headings.toml."""
    return field(default=None, metadata={"heading": heading, "about": about, "role": role, "required": required})


@dataclass(slots=True)
class Row(ABC):
    """One row of a form. `row` is its number in the spreadsheet `file`.

    A form may stack several files, so `key` tells its rows apart, in the order in which they were read.
    """

    form: ClassVar[str]
    needs: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Beyond the required fields, the form must have one column from each of these groups."""
    identity: ClassVar[tuple[str, ...]] = ()
    """The fields that make a row the one that it is. Fish are told apart in other ways."""
    per_fish: ClassVar[bool] = False
    timeless: ClassVar[bool] = False
    """Whether its rows belong to no one season."""
    spans_years: ClassVar[bool] = False
    """Whether, with no year chosen, its rows of several years are kept together."""
    told_by_headings: ClassVar[bool] = True
    """Whether a sheet that is named for no form may be taken for this one."""
    reads_unread: ClassVar[bool] = False
    """Whether its analysis uses the columns that are no field, as labels or as ages."""
    per_species: ClassVar[tuple[str, ...]] = ()
    """Fields that may have a column for each species."""
    advisory: ClassVar[tuple[str, ...]] = ()
    """Fields that enter no result, so a cell that cannot be read is blank, and no finding."""

    row: int = 0
    key: int = 0
    file: str | None = None

    @classmethod
    def from_columns(cls, columns: Mapping[str, Sequence[Any]]) -> list[Self]:
        """Rows from columns of values, by field. Any other field is blank."""
        return list(map(cls, *(columns.get(own.name, repeat(own.default)) for own in fields(cls))))


@cache
def columns_of(model: type[Row]) -> dict[str, FormColumn]:
    """The model's columns by field name, in template order."""
    found = {}
    for own in (own for own in fields(model) if own.metadata):
        marks = [mark for part in get_args(own.type) for mark in (part, *get_args(part))]
        cell = next(mark for mark in marks if isinstance(mark, CellType))
        heading, about, role, required = own.metadata.values()
        spellings = (heading, *vocabulary.spellings(model.form, own.name))
        found[own.name] = FormColumn(own.name, heading, spellings, about, cell, role, required)
    return found


R = TypeVar("R", bound=Row)


# --- A form as it was read: the rows of one or more sources.


class SetAside(NamedTuple):
    """Rows of a file that are not among the form's records, though they could be taken for fish.

    `why` completes "3 rows ...", as in "taken as prefilled".
    """

    why: str
    file: str | None
    rows: tuple[int, ...]


@dataclass
class Form(Generic[R]):
    """It is false when it has no records; one that the season lacks also has no `file`."""

    model: type[R]
    file: str | None = None
    """The file, or the files, as a sentence names them."""
    rows: list[R] = field(default_factory=list)
    excluded: list[tuple[R, str]] = field(default_factory=list)
    """Rows that study.toml leaves out, each with its reason."""
    headings: dict[str, str] = field(default_factory=dict)
    """The heading that each field was found under, in the first source that has it."""
    unreadable: set[tuple[int, str]] = field(default_factory=set)
    """The row's key and the field of each cell that could not be read."""
    denied: set[int] = field(default_factory=set)
    """The keys of the rows whose tag or batch mark cell says outright that there was none."""
    set_aside: list[SetAside] = field(default_factory=list)
    """Each is a step in the ledger."""
    filtered_out: list[R] = field(default_factory=list)
    """Records that a filter left out, which may still be the fish that a scale reading names."""
    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    """Where several files are stacked, the headings of each."""
    unread: dict[str, dict[str | None, Sequence[str]]] = field(default_factory=dict)
    """The columns that are no field, by heading and then by file. A row's number is the index of its cell."""

    def __bool__(self) -> bool:
        return bool(self.rows or self.excluded)

    def headings_of(self, row: Row | None) -> dict[str, str]:
        """The headings of the row's own file."""
        return self.sources.get(row.file or "", self.headings) if row is not None else self.headings

    def at(self, row: Row | None = None, name: str | None = None, value: object = None) -> Place:
        """The place of a row, or of its cell for the field `name`."""
        if value is None and row is not None and name:
            value = getattr(row, name)
        shown = f"{value:g}" if isinstance(value, float) else None if value is None else str(value)
        file, number = (self.file, None) if row is None else (row.file, row.row)
        return Place(file, number, self.headings_of(row).get(name or ""), shown, self.model.form)

    def unread_cell(self, row: Row, heading: str) -> str:
        """What a row has under an unread heading, tidied. It is empty if blank, or if its file has no such column."""
        cells = self.unread[heading].get(row.file)
        return "" if cells is None or is_blank(text := tidy(cells[row.row])) else text

    def cite(self, row: Row) -> str:
        """A row as a message names it: "row 5", with its file if the form has several."""
        return f"{row.file} row {row.row}" if self.sources else f"row {row.row}"
