"""Keeping some of a source's rows, by what a column holds or by date."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import Finding, error, note, waivable, warning
from mrcli.forms.base import columns_of
from mrcli.forms.cells.codes import NO, YES, parse_label
from mrcli.forms.cells.conventions import DITTOS, CellError, Conventions, is_blank, name_key, tidy
from mrcli.reading.headings import match_heading
from mrcli.reading.source import Filter, Part, Source, Window, date_of
from mrcli.results.phrases import (
    did_you_mean,
    full_day,
    listing,
    natural_order,
    plural,
    quoted,
    quoted_list,
    row_ranges,
)

OTHER_EVENT = "of the other event"
_MANY_SPELLINGS = ("source", "clip", "seen")
"""Fields in which cells that differ may be read alike, as trap and video are both the weir."""


def column_for(source: Source, heading: str) -> int | None:
    """The column with this heading, or else the one read as the field that it names."""
    if (index := source.column(heading)) is not None:
        return index
    meant = match_heading(source.model, heading)
    return next(iter(source.columns_of(meant.field)), None) if meant and not meant.part else None


def meaning(source: Source, column: int, text: str) -> object:
    """What two cells share when they say the same: 1 and 1.0, or king and Chinook. None is a blank."""
    text = tidy(text)
    if is_blank(text):
        return None
    name = source.field_at(column)
    if name == "estimated" and not re.fullmatch(f"{YES}|{NO}", text.lower()):
        name = None  # weir and sonar both mean that the day was counted, but are not the same
    try:
        value = columns_of(source.model)[name].cell.read(text, Conventions()) if name else None
    except CellError:
        value = None
    return name_key(parse_label(str(text if value is None else value), Conventions()))


def meanings(source: Source, column: int) -> dict[int, object]:
    """Each row's meaning in a column, by row number. A ditto mark repeats the row above."""
    cells = source.cells(column)
    known = {cell: meaning(source, column, cell) for cell in set(cells.values())}
    dittos = {cell for cell in known if tidy(cell).lower() in DITTOS}
    if not dittos:
        return dict(zip(cells, map(known.get, cells.values()), strict=True))
    found: dict[int, object] = {}
    above = None
    for number, cell in cells.items():
        above = found[number] = above if cell in dittos else known[cell]
    return found


def _named(source: Source, column: int, value: str) -> object:
    """What a filter's value means. It may be given as the sheet's own code."""
    field, codes = source.edited.field_at(column), dict[str, str]()
    for name, own in source.edits.codes.items():
        if (meant := match_heading(source.model, name)) and meant.field == field:
            codes |= {name_key(text): coded for text, coded in own.items()}
    return meaning(source.edited, column, codes.get(name_key(value), value))


def can_choose(source: Source, choice: Filter) -> bool:
    """Whether the source has the heading, or the same field under another with one of the values in it."""
    if source.column(choice.heading) is not None:
        return True
    if (column := column_for(source.edited, choice.heading)) is None:
        return False
    held = set(meanings(source.edited, column).values())
    return any(_named(source, column, value) in held for value in choice.values)


def _failing(source: Source, choice: Filter, column: int) -> tuple[set[int], dict[int, object]]:
    """The numbers of the rows that a filter removes, and what each row holds."""
    values, named = meanings(source.edited, column), {_named(source, column, value) for value in choice.values}
    if source.edited.field_at(column) in _MANY_SPELLINGS and not choice.splits_events:
        typed = (
            {number: name_key(cell) for number, cell in source.cells(column).items()}
            if column < len(source.header.texts)
            else {}
        )
        if (wanted := set(map(name_key, choice.values))) <= set(typed.values()):
            return {number for number in values if (typed.get(number) in wanted) != choice.keep}, values
    return {number for number, value in values.items() if (value in named) != choice.keep}, values


def rows_removed(source: Source) -> set[int]:
    """By the filters on what a column holds. A split into events removes none, since both events are written alike."""
    columns = ((own, column_for(source.edited, own.heading)) for own in source.filters if not own.splits_events)
    return {number for own, column in columns if column is not None for number in _failing(source, own, column)[0]}


def _chosen(part: Part, choice: Filter, lenient: bool) -> Part:
    source = part.source.edited
    column = column_for(source, choice.heading)
    if column is None:
        found = quoted_list(filter(None, source.header.texts))
        message = f"Rows are chosen by {quoted(choice.heading)}, which is no column here. Columns found: {found}."
        return replace(part, findings=[*part.findings, error("unmatched-edit", message, source.place)])
    (gone, values), heading = _failing(part.source, choice, column), source.header.name_of(column)
    findings = []
    if choice.keep and (blank := sorted({r.row for r in part.form.rows if r.row in gone and values[r.row] is None})):
        message = (
            f"{plural(len(blank), 'row')} with nothing in this column ({row_ranges(blank, 6)}) cannot be placed, "
            "and would be left out. Fill in each cell."
        )
        level = waivable(lenient) if choice.splits_events else "warning"
        findings.append(Finding(level, "missing-value", message, replace(source.place, column=heading)))
    which = f"where {heading} is {'not ' if choice.keep else ''}{listing(choice.values, 'or')}"
    return part.without(gone, f"{OTHER_EVENT}, {which}" if choice.splits_events else which, *findings)


