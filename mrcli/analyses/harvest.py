"""In-river harvest: the creel's totals, and community harvest from surveyed households."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from mrcli.audit import admit
from mrcli.findings import DataError, Finding, Place, error, warning
from mrcli.forms.fisheries import AnglerDay, Household
from mrcli.results.phrases import day, listing, number, percent, plural, sentence
from mrcli.results.tables import ALL, HUNDREDTHS, TENTHS, WHOLE, Column, Layout, Record, Result, Table, lay_out
from mrcli.season.periods import Periods, calendar_periods
from mrcli.season.season import Season
from mrcli.stats.expansion import community_harvest, community_interval

# --- The households' answers for one species, where the form has a row for each.


def _once_each(rows: Sequence[Household], species: str | None) -> list[Household]:
    """A household that lists only other species took none of ours."""
    ours = [row for row in rows if row.species in (None, species)]
    covered = {(row.year, row.community, row.household) for row in ours}
    others: dict[object, Household] = {}
    for row in sorted(rows, key=lambda row: row.harvest is not None):
        if row.household and (key := (row.year, row.community, row.household)) not in covered:
            others[key] = replace(row, harvest=None if row.harvest is None else 0)
    sizes = {(row.year, row.community): row.households for row in rows if row.households}
    return [replace(row, households=sizes.get((row.year, row.community))) for row in (*ours, *others.values())]


def _doubt(season: Season, rows: Sequence[Household], species: str | None) -> str | None:
    named, usual = {row.species for row in rows} - {None}, season.species_of(None)
    if not named and usual != species:
        return f"The households name no species, so their harvest is probably of {usual} and not of {species}."
    if len(named) < 2:
        return None
    if any(row.species is None and row.harvest for row in rows):
        return f"Harvests with no species are taken as {species}. Name the species on every row."
    asked = {(row.year, row.community) for row in rows if row.species == species}
    if silent := {
        f"{row.community} {row.year or ''}".strip() for row in rows if (row.year, row.community) not in asked
    }:
        return f"No row of {listing(sorted(silent), most=4)} names {species}. If it was not asked about, 0 is wrong."
    uncoded = Counter(row.species for row in rows if row.species and not row.household)
    if uncoded[species or ""] < max(uncoded.values(), default=0):
        return (
            f"Only the rows for {species} are taken as the households surveyed. If those that took none have no such "
            "row, the estimate is too high. Give each row its Household."
        )
    return None


def _households_of_one_species(season: Season) -> tuple[list[Household], list[Finding]]:
    form = season.form(Household)
    named = sorted({row.species for row in form.rows if row.species})
    if named and (season.species not in named if season.species else len(named) > 1):
        message = f"The households report {listing(named)}. Choose one with --species."
        raise DataError(error("species-needed", message, form.at(None, "species")))
    species = season.species or (named[0] if named else None)
    doubt = _doubt(season, form.rows, species)
    return _once_each(form.rows, species), [warning("species-assumed", doubt, form.at())] if doubt else []


# --- The creel's totals, and each community's harvest from its surveyed households.

WITHIN_SPECIES = ("source", "gear", "week")
DIMENSIONS = ("species", *WITHIN_SPECIES)
UNRECORDED = "not recorded"
NEARLY_EVERY_DAY = 0.9
_SPLITS: list[list[str]] = [
    [],
    *([name] for name in WITHIN_SPECIES),
    ["species"],
    *(["species", name] for name in WITHIN_SPECIES),
    list(DIMENSIONS),
]


@dataclass(frozen=True)
class Creel:
    """`rows` starts with the grand total. A week is named by its first day."""

    rows: list[Record]
    weeks: Periods
    interviews: Sequence[AnglerDay]

    @property
    def total(self) -> Record:
        return self.rows[0]

    @property
    def days(self) -> list[dt.date]:
        """The days with an interview, in order."""
        return sorted({row.date for row in self.interviews})

    @property
    def days_spanned(self) -> int:
        return (self.days[-1] - self.days[0]).days + 1

    @property
    def daily(self) -> bool:
        """Whether anglers were met on nearly every day, as they would be in a census."""
        return len(self.days) >= NEARLY_EVERY_DAY * self.days_spanned


def _sums(trips: pd.DataFrame) -> dict[str, Any]:
    """Effort counts once for an angler or party and day, however many species rows repeat it."""
    hours = trips.groupby(["angler_day", "gear"])["hours"].max()
    harvested, released = int(trips["harvested"].sum()), int(trips["released"].sum())
    return {
        "angler_days": int(trips.groupby("angler_day")["anglers"].max().sum()),
        "hours": float(hours.sum()) if hours.notna().any() else None,
        "catch": harvested + released,
        "harvested": harvested,
        "released": released,
    }


def _add_up_creel(interviews: Sequence[AnglerDay], species: str | None) -> Creel:
    """`species` is that of the rows that name none."""
    weeks = calendar_periods("week", (row.date for row in interviews))
    trips = pd.DataFrame(
        {
            "species": row.species or species or UNRECORDED,
            "source": row.source or UNRECORDED,
            "gear": row.gear or UNRECORDED,
            "week": weeks.bounds[weeks.index(row.date)][0].isoformat(),
            "angler_day": repr((row.date, row.source, row.angler or row.key)),
            "anglers": row.anglers,
            "hours": float("nan") if row.effort is None else row.effort,
            "harvested": row.harvested or 0,
            "released": row.released or 0,
        }
        for row in interviews
    )
    rows: list[Record] = []
    for split in _SPLITS:
        for _, group in trips.groupby(split) if split else [((), trips)]:
            rows.append(dict.fromkeys(DIMENSIONS, ALL) | {name: group[name].iloc[0] for name in split} | _sums(group))
    return Creel(rows, weeks, interviews)


def _expand_households(households: Sequence[Household], confidence: float) -> list[Record]:
    """A row for each community and year."""
    surveys: defaultdict[tuple[str, str], list[Household]] = defaultdict(list)
    for row in households:
        surveys[row.community, row.year or ALL].append(row)
    rows: list[Record] = []
    for (community, year), surveyed in sorted(surveys.items()):
        harvests = [row.harvest for row in surveyed if row.harvest is not None]
        size = max(row.households or 0 for row in surveyed)
        record: dict[str, Any] = {"community": community, "year": year, "surveyed": len(harvests), "households": size}
        if harvests:
            total = community_harvest(harvests, size)
            record |= {"reported": sum(harvests), "mean": total.value / size, "estimate": total.value, "se": total.se}
            if interval := community_interval(harvests, size, confidence):
                record |= {"lower": interval.lower, "upper": interval.upper, "interval": interval.method}
        rows.append(record)
    return rows


def one_for_each(rows: Sequence[Record], year: int | None) -> list[Record]:
    """Each community's estimate for the year, or else its latest."""
    estimated = [row for row in rows if row.get("estimate") is not None]
    asked = [row for row in estimated if row["year"] == str(year)]
    return list({row["community"]: row for row in (*estimated, *asked)}.values())


