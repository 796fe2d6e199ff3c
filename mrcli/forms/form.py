"""A form as it was read: the rows of one or more sources."""

from dataclasses import dataclass, field
from typing import Generic, NamedTuple

from mrcli.findings import Place
from mrcli.forms.base import R, Row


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

    def cite(self, row: Row) -> str:
        """A row as a message names it: "row 5", with its file if the form has several."""
        return f"{row.file} row {row.row}" if self.sources else f"row {row.row}"
