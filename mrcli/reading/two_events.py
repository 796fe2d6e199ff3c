"""One sheet that holds both events, split by an Event column, a date or capture histories."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from mrcli.findings import Finding, Place, error, note, warning
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import parse_date
from mrcli.patterns import regex
from mrcli.prose import full_day, listing, natural_order, plural
from mrcli.reading.capture_histories import find_histories
from mrcli.reading.filters import meaning, meanings
from mrcli.reading.headings import squash
from mrcli.reading.parts import Part
from mrcli.reading.source import Choice, Source, Sources, Window, distinct_sheets, source_block

EVENT_FORMS = ("tagging", "asl")
_EVENT = regex(r"(mr|sampl(e|ing)|capture|cap)?(event|occasion)(number|id|type|code|name)?")
_ABOUT_A_FISH = ("date", "tag", "batch_mark", "recapture", "sex", "length", "count")
_FIRST = regex(r"(?i)mark|tag|first|1st|release|capture|initial|m$")
_SECOND = regex(r"(?i)recap|recov|second|2nd|exam|[rc]$")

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
    for choice in (choice for choice in source.choices if squash(choice.heading) == heading):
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
    return replace(source, choices=(*source.choices, Choice(heading, (name,), splits_events=True)))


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
        chosen = any(squash(choice.heading) == squash(source.header.texts[column]) for choice in source.choices)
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
    chosen_apart = as_both and len({(id(source.sheet), source.choices) for source in fish}) > len(pool)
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
