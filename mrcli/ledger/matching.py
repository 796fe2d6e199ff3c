"""Matching the marks that were seen to the fish that were counted, by day and site."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from mrcli.findings import Finding, choices, error, note, waivable, warning
from mrcli.forms.fish import Recovery
from mrcli.ledger.book import Book, Question, Recapture, form_of, marks_in
from mrcli.ledger.examining import DayAndSite, Examining, counts_of
from mrcli.results.phrases import did_you_mean, listing, plural, quoted, runs, span
from mrcli.season.periods import ONE_DAY
from mrcli.season.season import Season

# --- Weir counts that are totals for weeks or longer periods, and the days that each takes in.

SHORTEST_PERIOD_DAYS = 5
"""Counts that are this far apart are totals for periods, not the counts of single days."""
MANY_COUNTS = 5
"""So many counts are totals too if they are only two days apart."""
CLEARLY_BETTER = 3
"""The gain in log likelihood that shows totals to be dated by their last day, and not by their first."""
LONGEST_TOTAL_DAYS = 366

Dates = dict[dt.date, dt.date]
"""Each day that a total takes in, with the date of that total."""


def _days_taken_in(counted: list[dt.date], period: int, dated_at_end: bool) -> Dates:
    """A total reaches to its neighbour, unless a whole period is missing between them."""
    step = dt.timedelta(-1 if dated_at_end else 1)
    in_order = counted[::-1] if dated_at_end else counted
    gaps = [abs((second - first).days) for first, second in pairwise(in_order)]
    lengths = [gap if gap < 2 * period else period for gap in gaps] + [period]
    return {date + step * n: date for date, length in zip(in_order, lengths, strict=True) for n in range(length)}


def _fit(counts: Mapping[dt.date, int], seen: Mapping[dt.date, int], dates: Dates) -> float:
    """The log likelihood of the fish seen between the first count and the last, if they follow the counts."""
    between = {day: max(counts[total], 1) for day, total in dates.items() if min(counts) < day < max(counts)}
    whole = sum(between.values())
    return sum(fish * math.log(between[day] / whole) for day, fish in seen.items() if day in between)


def _totals_by_day(counts: Mapping[dt.date, int], seen: Mapping[dt.date, int]) -> Dates:
    """Empty for daily counts. `seen` are the marks and samples by day, which show how the totals are dated.

    The first and last periods may be short. A lone count is a total for the days before it.
    """
    counted = sorted(counts)
    gaps = [(later - earlier).days for earlier, later in pairwise(counted)]
    if not gaps:
        return _days_taken_in(counted, LONGEST_TOTAL_DAYS, dated_at_end=True) if counted else {}
    period = min(gaps[1:-1] or gaps)
    shortest = 2 if len(counted) >= MANY_COUNTS else SHORTEST_PERIOD_DAYS
    if period < shortest or 2 * sum(gap < shortest for gap in gaps) >= len(gaps):
        return {}
    by_end, by_start = (_days_taken_in(counted, period, dated_at_end) for dated_at_end in (True, False))
    seen_before_first = any(day < counted[0] and day in by_end for day in seen)
    if seen_before_first or _fit(counts, seen, by_end) > _fit(counts, seen, by_start) + CLEARLY_BETTER:
        return by_end
    return by_start


# --- Setting counts, marks and samples side by side, by day and site.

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
            self._dates[site] = _totals_by_day(counts, sightings)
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


# --- Keeping in R only the marks that came from the fish in C, day by day and site by site.

MORE_THAN_A_SLIP = 3
"""So many marks, on two or more days of a stretch of zeros, show that the zeros are not counts."""
MOST_OUTSIDE = 0.2
"""With no weir counts, more than this share of marks outside the samples shows that C is missing."""


@dataclass
class Matching:
    """`kept` are in R. `uncounted` reached the second event, but among fish that are not in C."""

    kept: list[Recapture] = field(default_factory=list)
    uncounted: list[Recapture] = field(default_factory=list)
    totals: PeriodTotals | None = None

    def dated_as_counts(self, tally: Tally) -> Tally:
        """Where the counts are totals for periods, each day's fish under the date of its period's total."""
        return self.totals.dated_as_counts(tally) if self.totals else tally


def _take_out(season: Season, book: Book, step: str, marks: list[Recapture]) -> None:
    for form in (season.recoveries, season.asl):
        own = [found for found in marks if form_of(season, found) is form]
        book.enter("R", step, -marks_in(own), form, [found.seen_on for found in own if found.seen_on])


def _days_named(marks: list[Recapture]) -> str:
    stretches = runs(found.date.toordinal() for found in marks if found.date)
    names = [span(dt.date.fromordinal(first), dt.date.fromordinal(last)) for first, last in stretches]
    return listing(names, most=4) or "undated"


def _leave_out_days(season: Season, book: Book, marks: list[Recapture], lacking: str, remedy: str) -> None:
    """`lacking` completes "days with"."""
    if not marks:
        return
    _take_out(season, book, f"Seen on days with {lacking}", marks)
    first = min(marks, key=lambda found: found.date or dt.date.max)
    message = (
        f"R leaves out {plural(marks_in(marks), 'mark')} seen on days with {lacking} "
        f"({_days_named(marks)}), as the fish that came with them are not in C. {remedy}"
    )
    finding = warning("marks-uncounted", message, form_of(season, first).at(first.seen_on, "date"))
    book.ask(
        finding, Question(f"the marks seen on days with {lacking} were among the fish in C", recaptured=marks_in(marks))
    )


def _at_a_weir(season: Season, book: Book, marks: list[Recapture]) -> list[Recapture]:
    """The marks that were seen where fish are counted. Any other is most often a misspelled site."""
    sites = sorted({day.site for day in season.ours(season.weir.rows) if day.site})
    here, elsewhere = [], []
    for found in marks:
        surveyed = isinstance(found.seen_on, Recovery) and found.seen_on.source in ("seine", "carcass")
        if not (surveyed or (sites and found.site and found.site not in sites)):
            here.append(found)
            continue
        elsewhere.append(found)
        where = quoted(found.site) if found.site else "this survey"
        hint = f" Weirs: {listing(sites)}.{did_you_mean(found.site or '', sites)}" if sites else ""
        message = (
            f"The weir form has no count for {where}, so this mark has no companions in C and cannot be in "
            f"R.{hint} Add the fish examined there to the weir form, or exclude the row."
        )
        place = form_of(season, found).at(found.seen_on, "site")
        finding = Finding(waivable(season.lenient), "unknown-site", message, place)
        book.ask(finding, Question(f"the mark from {where} was among the fish counted", recaptured=found.fish))
    _take_out(season, book, "Seen where no fish were counted", elsewhere)
    return here


def _among_zeros(days: Days, marks: list[Recapture]) -> list[Recapture]:
    """The marks from stretches of days whose zeros were typed ahead, or stand for no count."""
    by_site: defaultdict[str | None, list[tuple[int, Recapture]]] = defaultdict(list)
    for found in marks:
        if found.date and days.at(days.site_of(found)).get(found.date) == 0:
            by_site[days.site_of(found)].append((found.date.toordinal(), found))
    doubted = []
    for site, dated in by_site.items():
        for first, last in runs(date.toordinal() for date, fish in days.at(site).items() if date and not fish):
            own = [found for ordinal, found in dated if first <= ordinal <= last]
            if marks_in(own) >= MORE_THAN_A_SLIP and len({found.date for found in own}) > 1:
                doubted += own
    return doubted


def _report_totals(season: Season, book: Book, marks: list[Recapture], days: Days, totals: PeriodTotals) -> None:
    """`marks` were seen between the dates of period totals, or in a last period that starts on its date."""
    if not marks:
        return
    message = (
        f"The counts are taken as totals for periods, so R keeps {plural(marks_in(marks), 'mark')} seen on "
        "days that have no row."
    )
    if season.study.marks_checked == "all":
        book.findings.append(note("period-totals", message, season.weir.at()))
    else:
        message += " If so, give --marks-checked all. If each is for one day, list the other days with a blank count."
        question = Question("each count is for one day alone", recaptured=-marks_in(marks))
        book.ask(warning("period-totals", message, season.weir.at()), question)
    later = [found for found in marks if found.date and found.date > max(filter(None, days.at(days.site_of(found))))]
    if season.as_of and later and totals.date_of_total(season.as_of + ONE_DAY, later[0].site):
        message = (
            "Each total is taken to start on its date, so the last holds fish from after --as-of, whose marks are "
            "left out. The estimate is too high: give the last day of a period."
        )
        book.findings.append(warning("period-totals", message, season.weir.at(None, "date")))
    elif later:
        message = (
            f"Each total is taken to start on its date, so R keeps {plural(marks_in(later), 'mark')} seen after the "
            "date of the last. If it ends on that date, enter the next total; if no more fish came, enter it as 0."
        )
        question = Question("each total ends on its date", recaptured=-marks_in(later))
        book.ask(warning("period-totals", message, season.weir.at(None, "date")), question)


def _with_weir(season: Season, examining: Examining, marks: list[Recapture], book: Book) -> Matching:
    matching, days = Matching(), Days(examining.counts)
    listed = Days(Counter({(day.date, day.site): 0 for day in season.days}))
    unwatched = Days(Counter({(day.date, day.site): 0 for day in season.days if season.unwatched(day)}))
    totals = PeriodTotals(examining.counts, marks_by_day(marks) + counts_of(examining.samples))
    no_count, not_watched, in_totals = [], [], []
    at_a_weir = _at_a_weir(season, book, marks)
    among_zeros = _among_zeros(days, at_a_weir)
    left_out = set(map(id, among_zeros))
    for found in (found for found in at_a_weir if id(found) not in left_out):
        if days.cover(found):
            matching.kept.append(found)
        elif unwatched.cover(found):
            not_watched.append(found)
        elif not listed.cover(found) and totals.date_of_total(found.date, found.site):
            in_totals.append(found)
        else:
            no_count.append(found)
    for own, lacking in ((no_count, "no count"), (among_zeros, "a count of 0")):
        _leave_out_days(season, book, own, lacking, "Enter those counts, or correct the dates.")
    _leave_out_days(
        season,
        book,
        not_watched,
        "an estimated count or every hour missed",
        "Give any fish that were seen as the count.",
    )
    _report_totals(season, book, in_totals, days, totals)
    return Matching(matching.kept + in_totals, no_count + among_zeros + not_watched, totals if in_totals else None)


def _needs_weir_counts(season: Season, examining: Examining, outside: int, marks: int) -> Finding:
    counts = f"Mend or fill in {season.weir.file}" if season.weir.file else "Add the weir counts (weir.csv)"
    message = (
        f"{outside:,} of the {marks:,} marks seen are not among the {examining.counts.total():,} fish on "
        f"{season.asl.file}, and there are no weir counts, so R is not the marked fish among C. {counts}, or list "
        "every fish examined on the sample form. To use the samples alone, give --marks-checked samples."
    )
    return error("marks-outside-c", message, season.recoveries.at())


def _beyond_the_days_samples(days: Days, marks: list[Recapture]) -> int:
    """The marks for which their day has too few sampled fish."""
    by_day: Counter[DayAndSite] = Counter()
    for found in marks:
        if found.date and None not in days.at(days.site_of(found)):
            by_day[found.date, days.site_of(found)] += found.fish
    return sum(max(count - days.at(site)[date], 0) for (date, site), count in by_day.items())


def _with_samples(season: Season, examining: Examining, marks: list[Recapture], book: Book) -> Matching:
    """C is the sample form. Where that records marks, it shows which of the recoveries it holds."""
    on_samples = [found for found in marks if found.sample]
    others = [found for found in marks if not found.sample]
    samples_only = season.study.marks_checked == "samples"
    if not others or not examining.counts:
        return Matching(marks)
    if on_samples and samples_only:
        _take_out(season, book, "Not among the sampled fish", others)
        return Matching(on_samples, others)
    days = Days(examining.counts)
    outside = marks_in(others) if on_samples else _beyond_the_days_samples(days, others)
    if not samples_only and outside > max(1, MOST_OUTSIDE * marks_in(marks)):
        book.findings.append(_needs_weir_counts(season, examining, outside, marks_in(marks)))
        return Matching(marks)
    same_day = [found for found in others if days.cover(found)]
    other_day = [found for found in others if not days.cover(found)]
    _leave_out_days(season, book, other_day, "no samples", "Enter those fish, or correct the dates.")
    if on_samples:
        for found in same_day:
            mark = f"Tag {found.seen_on.mark}" if found.release and found.seen_on else "This mark"
            message = f"{mark} is counted in R but is not on {season.asl.file}, so C may lack it. Enter it there."
            finding = warning("one-form-only", message, season.recoveries.at(found.seen_on, "tag"))
            book.ask(finding, Question(f"{mark.lower()} was not among the fish sampled", recaptured=-found.fish))
    elif not samples_only and any(_from_a_weir(found) for found in others):
        message = (
            f"There are no weir counts, so all {plural(marks_in(same_day), 'mark')} are taken to be among the "
            f"{examining.counts.total():,} fish on {season.asl.file}, which records no marks. If more fish were "
            "checked, the estimate is far too low: add the weir counts."
        )
        offer = choices.setting("samples", "Only the sampled fish were checked for marks", marks_checked="samples")
        book.findings.append(warning("marks-outside-c", message, season.recoveries.at(), [offer]))
    return Matching(on_samples + same_day, other_day)


def _from_a_weir(found: Recapture) -> bool:
    return isinstance(found.seen_on, Recovery) and found.seen_on.source in (None, "weir")


def match(season: Season, examining: Examining, marks: list[Recapture], book: Book) -> Matching:
    """Take out of R, in the book, each mark that cannot be among the fish in C."""
    if examining.from_weir:
        return _with_weir(season, examining, marks, book)
    return _with_samples(season, examining, marks, book)
