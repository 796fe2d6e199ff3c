"""Setting counts, marks and samples side by side, by day and site."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from mrcli.ledger.examining import DayAndSite
from mrcli.ledger.period_totals import Dates, totals_by_day
from mrcli.ledger.sightings import Recapture

Tally = Counter[DayAndSite]
MOST_UNPLACED = 0.25
"""A tally is summed over the dates, or the sites, only when more than this share of its fish lack one."""


def marks_by_day(marks: Iterable[Recapture]) -> Tally:
    tally = Tally()
    for found in marks:
        tally[found.date, found.site] += found.fish
    return tally


class Days:
    """The days on which fish were examined. A mark with no site may be from any site."""

    def __init__(self, counts: Tally) -> None:
        self.by_site = all(site for _, site in counts)
        self._fish: defaultdict[str | None, Counter[dt.date | None]] = defaultdict(Counter)
        for (date, site), fish in counts.items():
            self._fish[None][date] += fish
            if self.by_site:
                self._fish[site][date] += fish

    def site_of(self, found: Recapture) -> str | None:
        return found.site if self.by_site else None

    def at(self, site: str | None) -> Counter[dt.date | None]:
        return self._fish[site]

    def cover(self, found: Recapture) -> bool:
        """A mark or a count with no date cannot be matched, and is given the benefit of the doubt."""
        days = self.at(self.site_of(found))
        return bool(days) and (found.date is None or None in days or found.date in days)


class PeriodTotals:
    """The count that takes in each day, at the sites whose counts are totals for periods."""

    def __init__(self, counts: Tally, seen: Tally) -> None:
        self._counted, self._seen = Days(counts), Days(seen)
        self._dates: dict[str | None, Dates] = {}

    def date_of_total(self, date: dt.date | None, site: str | None) -> dt.date | None:
        site = site if self._counted.by_site else None
        if site not in self._dates:
            seen = self._seen.at(site if self._seen.by_site else None)
            counts, sightings = ({day: n for day, n in own.items() if day} for own in (self._counted.at(site), seen))
            self._dates[site] = totals_by_day(counts, sightings)
        return self._dates[site].get(date) if date else None

    def dated_as_counts(self, tally: Tally) -> Tally:
        moved = Tally()
        for (date, site), fish in tally.items():
            moved[self.date_of_total(date, site) or date, site] += fish
        return moved


class Alike(NamedTuple):
    """`counts` and each of the `others` under the same keys, less any fish that lack a part of the key."""

    counts: Tally
    others: list[Tally]


def alike(counts: Tally, *others: Tally) -> Alike:
    """The tallies by day and site, or by as much of that as they give."""
    by_date = all(date for date, _ in counts)
    by_site = all(site for _, site in counts)
    for tally in others:
        most = MOST_UNPLACED * tally.total()
        by_date &= sum(fish for (date, _), fish in tally.items() if not date) <= most
        by_site &= sum(fish for (_, site), fish in tally.items() if not site) <= most
    by_site &= len({site for _, site in counts}) > 1

    def summed(tally: Tally) -> Tally:
        kept = Tally()
        for (date, site), fish in tally.items():
            if (date or not by_date) and (site or not by_site):
                kept[date if by_date else None, site if by_site else None] += fish
        return kept

    return Alike(summed(counts), [summed(tally) for tally in others])
