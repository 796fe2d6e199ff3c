"""One sheet that holds both events of an experiment."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from mrcli.findings import DataError, Finding, Place, error, note, warning
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import parse_date
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.filters import meaning, meanings
from mrcli.reading.headings import HEADER_SEARCH_ROWS, match_heading, squash
from mrcli.reading.source import Filter, Part, Source, Sources, Window, distinct_sheets, source_block
from mrcli.results.phrases import full_day, listing, natural_order, plural, quoted

# --- Capture histories (10, 01 and 11, or a 0/1 column for each event) as the rows of two forms.

_HISTORY = re.compile(r"(cap(ture)?|enc(ounter)?)?(hist|history|histories)|ch")
_NUMBERED_EVENT = re.compile(r"(event|occasion|occ|sample|capture|caught|time|period|visit|[etsxy])(number)?(\d{1,2})")
_NAMED_EVENTS = (
    re.compile(r"first(event|sample|capture)?|mark(ed|ing)?(event)?|tagged"),
    re.compile(r"second(event|sample|capture)?|recap(ture|tured)?(event)?|examined"),
)
_FREQUENCY = re.compile(r"freq(uency)?|count|n|number(offish)?|fish|total")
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


# --- One sheet that holds both events, split by an Event column, a date or capture histories.

EVENT_FORMS = ("tagging", "asl")
_EVENT = re.compile(r"(mr|sampl(e|ing)|capture|cap)?(event|occasion)(number|id|type|code|name)?")
_ABOUT_A_FISH = ("date", "tag", "batch_mark", "recapture", "sex", "length", "count")
_FIRST = re.compile(r"(?i)mark|tag|first|1st|release|capture|initial|m$")
_SECOND = re.compile(r"(?i)recap|recov|second|2nd|exam|[rc]$")

AsForm = Callable[[Source, str], Source]
"""The same sheet as a source of another form, with that form's edits."""


def event_column(source: Source) -> int | None:
    return next((at for at, text in enumerate(source.header.texts) if _EVENT.fullmatch(squash(text))), None)


def _dates(source: Source) -> dict[int, dt.date]:
    """A first look at the dates, good enough to order events and years by."""
    found = {}
    for column in source.columns_of("date")[:1]:
        for number, cell in source.cells(column).items():
            try:
                found[number] = parse_date(tidy(cell), Conventions(year=2000))
            except CellError:
                continue
    return found


def _events_in(source: Source) -> dict[object, str]:
    """The events of the fish that the source keeps, each with a spelling of it. A footnote names no event."""
    if (column := event_column(source)) is None:
        return {}
    heading = squash(source.header.texts[column])
    events: dict[object, str] = {}
    for number, value in meanings(source, column).items():
        if value is not None and value not in events and source.has_any(number, _ABOUT_A_FISH):
            events[value] = tidy(source.sheet.rows[number - 1][column])
    events = {value: text for value, text in events.items() if squash(text) != heading}
    for choice in (choice for choice in source.filters if squash(choice.heading) == heading):
        named = {meaning(source, column, value) for value in choice.values}
        events = {value: text for value, text in events.items() if (value in named) == choice.keep}
    return events


def _in_order(events: dict[object, str], sources: Sequence[Source]) -> list[str]:
    """By what their names say, else by their numbers, else by their dates."""
    names = sorted(events.values(), key=natural_order)
    if any(map(_SECOND.match, names)) and any(map(_FIRST.match, names)):
        return sorted(names, key=lambda name: bool(_SECOND.match(name)))
    starts: dict[str, dt.date] = {}
    for source in sources if not all(re.search(r"\d", name) for name in names) else ():
        own = meanings(source, event_column(source) or 0)
        for number, date in _dates(source).items():
            if name := events.get(own[number]):
                starts[name] = min(date, starts.get(name, date))
    return sorted(names, key=starts.__getitem__) if len(starts) == len(names) else names


def _event_blocks(sources: Sequence[Source], names: Sequence[str]) -> str:
    """Mark, Capture and Recapture are two events, of which the second has its marked fish named apart."""
    marking, *second = sorted(names, key=lambda name: name[0].lower() != "m")
    as_m_c_r = sorted(name[0].lower() for name in names) == ["c", "m", "r"]
    return "".join(
        source_block(form, source.sheet, {"where": {source.header.texts[event_column(source) or 0]: name}})
        for form, name in zip(EVENT_FORMS, (marking, second) if as_m_c_r else names, strict=False)
        for source in sources
    )


def _by_event(source: Source, name: str) -> Source:
    heading = source.header.texts[event_column(source) or 0]
    return replace(source, filters=(*source.filters, Filter(heading, (name,), splits_events=True)))


def _by_date(source: Source, start: dt.date, yearly: bool) -> Source:
    """Where several years each have fish on both sides of the month and day, every year is split there."""
    sides = defaultdict(set)
    for date in set(_dates(source).values()):
        sides[date.year].add((date.month, date.day) < (start.month, start.day))
    yearly = yearly or sum(len(both) == 2 for both in sides.values()) > 1
    first, last = (None, start - dt.timedelta(1)) if source.form == "tagging" else (start, None)
    return replace(source, window=Window(first, last, yearly, splits_events=True))


