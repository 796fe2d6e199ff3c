"""Checks on what was recorded as fish were caught for marking: their sex, their condition, and the effort."""

import re

from mrcli.findings import Choice, Finding, choices, note, warning
from mrcli.forms.fish import Effort, Tagging
from mrcli.results.phrases import day, listing, percentage, plural, row_ranges
from mrcli.season.season import Check, Season

REVERSED_ABOVE = 0.75
DEAD, MOST_DEAD = 4, 0.1
"""The last rank of Smith and Liller (2017). Where more fish than this have it, the scale is another."""


def check_sexing(season: Season) -> list[Finding]:
    sexing, setting = season.sexing, season.study.first_event_sex
    if not sexing.poor:
        return []
    changed, fish = len(sexing.changed), len(sexing.pairs)
    found = f"{changed:,} of the {fish:,} fish sexed at both events ({percentage(changed / fish, 0)}) changed sex."
    place = season.tagging.at(None, "sex")
    if setting != "auto":
        outcome = "used as typed" if setting == "use" else "set aside"
        return [note("poor-sexing", f"{found} The first event's sexes are {outcome}, as first_event_sex says.", place)]
    message = f"{found} The first event's sexes are set aside, so selectivity by sex goes untested."
    if changed > REVERSED_ABOVE * fish:
        message += " So many suggests that the codes for sex are reversed on one form."
    offers = [
        choices.setting("ignore", "Set aside the first event's sexes", first_event_sex="ignore"),
        choices.setting("use", "Use them as typed: the errors are the second event's", first_event_sex="use"),
    ]
    return [warning("poor-sexing", message, place, offers)]


def rank_of(row: Tagging) -> int | None:
    """The condition's rank, alone or before words: "2", "2.0" or "2 - net marks"."""
    match = re.match(r"(\d)(\.0)?(?![\w.])", row.condition or "")
    return int(match[1]) if match else None


def check_conditions(season: Season) -> list[Finding]:
    if not (ranks := [(row, rank) for row in season.tagged if row.condition and (rank := rank_of(row)) is not None]):
        return []
    worst = [row for row, rank in ranks if rank == DEAD]
    if max(rank for _, rank in ranks) != DEAD or len(worst) > MOST_DEAD * len(ranks):
        return []
    seen = {row.tag.number for rows in (season.recovered, season.samples) for row in rows if row.tag} - {None}
    marked = [row for row in worst if row.released is None and (row.tag or row.batch_mark or row.radio_tag)]
    if not marked or any(row.tag and row.tag.number in seen for row in marked):
        return []
    fish, places = sum(row.fish for row in marked), [season.tagging.at(row, "condition") for row in marked]
    message = (
        f"M holds {plural(fish, 'fish', 'fish')} of condition 4 (rows {row_ranges([row.row for row in marked], 6)}). "
        "If 4 is dead, the estimate is too high."
    )
    entries = [
        {"form": at.form, "file": at.file, "row": at.row, "column": "Released", "value": "N", "reason": "Condition 4"}
        for at in places
    ]
    dead = Choice("dead", f"4 is dead: take {plural(fish, 'fish', 'fish')} out of M", {"correct": entries})
    return [warning("released-dead", message, places[0], [dead])]


def check_effort(season: Season) -> list[Finding]:
    form, findings = season.form(Effort), []
    fished = {row.date for row in form.rows if row.effort}
    if lacking := sorted({row.date for row in season.tagged if row.date and row.fish} - fished):
        message = (
            f"Fish were caught on {plural(len(lacking), 'day')} with no effort ({listing(map(day, lacking), most=4)}). "
            "They are left out of the catch per unit of effort."
        )
        findings.append(warning("doubtful-effort", message, form.at(None, "date")))
    if len(gears := sorted({row.gear for row in form.rows if row.gear})) > 1:
        message = f"The effort of {listing(gears, most=4)} is added as if in one unit. Use --where to take one gear."
        findings.append(warning("doubtful-effort", message, form.at(None, "gear")))
    return findings


CHECKS: list[Check] = [
    (("tagging", "asl"), check_sexing),
    (("tagging",), check_conditions),
    (("tagging", "effort"), check_effort),
]
