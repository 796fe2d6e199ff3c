"""In-river harvest in sentences."""

from collections.abc import Sequence

from mrcli.analyses.harvest.estimates import UNRECORDED, WITHIN_SPECIES, Creel
from mrcli.findings import Finding, Place, warning
from mrcli.prose import day, listing, number, percent, plural, sentence
from mrcli.results import ALL, Record

CREEL_METHOD = "Sport effort, catch and harvest were added up over the interviews."
HOUSEHOLD_METHOD = (
    "Community harvest was the mean harvest of the surveyed households times the number of households, with "
    "the variance of a simple random sample from a finite population. Limits assumed a gamma distribution for the "
    "households not surveyed."
)
FEW_HOUSEHOLDS = 15
MOST_HOUSEHOLDS = 0.75


def creel_summary(creel: Creel) -> str:
    catches = listing(
        f"{row['catch']:,} {'fish' if row['species'] == UNRECORDED else row['species']} "
        f"({row['harvested']:,} harvested, {row['released']:,} released)"
        for row in creel.rows
        if row["species"] != ALL and row["catch"] and all(row[name] == ALL for name in WITHIN_SPECIES)
    )
    return f"In {plural(creel.total['angler_days'], 'angler-day')}, anglers caught {catches or 'no fish'}."


def creel_notes(creel: Creel) -> list[str]:
    notes = []
    if unnamed := sum(row.angler is None for row in creel.interviews):
        notes.append(f"{plural(unnamed, 'row')} with no angler count as one angler-day each.")
    if creel.total["hours"] is not None and any(row.hours is None for row in creel.interviews):
        notes.append("Hours leave out the angler-days for which none were given.")
    for absent, present in (("released", "harvested"), ("harvested", "released")):
        if all(getattr(row, absent) is None for row in creel.interviews):
            notes.append(f"The creel has no figures for fish {absent}, so the catch is only those {present}.")
    return notes


def creel_doubts(creel: Creel, at: Place) -> list[Finding]:
    if creel.daily:
        return []
    message = (
        f"Anglers were interviewed on {len(creel.days):,} of the {creel.days_spanned:,} days from "
        f"{day(creel.days[0])} to {day(creel.days[-1])}. The totals are for those days alone, and are too low if "
        "anyone fished on the others."
    )
    return [warning("not-a-census", message, at)]


def household_doubts(rows: Sequence[Record], at: Place) -> list[Finding]:
    thin = [
        row["community"] if row["year"] == ALL else f"{row['community']} in {row['year']}"
        for row in rows
        if "estimate" in row and row["surveyed"] < min(FEW_HOUSEHOLDS, MOST_HOUSEHOLDS * row["households"])
    ]
    if not thin:
        return []
    message = (
        f"Fewer than {FEW_HOUSEHOLDS} households were surveyed for {listing(thin, most=4)}. So small a survey can "
        "miss the few that take most of the fish, and then even the upper limit is too low."
    )
    return [warning("interval-too-narrow", message, at)]


def household_summary(rows: Sequence[Record], confidence: float) -> list[str]:
    sentences = []
    for row in rows:
        se = "" if row["se"] is None else f" (SE {number(row['se'])})"
        when = "" if row["year"] == ALL else f" in {row['year']}"
        text = f"{row['community']} harvested an estimated {number(row['estimate'])} fish{se}{when}"
        if row["se"] and "lower" in row:
            text += f", with a {percent(confidence)} interval from {number(row['lower'])} to {number(row['upper'])}"
        if row["surveyed"] == row["households"]:
            text += f", if the {number(row['surveyed'])} surveyed are all of its households"
        sentences.append(sentence(f"{text}."))
    return sentences
