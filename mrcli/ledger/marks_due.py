"""Days or sites whose marks are out of step with their counts, because one form lags or lacks a page."""

import datetime as dt
from bisect import bisect_left
from collections import Counter
from itertools import pairwise
from statistics import median

from mrcli.findings import warning
from mrcli.forms.fish import Recovery
from mrcli.ledger.period_totals import SHORTEST_PERIOD_DAYS
from mrcli.ledger.sightings import Recapture, form_of, marks_in
from mrcli.ledger.steps import Book, Question
from mrcli.ledger.tallies import Days, Tally, alike, marks_by_day
from mrcli.prose import day, full_day, listing, number, plural, span
from mrcli.season.season import Season
from mrcli.stats.shortfall import TAIL_ALPHA, Shortfall, barest_stretch, excess_p, shortfall, still_running

EXCESS_ALPHA = 0.02
MARKS_IN_A_BATCH = 3
_IF_COMPLETE = "If none is missing, the marks did not mix evenly"


def _overdue(season: Season, book: Book, found: Shortfall, which: str, where: str, remedy: str) -> None:
    seen = "No mark is" if found.marks == 0 else f"Only {plural(found.marks, 'mark is', 'marks are')}"
    message = (
        f"{seen} recorded {where}, among {found.fish:,} {which}. About {number(found.due)} were due at the rate of "
        f"the other fish. {remedy}. {_IF_COMPLETE}."
    )
    question = Question(f"the {which} {where} were not checked", examined=-found.fish, recaptured=-found.marks)
    book.ask(warning("marks-overdue", message, (season.recoveries or season.asl).at()), question)


def _when_and_remedy(dates: list[dt.date], found: Shortfall) -> tuple[str, str]:
    if found.last < len(dates) - 1:
        return (
            f"during {span(dates[found.first], dates[found.last])}",
            "Look for those days' recoveries, and check the counts",
        )
    last_good = dates[found.first - 1]
    return f"after {day(last_good)}", f"Enter the rest of the recoveries, or give --as-of {last_good.isoformat()}"


def _dated_as_marks(fish: Tally, seen: Tally) -> Tally:
    """Where marks were written down in batches, days apart, each day's fish go with the next batch."""
    batches = sorted({date for date, _ in seen if date})
    gaps = [(later - earlier).days for earlier, later in pairwise(batches)]
    if not 0 < MARKS_IN_A_BATCH * len(batches) <= seen.total() or (gaps and median(gaps) < SHORTEST_PERIOD_DAYS):
        return fish
    moved = Tally()
    for (date, site), count in fish.items():
        moved[batches[bisect_left(batches, date)] if date and date <= batches[-1] else date, site] += count
    return moved


def check_marks_due(season: Season, counts: Tally, marks: Tally, book: Book, which: str = "fish") -> bool:
    """Whether a site, or a stretch of days, has far fewer marks than its fish should have carried.

    A few marks with no date or site may be from anywhere, so they excuse a stretch that they could half fill.
    """
    fish, (seen,) = alike(Tally({key: max(count, 0) for key, count in counts.items()}), marks)
    fish = _dated_as_marks(fish, seen)
    seen = Tally({key: min(count, fish[key]) for key, count in seen.items() if key in fish})
    unplaced, reported = marks.total() - seen.total(), False
    sites = list(dict.fromkeys(site for _, site in fish))
    for site in sites:
        dates = sorted(date for date, own in fish if own == site and date)
        daily_fish, daily_marks = [fish[date, site] for date in dates], [seen[date, site] for date in dates]
        own_fish = sum(count for (_, own), count in fish.items() if own == site)
        own_marks = sum(count for (_, own), count in seen.items() if own == site)
        whole = shortfall(own_fish, own_marks, fish.total(), seen.total())
        if found := barest_stretch(daily_fish, daily_marks, len(sites)):
            when, remedy = _when_and_remedy(dates, found)
            where = f"{when} at {site}" if site else when
        elif whole and whole.p_value < TAIL_ALPHA / len(sites):
            found, where, remedy = whole, f"at {site}", "Look for that site's recoveries"
        if found and found.marks + unplaced < found.due / 2:
            _overdue(season, book, found, which, where, remedy)
            reported = True
    return reported