def _unsplit(sources: Sources, plain: Collection[Source] = ()) -> list[Finding]:
    """A form that was named as one event, but whose Event column says more. The `plain` are known to hold one."""
    findings = []
    for source in (source for form in EVENT_FORMS for source in sources.get(form, ()) if source not in plain):
        events = _events_in(source)
        column = event_column(source) or 0
        chosen = any(squash(choice.heading) == squash(source.header.texts[column]) for choice in source.filters)
        if len(events) > 1 and "tagging" in sources and not chosen and not source.window:
            names, heading = _in_order(events, [source]), source.header.texts[column]
            if squash(heading) not in map(squash, source.edits.ignore):
                own = names[0] if source.form == "tagging" else names[-1]
                message = (
                    f"This column holds {listing(names)}, and every row is read as the "
                    f"{'first' if source.form == 'tagging' else 'second'} event. If that is right, ignore the column "
                    f"in study.toml. If not, choose the rows:"
                ) + source_block(source.form, source.sheet, {"where": {heading: own}})
                findings.append(warning("unsplit-events", message, replace(source.place, column=heading)))
    return findings


def split_events(
    sources: Sources, start: dt.date | None, yearly: bool, as_form: AsForm
) -> tuple[Sources, list[Finding]]:
    """The sources with any sheet of both events shared between the tagging and asl forms."""
    fish = [source for form in EVENT_FORMS for source in sources.get(form, ())]
    mistaken = [] if fish else [source for source in sources.get("recoveries", ()) if source.origin == "headings"]
    pool = list({id(source.sheet): source for source in (*fish, *mistaken)}.values())
    others = {form: own for form, own in sources.items() if form not in EVENT_FORMS and own != mistaken}
    as_both = len(pool) < len(fish)
    alone = as_both or not ({"weir", "recoveries"} & others.keys())
    chosen_apart = as_both and len({(id(source.sheet), source.filters) for source in fish}) > len(pool)
    if not pool or chosen_apart or any(source.window or source.events for source in (*pool, *fish)):
        return sources, _unsplit(sources)
    whole = {form: [as_form(source, form) for source in pool] for form in EVENT_FORMS}
    place = Place(pool[0].sheet.label, form="tagging")
    if alone and all(find_histories(source.sheet) for source in pool):
        return others | whole, [note("events-split", "Read as capture histories of two events.", place)]
    if start:
        split = {form: [_by_date(source, start, yearly) for source in own] for form, own in whole.items()}
        return others | split, []
    each = [_events_in(source) for source in pool]
    events = {value: text for own in each for value, text in own.items()}
    marks = all(source.header.fields & {"tag", "batch_mark"} for source in whole["tagging"])
    if not (alone and marks and all(each) and max(map(len, each)) > 1):
        return sources, _unsplit(sources, [source for source, own in zip(pool, each, strict=True) if len(own) < 2])
    names = _in_order(events, pool)
    if len(names) > 2:
        if all(source.origin == "name" for source in pool):
            return sources, _unsplit(sources)
        message = (
            f"This sheet holds {len(names)} events ({listing(names)}), and the estimators take two. Choose them in "
            f"study.toml, where a list such as [1, 2] joins events:{_event_blocks(pool, names)}"
        )
        return others, [error("too-many-events", message, replace(place, form=None))]
    split = {form: [_by_event(s, name) for s in whole[form]] for form, name in zip(EVENT_FORMS, names, strict=True)}
    message = f"Split by its event column: {names[0]} is the marking event and {names[1]} the second."
    return others | split, [note("events-split", message, place)]


def advice_on_splitting(parts: Sequence[Part]) -> str:
    """For a lone fish form: whether it looks like two events, and the lines that would split it."""
    rows = [row for part in parts for row in part.form.rows if row.date]
    seen: defaultdict[str, set[dt.date]] = defaultdict(set)
    for row in rows:
        if row.tag and row.tag.number:
            seen[row.tag.number].add(row.date)
    again = [(min(dates), max(dates)) for dates in seen.values() if len(dates) > 1]
    if not again:
        return ""

    def evidence(gap: tuple[dt.date, dt.date]) -> int:
        return (gap[1] - gap[0]).days * sum(first <= gap[0] < last for first, last in again)

    last, start = max(pairwise(sorted({row.date for row in rows})), key=evidence)
    sheets = distinct_sheets([part.source for part in parts])
    blocks = "".join(source_block("tagging", sheet, {"to": last}) for sheet in sheets)
    blocks += "".join(source_block("asl", sheet, {"from": start}) for sheet in sheets)
    across = sum(first <= last < end for first, end in again)
    return (
        f" {listing(sheet.label for sheet in sheets)} seems to hold both events: {plural(across, 'tag')} from "
        f"{full_day(last)} or before came again from {full_day(start)}. If so, give --second-event {start}, or put "
        f"this in study.toml beside it:{blocks}"
    )


def shared_rows(first: Sequence[Part], second: Sequence[Part]) -> list[Finding]:
    """The same rows are never both events."""
    for ours in first:
        for theirs in second:
            same_sheet = ours.source.sheet.rows == theirs.source.sheet.rows
            if same_sheet and (both := {r.row for r in ours.form.rows} & {r.row for r in theirs.form.rows}):
                advice = advice_on_splitting([ours]) or (
                    " Give each event its own file, or add an Event column with 1 for marking and 2 for the second."
                )
                message = (
                    f"The same {plural(len(both), 'row')} are given as the tagging form and as the "
                    f"{theirs.source.form} form, so each tagged fish would be its own recapture.{advice}"
                )
                return [error("same-rows", message, ours.source.place)]
    return []
