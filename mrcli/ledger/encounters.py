"""More than two events: each fish's captures, with every fish accounted for at every event."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mrcli.findings import VALUE, Choice, Finding, choices, error, note, warning
from mrcli.forms.cells.conventions import CellError, Conventions, name_key
from mrcli.forms.cells.dates import looks_like_date, parse_date
from mrcli.forms.events import Encounter
from mrcli.forms.vocabulary import affirms
from mrcli.ledger.book import Quantity, Step
from mrcli.reading.infer.event_dates import events_by_date
from mrcli.results.phrases import listing, natural_order, plural, quoted, span
from mrcli.season.season import Season
from mrcli.stats.closed import Catches
from mrcli.stats.histories import Histories

MOST_EVENTS = 400
FEW_STRAYS = 5


class Fish(NamedTuple):
    """A `number` of like fish. `events` are the places of their captures. Sex and length are the first recorded.

    An `untraced` fish bore a mark from an earlier event that does not say which fish it is. One that is not `named`
    has no mark by which it could be known again, though it may be `marked`.
    """

    events: tuple[int, ...]
    number: int
    sex: str | None
    length: float | None
    released: bool = True
    marked: bool = True
    named: bool = True
    untraced: bool = False


@dataclass
class EventLedger:
    """By event. The `steps` of M add up to the marks that were at large after the last, and those of C and R to
    every catch and recapture. A table of catches has no `fish`.
    """

    names: list[str]
    caught: list[int]
    recaptured: list[int]
    newly_marked: list[int]
    removed: list[int]
    marks_removed: list[int]
    steps: list[tuple[str | None, Step]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    fish: list[Fish] = field(default_factory=list)

    @property
    def released(self) -> list[int]:
        """Let go with a mark, old or new."""
        return [
            r - gone + new for r, gone, new in zip(self.recaptured, self.marks_removed, self.newly_marked, strict=True)
        ]

    @property
    def catches(self) -> Catches:
        added, removed = np.subtract(self.newly_marked, self.marks_removed), np.array(self.removed)
        counts = (self.caught, self.recaptured, added.cumsum() - added, removed.cumsum() - removed)
        return Catches(*(np.array(own, dtype=np.float64) for own in counts))

    def histories(self) -> Histories:
        """Over the events at which fish were caught."""
        kinds: Counter[tuple[tuple[int, ...], bool, bool, bool]] = Counter()
        for fish in self.fish:
            kinds[fish.events, fish.released and fish.named, fish.untraced, not fish.released] += fish.number
        ordered = sorted(kinds)
        seen = np.zeros((len(ordered), len(self.names)), dtype=bool)
        for row, (events, *_) in zip(seen, ordered, strict=True):
            row[list(events)] = True
        flags = (np.array([kind[at] for kind in ordered], dtype=bool) for at in (1, 2, 3))
        numbers = np.array([kinds[kind] for kind in ordered], dtype=np.float64)
        return Histories(seen[:, np.array(self.caught) > 0], numbers, *flags)


# --- Which event each row is of.


def _day_named(name: str) -> dt.date | None:
    with suppress(CellError):
        return parse_date(name, Conventions(year=2000)) if looks_like_date(name) else None
    return None


def _in_order(names: list[str], days: dict[str, list[dt.date]]) -> list[str]:
    """By their dates, else by their numbers, else as the sheet has them. A skipped number is an empty event."""
    numbered = len({re.sub(r"\d+", "0", name_key(name)) for name in names}) == 1
    if all(map(str.isdecimal, names)):
        numbers = {int(name): name for name in names}
        every = range(min(numbers), max(numbers) + 1)
        steady = len(numbers) == len(names) and len(every) <= 1.5 * len(numbers)
        if steady or days.keys() != set(names):
            return [numbers.get(own, str(own)) for own in every] if steady else sorted(names, key=int)
    if days.keys() == set(names):
        return sorted(names, key=lambda name: (sorted(days[name])[len(days[name]) // 2], natural_order(name)))
    if all(map(_day_named, names)):
        return sorted(names, key=lambda name: _day_named(name) or dt.date.max)
    return sorted(names, key=natural_order) if numbered else names


def _placed(rows: Sequence[Encounter], by_name: bool) -> tuple[list[str], list[int | None]]:
    """The events' names, and each row's place among them."""
    if not by_name:
        events = events_by_date(row.date for row in rows if row.date)
        places = {day: at for at, own in enumerate(events) for day in own}
        years = len({day.year for day in places}) > 1
        names = [span(own[0], own[-1]) + f" {own[-1].year}" * years for own in events]
        return names, [places[row.date] if row.date else None for row in rows]
    first: dict[str, str] = {}
    spelled = {text: first.setdefault(name_key(text), text) for text in dict.fromkeys(r.event for r in rows) if text}
    days: defaultdict[str, list[dt.date]] = defaultdict(list)
    for row in rows:
        if row.event and row.date:
            days[spelled[row.event]].append(row.date)
    names = _in_order(list(first.values()), days) if first else []
    at = {name: place for place, name in enumerate(names)}
    return names, [at[spelled[row.event]] if row.event else None for row in rows]


# --- The counting rules.


@dataclass
class _Counting:
    season: Season
    names: list[str] = field(default_factory=list)
    fish: list[Fish] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    entries: defaultdict[tuple[int | None, Quantity, str, int], list[Encounter]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """The rows of each step, by its event, quantity, words and sign."""

    def __post_init__(self) -> None:
        self.form = self.season.form(Encounter)

    def _without(self, row: Encounter, reason: str) -> Choice:
        return choices.exclusion(self.form.at(row), reason)

    def _left_out(self, row: Encounter, events: Iterable[int | None], why: str) -> None:
        for event in events:
            self.entries[event, "C", "Fish on the form", 1].append(row)
            self.entries[event, "C", why, -1].append(row)

    def _add(self, fish: Fish, rows: Sequence[Encounter]) -> None:
        """`rows` has the row of each capture."""
        self.fish.append(fish)
        entries, new = self.entries, not fish.untraced
        for event, row in zip(fish.events, rows, strict=True):
            entries[event, "C", "Fish on the form", 1].append(row)
            if new:
                entries[event, "M", "Caught unmarked", 1].append(row)
            else:
                entries[event, "R", "Marked, but not known by a tag" if fish.untraced else "Caught before", 1].append(
                    row
                )
            new = False
        if not fish.released:
            entries[fish.events[-1], "M", "Not released", -1].append(rows[-1])
        elif not fish.marked:
            entries[fish.events[-1], "M", "Released with no mark", -1].append(rows[-1])

    def _kept(
        self, rows: Sequence[Encounter], events: Sequence[tuple[int, ...]]
    ) -> list[tuple[Encounter, tuple[int, ...]]]:
        """`rows` are every row of the form, the excluded ones included."""
        reasons = {row.key: f"Excluded: {why}" for row, why in self.form.excluded}
        ours, kept = {row.key for row in self.season.ours(rows)}, []
        for row, own in zip(rows, events, strict=True):
            why = reasons.get(row.key) or (None if row.key in ours else "Other species")
            if why or self.season.is_later(row):
                self._left_out(row, own or [None], why or "After the last day asked for")
            elif row.fish:
                kept.append((row, own))
        return kept

    def histories(self, rows: Sequence[Encounter]) -> None:
        """Excel and R drop leading zeros, so short histories are padded."""
        sound = {text for text in {row.history for row in rows} if text and re.fullmatch("[01]+", text)}
        length = max(map(len, sound), default=0)
        events = {text: tuple(at for at, digit in enumerate(text.zfill(length)) if digit == "1") for text in sound}
        self.names = [str(number) for number in range(1, length + 1)]
        for row, own in self._kept(rows, [events.get(row.history or "", ()) for row in rows]):
            if own:
                self._add(Fish(own, row.fish, row.sex, row.length, row.released is not False), [row] * len(own))
            elif row.history in sound:
                self._left_out(row, [None], "Never caught")
            else:
                message = f"{quoted(row.history or '')} is not a capture history, with 1 for caught and 0 for not."
                offers = [self._without(row, "No capture history")]
                self.findings.append(error("bad-code", message, self.form.at(row, "history"), offers))

    def captures(self, rows: Sequence[Encounter]) -> None:
        by_name = any(row.event for row in rows)
        ours = self.season.so_far(self.season.ours(self.form.rows))
        self.names, places = _placed(ours, by_name)
        place_of = {row.key: place for row, place in zip(ours, places, strict=True)}
        like = {row.event if by_name else row.date: place_of[row.key] for row in ours}
        events = [like.get(row.event if by_name else row.date) for row in rows]
        if not by_name:
            message = f"With no Event column, the dates give {plural(len(self.names), 'event')}: {listing(self.names)}."
            self.findings.append(note("events-by-date", message, self.form.at()))
        colors: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for row in ours:
            if (tag := row.mark) and tag.number and tag.color:
                colors[tag.number][tag.color] = None
        marks_written = any(row.tag or row.clipped or row.batch_mark for row in ours if not row.recapture)
        by_tag: defaultdict[Hashable, list[tuple[int, Encounter]]] = defaultdict(list)
        for row, own in self._kept(rows, [() if event is None else (event,) for event in events]):
            if not own:
                name = "event" if by_name else "date"
                message = f"This fish has no {name}, so it cannot be placed. Fill in the cell."
                self.findings.append(
                    error("missing-value", message, self.form.at(row, name), [self._without(row, f"No {name}")])
                )
            elif (tag := row.mark) and tag.number:
                by_tag[tag.color or next(iter(colors.get(tag.number, ())), None), tag.number].append((own[0], row))
            else:
                self._without_number(row, own[0], marks_written)
        for captures in by_tag.values():
            self._tagged(sorted(captures, key=lambda capture: capture[0]) if len(captures) > 1 else captures)

    def _without_number(self, row: Encounter, event: int, marks_written: bool) -> None:
        """Where no new fish has its mark written down, each is taken to have been given one."""
        bears_one = bool(row.mark or row.clipped or row.batch_mark)
        again = event > 0 and bool(row.recapture or (row.tag and row.recapture is None))
        if event > 0 and bears_one and not again and "recapture" not in self.form.headings:
            message = (
                "This fish has a mark but no tag number, and is taken as newly marked. If it already had the mark, "
                "write lost under Tag Number."
            )
            offer = choices.correction(
                "lost", "It had lost its tag", self.form.at(row), "Tag Number", None, "lost", "Lost tag"
            )
            self.findings.append(warning("doubtful-recapture", message, self.form.at(row), [offer], "no number"))
        marked = again or bears_one or not marks_written
        self._add(Fish((event,), row.fish, row.sex, row.length, row.released is not False, marked, False, again), [row])

    def _tagged(self, captures: Sequence[tuple[int, Encounter]]) -> None:
        form, by_event = self.form, dict[int, Encounter]()
        for event, row in captures:
            if row.fish != 1:
                message = f"Tag {row.mark} is one fish, but its row counts {row.fish:,}."
                self.findings.append(error("tag-with-count", message, form.at(row, "count")))
            if by_event.setdefault(event, row) is not row:
                self._left_out(row, [event], "Caught again in the same event")
        (start, first), *later = by_event.items()
        last = later[-1][0] if later else start
        if first.recapture and start > 0:
            message = (
                f"Tag {first.mark} is flagged as a recapture, but no earlier event has it, so the fish is counted "
                "as new. If the number was misread, the estimate is too high."
            )
            offer = choices.correction(
                "unread",
                "It is a recapture whose number is not known",
                form.at(first),
                "Tag Number",
                None,
                "unread",
                "Misread tag",
            )
            self.findings.append(warning("recapture-without-release", message, form.at(first, "tag"), [offer]))
        for _, row in later:
            if row.recapture is False:
                message = (
                    f"Tag {row.mark} is flagged as new, but is on {form.cite(first)}, so it counts as a recapture."
                )
                self.findings.append(warning("flag-disagrees", message, form.at(row, "recapture", "N")))
        for event, row in captures:
            if row.released is False and event < last:
                message = f"Tag {row.mark} was not released, yet was caught again. It is taken as released."
                self.findings.append(warning("recovered-before-release", message, form.at(row, "released", "N")))
        released = all(row.released is not False for event, row in captures if event == last)
        sex = first.sex or next((row.sex for _, row in captures if row.sex), None)
        length = first.length or next((row.length for _, row in captures if row.length), None)
        self._add(Fish(tuple(by_event), 1, sex, length, released), list(by_event.values()))

    def stray_events(self) -> None:
        """A mistyped number would make an event of its own."""
        odd = {name for name in self.names if not name.isdecimal()}
        rows = (
            [row for row in self.season.ours(self.form.rows) if row.event in odd]
            if 2 * len(odd) < len(self.names)
            else []
        )
        for row in rows if len(rows) <= FEW_STRAYS else ():
            at = self.form.at(row, "event")
            offer = choices.correction(
                "correct", "It is of another event", at, "Event", None, VALUE, "Mistyped", "its number"
            )
            message = f"{quoted(row.event)} is taken as an event of its own, among events that are numbered."
            self.findings.append(warning("stray-event", message, at, [offer]))

    def deaths(self) -> None:
        """A comment never changes a count."""
        rows = [row for row in self.season.ours(self.form.rows) if row.comments and row.released is not False]
        dead = {
            text
            for text in {row.comments for row in rows}
            if text and (affirms("death", text) or affirms("not_released", text))
        }
        for row in (row for row in rows if row.comments in dead):
            at, text = self.form.at(row, "comments"), row.comments or ""
            offer = choices.correction("correct", "It was not released", at, "Released", None, "N", text[:60])
            message = f"{quoted(text)} suggests that the fish was not released, but a comment never changes a count."
            self.findings.append(warning("comment", message, at, [offer], "not released"))

    def steps(self) -> list[tuple[str | None, Step]]:
        steps: list[tuple[str | None, Step]] = []
        for key in sorted(
            self.entries, key=lambda key: (-1 if key[0] is None else key[0], "CRM".index(key[1]), -key[3])
        ):
            event, quantity, words, sign = key
            by_file: defaultdict[str | None, list[Encounter]] = defaultdict(list)
            for row in self.entries[key]:
                by_file[row.file].append(row)
            for file, rows in by_file.items():
                step = Step(quantity, words, sign * sum(row.fish for row in rows), file, tuple(row.row for row in rows))
                steps.append((None if event is None else self.names[event], step))
        for left in self.form.set_aside:
            steps.append(
                (None, Step("C", f"Not counted: {plural(len(left.rows), 'row')} {left.why}", 0, left.file, left.rows))
            )
        return steps


def _build(season: Season) -> EventLedger:
    counting = _Counting(season)
    rows = [*counting.form.rows, *(row for row, _ in counting.form.excluded)]
    (counting.histories if any(row.history for row in rows) else counting.captures)(rows)
    counting.stray_events()
    counting.deaths()
    names, findings = counting.names, counting.findings
    if len(names) > MOST_EVENTS:
        message = (
            f"There are {len(names):,} events, and at most {MOST_EVENTS} are fitted. Join them in an Event column."
        )
        findings.append(error("too-many-events", message, counting.form.at()))
    caught, recaptured, new, removed, marks_removed = ([0] * len(names) for _ in range(5))
    for fish in counting.fish:
        for event in fish.events:
            caught[event] += fish.number
            recaptured[event] += fish.number * (fish.untraced or event != fish.events[0])
        again = fish.untraced or len(fish.events) > 1
        new[fish.events[0]] += fish.number * (not fish.untraced and fish.marked and (again or fish.released))
        removed[fish.events[-1]] += fish.number * (not fish.released)
        marks_removed[fish.events[-1]] += fish.number * (again and not fish.released)
    return EventLedger(
        names, caught, recaptured, new, removed, marks_removed, counting.steps(), findings, counting.fish
    )


def encounters_of(season: Season) -> EventLedger:
    return season.derive(_build)


def check_encounters(season: Season) -> list[Finding]:
    return encounters_of(season).findings