# --- The creel and household tables.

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
    Column("reported", "Reported", WHOLE),
    Column("surveyed", "Surveyed", WHOLE),
    Column("mean", "Mean", HUNDREDTHS),
    Column("households", "Households", WHOLE),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("lower", "Lower", WHOLE),
    Column("upper", "Upper", WHOLE),
    Column("interval"),
]
_CENSUS = "If every angler was interviewed, there is no sampling error."
_EFFORT = "A species' effort is that of the angler-days with a row for it."


def _title(creel: Creel) -> str:
    return "Creel census" if creel.daily else "Creel interviews"


def _creel_layout(creel: Creel, name: str) -> Layout:
    """The totals by species, or by one other dimension within each species."""
    others = [other for other in WITHIN_SPECIES if other != name]
    chosen = [row for row in creel.rows if all(row[other] == ALL for other in others)]
    if name != "species":
        chosen = [row for row in chosen if row["species"] != ALL]
    chosen.sort(key=lambda row: (row["species"] == ALL, row["species"], row[name] == ALL))
    weeks = creel.weeks
    week_names = {start.isoformat(): label for (start, _), label in zip(weeks.bounds, weeks.labels, strict=True)}
    printed = [{**row, "week": week_names.get(row["week"], ALL)} for row in chosen]
    stubs = [Column(key, key.capitalize()) for key in dict.fromkeys(("species", name))]
    footnotes = []
    if name == "species":
        footnotes.append(f"{_CENSUS} {_EFFORT}" if creel.daily else _EFFORT)
    title, main = f"{_title(creel)} by {name}", name == "species"
    return lay_out(title, [*stubs, *_SUMS], printed, stubs=len(stubs), footnotes=footnotes, on_screen=main)


