"""Capture histories (10, 01 and 11, or a 0/1 column for each event) as ordinary forms, and tables of counts."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from mrcli.findings import Choice, DataError, Place, error
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import HEADER_SEARCH_ROWS, Header, match_heading, squash
from mrcli.reading.source import Source, entry_for
from mrcli.results.phrases import quoted

EVENT_FORMS = ("tagging", "asl")
MOST_PAIRS = 8

_HISTORY = re.compile(r"(cap(ture)?|enc(ounter)?)?(hist|history|histories)|ch")
_NUMBERED_EVENT = re.compile(r"(event|occasion|occ|sample|capture|caught|time|period|visit|[etsxy])(number)?(\d{1,2})")
_NAMED_EVENTS = (
    re.compile(r"first(event|sample|capture)?|mark(ed|ing)?(event)?|tagged"),
    re.compile(r"second(event|sample|capture)?|recap(ture|tured)?(event)?|examined"),
)
_FREQUENCY = re.compile(r"freq(uency)?|count|numberoffish|total")
_FREQUENCY_OR_NAME = re.compile(r"n|number|fish")
_CAUGHT = {"1": "1", "y": "1", "yes": "1", "true": "1", "0": "0", "n": "0", "no": "0", "false": "0"}
_NOT_OF_ONE_EVENT = (
    "date",
    "tag",
    "tag_color",
    "clip",
    "batch_mark",
    "recapture",
    "radio_tag",
    "count",
    "event",
    "history",
)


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
    message = f"These are capture histories of {histories.events} events, and two of them must be chosen."
    raise DataError(
        error("too-many-events", message, Place(sheet.label), pairs_of_histories([sheet], histories.events))
    )


def pairs_of_histories(sheets: Sequence[Sheet], events: int) -> list[Choice]:
    return [
        Choice(
            f"{first}-{first + 1}",
            f"Take events {first} and {first + 1}, and leave out the fish of the others",
            {"source": [entry_for(form, sheet, events=[first, first + 1]) for form in EVENT_FORMS for sheet in sheets]},
        )
        for first in range(1, min(events, MOST_PAIRS + 1))
    ]


def _is_total(cell: str) -> bool:
    return cell.strip().lower() in ("total", "totals", "sum")


def _names_the_fish(cells: Sequence[str]) -> bool:
    """Whether a column that could be a frequency gives each fish a name or a serial number."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
    if 2 * sum(any(map(str.isalpha, cell)) for cell in cells) > len(cells):
        return True
    rising = all(before < after for before, after in pairwise(numbers))
    return len(set(numbers)) == len(numbers) >= (5 if rising else 30)


def _frequency(sheet: Sheet, top: int) -> int | None:
    names = list(map(squash, sheet.rows[top]))
    plain = (at for at, name in enumerate(names) if _FREQUENCY.fullmatch(name))
    vague = (at for at, name in enumerate(names) if _FREQUENCY_OR_NAME.fullmatch(name))
    return next(chain(plain, (at for at in vague if not _names_the_fish(list(_cells(sheet, top, at).values())))), None)


def _reshaped(source: Source, histories: Histories, heading: str, cell_of: dict[int, str], lost: set[int]) -> Source:
    """The rows in `cell_of`, with that under `heading`, and their frequency as a Count.

    A negative frequency is fish that were not let go, as in Program MARK. In the `lost` rows it is N under Released.
    """
    rows, top = source.sheet.rows, histories.heading_row
    frequency = _frequency(source.sheet, top)
    fields = [(match := match_heading(source.model, text)) and match.field for text in rows[top]]
    used = {*histories.columns, frequency}
    headings = ["" if at in used or fields[at] in _NOT_OF_ONE_EVENT else text for at, text in enumerate(rows[top])]
    made: list[list[str]] = [[] for _ in rows]
    made[top] = [*headings, heading, "Count"]
    removed = []
    for index, cell in cell_of.items():
        cells = (rows[index] + [""] * len(headings))[: len(headings)]
        fish = "1" if frequency is None else tidy(cells[frequency])
        fish = "(blank)" if is_blank(fish) else fish
        if re.match("[-−][1-9]", fish):
            fish = fish[1:]
            removed += [index] if index in lost else []
        made[index] = [*("" if at in used else own for at, own in enumerate(cells)), cell, fish]
    if removed and "released" not in fields:
        for index in (top, *cell_of):
            made[index].append("Released" if index == top else "Y")
    for index in removed:
        made[index][fields.index("released") if "released" in fields else -1] = "N"
    return replace(source, sheet=replace(source.sheet, rows=made), shape="histories")


def as_form(source: Source, histories: Histories) -> Source:
    """The source's own event as an ordinary sheet. Every fish of the first event carries one batch mark."""
    first, second = _two_events(source, histories)
    own = first if source.form == "tagging" else second
    caught = {
        index: history for index, history in histories.by_row.items() if history.isdigit() and history[own] == "1"
    }
    marks = {index: "marked" if history[first] == "1" else "no" for index, history in caught.items()}
    lost = {index for index, history in caught.items() if own == first == history.rindex("1")}
    return _reshaped(source, histories, "Batch Mark", marks, lost)


def as_encounters(source: Source, histories: Histories) -> Source:
    """With each whole history in one column."""
    rows = source.sheet.rows
    kept = {i: text for i, text in histories.by_row.items() if text.isdigit() or not any(map(_is_total, rows[i]))}
    return _reshaped(
        source, histories, "Capture History", {i: text or "(blank)" for i, text in kept.items()}, set(kept)
    )


def holds_counts(sheet: Sheet, header: Header) -> bool:
    """Whether the cells under the headings of a table of counts are numbers of fish, and not flags or marks."""

    def numbers(*fields: str) -> list[int]:
        columns = [match.index for match in header.matches if match.field in fields]
        cells = [tidy(row[at]) for row in sheet.rows[header.end :][:200] for at in columns if at < len(row)]
        texts = [re.sub(r"\.0+$|[,. ]", "", cell) for cell in cells if not is_blank(cell)]
        found = [int(text) for text in texts if text.isdecimal() and len(text) < 19]
        return found if 2 * len(found) > len(texts) else []

    catches, seen = numbers("examined", "unmarked"), numbers("recaptured")
    return bool(seen) and 2 * sum(own > 1 for own in catches) > len(catches) and max(seen + numbers("marked")) > 1
