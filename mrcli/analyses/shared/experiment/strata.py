"""Marking and recovery strata, by place, batch or time."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from mrcli.ledger.ledger import Ledger
from mrcli.prose import natural_order
from mrcli.season.periods import Periods, calendar_periods, equal_parts

_PARTS = {2: "halves", 3: "thirds", 4: "quarters"}


@dataclass(frozen=True)
class Strata:
    """`index` gives the stratum for a date, a site and a batch mark, or None if they do not tell."""

    basis: str
    labels: list[str]
    index: Callable[[dt.date | None, str | None, str | None], int | None]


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


def marking_strata(ledger: Ledger, choice: str | tuple[dt.date, ...] | None) -> Strata:
    """By default: batch marks if they are what was recovered, else areas, else weeks, else days."""
    marked = ledger.marked
    areas = sorted({row.site for row in marked if row.site}, key=natural_order)
    batched = sorted((row.date or dt.date.max, row.batch_mark) for row in marked if row.batch_mark)
    batches = dict.fromkeys(batch for _, batch in batched)
    dates = dict.fromkeys((row.date for row in marked if row.date), 1.0)
    if choice is None:
        if len(batches) > 1 and any(found.kind == "batch" for found in ledger.recaptures):
            choice = "batch"
        elif len(areas) > 1 and not ledger.sites:
            choice = "area"
        else:
            choice = "week" if len(calendar_periods("week", dates).bounds) > 1 else "date"
    if choice == "batch":
        return _by_name("batch mark", batches)
    return _by_name("area", areas) if choice == "area" else _time_strata(choice, dates)


def recovery_strata(ledger: Ledger, choice: str | int | tuple[dt.date, ...] | None, parts: int = 3) -> Strata:
    """By default: sites if there are several, else equal parts of the run."""
    sites = [site for site in ledger.examining.by_site() if site]
    if choice == "site" or (choice is None and len(sites) > 1 and any(f.site for f in ledger.recaptures)):
        return _by_name("site", sites if ledger.examining.from_weir else sorted(sites, key=natural_order))
    by_date: Counter[dt.date] = Counter()
    for (date, _), count in ledger.examining.counts.items():
        if date:
            by_date[date] += count
    return _time_strata(choice or parts, by_date)
