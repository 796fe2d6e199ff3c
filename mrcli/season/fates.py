"""Each radio fish's fate and subarea, from towers and tracking flights, by elimination (Smith and Liller 2017)."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from mrcli.forms.base import Form
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.fish import Recovery
from mrcli.forms.telemetry import Detection, RadioFish, Tower, transmitter_of

# --- The fish that a detection is of.


def has_no_time(row: RadioFish | Detection) -> bool:
    return row.time is None and row.date is not None and row.date.time() == dt.time()


def _was_out(fish: RadioFish, detection: Detection) -> bool:
    if fish.released is None or detection.heard is None:
        return detection.heard is not None
    if has_no_time(detection):
        return fish.released.date() <= detection.heard.date()
    return fish.released <= detection.heard


class Carriers:
    """Each transmitter's fish in order of release. A frequency alone names a transmitter that shares it with none."""

    def __init__(self, radio: Sequence[RadioFish]) -> None:
        self._fish: defaultdict[str, list[RadioFish]] = defaultdict(list)
        on_frequency: defaultdict[str, set[str]] = defaultdict(set)
        for fish in sorted(radio, key=lambda row: row.released or dt.datetime.min):
            self._fish[fish.transmitter].append(fish)
            on_frequency[transmitter_of(fish.radio_tag)].add(fish.transmitter)
        self._alone = {name: self._fish[own.pop()] for name, own in on_frequency.items() if len(own) == 1}

    def of(self, row: Detection) -> list[RadioFish]:
        named = row.transmitter
        return self._fish.get(named) or self._alone.get(named) or self._fish.get(transmitter_of(row.radio_tag), [])

    def heard_on(self, row: Detection) -> RadioFish | None:
        """The latest fish released with its radio tag."""
        return next((fish for fish in reversed(self.of(row)) if _was_out(fish, row)), None)


# --- The river, as its towers divide it, and the places where fish were heard.

SAME_PLACE_KM = 1.0
_END_OF_DAY = dt.time.max


class Fix(NamedTuple):
    """One detection. On the mainstem it has a `km`, and otherwise a `tributary`."""

    when: dt.datetime
    km: float | None
    tributary: str | None
    tower: str | None
    flight: str | None


class River(NamedTuple):
    """`towers` are those of the mainstem beyond the tagging site, in the order of travel.

    `way` is 1 where fish travel towards higher km, and -1 where they go the other way.
    """

    towers: list[Tower]
    way: int
    tagging_km: float | None

    def passed(self, km: float) -> int:
        """How many towers a fish at this place has reached."""
        return bisect_right(self.towers, self.way * km, key=lambda tower: self.way * tower.km)

    def subarea(self, km: float) -> str | None:
        if not (passed := self.passed(km)):
            return None
        behind, ahead = self.towers[passed - 1], self.towers[passed : passed + 1]
        return behind.subarea or (f"{behind.tower} to {ahead[0].tower}" if ahead else f"Beyond {behind.tower}")

    def behind_the_start(self, km: float) -> bool:
        return self.tagging_km is not None and self.way * (self.tagging_km - km) > SAME_PLACE_KM


def _fixes(
    radio: Sequence[RadioFish], detections: Sequence[Detection], towers: Sequence[Tower]
) -> dict[int, list[Fix]]:
    """By radio row, in order of time. A flight with no time of day comes after that day's towers."""
    carriers, by_name = Carriers(radio), {tower.tower: tower for tower in towers}
    fixes: defaultdict[int, list[Fix]] = defaultdict(list)
    for row in detections:
        place = by_name.get(row.tower) if row.tower else row
        if place and (place.km is not None or place.tributary) and row.heard and (fish := carriers.heard_on(row)):
            when = row.heard if row.tower or not has_no_time(row) else dt.datetime.combine(row.heard, _END_OF_DAY)
            flight = None if row.tower else row.flight or when.date().isoformat()
            fixes[fish.key].append(Fix(when, None if place.tributary else place.km, place.tributary, row.tower, flight))
    return {key: sorted(own, key=lambda fix: fix.when) for key, own in fixes.items()}


def _river(towers: Sequence[Tower], fixes: Mapping[int, list[Fix]], tagging_km: float | None) -> River:
    """Fish travel whichever way most of them went, from the tagging site where that is known."""
    mainstem = {tower.km: tower for tower in reversed(towers) if not tower.tributary}
    paths = [path for own in fixes.values() if (path := [fix.km for fix in own if fix.km is not None])]
    starts = [path[0] if tagging_km is None else tagging_km for path in paths]
    moves = (max(path) + min(path) - 2 * start for path, start in zip(paths, starts, strict=True))
    way = 1 if sum(moves) >= 0 else -1
    ahead = [own for km, own in mainstem.items() if tagging_km is None or way * (km - tagging_km) > 0]
    return River(sorted(ahead, key=lambda tower: way * tower.km), way, tagging_km)


class Flight(NamedTuple):
    """It is known to have searched the mainstem only between the first and last places where it heard a fish."""

    name: str
    day: dt.date
    subareas: range


def _flights(fixes: Mapping[int, list[Fix]], river: River) -> list[Flight]:
    heard: defaultdict[str, list[tuple[dt.date, int]]] = defaultdict(list)
    for fix in (fix for own in fixes.values() for fix in own):
        if fix.flight and fix.km is not None:
            heard[fix.flight].append((fix.when.date(), river.passed(fix.km)))
    return [
        Flight(name, min(own)[0], range(min(at for _, at in own), max(at for _, at in own) + 1))
        for name, own in heard.items()
    ]


