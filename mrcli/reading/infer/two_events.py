"""One sheet that holds every event of an experiment, told apart by an Event column, dates or capture histories."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from mrcli.findings import VALUE, Choice, Finding, Place, error, note, warning
from mrcli.findings.choices import ignoring, setting
from mrcli.forms.base import Row
from mrcli.forms.catalog import field_models
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import parse_date
from mrcli.forms.vocabulary import says
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.filters import meaning, meanings
from mrcli.reading.headings import Header, squash
from mrcli.reading.infer.event_dates import FEW_TAGS, events_by_date, likeliest_split, returns_of
from mrcli.reading.infer.histories import EVENT_FORMS as EVENT_FORMS
from mrcli.reading.infer.histories import MOST_PAIRS, as_encounters, pairs_of_histories
from mrcli.reading.infer.histories import as_form as as_form
from mrcli.reading.infer.histories import find_histories as find_histories
from mrcli.reading.infer.identify import forms_fitting
from mrcli.reading.source import Filter, Part, Source, Sources, Window, distinct_sheets, entry_for
from mrcli.results.phrases import full_day, listing, natural_order, plural

MANY = "encounters"
"""The form of a sheet with more than two events."""
MANY_EVENT_MODELS = ("schnabel", "closed", "jolly-seber")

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
        return next(iter(source.columns_of("event")), None)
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
            entry_for(form, source.sheet, where={source.header.texts[event_column(source) or 0]: list(own)})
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
                    entry_for(source.form, other.sheet, **({"where": {heading: own}} if other is source else {}))
                    for other in sources[source.form]
                ]
                offers = [
                    Choice("only", f"Keep {own}, and leave out the other fish", {"source": entries}),
                    ignoring(source.form, [heading], "They are all of that event"),
                ]
                findings.append(warning("unsplit-events", message, replace(source.place, column=heading), offers))
    return findings


def _in_two(sources: Sources, start: dt.date | None, yearly: bool, as_form: AsForm) -> tuple[Sources, list[Finding]]:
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


# --- A sheet of more than two events is a form of its own.


def holds_many(sources: Sequence[Source]) -> bool:
    """Whether their histories, or their Event columns, tell of three events or more."""
    histories = [find_histories(source.sheet) for source in sources]
    if any(histories):
        return all(own and own.events > 2 for own in histories)
    each = [_events_in(source) for source in sources]
    names = list({value: text for own in each for value, text in own.items()}.values())
    return all(each) and len(names) > 2 and not _is_m_c_r(names)


def _header_as(model: type[Row], sheet: Sheet) -> Header:
    return Source(model.form, sheet, "headings").header


def _handed_back(sources: Sources, as_form: AsForm) -> Sources:
    """A sheet that was only found as encounters, and shows no more than two events, is the form that it fits."""
    found = [source for source in sources.get(MANY, ()) if source.origin in ("name", "headings")]
    if not any(source.sheet.last_row > source.header.end for source in found) or holds_many(found):
        return sources
    kept = {form: [source for source in own if source not in found] for form, own in sources.items()}
    for source in found:
        fitting = [model.form for model in forms_fitting(source.sheet, field_models(), _header_as)]
        form = fitting[0] if fitting else "tagging" if event_column(source) is not None else MANY
        kept.setdefault(form, []).append(replace(as_form(source, form), origin="headings"))
    return {form: own for form, own in kept.items() if own}


def _with_events(source: Source) -> Source:
    """With its Event column read, under any heading. With neither that nor dates, a Year column is the event."""
    column = event_column(source)
    if column is None and "date" not in source.header.fields:
        column = next((match.index for match in source.header.matches if match.part == "year"), None)
    if column is None or source.field_at(column) == "event" or "event" in source.edits.columns:
        return source
    if squash(heading := source.header.texts[column]) in map(squash, source.edits.ignore):
        return source
    return replace(source, edits=source.edits._replace(columns={**source.edits.columns, "event": heading}))


def _can_only_be_many(pool: Sequence[Source], as_form: AsForm) -> bool:
    """Sheets that are named for an event's form, that hold one event each or that have no tags are also samples."""
    if all(find_histories(source.sheet) for source in pool):
        return holds_many(pool)
    if all(source.origin == "name" for source in pool) or any(source.window for source in pool):
        return False
    tagged = all("tag" in as_form(source, "tagging").header.fields for source in pool)
    return tagged and holds_many(pool) and any(len(_events_in(source)) > 1 for source in pool)


