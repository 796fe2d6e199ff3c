"""When each radio-tagged fish first reached each tower."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from statistics import median

from mrcli.findings import Finding, Place, warning
from mrcli.forms.telemetry import Detection, RadioFish, Tower
from mrcli.results.phrases import did_you_mean, full_day, listing, quoted
from mrcli.season.fates import Carriers, has_no_time
from mrcli.season.season import Season

TAGGING_SITE = "Tagging site"
SHORT_REACH_DAYS = 5
"""On a quicker reach, half a day is over a tenth of the travel time."""
LEAST_ON_A_BRANCH = 3
LONGEST_LEG_DAYS = 330
_HALF_DAY = dt.timedelta(hours=12)

Station = tuple[str, float]
"""A name and its river km."""


@dataclass(frozen=True)
class Leg:
    """One fish's journey between two stations."""

    fish: RadioFish
    reach: str
    km: float
    days: float
    dates_only: bool = False


@dataclass(frozen=True)
class Passages:
    reaches: list[str]
    legs: list[Leg]
    findings: list[Finding]


def _first_detections(season: Season, findings: list[Finding]) -> dict[int, dict[str, Detection]]:
    """By radio row and tower."""
    form, towers = season.form(Detection), {row.tower for row in season.form(Tower).rows}
    carriers = Carriers(season.radio.rows)
    first: defaultdict[int, dict[str, Detection]] = defaultdict(dict)
    for row in sorted(form.rows, key=lambda row: row.heard or dt.datetime.max):
        heard, fishes = row.heard, carriers.of(row)
        if heard is None:
            code, name, problem = "missing-value", "time", "This detection has no date"
        elif row.tower is None and row.km is None and row.tributary is None:
            code, name, problem = "missing-value", "tower", "This detection has no tower, river km or tributary"
        elif row.tower and row.tower not in towers:
            code, name = "unknown-tower", "tower"
            problem = f"{quoted(row.tower)} is not on the towers form.{did_you_mean(row.tower, towers)}".rstrip(".")
        elif not fishes:
            code, name, problem = ("unknown-tag", "radio_tag", f"Radio tag {row.transmitter} is not on the radio form")
        elif not (fish := carriers.heard_on(row)):
            code, name = "detected-before-release", "time"
            released = full_day((fishes[0].released or heard).date())
            problem = f"Radio tag {row.transmitter} was heard before its release on {released}"
        else:
            if row.tower:
                first[fish.key].setdefault(row.tower, row)
            continue
        findings.append(
            warning(code, f"{problem}. The row was not used; check it.".replace("?.", "?"), form.at(row, name))
        )
    return first


def _stations(season: Season, first: dict[int, dict[str, Detection]]) -> list[Station]:
    """The towers in the order of travel, which is whichever way most fish went, after the tagging site."""
    km = {row.tower: row.km for row in season.form(Tower).rows}
    upstream = sum(km[list(towers)[-1]] - km[next(iter(towers))] for towers in first.values()) >= 0
    start = season.study.radio.tagging_km
    if start is not None and km:
        upstream = start <= min(km.values()) or (upstream and start < max(km.values()))
        km = {name: at for name, at in km.items() if (at > start) == upstream} | {TAGGING_SITE: start}
    return sorted(km.items(), key=lambda station: station[1], reverse=not upstream)


def _journey(
    season: Season, fish: RadioFish, detections: dict[str, Detection], stations: list[Station], findings: list[Finding]
) -> dict[tuple[Station, Station], Leg]:
    """The legs between the stations at which the fish was heard. A date with no time of day is taken at noon."""
    rows: dict[str, RadioFish | Detection] = {TAGGING_SITE: fish, **detections}
    times = {TAGGING_SITE: fish.released} | {tower: row.heard for tower, row in detections.items()}
    untimed = {name for name, row in rows.items() if has_no_time(row)}
    reached = [(at, time + _HALF_DAY * (at[0] in untimed)) for at in stations if (time := times.get(at[0]))]
    legs, doubted = {}, set()
    for (before, left), (after, arrived) in pairwise(reached):
        if before[1] == after[1]:
            continue
        dates_only = not untimed.isdisjoint((before[0], after[0]))
        days = (arrived - left) / dt.timedelta(days=1)
        if days > LONGEST_LEG_DAYS and after[0] in detections:
            message = (
                f"Radio tag {fish.transmitter} took {days:,.0f} days to reach {after[0]}. It is used; check the year."
            )
            findings.append(warning("long-passage", message, season.form(Detection).at(detections[after[0]], "time")))
        if days > 0:
            legs[before, after] = Leg(fish, f"{before[0]} to {after[0]}", abs(after[1] - before[1]), days, dates_only)
        elif after[0] in detections:
            place = season.form(Detection).at(detections[after[0]], "time")
            if dates_only and arrived.date() == left.date():
                message = (
                    f"Radio tag {fish.transmitter} went from {before[0]} to {after[0]} within a day, which dates alone "
                    "cannot time. It is left out of that reach, whose rate is then too low. Enter the times."
                )
                findings.append(warning("no-time-of-day", message, place))
                continue
            doubted |= {before, after}
            message = (
                f"Radio tag {fish.transmitter} was first heard at {after[0]} no later than at {before[0]}, "
                "which comes before it. Reaches that start or end at either were not used for this fish."
            )
            findings.append(warning("out-of-order", message, place))
    return {ends: leg for ends, leg in legs.items() if doubted.isdisjoint(ends)}


def _reaches(stations: list[Station], travelled: Counter[tuple[Station, Station]]) -> list[tuple[Station, Station]]:
    """Neighbours, and any other pair by which a quarter of a tower's fish came.

    The tower between such a pair is up a tributary, on the other bank, or was down.
    """
    arrivals = {station: sum(fish for ends, fish in travelled.items() if ends[1] == station) for station in stations}
    neighbours = set(pairwise(stations))
    return [
        (before, after)
        for before, after in combinations(stations, 2)
        if before[1] != after[1]
        and ((before, after) in neighbours or travelled[before, after] >= max(LEAST_ON_A_BRANCH, arrivals[after] / 4))
    ]


def _rough_reaches(reaches: Sequence[str], legs: Sequence[Leg]) -> list[Finding]:
    rough = []
    for reach in reaches:
        own = [leg for leg in legs if leg.reach == reach]
        if 4 * sum(leg.dates_only for leg in own) > len(own) and median(leg.days for leg in own) < SHORT_REACH_DAYS:
            rough.append(reach)
    message = (
        f"Dates with no time of day are taken at noon, which makes the rate rough for {listing(rough, most=4)}. "
        "Enter the times of release and detection."
    )
    return [warning("no-time-of-day", message, Place(form=Detection.form))] if rough else []


def find_passages(season: Season) -> Passages:
    findings: list[Finding] = []
    first = _first_detections(season, findings)
    stations = _stations(season, first)
    journeys = [_journey(season, fish, first.get(fish.key, {}), stations, findings) for fish in season.radio.rows]
    reaches = _reaches(stations, Counter(ends for journey in journeys for ends in journey))
    legs = [leg for journey in journeys for ends, leg in journey.items() if ends in reaches]
    names = [f"{before[0]} to {after[0]}" for before, after in reaches]
    return Passages(names, legs, findings + _rough_reaches(names, legs))
