"""Rows that someone looking at the sheet would not take as it is read: hidden, struck out, or out of place."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice, pairwise, takewhile

from mrcli.findings import Finding, Place, warning
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.prose import plural, quoted, row_ranges
from mrcli.reading.cell_values import ReadColumn
from mrcli.reading.columns import SEXES_REVERSED, could_hold
from mrcli.reading.headings import MOST_COLUMNS, Header
from mrcli.reading.remedies import codes_block, exclusion_block
from mrcli.reading.sheets import Sheet

_MOST_REMEDIES = 10

_MOST_RESTARTS = 500
"""A sheet with more is in no order of date."""
_LONG_RUN = 8
"""So many different lengths in the same order are no coincidence."""


def hidden_or_struck(sheet: Sheet, columns: Sequence[ReadColumn], records: Collection[int], at: Place) -> list[Finding]:
    """Such rows are counted, since a filter hides good rows too. `records` are row numbers."""
    read = {column.heading.index for column in columns if column.spec.cell.accepts != "text"}
    struck = {row + 1 for row, column in sheet.struck if column in read}
    findings = []
    for state, marked in (("struck out", struck), ("hidden", {row + 1 for row in sheet.hidden_rows})):
        if rows := sorted(marked.intersection(records)):
            message = (
                f"Counted although {state}: {plural(len(rows), 'row')} ({row_ranges(rows, 6)}). "
                "If a row belongs, clear its marking in Excel. If not, delete it"
            )
            if len(rows) <= _MOST_REMEDIES:
                blocks = (exclusion_block(replace(at, row=row), state.capitalize()) for row in rows)
                message += f" or add this to study.toml:{''.join(blocks)}"
            else:
                message += "."
            findings.append(warning("hidden-or-struck", message, replace(at, row=rows[0])))
    return findings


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
                f"{records[earlier] + first_row}, cell for cell. If they were pasted twice, delete them: untagged "
                "fish among them are counted twice."
            )
            return [warning("copied-rows", message, replace(at, row=run[0] + first_row))]
    return []


def reversed_legend(titles: Sequence[Sequence[str]], columns: Sequence[ReadColumn], at: Place) -> list[Finding]:
    """A key above the headings in which 1 is a female, where the sexes are in figures."""
    coded = [column for column in columns if column.spec.field == "sex" and {"1", "2"} & column.distinct.keys()]
    legends = [
        cell for row in titles if coded for cell in row if SEXES_REVERSED.search(cell) and "male" in cell.lower()
    ]
    if not legends:
        return []
    message = (
        f"1 was read as male and 2 as female, but the sheet says {quoted(tidy(legends[0]))}. To follow it, add this to "
        f"study.toml:{codes_block(at.form, 'sex', {'1': 'F', '2': 'M'})}"
    )
    return [warning("doubtful-codes", message, replace(at, column=coded[0].heading.text))]
