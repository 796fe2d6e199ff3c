"""In-river harvest: the creel census, and community harvest from surveyed households."""

from collections import defaultdict
from typing import Any

import pandas as pd

from mrcli.analyses.shared.audit import admit
from mrcli.analyses.shared.periods import calendar_periods
from mrcli.findings import DataError, error
from mrcli.forms.fisheries import AnglerDay, Household
from mrcli.prose import listing, number, plural, sentence
from mrcli.results import ALL, HUNDREDTHS, TENTHS, WHOLE, Column, Record, Result, Table, lay_out
from mrcli.season.season import Season
from mrcli.stats.expansion import community_harvest

_DIMENSIONS = ("species", "source", "gear", "week")
_SPLITS: list[list[str]] = [
    *([*first, *second] for first in ([], ["species"]) for second in ([], ["source"], ["gear"], ["week"])),
    list(_DIMENSIONS),
]
_SUMS = [
    Column("angler_days", "Angler-days", WHOLE),
    Column("hours", "Hours", TENTHS),
    Column("catch", "Catch", WHOLE),
    Column("harvested", "Harvested", WHOLE),
    Column("released", "Released", WHOLE),
]
_COMMUNITY_COLUMNS = [
    Column("community", "Community"),
    Column("year", "Year"),
    Column("reported", "Reported harvest", WHOLE),
    Column("surveyed", "Households surveyed", WHOLE),
    Column("mean", "Mean", HUNDREDTHS),
    Column("households", "All households", WHOLE),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
]
_UNRECORDED = "not recorded"


def _sums(trips: pd.DataFrame) -> dict[str, Any]:
    """Effort counts once for an angler and day, however many species rows repeat it."""
    hours = trips.groupby(["angler_day", "gear"])["hours"].max()
    harvested, released = int(trips["harvested"].sum()), int(trips["released"].sum())
    return {
        "angler_days": int(trips["angler_day"].nunique()),
        "hours": float(hours.sum()) if hours.notna().any() else None,
        "catch": harvested + released,
        "harvested": harvested,
        "released": released,
    }


def _add_creel(result: Result, season: Season, interviews: list[AnglerDay]) -> None:
    weeks = calendar_periods("week", (row.date for row in interviews))
    trips = pd.DataFrame(
        {
            "species": row.species or season.recorded.species or _UNRECORDED,
            "source": row.source or _UNRECORDED,
            "gear": row.gear or _UNRECORDED,
            "week": weeks.bounds[weeks.index(row.date)][0].isoformat(),
            "angler_day": repr((row.date, row.source, row.angler or row.key)),
            "hours": float("nan") if row.hours is None else row.hours,
            "harvested": row.harvested or 0,
            "released": row.released or 0,
        }
        for row in interviews
    )
    rows: list[Record] = []
    for split in _SPLITS:
        for _, group in trips.groupby(split) if split else [((), trips)]:
            rows.append(dict.fromkeys(_DIMENSIONS, ALL) | {name: group[name].iloc[0] for name in split} | _sums(group))
    week_names = {start.isoformat(): label for (start, _), label in zip(weeks.bounds, weeks.labels, strict=True)}
    footnotes = [
        "A census, so there is no sampling error. A species' effort is that of the angler-days with a row for it."
    ]
    by_species = [row for row in rows if row["species"] != ALL]
    layouts = []
    for name in _DIMENSIONS:
        others = [other for other in _DIMENSIONS[1:] if other != name]
        chosen = [r for r in (rows if name == "species" else by_species) if all(r[other] == ALL for other in others)]
        chosen.sort(key=lambda row: (row["species"] == ALL, row["species"], row[name] == ALL))
        printed = [{**row, "week": week_names.get(row["week"], ALL)} for row in chosen]
        stubs = [Column(key, key.capitalize()) for key in dict.fromkeys(("species", name))]
        if name == "species" or trips[name].nunique() > 1:
            notes = footnotes * (name == "species")
            layouts.append(
                lay_out(f"Creel census by {name}", [*stubs, *_SUMS], printed, stubs=len(stubs), footnotes=notes)
            )
    result.tables.append(Table("creel", "Creel census", [*map(Column, _DIMENSIONS), *_SUMS], rows, layouts=layouts))
    catches = listing(
        f"{row['catch']:,} {'fish' if row['species'] == _UNRECORDED else row['species']} "
        f"({row['harvested']:,} harvested, {row['released']:,} released)"
        for row in by_species
        if row["catch"] and all(row[name] == ALL for name in _DIMENSIONS[1:])
    )
    result.summary.append(f"In {plural(rows[0]['angler_days'], 'angler-day')}, anglers caught {catches or 'no fish'}.")
    result.methods.append("Sport effort, catch and harvest were added up over a complete census of angler-days.")
    if unnamed := sum(row.angler is None for row in interviews):
        result.notes.append(f"{plural(unnamed, 'row')} with no angler count as one angler-day each.")
    if trips["hours"].isna().any() and rows[0]["hours"] is not None:
        result.notes.append("Hours leave out the angler-days for which none were given.")


def _add_communities(result: Result, season: Season) -> None:
    surveys: defaultdict[tuple[str, str], list[Household]] = defaultdict(list)
    for row in season.form(Household).rows:
        surveys[row.community, row.year or ALL].append(row)
    rows = []
    for (community, year), surveyed in sorted(surveys.items()):
        harvests = [row.harvest for row in surveyed if row.harvest is not None]
        size = max(row.households or 0 for row in surveyed)
        record: dict[str, Any] = {"community": community, "year": year, "surveyed": len(harvests), "households": size}
        if harvests:
            total = community_harvest(harvests, size)
            record |= {"reported": sum(harvests), "mean": total.value / size, "estimate": total.value, "se": total.se}
        rows.append(record)
    title = "Community harvest expanded from surveyed households"
    result.tables.append(Table("households", title, _COMMUNITY_COLUMNS, rows, stubs=2))
    for record in {row["community"]: row for row in rows if "estimate" in row}.values():
        se = "" if record["se"] is None else f" (SE {number(record['se'])})"
        when = "" if record["year"] == ALL else f" in {record['year']}"
        result.summary.append(
            sentence(f"{record['community']} harvested an estimated {number(record['estimate'])} fish{se}{when}.")
        )
    result.methods.append(
        "Community harvest was the mean harvest of the surveyed households times the number of households, with "
        "the variance of a simple random sample from a finite population."
    )


def harvest(season: Season) -> Result:
    findings = admit(season, "Harvest", [("creel", "households")], ("creel", "households"))
    result = Result("harvest", season.name, findings=findings)
    interviews = season.form(AnglerDay).rows
    if interviews and season.options.get("species") and not (interviews := season.ours(interviews)):
        raise DataError(error("species-needed", f"The creel form holds no {season.species}."))
    if interviews:
        _add_creel(result, season, interviews)
    if season.form(Household).rows:
        _add_communities(result, season)
    return result
