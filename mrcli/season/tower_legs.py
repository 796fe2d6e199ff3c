"""When each radio-tagged fish first reached each tower."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from mrcli.findings import Finding, warning
from mrcli.forms.telemetry import Detection, RadioFish, Tower, transmitter_of
from mrcli.prose import did_you_mean, full_day, quoted
from mrcli.season.season import Season

TAGGING_SITE = "Tagging site"


@dataclass(frozen=True)
class Leg:
    """One fish's journey between neighbouring stations."""

    fish: RadioFish
    reach: str
    km: float
    days: float


@dataclass(frozen=True)
class Passages:
    reaches: list[str]
    legs: list[Leg]
    findings: list[Finding]


def _carriers(season: Season) -> dict[str, list[RadioFish]]:
    """Each transmitter's fish in order of release. A frequency alone names a transmitter that shares it with none."""
    carriers: defaultdict[str, list[RadioFish]] = defaultdict(list)
    on_frequency: defaultdict[str, set[str]] = defaultdict(set)
    for fish in sorted(season.radio.rows, key=lambda row: row.released or dt.datetime.min):
        carriers[fish.transmitter].append(fish)
        on_frequency[transmitter_of(fish.radio_tag)].add(fish.transmitter)
    return {name: carriers[own.pop()] for name, own in on_frequency.items() if len(own) == 1} | carriers


def _first_detections(season: Season, findings: list[Finding]) -> dict[int, dict[str, Detection]]:
    """By radio row and tower. A detection belongs to the latest fish released with its radio tag."""
    form, towers = season.form(Detection), {row.tower for row in season.form(Tower).rows}
    carriers = _carriers(season)
    uncoded = {name: fishes for name, fishes in carriers.items() if name == fishes[0].transmitter}
    first: defaultdict[int, dict[str, Detection]] = defaultdict(dict)
    for row in sorted(form.rows, key=lambda row: row.heard or dt.datetime.max):
        heard, fishes = row.heard, carriers.get(row.transmitter) or uncoded.get(transmitter_of(row.radio_tag), [])
        out = [fish for fish in fishes if heard and (fish.released or dt.datetime.min) <= heard]
        if heard is None:
            code, name, problem = "missing-value", "time", "This detection has no date"
        elif row.tower not in towers:
            code, name = "unknown-tower", "tower"
            problem = f"{quoted(row.tower)} is not on the towers form.{did_you_mean(row.tower, towers)}".rstrip(".")
        elif not fishes:
            code, name, problem = ("unknown-tag", "radio_tag", f"Radio tag {row.transmitter} is not on the radio form")
        elif not out:
            code, name = "detected-before-release", "time"
            released = full_day((fishes[0].released or heard).date())
            problem = f"Radio tag {row.transmitter} was heard before its release on {released}"
        else:
            first[out[-1].key].setdefault(row.tower, row)
            continue
        findings.append(
            warning(code, f"{problem}. The row was not used; check it.".replace("?.", "?"), form.at(row, name))
        )
    return first


def _stations(season: Season, first: dict[int, dict[str, Detection]]) -> list[tuple[str, float]]:
    """The towers in the order of travel, which is whichever way most fish went, after the tagging site."""
    km = {row.tower: row.km for row in season.form(Tower).rows}
    upstream = sum(km[list(towers)[-1]] - km[next(iter(towers))] for towers in first.values()) >= 0
    start = season.study.radio.tagging_km
    if start is not None and km:
        upstream = start <= min(km.values()) or (upstream and start < max(km.values()))
        km = {name: at for name, at in km.items() if (at > start) == upstream} | {TAGGING_SITE: start}
    return sorted(km.items(), key=lambda station: station[1], reverse=not upstream)


def find_passages(season: Season) -> Passages:
    findings: list[Finding] = []
    first = _first_detections(season, findings)
    stations = _stations(season, first)
    names = {pair: f"{pair[0][0]} to {pair[1][0]}" for pair in pairwise(stations) if pair[0][1] != pair[1][1]}
    legs = []
    for fish in season.radio.rows:
        detections = first.get(fish.key, {})
        times = {TAGGING_SITE: fish.released} | {tower: row.heard for tower, row in detections.items()}
        reached = [(station, time) for station in stations if (time := times.get(station[0]))]
        doubted = set()
        for (before, left), (after, arrived) in pairwise(reached):
            if arrived <= left and after[0] in detections and before[1] != after[1]:
                doubted |= {before, after}
                message = (
                    f"Radio tag {fish.transmitter} was first heard at {after[0]} no later than at {before[0]}, "
                    "which comes before it. Reaches that start or end at either were not used for this fish."
                )
                findings.append(
                    warning("out-of-order", message, season.form(Detection).at(detections[after[0]], "time"))
                )
        legs += [
            Leg(fish, names[before, after], abs(after[1] - before[1]), (arrived - left) / dt.timedelta(days=1))
            for (before, left), (after, arrived) in pairwise(reached)
            if (before, after) in names and doubted.isdisjoint((before, after))
        ]
    return Passages(list(names.values()), legs, findings)
