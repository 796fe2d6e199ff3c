"""The plan of how one sheet is read: every choice, with its reason. Inference makes it, and the reader applies it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from mrcli.findings import Finding, Place
from mrcli.forms.base import FormColumn, Row, SetAside
from mrcli.forms.cells.conventions import DITTOS, CellError, Conventions, is_blank, name_key, tidy
from mrcli.reading.headings import Header, Heading

Grid = Sequence[Sequence[str]]
"""The cells beneath the header, by column."""

DITTO = object()
"""The value of a cell that repeats the one above it."""

REPORTED = CellError(code="", problem="")
"""The value of a cell that is unreadable for a reason that one finding gives for the whole column."""


@dataclass(eq=False)
class ReadColumn:
    """A column that is read as a field. `cells` have any other parts of the field joined on, such as a year.

    With no `conventions`, it cannot be read until a question is answered. `codes` are texts read as others, and
    `spellings` holds the season's first spelling of each name, so that "Portage" and "PORTAGE" are one site.
    """

    heading: Heading
    spec: FormColumn
    cells: Sequence[str]
    conventions: Conventions | None = field(default_factory=Conventions)
    codes: Mapping[str, str] = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)
    spellings: dict[str, str] = field(default_factory=dict)

    def _value(self, text: str) -> object:
        if text.lower() in DITTOS:
            return DITTO
        if self.conventions is None:
            return None if is_blank(text) else REPORTED
        try:
            meaning = self.spec.cell.read(self.codes.get(text, text), self.conventions)
        except CellError as problem:
            return problem.with_traceback(None)
        if self.spec.cell.kind != "label" or not isinstance(meaning, str):
            return meaning
        key = name_key(meaning)
        # A permit is one permit however it is spaced.
        key = "permit " + re.sub(r"[\W_]", "", key) if self.spec.field == "permit" else key
        return self.spellings.setdefault(key, meaning)

    @cached_property
    def distinct(self) -> dict[str, object]:
        """Each different cell with its value: None, DITTO, a CellError or what the cell means."""
        return {cell: self._value(tidy(cell)) for cell in dict.fromkeys(self.cells)}

    @cached_property
    def values(self) -> list[object]:
        return list(map(self.distinct.__getitem__, self.cells))


@dataclass(eq=False)
class Plan:
    """`at` is the header's place, and `records` are the indexes, beneath it, of the rows that are records.

    A column is in `columns`, or else has its reason for not being read in `unread`, by its index. `findings` are
    the doubts and remarks of inference. A plan with no `columns` cannot be applied, and has an error that says why.
    """

    model: type[Row]
    header: Header
    at: Place
    grid: Grid = ()
    columns: list[ReadColumn] = field(default_factory=list)
    unread: dict[int, str] = field(default_factory=dict)
    comments: Sequence[str] = ()
    """Every column of comments, and Excel's notes, joined into one."""
    length_type: str | None = None
    """As the sheet's title gives it."""
    records: list[int] = field(default_factory=list)
    left_out: list[SetAside] = field(default_factory=list)
    """The rows that could be taken for fish, which the ledger accounts for."""
    passed_over: list[SetAside] = field(default_factory=list)
    """The other rows that hold anything: totals, notes and repeated headings."""
    findings: list[Finding] = field(default_factory=list)
