"""Commercial samples sorted into the time strata of the fish tickets."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field, replace

from mrcli.forms.fisheries import Delivery, Ticket
from mrcli.season.season import Season


@dataclass
class Unit:
    """A permit within a fishery and stratum, with its rows summed."""

    permit: str
    salmon: int = 0
    retained: int = 0
    released: int = 0


@dataclass(frozen=True)
class FisheryStratum:
    """A ticket row with no statistical area is the whole stratum; otherwise the areas are added."""

    fishery: str
    start: dt.date
    end: dt.date
    tickets: list[Ticket]
    deliveries: list[Delivery] = field(default_factory=list)

    @property
    def _totals(self) -> list[Ticket]:
        return [row for row in self.tickets if row.stat_area is None] or self.tickets

    @property
    def salmon(self) -> int:
        return sum(row.salmon for row in self._totals)

    @property
    def permits(self) -> int | None:
        known = all(row.permits is not None or row.salmon == 0 for row in self._totals)
        return sum(row.permits or 0 for row in self._totals) if known else None

    def units(self) -> list[Unit]:
        units: dict[str, Unit] = {}
        for row in self.deliveries:
            unit = units.setdefault(row.permit, Unit(row.permit))
            unit.salmon += row.salmon
            unit.retained += row.retained or 0
            unit.released += row.released or 0
        return list(units.values())


@dataclass(frozen=True)
class Fisheries:
    """`species` is the bycatch species, where anything names it, and `named` all that the form names.

    `unrecorded` are the deliveries whose bycatch is blank, which are no part of the sample.
    """

    strata: list[FisheryStratum]
    outside: list[Delivery]
    species: str | None
    named: list[str]
    unrecorded: list[Delivery] = field(default_factory=list)


def _of_one_species(rows: list[Delivery], species: str | None) -> list[Delivery]:
    """Every delivery once. One that lists only other species still counts, with none of ours."""
    ours = [row for row in rows if row.species in (None, species)]
    covered = {(row.date, row.fishery, row.permit, row.stat_area) for row in ours}
    others = {}
    for row in rows:
        if (key := (row.date, row.fishery, row.permit, row.stat_area)) not in covered:
            others[*key, row.salmon] = replace(row, retained=0, released=0)
    return [*ours, *others.values()]


def _is_recorded(row: Delivery) -> bool:
    return row.retained is not None or row.released is not None


def _recorded(rows: list[Delivery]) -> tuple[list[Delivery], list[Delivery]]:
    """The deliveries with a figure for some bycatch, and the others. A blank beside a figure is zero."""
    filled = {row.key for row in rows if _is_recorded(row)}
    blank = {row.key: row for row in rows if row.key not in filled}
    return [row for row in rows if row.key in filled], list(blank.values())


def fishery_strata(season: Season) -> Fisheries:
    grouped: defaultdict[str, defaultdict[tuple[dt.date, dt.date], list[Ticket]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for ticket in season.form(Ticket).rows:
        grouped[ticket.fishery][ticket.start, ticket.end].append(ticket)
    by_fishery = {
        fishery: [FisheryStratum(fishery, *dates, periods[dates]) for dates in sorted(periods)]
        for fishery, periods in grouped.items()
    }
    rows = season.form(Delivery).rows
    named = sorted({row.species for row in rows if row.species})
    species = season.study.species or (named[0] if named else None)
    rows, unrecorded = _recorded(rows)
    outside = []
    for row in _of_one_species(rows, species):
        strata = by_fishery.get(row.fishery, [])
        index = bisect_right(strata, row.date, key=lambda stratum: stratum.start) - 1
        if index >= 0 and row.date <= strata[index].end:
            strata[index].deliveries.append(row)
        else:
            outside.append(row)
    every_stratum = [stratum for strata in by_fishery.values() for stratum in strata]
    return Fisheries(every_stratum, outside, species, named, unrecorded)
