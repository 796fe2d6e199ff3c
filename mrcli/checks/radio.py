"""Checks on the radio, towers and detections forms."""

import re
from collections import Counter
from itertools import groupby

from mrcli.checks.repeats import repeats
from mrcli.findings import Choice, Finding, choices, error, note, waivable, warning
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.telemetry import RadioFish, Tower
from mrcli.forms.vocabulary import mentions
from mrcli.results.phrases import day, did_you_mean, listing, plural, quoted
from mrcli.season import fates
from mrcli.season.fates import Track
from mrcli.season.season import Check, Season
from mrcli.season.tower_legs import find_passages


def check_radio(season: Season) -> list[Finding]:
    form, findings = season.radio, []
    for first, row in repeats(form.rows, lambda row: row.transmitter):
        where = f"Radio tag {row.transmitter} is on {form.cite(first)} and {form.cite(row)}"
        if first.released and row.released and first.released.date() != row.released.date():
            message = f"{where}, on different days: it is taken as returned and used on a second fish."
            findings.append(note("radio-reused", message, form.at(row, "radio_tag")))
        else:
            message = f"{where}, with no dates to tell two fish apart. Correct or exclude one."
            findings.append(error("repeated-tag", message, form.at(row, "radio_tag")))
    for first, row in repeats(form.rows, lambda row: row.tag if row.tag and row.tag.number else None):
        message = f"Tag {row.tag} is on {form.cite(first)} and {form.cite(row)}. Correct or exclude one."
        findings.append(error("repeated-tag", message, form.at(row, "tag")))
    any_site = any(row.site for row in form.rows)
    sites = sorted({day.site for day in season.weir.rows if day.site})
    for row in form.rows:
        if row.site and sites and row.site not in sites:
            message = (
                f"{quoted(row.site)} is not a weir on the weir form ({listing(sites)})."
                f"{did_you_mean(row.site, sites)} Other places belong under Final Location."
            )
            findings.append(Finding(waivable(season.lenient), "unknown-site", message, form.at(row, "site")))
        if row.seen in ("seen", "missed") and not row.site and (row.seen == "seen" or not any_site):
            message = "With no Site Passed, this fish is left out of the detection rate. Name the weir that it passed."
            findings.append(warning("no-detection-rate", message, form.at(row, "seen")))
        if row.site and season.stayed(row) is False:
            message = f"This fish passed {row.site}, yet its fate leaves the experiment. Check the fate."
            findings.append(warning("radio-disagrees", message, form.at(row, "site")))
    return findings


def check_towers(season: Season) -> list[Finding]:
    form = season.form(Tower)
    findings = [
        error("repeated-row", f"{row.tower} is also on {form.cite(first)}. List it once.", form.at(row, "tower"))
        for first, row in repeats(form.rows, lambda row: row.tower)
    ]
    if re.search(r"mile|\b(rm|mi)\b", form.headings.get("km", ""), re.IGNORECASE):
        message = "This column looks like miles but is read as km, so rates shown as km/day are in miles a day."
        findings.append(warning("river-miles", f"{message} Multiply it and tagging_km by 1.609.", form.at(None, "km")))
    return findings


def check_detections(season: Season) -> list[Finding]:
    return season.derive(find_passages).findings


# --- The fates that the detections give, and the typed fates that they contradict.

SOON_DAYS = 21
"""A fish that goes back later than this may have spawned."""


def _place(fix: fates.Fix) -> str:
    where = fix.tower or fix.tributary or f"km {fix.km:g}"
    return f"{where} {day(fix.when)}" + (f" (flight {fix.flight})" if fix.flight else "")


def evidence(track: Track) -> str:
    """Where it was first heard at each place in turn, and what else is known of it."""
    moves = [_place(next(stay)) for _, stay in groupby(track.fixes, lambda fix: (fix.tower, fix.flight))]
    parts = [", ".join(moves) or "Never heard"]
    if track.missed_by:
        parts.append(f"not on the mainstem on {listing((day(flight.day) for flight in track.missed_by), 'or', 4)}")
    if seen := track.seen:
        where = f" at {seen.site}" if seen.site else ""
        parts.append(f"tag recovered{where}{f' ({seen.source})' if seen.source else ''}")
    return "; ".join(parts)


