"""One sheet that holds both events of an experiment."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mrcli.findings import VALUE, Choice, DataError, Finding, Place, error, note, warning
from mrcli.findings.choices import ignoring, setting
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import parse_date
from mrcli.forms.vocabulary import says
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.filters import meaning, meanings
from mrcli.reading.headings import HEADER_SEARCH_ROWS, match_heading, squash
from mrcli.reading.infer.event_dates import likeliest_split
from mrcli.reading.source import Filter, Part, Source, Sources, Window, distinct_sheets
from mrcli.results.phrases import full_day, listing, natural_order, plural, quoted

EVENT_FORMS = ("tagging", "asl")
MOST_PAIRS = 8


def _entry(form: str, sheet: Sheet, **keys: Any) -> dict[str, Any]:
    tab = {"sheet": sheet.tab} if sheet.tab else {}
    return {"form": form, "file": sheet.shown or sheet.path.name, **tab, **keys}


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
    message = f"These are capture histories of {histories.events} events, and two of them must be chosen."
    raise DataError(
        error("too-many-events", message, Place(sheet.label), _pairs_of_histories([sheet], histories.events))
    )


def _pairs_of_histories(sheets: Sequence[Sheet], events: int) -> list[Choice]:
    return [
        Choice(
            f"{first}-{first + 1}",
            f"Take events {first} and {first + 1}, and leave out the fish of the others",
            {"source": [_entry(form, sheet, events=[first, first + 1]) for form in EVENT_FORMS for sheet in sheets]},
        )
        for first in range(1, min(events, MOST_PAIRS + 1))
    ]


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

_EVENT = re.compile(r"(mr|sampl(e|ing)|capture|cap)?(event|occasion)(number|id|type|code|name)?")
_ABOUT_A_FISH = ("date", "tag", "batch_mark", "recapture", "sex", "length", "count")
_FIRST = re.compile(r"(?i)mark|tag|first|1st|release|capture|initial|m$")
_SECOND = re.compile(r"(?i)recap|recov|second|2nd|exam|[rc]$")

AsForm = Callable[[Source, str], Source]
"""The same sheet as a source of another form, with that form's edits."""


def _names_both_events(source: Source, column: int) -> bool:
    """Whether each cell says mark or recap, with every mark before any recap, unlike a flag for each fish."""
    said: list[bool] = []
    above = ""
    for row in source.sheet.rows[source.header.end :]:
        if column < len(row) and row[column] != above and (text := tidy(above := row[column])):
            second = says("second_event", text)
            if not (second or says("first_event", text)):
                return False
            said += [second] if said[-1:] != [second] else []
    if len(said) < 2:
        return False
    dates, cells = _dates(source), source.cells(column)
    first = [date for number, date in dates.items() if says("first_event", tidy(cells[number]))]
    later = [date for number, date in dates.items() if says("second_event", tidy(cells[number]))]
    return max(first) < min(later) if first and later else said == [False, True]


def event_column(source: Source) -> int | None:
    """The column that is headed as the event, or else an unread one whose cells name the two."""
    texts = source.header.texts
    if (headed := next((at for at, text in enumerate(texts) if _EVENT.fullmatch(squash(text))), None)) is not None:
        return headed
    if source.form not in EVENT_FORMS:
        return None
    read = {match.index for match in source.header.matches}
    return next(
        (at for at, text in enumerate(texts) if text and at not in read and _names_both_events(source, at)), None
    )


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


def _pairs_of_events(sources: Sequence[Source], names: Sequence[str]) -> list[Choice]:
    """Mark, Capture and Recapture are two events, of which the second has its marked fish named apart."""

    def pair(key: str, label: str, *events: Sequence[str]) -> Choice:
        entries = [
            _entry(form, source.sheet, where={source.header.texts[event_column(source) or 0]: list(own)})
            for form, own in zip(EVENT_FORMS, events, strict=True)
            for source in sources
        ]
        return Choice(key, label, {"source": entries})

    if _is_m_c_r(names):
        marking, *second = sorted(names, key=lambda name: name[0].lower() != "m")
        return [pair("two", f"{marking} is the first event, and {listing(second)} are the second", [marking], second)]
    offers = []
    for at in range(1, min(len(names), MOST_PAIRS + 1)):
        label = f"Take {names[at - 1]} and {names[at]}, and leave out the fish of the others"
        offers.append(pair(f"{at}-{at + 1}", label, names[at - 1 : at], names[at : at + 1]))
        label = f"Join them into two events, of which the second starts with {names[at]}"
        offers.append(pair(f"from-{at + 1}", label, names[:at], names[at:]))
    return offers


