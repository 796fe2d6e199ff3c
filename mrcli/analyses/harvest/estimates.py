"""The creel's totals, and each community's harvest from its surveyed households."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mrcli.forms.fisheries import AnglerDay, Household
from mrcli.results import ALL, Record
from mrcli.season.periods import Periods, calendar_periods
from mrcli.stats.expansion import community_harvest, community_interval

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


def add_up_creel(interviews: Sequence[AnglerDay], species: str | None) -> Creel:
    """`species` is that of the rows that name none."""
    weeks = calendar_periods("week", (row.date for row in interviews))
    trips = pd.DataFrame(
        {
            "species": row.species or species or UNRECORDED,
            "source": row.source or UNRECORDED,
            "gear": row.gear or UNRECORDED,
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
            rows.append(dict.fromkeys(DIMENSIONS, ALL) | {name: group[name].iloc[0] for name in split} | _sums(group))
    return Creel(rows, weeks, interviews)


def expand_households(households: Sequence[Household], confidence: float) -> list[Record]:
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