def _outside(window: Window) -> str:
    before = [f"before {full_day(window.first)}"] if window.first else []
    after = [f"after {full_day(window.last)}"] if window.last else []
    words = listing([*before, *after], "or")
    return " ".join(word for word in words.split() if not (window.yearly and len(word) == 4 and word.isdigit()))


def _within(part: Part, window: Window, lenient: bool) -> Part:
    dates = {row.row: date_of(row) for row in part.records}
    gone = {number for number, date in dates.items() if date and not window.holds(date)}
    why = f"dated {_outside(window)}"
    part = part.without(gone, f"{OTHER_EVENT}, {why}" if window.splits_events else why)
    if not (undated := {row.row for row in part.form.rows if dates[row.row] is None}):
        return part
    message = (
        f"Rows are chosen by date, but {plural(len(undated), 'row')} ({row_ranges(undated, 6)}) cannot be placed "
        "for want of one, and would be left out. Enter or correct each date."
    )
    unplaced = Finding(waivable(lenient), "missing-value", message, part.source.place)
    bad_dates = [found for found in part.findings if found.place.row in undated and found.code == "bad-date"]
    return part.without(undated, "with no date to choose them by", unplaced, *bad_dates)


def filtered(part: Part, lenient: bool) -> Part:
    """The rows that the source's filters keep. The others are steps in the ledger, and are counted in a note."""
    if not part.form.headings:
        return part
    kept = part
    for choice in part.source.filters:
        kept = _chosen(kept, choice, lenient)
    if part.source.window:
        kept = _within(kept, part.source.window, lenient)
    own = {left.why for left in part.form.set_aside}
    if kept is not part:
        still = {row.row for row in kept.records}
        kept.form.filtered_out = [row for row in part.records if row.row not in still]
    kept.findings.extend(
        note("rows-filtered", f"Left out {plural(len(left.rows), 'row')} {left.why}.", part.source.place)
        for left in kept.form.set_aside
        if left.why not in own and not left.why.startswith(OTHER_EVENT)
    )
    return kept


def unmatched_choices(sources: Sequence[Source]) -> list[Finding]:
    """A value that no row of any of these sources holds is probably mistyped."""
    findings = []
    for choice in dict.fromkeys(choice for source in sources for choice in source.filters):
        choosing = [source for source in sources if choice in source.filters]
        columns = [(s, at) for s in choosing if (at := column_for(s.edited, choice.heading)) is not None]
        cells = [set(s.edited.cells(at).values()) for s, at in columns]
        typed = sorted({tidy(cell) for own in cells for cell in own} - {""}, key=natural_order)
        held = [{meaning(s.edited, at, cell) for cell in own} for (s, at), own in zip(columns, cells, strict=True)]
        missing = [
            value
            for value in choice.values
            if not any(_named(s, at, value) in own for (s, at), own in zip(columns, held, strict=True))
        ]
        if typed and missing:
            message = (
                f"No row has {quoted_list(missing, 'or')} under {choice.heading}.{did_you_mean(missing[0], typed)} "
                f"That column holds {listing(typed)}."
            )
            none_left = choice.keep and len(missing) == len(choice.values)
            place = (
                replace(columns[0][0].place, form=None)
                if len({s.form for s, _ in columns}) > 1
                else columns[0][0].place
            )
            findings.append((error if none_left else warning)("unmatched-edit", message, place))
    return findings


def nothing_left(parts: Sequence[Part]) -> list[Finding]:
    """Filters that each match some row may still leave none between them."""
    chosen = [part for part in parts if part.form.filtered_out and not _splits_events(part.source)]
    if not chosen or any(part.records for part in parts if part.source.filters or part.source.window):
        return []
    source = chosen[0].source.edited
    columns = {own.heading: column_for(source, own.heading) for own in source.filters}
    cells = {
        heading: set(map(tidy, source.cells(at).values())) - {""} for heading, at in columns.items() if at is not None
    }
    held = [
        f"{heading} holds {listing(sorted(own, key=natural_order)) or 'nothing'}." for heading, own in cells.items()
    ]
    if source.window and (days := [day for row in chosen[0].form.filtered_out if (day := date_of(row))]):
        held.append(f"Its dates run from {full_day(min(days))} to {full_day(max(days))}.")
    return [error("unmatched-edit", f"The filters leave no rows. {' '.join(held)}", source.place)]


def _splits_events(source: Source) -> bool:
    return all(own.splits_events for own in source.filters) and (not source.window or source.window.splits_events)
