"""In-river harvest in sentences."""

from collections.abc import Sequence

from mrcli.analyses.harvest.estimates import UNRECORDED, WITHIN_SPECIES, Creel
from mrcli.prose import listing, number, plural, sentence
from mrcli.results import ALL, Record

CREEL_METHOD = "Sport effort, catch and harvest were added up over a complete census of angler-days."
HOUSEHOLD_METHOD = (
    "Community harvest was the mean harvest of the surveyed households times the number of households, with "
    "the variance of a simple random sample from a finite population."
)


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
    return notes


def household_summary(rows: Sequence[Record]) -> list[str]:
    """A sentence for each community's latest estimate."""
    latest = {row["community"]: row for row in rows if "estimate" in row}
    sentences = []
    for community, row in latest.items():
        se = "" if row["se"] is None else f" (SE {number(row['se'])})"
        when = "" if row["year"] == ALL else f" in {row['year']}"
        sentences.append(sentence(f"{community} harvested an estimated {number(row['estimate'])} fish{se}{when}."))
    return sentences
