"""A grid of text cells from a file, and the limits on its size."""

import fnmatch
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, takewhile
from pathlib import Path

from mrcli.findings import DataError, Finding, Place, error
from mrcli.version import STAMP_PREFIX

MAX_ROWS = 1_000_000
MAX_BYTES = 250_000_000
MAX_CELLS = 60_000_000


@dataclass(eq=False)
class Sheet:
    """A CSV file or one sheet of a workbook. `rows[0]` is the spreadsheet's row 1. No row is ever changed."""

    path: Path
    rows: list[list[str]]
    tab: str | None = None
    delimiter: str | None = None
    findings: list[Finding] = field(default_factory=list)
    serials_from_1904: bool = False
    """Whether the workbook counts its days from 1904, as Excel for the Mac once did."""
    hidden_rows: frozenset[int] = frozenset()
    struck: frozenset[tuple[int, int]] = frozenset()
    """The row and column of each struck-out cell. These, like `hidden_rows` and `merged`, count from 0."""
    part_struck: dict[tuple[int, int], tuple[str, str]] = field(default_factory=dict)
    """For a cell of which only some is struck out, that text and the rest, which is what the cell is read as."""
    merged: frozenset[tuple[int, int]] = frozenset()
    """The cells that were filled from the top of a merged range."""
    notes: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text of Excel's note on a cell, by its row and column."""
    shown: str | None = None
    """The file as messages name it, when its bare name is not enough."""
    hidden: bool = False

    @property
    def label(self) -> str:
        name = self.shown or self.path.name
        return name if self.tab is None else f"{name}[{self.tab}]"

    @cached_property
    def last_row(self) -> int:
        """The number of the last row that holds anything. Formulas that show nothing can leave thousands beneath."""
        blank = takewhile(lambda run: not any(run[0]), groupby(reversed(self.rows)))
        return len(self.rows) - sum(len(list(like_rows)) for _, like_rows in blank)

    @property
    def is_our_output(self) -> bool:
        return any(row and row[0].startswith(STAMP_PREFIX) for row in self.rows[-3:])


def refusal(path: Path, code: str, message: str) -> DataError:
    return DataError(error(code, message, Place(path.name)))


def too_large(path: Path, what: str) -> DataError:
    return refusal(
        path,
        "too-large",
        f"{what}; the limits are {MAX_ROWS:,} rows and {MAX_BYTES // 1_000_000} MB. "
        "Delete what is not field data, or split the file by season.",
    )


def matches(name: str, pattern: str) -> bool:
    """As Windows would match it: in any case, with brackets as plain text."""
    return fnmatch.fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def letter_of(index: int) -> str:
    """A column as Excel names it."""
    return (letter_of(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