def contradiction(season: Season, fish: RadioFish, track: Track, tributaries: set[str]) -> str | None:
    """The typed field that detections rule out. Silence rules out nothing. `tributaries` are name keys."""
    if fish.outcome is None or not track.fixes:
        return None
    field, typed = "fate" if fish.fate else "final_location", name_key(fish.outcome)
    if mentions("never_went_on", typed):
        went_on = track.tributary or (track.passed > 1 and track.fate not in fates.TURNED_BACK)
        return field if went_on else None
    last = track.fixes[-1]
    soon = fish.released is None or (last.when - fish.released).days < SOON_DAYS
    left = track.fate == fates.NO_MIGRATION or (track.fate == fates.BACKED_OUT and soon)
    if left and season.stayed(fish) and not (mentions("gone", typed) or mentions("fishery", typed)):
        return field
    place = name_key(fish.final_location or "")
    heard_in = {name_key(fix.tributary) for fix in track.fixes if fix.tributary}
    return "final_location" if track.tributary and place in tributaries - heard_in else None


def contradicted(season: Season) -> dict[int, str]:
    """By the key of each radio row."""
    tracks = season.tracks
    names = {name_key(fix.tributary) for track in tracks.values() for fix in track.fixes if fix.tributary}
    typed = (fish for fish in season.form(RadioFish).rows if fish.key in tracks)
    return {fish.key: field for fish in typed if (field := contradiction(season, fish, tracks[fish.key], names))}


def _contradictions(season: Season) -> list[Finding]:
    form, fields, findings = season.form(RadioFish), season.derive(contradicted), []
    for fish in (fish for fish in form.rows if fish.key in fields):
        track, place = season.tracks[fish.key], form.at(fish, fields[fish.key])
        of_place = fields[fish.key] == "final_location"
        shown = track.tributary if of_place and track.tributary else track.fate
        message = f"{quoted(place.value)} is used, but the detections give {quoted(shown)}: {evidence(track)}."
        # A blank lets the detections speak, unless the row's other cell would then stand for its fate.
        value = shown if fish.fate and fish.final_location else ""
        offer = choices.correction(
            "detections", "Go by the detections", place, place.column or "", place.value, value, "As detected"
        )
        findings.append(warning("fate-contradicted", message, place, [offer], cause=str(place)))
    return findings


def _inferred(season: Season) -> list[Finding]:
    form, leave = season.radio, season.study.radio.leave
    if not (given := [fish for fish in form.rows if fish.turned_back is not None]):
        return []
    message = f"{plural(len(given), 'radio fish', 'radio fish')} with no typed fate took the one that detections give."
    findings = [note("fates-inferred", f"{message} The table radio_fates of timing has the evidence.", form.at())]
    listed = {name_key(fate) for fate in leave or ()}
    assumed = [fish for fish in given if leave and fish.turned_back and name_key(fish.fate or "") not in listed]
    for fate, count in Counter(fish.fate for fish in assumed).items():
        fish = plural(count, "radio fish", "radio fish")
        message = (
            f"The detections give {fish} with no typed fate as {quoted(fate)}, which is taken to leave the experiment. "
            "If they stayed, M and the estimate are too low."
        )
        stayed = [
            {"form": "radio", "file": own.file, "row": own.row, "column": "Fate", "value": "Stayed", "reason": fate}
            for own in assumed
            if own.fate == fate
        ]
        offers = [
            Choice("left", "They left", {"radio": {"leave": [fate]}}),
            Choice("stayed", "They stayed", {"correct": stayed}),
        ]
        findings.append(warning("fates-inferred", message, form.at(None, "fate"), offers, cause=fate))
    return findings


def check_fates(season: Season) -> list[Finding]:
    return _contradictions(season) + _inferred(season)


CHECKS: list[Check] = [
    (("radio",), check_radio),
    (("radio",), check_fates),
    (("towers",), check_towers),
    (("radio", "towers", "detections"), check_detections),
]