def check_marks_above_count(season: Season, counts: Tally, marks: list[Recapture], book: Book) -> None:
    """A day with more marks than fish is a slip in a date or a count. The marks stay in R."""
    dated = [found for found in marks if found.date]
    fish, (seen,) = alike(counts, marks_by_day(dated))
    for (date, site), count in seen.items():
        if date and (date, site) in fish and count > fish[date, site] >= 0:
            first = next(found for found in dated if found.date == date and site in (None, found.site))
            message = (
                f"{plural(count, 'mark')} on {full_day(date)}, but the weir counted {fish[date, site]:,} fish. "
                "Check the date and the count."
            )
            finding = warning("recoveries-above-count", message, form_of(season, first).at(first.seen_on, "date"))
            extra = count - fish[date, site]
            book.ask(finding, Question(f"{day(date)} had {plural(extra, 'mark')} fewer", recaptured=-extra))


def _daily(fish: Counter[dt.date | None]) -> dict[dt.date, int]:
    return {date: fish[date] for date in sorted(filter(None, fish))}


def _ends_strong(daily: dict[dt.date, int]) -> bool:
    return still_running(list(daily.values()))


def check_marks_without_sites(season: Season, counts: Tally, marks: Tally, book: Book) -> None:
    """Marks that name no site are kept on any day with a count, so they may be from a site whose counts lag.

    That shows as extra marks on the days that the site lacks, or as counts that break off in the thick of its run.
    """
    sites = {site for _, site in counts}
    fish, (seen,) = alike(counts, marks)
    if len(sites) < 2 or None in sites or any(site or not date for date, site in fish):
        return
    sites_counted = Counter(date for date, _ in counts)
    partial = [(date, None) for date, counted in sites_counted.items() if counted < len(sites)]
    own_fish, own_marks = sum(fish[key] for key in partial), sum(seen[key] for key in partial)
    if not (own_marks and 0 <= own_fish < fish.total()):
        return
    lacking = sorted(site for site in sites if site and any((date, site) not in counts for date, _ in partial))
    days = Days(counts)
    last_day = max(_daily(days.at(None)))
    broke_off = any(max(daily) < last_day and _ends_strong(daily) for daily in map(_daily, map(days.at, lacking)))
    if not broke_off and excess_p(own_marks, seen.total(), own_fish / fish.total()) >= EXCESS_ALPHA:
        return
    due = own_fish * (seen.total() - own_marks) / (fish.total() - own_fish)
    message = (
        f"{plural(own_marks, 'mark is', 'marks are')} recorded on days with no count at {listing(lacking, 'or')}, "
        f"where about {number(due)} were due. The marks name no site, so some may have come with fish that are not "
        "in C. Enter those counts, or each mark's Site."
    )
    question = Question("only the days with every site counted are used", examined=-own_fish, recaptured=-own_marks)
    book.ask(warning("marks-unmatched", message, (season.recoveries or season.asl).at()), question)


def check_counts_without_sites(season: Season, counts: Tally, marks: list[Recapture], book: Book) -> None:
    """Marks from several sites are all kept where the count names none, though it may be of one site alone."""
    by_site = Counter[str]()
    for found in marks:
        if found.site and isinstance(found.seen_on, Recovery):
            by_site[found.site] += found.fish
    if len(by_site) > 1 and not any(site for _, site in counts):
        ((main, own),) = by_site.most_common(1)
        message = (
            f"The marks are from {listing(sorted(by_site), most=4)}, but the counts name no site, so they are taken "
            "to hold the fish of all. If they do not, add a Site column and the other counts."
        )
        question = Question(f"the counts are of {main} alone", recaptured=own - by_site.total())
        book.ask(warning("marks-unmatched", message, season.weir.at()), question)


def check_marks_without_dates(season: Season, counts: Tally, marks: list[Recapture], book: Book) -> None:
    """Marks with no date are all kept, which is doubtful where the counts break off in the thick of the run."""
    undated = [found for found in marks if not found.date]
    if 2 * marks_in(undated) <= marks_in(marks):
        return
    if _ends_strong(daily := _daily(Days(counts).at(None))):
        message = (
            f"The counts end on {day(max(daily))} with the run still strong, and {plural(marks_in(undated), 'mark')} "
            "cannot be matched to them for want of dates. Any that came later make the estimate too low. Enter the "
            "rest of the counts, or each mark's date."
        )
        book.findings.append(warning("marks-unmatched", message, form_of(season, undated[0]).at()))