def _is_m_c_r(names: Sequence[str]) -> bool:
    return sorted(name[0].lower() for name in names) == ["c", "m", "r"]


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
                    f"{'first' if source.form == 'tagging' else 'second'} event."
                )
                entries = [
                    _entry(source.form, other.sheet, **({"where": {heading: own}} if other is source else {}))
                    for other in sources[source.form]
                ]
                offers = [
                    Choice("only", f"Keep {own}, and leave out the other fish", {"source": entries}),
                    ignoring(source.form, [heading], "They are all of that event"),
                ]
                findings.append(warning("unsplit-events", message, replace(source.place, column=heading), offers))
    return findings


def split_events(
    sources: Sources, start: dt.date | None, yearly: bool, as_form: AsForm, model: str = "auto"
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
    marks = all(source.header.fields & {"tag", "batch_mark", "clip"} for source in whole["tagging"])
    if not (alone and marks and all(each) and max(map(len, each)) > 1):
        return sources, _unsplit(sources, [source for source, own in zip(pool, each, strict=True) if len(own) < 2])
    names = _in_order(events, pool)
    if len(names) > 2:
        if all(source.origin == "name" for source in pool):
            return sources, _unsplit(sources)
        message = f"This sheet holds {len(names)} events ({listing(names)}), and two of them must be chosen."
        return others, [error("too-many-events", message, replace(place, form=None), _pairs_of_events(pool, names))]
    split = {form: [_by_event(s, name) for s in whole[form]] for form, name in zip(EVENT_FORMS, names, strict=True)}
    message = f"Split by its event column: {names[0]} is the marking event and {names[1]} the second."
    return others | split, [note("events-split", message, place)]


def _advice_on_dates(parts: Sequence[Part]) -> tuple[str, list[Choice]]:
    """Whether the dates of a lone fish form look like two events, and the ways to split it."""
    rows = [row for part in parts for row in part.form.rows if row.date]
    marks = any(row.tag or row.batch_mark or row.clipped for row in rows)
    if not marks or (split := likeliest_split(rows)) is None:
        return "", []
    last, start = full_day(split.last), full_day(split.start)
    files = listing(sheet.label for sheet in distinct_sheets([part.source for part in parts]))
    if split.tags > 1:
        sign = f"seems to hold both events: {plural(split.tags, 'tag')} from {last} or before came again from {start}"
    else:
        sign = f"may hold both events, since sampling paused between {last} and {start}"
    offers = [
        setting("split", f"The second event began on {start}", second_event=split.start),
        setting("date", "It began on another day", "the date", second_event=VALUE),
    ]
    return f" {files} {sign}. If so, give --second-event {split.start}.", offers


def advice_on_events(parts: Mapping[str, Sequence[Part]]) -> tuple[str, list[Choice]]:
    """What to add, and to offer, when an analysis lacks one of the two events."""
    fish = [own for name, own in parts.items() if name in (*EVENT_FORMS, "recoveries")]
    return _advice_on_dates(fish[0]) if len(fish) == 1 and "weir" not in parts else ("", [])


def advice_on_splitting(parts: Sequence[Part]) -> str:
    return _advice_on_dates(parts)[0]


def shared_rows(first: Sequence[Part], second: Sequence[Part]) -> list[Finding]:
    """The same rows are never both events."""
    for ours in first:
        for theirs in second:
            same_sheet = ours.source.sheet.rows == theirs.source.sheet.rows
            if same_sheet and (both := {r.row for r in ours.form.rows} & {r.row for r in theirs.form.rows}):
                advice, offers = _advice_on_dates([ours])
                advice = advice or (
                    " Give each event its own file, or add an Event column with 1 for marking and 2 for the second."
                )
                message = (
                    f"The same {plural(len(both), 'row')} are given as the tagging form and as the "
                    f"{theirs.source.form} form, so each tagged fish would be its own recapture.{advice}"
                )
                return [error("same-rows", message, ours.source.place, offers)]
    return []