def _creel_table(creel: Creel) -> Table:
    varied = [name for name in WITHIN_SPECIES if len({row[name] for row in creel.rows} - {ALL}) > 1]
    layouts = [_creel_layout(creel, name) for name in ("species", *varied)]
    return Table("creel", _title(creel), [*map(Column, DIMENSIONS), *_SUMS], creel.rows, layouts=layouts)


def _households_table(rows: list[Record], confidence: float) -> Table:
    title = "Community harvest expanded from surveyed households"
    footnotes = [f"Limits are {percent(confidence)} gamma intervals."] if any("lower" in row for row in rows) else []
    return Table("households", title, _COMMUNITY_COLUMNS, rows, stubs=2, footnotes=footnotes)


# --- In-river harvest in sentences.

CREEL_METHOD = "Sport effort, catch and harvest were added up over the interviews."
PARTY_METHOD = "Where a party was interviewed as one, effort was counted for each of its anglers."
HOUSEHOLD_METHOD = (
    "Community harvest was the mean harvest of the surveyed households times the number of households, with "
    "the variance of a simple random sample from a finite population. Limits assumed a gamma distribution for the "
    "households not surveyed."
)
FEW_HOUSEHOLDS = 15
MOST_HOUSEHOLDS = 0.75


def _creel_summary(creel: Creel) -> str:
    catches = listing(
        f"{row['catch']:,} {'fish' if row['species'] == UNRECORDED else row['species']} "
        f"({row['harvested']:,} harvested, {row['released']:,} released)"
        for row in creel.rows
        if row["species"] != ALL and row["catch"] and all(row[name] == ALL for name in WITHIN_SPECIES)
    )
    return f"In {plural(creel.total['angler_days'], 'angler-day')}, anglers caught {catches or 'no fish'}."


def _creel_notes(creel: Creel) -> list[str]:
    notes = []
    if any(row.anglers > 1 for row in creel.interviews):
        each = any(row.party_hours is None and row.hours for row in creel.interviews)
        hours = ", each of whom fished its hours" if each else ""
        notes.append(f"A party counts as an angler-day for each of its anglers{hours}. Its catch is counted once.")
    if unnamed := sum(row.angler is None and row.party is None for row in creel.interviews):
        notes.append(f"{plural(unnamed, 'row')} with no angler count as one angler-day each.")
    if creel.total["hours"] is not None and any(row.effort is None for row in creel.interviews):
        notes.append("Hours leave out the angler-days for which none were given.")
    for absent, present in (("released", "harvested"), ("harvested", "released")):
        if all(getattr(row, absent) is None for row in creel.interviews):
            notes.append(f"The creel has no figures for fish {absent}, so the catch is only those {present}.")
    return notes


def _creel_doubts(creel: Creel, at: Place) -> list[Finding]:
    if creel.daily:
        return []
    message = (
        f"Anglers were interviewed on {len(creel.days):,} of the {creel.days_spanned:,} days from "
        f"{day(creel.days[0])} to {day(creel.days[-1])}. The totals are for those days alone, and are too low if "
        "anyone fished on the others."
    )
    return [warning("not-a-census", message, at)]


def _household_doubts(rows: Sequence[Record], at: Place) -> list[Finding]:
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


def _household_summary(rows: Sequence[Record], confidence: float) -> list[str]:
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


# --- In-river harvest: the creel's totals, and community harvest from surveyed households.


def harvest(season: Season) -> Result:
    findings = admit(season, "Harvest", [("creel", "households")], ("creel", "households"))
    result = Result("harvest", season.name, findings=findings)
    interviews = season.form(AnglerDay).rows
    if interviews and season.options.get("species") and not (interviews := season.ours(interviews)):
        raise DataError(error("species-needed", f"The creel form holds no {season.species}."))
    if interviews:
        creel = _add_up_creel(interviews, season.recorded.species)
        result.tables.append(_creel_table(creel))
        result.summary.append(_creel_summary(creel))
        result.methods.append(CREEL_METHOD)
        if any(row.anglers > 1 for row in interviews):
            result.methods.append(PARTY_METHOD)
        result.notes += _creel_notes(creel)
        result.findings += _creel_doubts(creel, season.form(AnglerDay).at())
    if season.form(Household).rows:
        households, about_species = _households_of_one_species(season)
        result.findings += about_species
        confidence = season.study.confidence
        communities = _expand_households(households, confidence)
        result.tables.append(_households_table(communities, confidence))
        result.summary += _household_summary(one_for_each(communities, season.study.year), confidence)
        result.methods.append(HOUSEHOLD_METHOD)
        result.findings += _household_doubts(communities, season.form(Household).at())
    return result
