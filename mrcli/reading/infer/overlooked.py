"""Rows and columns that someone looking at the sheet would not take as they are read."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise, takewhile

from mrcli.findings import Finding, Place, choices, warning
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.reading.columns import could_hold
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import MOST_COLUMNS, Header
from mrcli.reading.plan import ReadColumn
from mrcli.results.phrases import plural, row_ranges

_MOST_RESTARTS = 500
"""A sheet with more is in no order of date."""
_LONG_RUN = 8
"""So many different lengths in the same order are no coincidence."""


def columns_beyond(sheet: Sheet, header: Header, at: Place) -> list[Finding]:
    if not header.end or not any(sheet.rows[header.end - 1][MOST_COLUMNS:]):
        return []
    return [
        warning("ignored-columns", f"Only the first {MOST_COLUMNS} columns were read. Delete what is not data.", at)
    ]


def records_above(model: type[Row], sheet: Sheet, header: Header, at: Place) -> tuple[list[int], list[Finding]]:
    """The numbers of the rows above the headings that read like records, as when a sort has moved the headings."""
    specs = {match.index: columns_of(model)[match.field] for match in header.matches if match.part is None}
    telling = {
        i: spec for i, spec in specs.items() if spec.cell.kind in ("date", "number") or spec.field in ("tag", "sex")
    }

    def is_record(row: Sequence[str]) -> bool:
        cells = {index: row[index] for index in telling if index < len(row) and not is_blank(tidy(row[index]))}
        numbered = any(map(str.isdigit, "".join(cells.values())))
        return numbered and len(cells) > 1 and all(could_hold(telling[index], [cell]) for index, cell in cells.items())

    rows = [number for number, row in enumerate(sheet.rows[: max(header.end - 1, 0)], 1) if is_record(row)]
    if not rows:
        return [], []
    message = (
        f"Not read, being above these headings: {plural(len(rows), 'row')} ({row_ranges(rows, 6)}) that could be "
        "records. If they are, move the headings to the top."
    )
    return rows, [warning("skipped-rows", message, at)]


def pasted_twice(
    rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], records: Sequence[int], at: Place
) -> list[Finding]:
    """A run of fish that repeats an earlier run cell for cell, where the dates start again."""
    named = {column.spec.field: column.values for column in columns}
    if "date" not in named or "length" not in named or len(set(named["date"])) < 2:
        return []
    dates, first_row = named["date"], at.next_row
    earlier_than_above = (
        place
        for place, (last, day) in enumerate(pairwise(map(dates.__getitem__, records)), 1)
        if isinstance(day, dt.date) and isinstance(last, dt.date) and day < last
    )
    restarts = list(islice(earlier_than_above, _MOST_RESTARTS + 1))
    if not 0 < len(restarts) <= _MOST_RESTARTS:
        return []
    fish = [tuple(rows[index]) for index in records]
    times, first_place = Counter(fish), {cells: place for place, cells in reversed(list(enumerate(fish)))}
    for start in (place for place in restarts if times[fish[place]] == 2 and first_place[fish[place]] < place):
        earlier = first_place[fish[start]]
        pairs = zip(range(earlier, start), range(start, len(fish)), strict=False)
        run = [records[later] for _, later in takewhile(lambda pair: fish[pair[0]] == fish[pair[1]], pairs)]
        if len({named["length"][index] for index in run}) >= _LONG_RUN:
            message = (
                f"Rows {row_ranges([index + first_row for index in run], 3)} repeat those from row "
                f"{records[earlier] + first_row}, cell for cell. If they were pasted twice, untagged "
                "fish among them are counted twice."
            )
            skip = choices.on_source(
                "exclude", f"Leave out those {len(run):,} rows", at, skip_rows=[index + first_row for index in run]
            )
            return [warning("copied-rows", message, replace(at, row=run[0] + first_row), [skip])]
    return []
