"""Whether every fish in C was checked for a mark, and every mark that was seen is on a form."""

import datetime as dt
from bisect import bisect_left
from collections import Counter
from itertools import pairwise
from statistics import median

from mrcli.findings import choices, warning
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.fish import Recovery, Sample, Tagging
from mrcli.ledger.book import Book, Question, Recapture, fish_in, form_of, marks_in
from mrcli.ledger.examining import Examining, counts_of
from mrcli.ledger.matching import SHORTEST_PERIOD_DAYS, Days, Matching, Tally, alike, marks_by_day
from mrcli.results.phrases import day, full_day, listing, number, p_value, percentage, plural, span
from mrcli.season.season import Season
from mrcli.stats.shortfall import (
    TAIL_ALPHA,
    Shortfall,
    barest_stretch,
    excess_p,
    handled_share_p,
    shortfall,
    still_running,
)

# --- Days or sites whose marks are out of step with their counts, because one form lags or lacks a page.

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


def _check_marks_above_count(season: Season, counts: Tally, marks: list[Recapture], book: Book) -> None:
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


def _check_marks_without_sites(season: Season, counts: Tally, marks: Tally, book: Book) -> None:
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


def _check_counts_without_sites(season: Season, counts: Tally, marks: list[Recapture], book: Book) -> None:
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


def _check_marks_without_dates(season: Season, counts: Tally, marks: list[Recapture], book: Book) -> None:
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


# --- Was every fish in C checked for a mark, and is every mark that was seen on a form?

HANDLED_ALPHA = 0.02
PICKED_ALPHA = 0.05


def _samples_alone(examining: Examining, marks: list[Recapture]) -> Question:
    return Question(
        "only the samples were checked",
        examined=fish_in(examining.samples) - examining.counts.total(),
        recaptured=-marks_in([found for found in marks if not found.sample]),
    )


_SAY_WHICH = "Give --marks-checked all or --marks-checked samples."
_WHO_WAS_CHECKED = (
    choices.setting("all", "Every fish counted was checked for marks", marks_checked="all"),
    choices.setting("samples", "Only the samples were checked, so C is those", marks_checked="samples"),
)


def _check_marks_from_samples(season: Season, examining: Examining, marks: list[Recapture], book: Book) -> None:
    """A weir count for C, with no record of marks but the sample form."""
    sampled, counted = fish_in(examining.samples), examining.counts.total()
    if 0 < sampled < counted:
        message = (
            f"C is all {counted:,} fish counted, but marks come only from the {sampled:,} sampled, since there are "
            f"no recoveries. Add them if there are any. {_SAY_WHICH}"
        )
        book.ask(
            warning("marks-from-sample", message, season.asl.at(), _WHO_WAS_CHECKED), _samples_alone(examining, marks)
        )
    elif not sampled and season.recoveries.file and not marks:
        message = "This form has no marks from the weir, so R is 0. If any were seen, enter them."
        book.findings.append(warning("empty-form", message, season.recoveries.at()))


def _picked(marks: int, handled: int, marked: int, counted: int) -> bool:
    """Whether the handled fish have too many marks, even if every marked fish was among those counted."""
    return marked < counted and excess_p(marks, handled, marked / counted) < PICKED_ALPHA


def _check_samples_alone(season: Season, examining: Examining, marks: list[Recapture], marked: int, book: Book) -> None:
    """The samples stand alone only if marked fish were no likelier to be sampled."""
    counted = round(sum(max(day.count or 0, 0) for day in season.days))
    if _picked(marks_in(marks), fish_in(examining.samples), marked, counted):
        message = (
            f"At the samples' rate, the {counted:,} fish counted would hold more marks than the {marked:,} released. "
            "If marked fish were picked for sampling, the samples alone give too low an estimate."
        )
        book.findings.append(warning("handled-share", message, season.asl.at()))


