"""The fish examined for marks at the second event (C)."""

import datetime as dt
from collections import Counter
from typing import NamedTuple

from mrcli.findings import error, warning
from mrcli.forms.fish import Sample
from mrcli.ledger.book import Book, tags_named
from mrcli.results.phrases import day as day_name
from mrcli.results.phrases import listing, number
from mrcli.season.days import WholeDay
from mrcli.season.season import Season, distinct_samples

DayAndSite = tuple[dt.date | None, str | None]


class Examining(NamedTuple):
    """`counts` holds C by day and site, and `samples` the distinct fish on the sample form.

    A day on which no fish passed has a count of 0. One on which none was examined has no entry.
    """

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


def after_as_of(season: Season) -> str:
    """The ledger's step for the rows that `as_of` leaves out."""
    return f"After {day_name(season.as_of)}" if season.as_of else ""


def _count_weir(season: Season, book: Book) -> Counter[DayAndSite]:
    form, counts = season.weir, Counter[DayAndSite]()
    left_out, our_days = season.ours(row for row, _ in form.excluded), season.ours(form.rows)
    everything = [*our_days, *left_out]
    for site in dict.fromkeys(day.site for day in everything):
        days = [day for day in everything if day.site == site]
        step = "Counted at the weir" if site is None else f"Counted at {site}"
        book.enter("C", step, sum(day.count or 0 for day in days), form, days)
    for day, reason in form.excluded:
        if day in left_out:
            book.enter("C", f"Excluded: {reason}", -(day.count or 0), form, [day])
    if len(our_days) < len(form.rows):
        ours = set(map(id, our_days))
        others = [day for day in form.rows if id(day) not in ours]
        fish, names = sum(day.count or 0 for day in others), dict.fromkeys(day.species or "unnamed" for day in others)
        book.enter("C", f"Not counted: {fish:,} fish of other species ({listing(names)})", 0, form, others)
    timed = [day for day in season.days if day.timed_count]
    book.enter("C", "Not counted: timed counts, whose fish were not examined", 0, form, timed)
    partial = [day for day in season.days if isinstance(day, WholeDay) and (day.expansion or day.filled)]
    unseen = sum(day.expansion + day.filled for day in partial)
    book.enter("C", f"Not counted: {number(unseen)} fish expanded or estimated, which nobody saw", 0, form, partial)
    later = [day for day in our_days if season.is_later(day)]
    unwatched = [day for day in season.days if season.unwatched(day) and day.count]
    for step, days in ((after_as_of(season), later), ("Estimated, or with every hour missed", unwatched)):
        book.enter("C", step, -sum(day.count or 0 for day in days), form, days)
    if returning := [day for day in season.days if (day.count or 0) < 0]:
        message = (
            "These are net counts, so they are not the fish examined: one that passes twice may be checked twice, "
            "and count for none. C is the net count, and the estimate may be too low."
        )
        book.findings.append(warning("net-count", message, form.at(returning[0], "count")))
    for day in season.days:
        if day.count is not None and not season.unwatched(day):
            counts[day.date, day.site] += round(day.count)
    return counts


def examine(season: Season, book: Book) -> Examining:
    """C is the weir count where there is one and its fish were all checked, and otherwise the distinct fish sampled."""
    samples, repeats = season.derive(distinct_samples)
    samples_only = season.study.marks_checked == "samples"
    if season.weir and not samples_only:
        return Examining(_count_weir(season, book), samples, from_weir=True)
    if samples_only and not season.asl:
        message = "marks_checked is samples, so C is the fish on the asl form, but the season has none."
        book.findings.append(error("missing-form", message))
    elif season.weir.file and season.recoveries and not samples_only:
        message = "The weir form has no counts, so C is only the fish on the sample form. Enter the counts."
        book.findings.append(warning("empty-form", message, season.weir.at()))
    later = [row for row in season.ours(season.asl.rows) if season.is_later(row)] if season.as_of else []
    book.open_account("C", "Fish on the sample form", season.asl, season.samples, later)
    book.remove("C", after_as_of(season), season.asl, later)
    book.remove("C", "Handled a second time" + tags_named(repeats), season.asl, repeats)
    counted = sum(day.count or 0 for day in season.days)
    step = f"Not counted: the weir's {counted:,} fish, as only the samples were checked"
    book.enter("C", step, 0, season.weir, season.days)
    return Examining(counts_of(samples), samples, from_weir=False)
