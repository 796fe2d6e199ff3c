"""Marking and recovery strata, by place, batch or time."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from mrcli.analyses.shared.experiment.whereabouts import Whereabouts
from mrcli.ledger.ledger import Ledger
from mrcli.prose import natural_order
from mrcli.season.periods import Periods, calendar_periods, equal_parts

MarkingChoice = str | tuple[dt.date, ...] | None
RecoveryChoice = str | int | tuple[dt.date, ...] | None
BY_TIME = "time"
"""The strata that would be the default if no places had been recorded."""
_PARTS = {2: "halves", 3: "thirds", 4: "quarters"}


@dataclass(frozen=True, eq=False, repr=False)
class Strata:
    """`index` gives the stratum for a date, a site and a batch mark, or None if they do not tell."""

    basis: str
    labels: list[str]
    index: Callable[[dt.date | None, str | None, str | None], int | None]

    def pooled(self, groups: Sequence[int]) -> "Strata":
        """Strata that share a group number become one. With no `groups` they stay as they are."""
        if not groups:
            return self
        order = sorted(set(groups))

        def index(date: dt.date | None, site: str | None, batch: str | None) -> int | None:
            own = self.index(date, site, batch)
            return None if own is None else order.index(groups[own])

        return Strata(self.basis, joined_labels(self.labels, groups), index)


def joined_labels(labels: Sequence[str], groups: Sequence[int]) -> list[str]:
    return [
        " + ".join(label for label, own in zip(labels, groups, strict=True) if own == group)
        for group in sorted(set(groups))
    ]


def _by_name(basis: str, names: Iterable[str]) -> Strata:
    places: dict[str | None, int] = {name: index for index, name in enumerate(names)}
    by_batch = basis == "batch mark"
    return Strata(basis, list(map(str, places)), lambda date, site, batch: places.get(batch if by_batch else site))


def _by_time(basis: str, periods: Periods) -> Strata:
    known: dict[dt.date, int] = {}

    def index(date: dt.date | None, site: str | None, batch: str | None) -> int | None:
        if date is None or not periods.bounds:
            return None
        return known[date] if date in known else known.setdefault(date, periods.index(date))

    return Strata(basis, periods.labels, index)


def _time_strata(choice: str | int | tuple[dt.date, ...], counts: Mapping[dt.date, float]) -> Strata:
    if isinstance(choice, int):
        return _by_time(f"{_PARTS.get(choice, f'{choice} equal parts')} of the run", equal_parts(counts, choice))
    if isinstance(choice, tuple):
        return _by_time("the given dates", Periods.ending(choice, counts))
    return _by_time(choice, calendar_periods(choice, counts))


def _cuts_for(parts: int, counts: Mapping[dt.date, float]) -> int:
    """The fewest equal parts to ask for that give this many periods, or as many as the days allow."""
    wanted = min(parts, sum(count > 0 for count in counts.values()))
    enough = (cuts for cuts in range(parts, 4 * parts) if len(equal_parts(counts, cuts).bounds) >= wanted)
    return next(enough, parts)


def marking_strata(ledger: Ledger, where: Whereabouts, choice: MarkingChoice) -> Strata:
    """By default: batch marks if they are what was recovered, else areas, else weeks, else days."""
    areas = sorted({area for _, area, _ in where.released if area}, key=natural_order)
    batched = sorted((date or dt.date.max, batch) for date, _, batch in where.released if batch)
    batches = dict.fromkeys(batch for _, batch in batched)
    dates = dict.fromkeys((date for date, _, _ in where.released if date), 1.0)
    if choice is None:
        if len(batches) > 1 and any(found.kind == "batch" for found in ledger.recaptures):
            choice = "batch"
        else:
            choice = "area" if len(areas) > 1 and not ledger.sites else BY_TIME
    if choice == BY_TIME:
        choice = "week" if len(calendar_periods("week", dates).bounds) > 1 else "date"
    if choice == "batch":
        return _by_name("batch mark", batches)
    return _by_name("area", areas) if choice == "area" else _time_strata(choice, dates)


def marking_parts(where: Whereabouts, parts: int) -> Strata:
    """Periods in which about equal numbers of fish were marked."""
    by_date: Counter[dt.date] = Counter()
    for (date, _, _), fish in where.released.items():
        if date:
            by_date[date] += fish
    return _by_time("date", equal_parts(by_date, _cuts_for(parts, by_date)))


def recovery_strata(ledger: Ledger, choice: RecoveryChoice, parts: int = 3, every_part: bool = False) -> Strata:
    """By default: sites if there are several, else equal parts of the run.

    A few busy days can leave fewer parts than were asked for. With `every_part` the run is then cut more finely.
    """
    sites = [site for site in ledger.examining.by_site() if site]
    if choice == "site" or (choice is None and len(sites) > 1 and any(f.site for f in ledger.recaptures)):
        return _by_name("site", sites if ledger.examining.from_weir else sorted(sites, key=natural_order))
    by_date: Counter[dt.date] = Counter()
    for (date, _), count in ledger.examining.counts.items():
        if date:
            by_date[date] += count
    if choice is None or choice == BY_TIME:
        return _time_strata(_cuts_for(parts, by_date) if every_part else parts, by_date)
    return _time_strata(choice, by_date)