def _as_many(sources: Sources, as_form: AsForm, asked: bool) -> Sources:
    """The sheets of fish as encounters, if they can be nothing else or a model of many events is `asked` for."""
    fish = [source for form in (*EVENT_FORMS, "recoveries") for source in sources.get(form, ())]
    pool = list({id(source.sheet): source for source in fish}.values())
    mistaken = all(source.origin == "headings" for source in sources.get("recoveries", ()))
    chosen = len({(id(source.sheet), source.filters, source.window) for source in fish}) > len(pool)
    if not pool or not mistaken or chosen or {"weir", MANY} & sources.keys() or any(s.events for s in fish):
        return sources
    if not (asked or _can_only_be_many(pool, as_form)):
        return sources
    many = [as_form(source, MANY) for source in pool]
    if any(not find_histories(own.sheet) and _with_events(own).header.lacking(own.model) for own in many):
        return sources
    for at, source in enumerate(pool):
        ours, theirs = many[at].edits, source.edits
        edits = ours._replace(
            corrections=[*ours.corrections, *theirs.corrections], exclusions=[*ours.exclusions, *theirs.exclusions]
        )
        many[at] = replace(many[at], edits=edits)
    return {form: own for form, own in sources.items() if own[0] not in fish} | {MANY: many}


def _as_table(source: Source) -> Source:
    if source.shape in (None, "histories") and (histories := find_histories(source.sheet)):
        return as_encounters(source, histories)
    return _with_events(source)


def split_events(
    sources: Sources, start: dt.date | None, yearly: bool, as_form: AsForm, model: str = "auto"
) -> tuple[Sources, list[Finding]]:
    """The sources with any sheet of two events shared between tagging and asl, and any of more as encounters."""
    sources = _handed_back(sources, as_form)
    if start is None:
        sources = _as_many(sources, as_form, model in MANY_EVENT_MODELS)
    sources, findings = _in_two(sources, start, yearly, as_form)
    return sources | ({MANY: list(map(_as_table, sources[MANY]))} if MANY in sources else {}), findings


# --- What to offer when an analysis needs two events, and the sheet does not give them.


def two_of_many(parts: Sequence[Part]) -> list[Choice]:
    """The ways to take two events from the encounters form."""
    sources = [part.source for part in parts]
    histories = [row.history for part in parts for row in part.form.rows if row.history]
    if histories:
        return pairs_of_histories(distinct_sheets(sources), max(map(len, histories)))
    events = {value: text for source in sources for value, text in _events_in(source).items()}
    return _pairs_of_events(sources, _in_order(events, sources)) if len(events) > 1 else []


def by_date(parts: Sequence[Part]) -> list[Choice]:
    """To read a lone fish form as many events, if its tags came again at more than one of them."""
    rows = [row for part in parts for row in part.form.rows if row.date]
    events = {day: at for at, days in enumerate(events_by_date(row.date for row in rows)) for day in days}
    again = Counter(events[day] for before, day in returns_of(rows) if events[before] != events[day])
    if again.total() - max(again.values(), default=0) < FEW_TAGS:
        return []
    entries = [entry_for(MANY, sheet) for sheet in distinct_sheets([part.source for part in parts])]
    return [Choice("many", "It holds more than two events", {"source": entries})]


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
    if not fish and (many := [part for part in parts.get(MANY, ()) if part.records]):
        files = listing(sheet.label for sheet in distinct_sheets([part.source for part in many]))
        return f" {files} holds more than two events, for mrcli abundance. --where chooses two of them.", []
    if len(fish) != 1 or "weir" in parts:
        return "", []
    advice, offers = _advice_on_dates(fish[0])
    if many_events := by_date(fish[0]):
        advice += " If its dates are more than two events, give --model closed or jolly-seber."
    return advice, offers + many_events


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
