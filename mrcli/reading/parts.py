"""One source as it was read, and how rows leave it with their findings."""

import datetime as dt
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

from mrcli.findings import Finding
from mrcli.forms.base import Row
from mrcli.forms.form import Form, SetAside
from mrcli.reading.source import Source

KEYS_IN_A_PART = 1 << 21
"""More than a sheet has rows, so that the keys of stacked parts never meet."""

_ABOUT_MANY_ROWS = ("carried-down",)


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """A form as it was read from one source."""

    source: Source
    form: Form[Any]
    findings: list[Finding]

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
        return Part(self.source, kept, [f for f in self.findings if (row := self.row_of(f)) is None or wanted(row)])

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
            vars(row)["key"] = row.row + shift
        unreadable = {(key + shift, name) for key, name in self.form.unreadable}
        form = replace(self.form, unreadable=unreadable, denied={key + shift for key in self.form.denied})
        return Part(self.source, form, self.findings)


def date_of(row: Row) -> dt.date | None:
    """The day that a row of any form is about, or None."""
    fields = vars(row)
    date = fields.get("date") or fields.get("start") or (getattr(row, "heard", None) if "tower" in fields else None)
    return date.date() if isinstance(date, dt.datetime) else date
