"""What a reader of the sheet would see and its records do not show."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate, islice, pairwise, takewhile

from mrcli.findings import Finding, Place, note, warning
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.numbers import parse_signed
from mrcli.forms.counts import WeirDay
from mrcli.reading.cell_values import ReadColumn
from mrcli.reading.columns import SEXES_REVERSED, Grid, could_hold, ignoring_block
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import MOST_COLUMNS, Header, Heading
from mrcli.reading.remedies import codes_block, exclusion_block
from mrcli.results.phrases import number, plural, quoted, row_ranges

# --- Rows that someone looking at the sheet would not take as it is read: hidden, struck out, or out of place.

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


# --- Columns that an inseason worksheet works out from its counts: percent female and cumulative escapement.

_ROUNDING = 0.00501
"""How far a share may be from the truth, when it is written as a whole percentage."""


def _figure(cell: str) -> float | None:
    """A formula that divides by no samples is an error in the sheet, and means that there is no figure yet."""
    try:
        return parse_signed(tidy(cell).removesuffix("%").strip(), Conventions())
    except CellError:
        return None


def _whole_fish(share: float, sampled: int) -> int | None:
    fish = round(share * sampled)
    return fish if 0 <= fish <= sampled and abs(fish - share * sampled) <= _ROUNDING * sampled else None


def _by_day(samples: list[int], shares: list[float]) -> list[int] | None:
    females = [_whole_fish(share, sampled) for share, sampled in zip(shares, samples, strict=True)]
    return None if None in females else [count or 0 for count in females]


def _to_date(samples: list[int], shares: list[float]) -> list[int] | None:
    females: list[int] = []
    for share, today, so_far in zip(shares, samples, accumulate(samples), strict=True):
        count = min(max(round(share * so_far) - sum(females), 0), today)
        if abs(sum(females) + count - share * so_far) > _ROUNDING * so_far:
            return None
        females.append(count)
    return females


def _females(days: list[WeirDay], figures: list[float | None], at: Place) -> list[Finding]:
    """The percentage is of the day's samples or of all to date, whichever gives whole fish."""
    known = [(day, figure) for day, figure in zip(days, figures, strict=True) if day.samples and figure is not None]
    if not known or any(day.females is not None for day in days):
        return []
    scale = 100 if max(figure for _, figure in known) > 1 else 1
    samples, shares = [day.samples or 0 for day, _ in known], [figure / scale for _, figure in known]
    by_day, to_date = _by_day(samples, shares), _to_date(samples, shares)
    females = to_date or by_day
    if females is None:
        message = (
            "These percentages give no whole number of females, either of each day's samples or of all to date, so "
            f"they were not used. Add a column of females, or add this to study.toml:"
            f"{ignoring_block(at.form, [str(at.column)])}"
        )
        return [warning("percent-female", message, at)]
    for (day, _), count in zip(known, females, strict=True):
        day.females = count
    message = f"Females were worked out from this percentage of {'the samples to date' if to_date else 'each day'}."
    if to_date and by_day and sum(to_date) != sum(by_day):
        message += f" That gives {sum(to_date):,}; if it is of each day's samples, there were {sum(by_day):,}."
        return [warning("percent-female", message, at)]
    return [note("percent-female", message, at)]


def _escapement(days: list[WeirDay], figures: list[float | None], at: Place) -> list[Finding]:
    """Like a running count, it is only checked. A sheet may or may not take the harvest off."""
    counted = harvested = 0
    for day, figure in zip(days, figures, strict=True):
        counted, harvested = counted + (day.count or 0), harvested + (day.harvest or 0)
        if day.timed_count:
            break
        if figure is not None and figure not in (counted, counted - harvested):
            message = (
                f"This is {number(figure)}, but the daily counts less the harvest come to {counted - harvested:,}. "
                "The daily counts are used; check this day's."
            )
            return [warning("cumulative-disagrees", message, replace(at, row=day.row))]
    return []


def use_worked_out(days: Sequence[WeirDay], matches: Sequence[Heading], grid: Grid, at: Place) -> list[Finding]:
    """Give the days their females, and check their escapement. `at` is the header's place."""
    findings = []
    for match in matches:
        if use := {"percent": _females, "escapement": _escapement}.get(match.part or ""):
            runs: defaultdict[object, list[WeirDay]] = defaultdict(list)
            for day in sorted(days, key=lambda day: day.date or dt.date.max):
                if day.date and match.species in (None, day.species):
                    runs[day.species, day.site, day.date.year].append(day)
            # Where species share a row, a column that names none could be any one's.
            if match.species or len({day.row for day in days}) == len(days):
                for run in runs.values():
                    figures = [_figure(grid[match.index][day.row - (at.row or 0) - 1]) for day in run]
                    findings += use(run, figures, replace(at, column=match.text))
    return list(dict.fromkeys(findings))
