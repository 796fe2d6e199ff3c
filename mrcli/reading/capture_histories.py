"""Capture histories (10, 01 and 11, or a 0/1 column for each event) as the rows of two forms."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mrcli.findings import DataError, Place, error
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.patterns import regex
from mrcli.prose import quoted
from mrcli.reading.headings import HEADER_SEARCH_ROWS, match_heading, squash
from mrcli.reading.sheets import Sheet
from mrcli.reading.source import Source, source_block

_HISTORY = regex(r"(cap(ture)?|enc(ounter)?)?(hist|history|histories)|ch")
_NUMBERED_EVENT = regex(r"(event|occasion|occ|sample|capture|caught|time|period|visit|[etsxy])(number)?(\d{1,2})")
_NAMED_EVENTS = (
    regex(r"first(event|sample|capture)?|mark(ed|ing)?(event)?|tagged"),
    regex(r"second(event|sample|capture)?|recap(ture|tured)?(event)?|examined"),
)
_FREQUENCY = regex(r"freq(uency)?|count|n|number(offish)?|fish|total")
_CAUGHT = {"1": "1", "y": "1", "yes": "1", "true": "1", "0": "0", "n": "0", "no": "0", "false": "0"}
_NOT_OF_ONE_EVENT = ("date", "tag", "tag_color", "clip", "batch_mark", "recapture", "radio_tag", "count")


class Histories(NamedTuple):
    """`by_row` holds each row's history by its index in the sheet; one that cannot be read stays as typed."""

    heading_row: int
    columns: tuple[int, ...]
    by_row: dict[int, str]
    events: int


def _cells(sheet: Sheet, heading_row: int, column: int) -> dict[int, str]:
    rows = enumerate(sheet.rows[heading_row + 1 :], heading_row + 1)
    return {index: tidy(row[column]) if column < len(row) else "" for index, row in rows if any(map(str.strip, row))}


def _mostly_histories(by_row: dict[int, str]) -> bool:
    return 2 * sum(bool(re.fullmatch(r"[01]+", text)) for text in by_row.values()) > len(by_row)


def _in_one_column(sheet: Sheet, heading_row: int, column: int) -> Histories | None:
    """Excel and R drop the leading zero of 01, so short histories are padded."""
    cells = {index: re.sub(r"\.0+$|[ ;]", "", text) for index, text in _cells(sheet, heading_row, column).items()}
    if not _mostly_histories(cells):
        return None
    events = max(len(text) for text in cells.values() if re.fullmatch(r"[01]+", text))
    padded = {index: text.zfill(events) if text.isdigit() else text for index, text in cells.items()}
    return Histories(heading_row, (column,), padded, events) if events > 1 else None


def _in_several_columns(sheet: Sheet, heading_row: int, columns: Sequence[int]) -> Histories | None:
    """A blank is "not caught" only in a column that has nothing else to say so."""
    digits = []
    for column in columns:
        cells = {i: text.lower().removesuffix(".0") for i, text in _cells(sheet, heading_row, column).items()}
        blank = "?" if any(_CAUGHT.get(text) == "0" for text in cells.values()) else "0"
        digits.append({i: blank if is_blank(text) else _CAUGHT.get(text, "?") for i, text in cells.items()})
    by_row = {index: "".join(own[index] for own in digits) for index in digits[0]}
    # A tagging form's Mark and Recapture flags never show a fish that was first caught at the second event.
    first_seen_later = any(text.startswith("0") and "1" in text for text in by_row.values())
    never_seen = sum("1" not in text for text in by_row.values())
    if _mostly_histories(by_row) and first_seen_later and 2 * never_seen < len(by_row):
        return Histories(heading_row, tuple(columns), by_row, len(columns))
    return None


def find_histories(sheet: Sheet) -> Histories | None:
    for heading_row, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        names = {at: squash(text) for at, text in enumerate(row[:100]) if text[:1].isalpha()}
        for column, name in names.items():
            if _HISTORY.fullmatch(name) and (found := _in_one_column(sheet, heading_row, column)):
                return found
        numbered = sorted((int(m[3]), at) for at, name in names.items() if (m := _NUMBERED_EVENT.fullmatch(name)))
        named = [at for event in _NAMED_EVENTS for at, name in names.items() if event.fullmatch(name)]
        if len(numbered) > 1 and (found := _in_several_columns(sheet, heading_row, [at for _, at in numbered])):
            return found
        dated = any("date" in name for name in names.values())
        if len(named) == 2 and not dated and (found := _in_several_columns(sheet, heading_row, named)):
            return found
    return None


def _two_events(source: Source, histories: Histories) -> tuple[int, int]:
    """Raises DataError unless every history can be read and two events are chosen."""
    sheet, headings = source.sheet, source.sheet.rows[histories.heading_row]
    unread = [
        error(
            "bad-code",
            f"{quoted(text)} is not a capture history of {histories.events} events, with 1 for caught and 0 for not.",
            Place(sheet.label, index + 1, headings[histories.columns[0]], text),
        )
        for index, text in histories.by_row.items()
        if not re.fullmatch(r"[01]+", text) and not any(map(_is_total, sheet.rows[index]))
    ]
    if unread:
        raise DataError(*unread)
    events = source.events or ((1, 2) if histories.events == 2 else ())
    if len(events) == 2 and max(events) <= histories.events:
        return events[0] - 1, events[1] - 1
    blocks = "".join(source_block(form, sheet, {"events": [1, 2]}) for form in ("tagging", "asl"))
    message = (
        f"These are capture histories of {histories.events} events, and the estimators take two. "
        f"Choose them in study.toml:{blocks}"
    )
    raise DataError(error("too-many-events", message, Place(sheet.label)))


def _is_total(cell: str) -> bool:
    return cell.strip().lower() in ("total", "totals", "sum")


def as_form(source: Source, histories: Histories) -> Source:
    """The source's own event as an ordinary sheet. Every fish of the first event carries one batch mark."""
    first, second = _two_events(source, histories)
    rows, top = source.sheet.rows, histories.heading_row
    frequency = next((at for at, text in enumerate(rows[top]) if _FREQUENCY.fullmatch(squash(text))), None)
    headings = list(rows[top])
    for at, text in enumerate(headings):
        match = match_heading(source.model, text)
        if at in (*histories.columns, frequency) or (match and match.field in _NOT_OF_ONE_EVENT):
            headings[at] = ""
    made: list[list[str]] = [[] for _ in rows]
    made[top] = [*headings, "Count", "Batch Mark"]
    for index, history in histories.by_row.items():
        if history.isdigit() and history[first if source.form == "tagging" else second] == "1":
            cells = (rows[index] + [""] * len(headings))[: len(headings)]
            fish = "1" if frequency is None else cells[frequency].strip() or "(blank)"
            kept = ["" if at in (*histories.columns, frequency) else cell for at, cell in enumerate(cells)]
            made[index] = [*kept, fish, "marked" if history[first] == "1" else "no"]
    return replace(source, sheet=replace(source.sheet, rows=made))
