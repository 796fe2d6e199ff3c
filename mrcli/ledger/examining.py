"""The fish examined for marks at the second event (C)."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass

from mrcli.findings import warning
from mrcli.forms.fish import Sample
from mrcli.ledger.steps import Book, tags_named
from mrcli.prose import listing
from mrcli.season.distinct import distinct_samples
from mrcli.season.season import Season

DayAndSite = tuple[dt.date | None, str | None]


@dataclass(frozen=True)
class Examining:
    """`counts` holds C by day and site, and `samples` the distinct fish on the sample form."""

    counts: Counter[DayAndSite]
    samples: list[Sample]
    from_weir: bool

    def by_site(self) -> Counter[str | None]:
        totals: Counter[str | None] = Counter()
        for (_, site), count in self.counts.items():
            totals[site] += count
        return totals


def counts_of(samples: list[Sample]) -> Counter[DayAndSite]:
    counts: Counter[DayAndSite] = Counter()
    for row in samples:
        counts[row.date, row.site] += row.fish
    return counts


def _count_weir(season: Season, book: Book) -> Counter[DayAndSite]:
    form, counts = season.weir, Counter[DayAndSite]()
    left_out = season.ours(row for row, _ in form.excluded)
    everything = [*season.days, *left_out]
    for site in dict.fromkeys(day.site for day in everything):
        days = [day for day in everything if day.site == site]
        step = "Counted at the weir" if site is None else f"Counted at {site}"
        book.enter("C", step, sum(day.count or 0 for day in days), form, days)
    for day, reason in form.excluded:
        if day in left_out:
            book.enter("C", f"Excluded: {reason}", -(day.count or 0), form, [day])
    if len(season.days) < len(form.rows):
        ours = set(map(id, season.days))
        others = [day for day in form.rows if id(day) not in ours]
        fish, names = sum(day.count or 0 for day in others), dict.fromkeys(day.species or "unnamed" for day in others)
        book.enter("C", f"Not counted: {fish:,} fish of other species ({listing(names)})", 0, form, others)
    timed = [day for day in season.days if day.timed_count]
    book.enter("C", "Not counted: timed counts, whose fish were not examined", 0, form, timed)
    for day in season.days:
        counts[day.date, day.site] += day.count or 0
    return counts


def examine(season: Season, book: Book) -> Examining:
    """C is the weir count where there is one, and otherwise the distinct fish on the sample form."""
    samples, repeats = season.derive(distinct_samples)
    if season.weir:
        return Examining(_count_weir(season, book), samples, from_weir=True)
    if season.weir.file and season.recoveries:
        message = "The weir form has no counts, so C is only the fish on the sample form. Enter the counts."
        book.findings.append(warning("empty-form", message, season.weir.at()))
    book.open_account("C", "Fish on the sample form", season.asl, season.samples)
    book.remove("C", "Handled a second time" + tags_named(repeats), season.asl, repeats)
    return Examining(counts_of(samples), samples, from_weir=False)