# --- The rules, in the order in which they are tried.

HARVESTED, HARVESTED_BEHIND = "Harvested", "Harvested after turning back"
RECAPTURED = "Reached the second event"
TRIBUTARY, MAINSTEM, ONWARD = "Entered a tributary", "Stayed in the mainstem", "Moved on past a tower"
NEVER, NO_MIGRATION, BACKED_OUT = "Never detected", "Did not migrate", "Backed out"
TURNED_BACK = (NEVER, NO_MIGRATION, BACKED_OUT, HARVESTED_BEHIND)
FATES = (TRIBUTARY, RECAPTURED, MAINSTEM, ONWARD, HARVESTED, HARVESTED_BEHIND, BACKED_OUT, NO_MIGRATION, NEVER)


class Track(NamedTuple):
    """A fate, with its evidence.

    `passed` is how many towers lie behind the fish's last place on the mainstem. `missed_by` are the later flights
    that searched there, and `seen` is its tag's return from a fishery, or its recovery at the second event.
    """

    fate: str
    fixes: Sequence[Fix]
    subarea: str | None = None
    tributary: str | None = None
    passed: int = 0
    missed_by: Sequence[Flight] = ()
    seen: Recovery | None = None


def _tributary(fixes: Sequence[Fix], river: River) -> tuple[str | None, float | None]:
    """The last one entered, and the fish's last km before it.

    One that it left to go farther than it had been does not count. To drift out after spawning changes nothing.
    """
    name, mouth, last, farthest = None, None, None, None
    for fix in fixes:
        if fix.km is None:
            name, mouth = fix.tributary, last
            continue
        if farthest is not None and river.passed(fix.km) > farthest:
            name = None
        last, farthest = fix.km, max(farthest or 0, river.passed(fix.km))
    return name, mouth


def _track(fish: RadioFish, fixes: list[Fix], seen: Recovery | None, river: River, flights: list[Flight]) -> Track:
    mainstem = [(fix, fix.km) for fix in fixes if fix.km is not None]
    last, km = mainstem[-1] if mainstem else (None, None)
    passed = 0 if km is None else river.passed(km)
    found = Track(NEVER, fixes, None if km is None else river.subarea(km), passed=passed, seen=seen)
    if seen and seen.source in FISHERY_SOURCES:
        return found._replace(fate=HARVESTED_BEHIND if km is not None and river.behind_the_start(km) else HARVESTED)
    tributary, mouth = _tributary(fixes, river)
    if tributary:
        subarea = None if mouth is None else river.subarea(mouth)
        return found._replace(fate=TRIBUTARY, tributary=tributary, subarea=subarea)
    if seen or fish.site:
        return found._replace(fate=RECAPTURED)
    if last is None or km is None:
        return found
    farthest = max(river.passed(at) for _, at in mainstem)
    if river.behind_the_start(km) or (river.towers and not passed):
        if farthest:
            return found._replace(fate=BACKED_OUT)
        if river.behind_the_start(km) or river.tagging_km is None or abs(km - river.tagging_km) <= SAME_PLACE_KM:
            return found._replace(fate=NO_MIGRATION)
    if last.tower and passed == 1 < farthest:
        return found._replace(fate=BACKED_OUT, subarea=None)
    later = [flight for flight in flights if flight.day > last.when.date() and passed in flight.subareas]
    flown = [at for fix, at in mainstem if fix.flight]
    at_rest = last.flight and len(flown) > 1 and abs(flown[-1] - flown[-2]) <= SAME_PLACE_KM
    if later and passed and not at_rest:
        return found._replace(fate=TRIBUTARY, missed_by=later)
    return found._replace(fate=MAINSTEM if last.flight else ONWARD)


def follow(
    radio: Sequence[RadioFish],
    detections: Sequence[Detection],
    towers: Sequence[Tower],
    recoveries: Sequence[Recovery],
    tagging_km: float | None,
) -> dict[int, Track]:
    """By the key of each radio row. It is empty unless some detection can be placed."""
    if not (fixes := _fixes(radio, detections, towers)):
        return {}
    river = _river(towers, fixes, tagging_km)
    flights = _flights(fixes, river)
    by_tag: defaultdict[str | None, list[Recovery]] = defaultdict(list)
    for row in recoveries:
        by_tag[row.tag and row.tag.number].append(row)

    def seen(fish: RadioFish) -> Recovery | None:
        """A fish that was recaptured and then harvested had stayed."""
        if not (fish.tag and fish.tag.number):
            return None
        colors = (None, fish.tag.color)
        own = [r for r in by_tag[fish.tag.number] if not fish.tag.color or (r.mark and r.mark.color in colors)]
        return min(own, key=lambda row: row.source in FISHERY_SOURCES, default=None)

    return {fish.key: _track(fish, fixes.get(fish.key, []), seen(fish), river, flights) for fish in radio}


def with_fates(form: Form[RadioFish], tracks: Mapping[int, Track]) -> Form[RadioFish]:
    """A typed Fate or Final Location wins. Only a fish that left the mainstem is given a final location."""

    def filled(row: RadioFish) -> RadioFish:
        if row.outcome or (track := tracks.get(row.key)) is None:
            return row
        place = (track.subarea or track.tributary) if track.fate in (TRIBUTARY, RECAPTURED) else None
        return replace(row, fate=track.fate, final_location=place, turned_back=track.fate in TURNED_BACK)

    return replace(form, rows=list(map(filled, form.rows))) if tracks else form