def _check_handled_share(season: Season, examining: Examining, matching: Matching, marked: int, book: Book) -> None:
    """A mark is hard to miss on a fish in the hand, so handled and counted fish should be marked alike.

    They are compared within days and sites, since both the sampling rate and the marked share vary.
    """
    marks = matching.kept
    handled_marks = [found for found in marks if found.sample]
    handled, counted = fish_in(examining.samples), examining.counts.total()
    if not handled_marks or handled >= counted:
        return
    tallies = counts_of(examining.samples), marks_by_day(marks), marks_by_day(handled_marks)
    fish, (in_hand, seen, seen_in_hand) = alike(examining.counts, *map(matching.dated_as_counts, tallies))
    mixed = [key for key in seen if 0 < in_hand[key] < fish[key]]
    expected = sum(seen[key] * in_hand[key] / fish[key] for key in mixed)
    observed = sum(seen_in_hand[key] for key in mixed)
    if not mixed or (p := handled_share_p(observed, sum(seen[key] for key in mixed), expected)) >= HANDLED_ALPHA:
        return
    in_hand_share = marks_in(handled_marks) / handled
    other_share = (marks_in(marks) - marks_in(handled_marks)) / (counted - handled)
    shares = (
        f"{percentage(in_hand_share)} of the {handled:,} fish handled were marked, against {percentage(other_share)} "
        f"of the rest ({p_value(p)})."
    )
    advice = _SAY_WHICH
    if _picked(marks_in(handled_marks), handled, marked, counted):
        advice = "If every fish was checked, give --marks-checked all."
        cause = "That is more than M allows, so marked fish were picked; others may also have passed unnoticed."
    elif observed > expected:
        cause = "Either marks passed unnoticed, or marked fish were picked for sampling."
    else:
        cause = "Either the sample form lacks marks, marked fish were passed over, or some marks were not real."
    book.ask(
        warning("handled-share", f"{shares} {cause} {advice}", season.asl.at(), _WHO_WAS_CHECKED),
        _samples_alone(examining, marks),
    )


def _check_marks_due(season: Season, examining: Examining, matching: Matching, book: Book) -> None:
    """Marks on the sample form can hide a lag in the recoveries, so the fish not sampled are tested apart too."""
    marks, dated = matching.kept, matching.dated_as_counts
    if check_marks_due(season, examining.counts, dated(marks_by_day(marks)), book):
        return
    if examining.from_weir and season.recoveries and any(isinstance(found.seen_on, Sample) for found in marks):
        fish, (in_hand,) = alike(examining.counts, dated(counts_of(examining.samples)))
        only_counted = Tally({key: count - in_hand[key] for key, count in fish.items()})
        seen = dated(marks_by_day(found for found in marks if not found.sample))
        check_marks_due(season, only_counted, seen, book, "unsampled fish")


def _check_marked_later(
    season: Season, examining: Examining, marks: list[Recapture], released: list[Tagging], book: Book
) -> None:
    """Fish marked after the last one was examined had no chance of recapture."""
    examined = [date for date, _ in examining.counts]
    if not examined or None in examined:
        return
    last = max(filter(None, [*examined, *(found.date for found in marks)]))
    later = [row for row in released if row.date and row.date > last]
    if later:
        message = (
            f"M holds {fish_in(later):,} fish marked after the last were examined ({full_day(last)}), which could "
            "not be recaptured. That is sound only if a steady share of a passing run was marked. Check the dates."
        )
        question = Question("those marked after the second event are left out", marked=-fish_in(later))
        leave = choices.exclusions([season.tagging.at(row) for row in later], "Marked after the second event")
        book.ask(warning("marked-later", message, season.tagging.at(later[0], "date"), [leave]), question)


def check_coverage(
    season: Season, examining: Examining, matching: Matching, released: list[Tagging], book: Book
) -> None:
    """Where radio fish show what the crews missed, R is corrected for want of marks, with no warning."""
    marks, counts, marked = matching.kept, examining.counts, fish_in(released)
    _check_marked_later(season, examining, marks, released, book)
    if examining.from_weir:
        _check_marks_above_count(season, counts, marks, book)
        _check_marks_without_sites(season, counts, matching.dated_as_counts(marks_by_day(marks)), book)
        _check_counts_without_sites(season, counts, marks, book)
        _check_marks_without_dates(season, counts, marks, book)
    if "radio" in season.forms and any(row.seen in ("seen", "missed") and row.site for row in season.radio.rows):
        return
    any_recoveries = any(row.source not in FISHERY_SOURCES for row in season.ours(season.recoveries.rows))
    if examining.from_weir and season.study.marks_checked is None:
        if any_recoveries:
            _check_handled_share(season, examining, matching, marked, book)
        else:
            _check_marks_from_samples(season, examining, marks, book)
    elif season.study.marks_checked == "samples":
        _check_samples_alone(season, examining, marks, marked, book)
    if examining.from_weir or (any_recoveries and not any(found.sample for found in marks)):
        _check_marks_due(season, examining, matching, book)
