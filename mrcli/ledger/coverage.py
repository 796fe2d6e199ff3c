"""Was every fish in C checked for a mark, and is every mark that was seen on a form?"""

import datetime as dt
from collections import Counter

from mrcli.findings import note, warning
from mrcli.ledger.examining import DayAndSite, Examining, counts_of
from mrcli.ledger.sightings import Recapture, form_of, marks_in
from mrcli.ledger.steps import Book, Question, fish_in
from mrcli.prose import day, full_day, number, p_value, percentage, plural, span
from mrcli.season.season import Season
from mrcli.stats.shortfall import TAIL_ALPHA, Shortfall, barest_stretch, handled_share_p, shortfall

HANDLED_ALPHA = 0.02


def _tallies(fish: Counter[DayAndSite], by_date: bool, by_site: bool) -> Counter[DayAndSite]:
    """Summed over the dates or the sites where another tally lacks them."""
    summed: Counter[DayAndSite] = Counter()
    for (date, site), count in fish.items():
        summed[date if by_date else None, site if by_site else None] += count
    return summed


def _marks_by_day(marks: list[Recapture]) -> Counter[DayAndSite]:
    tally: Counter[DayAndSite] = Counter()
    for found in marks:
        tally[found.date, found.site] += found.fish
    return tally


def _alike(*tallies: Counter[DayAndSite]) -> list[Counter[DayAndSite]]:
    """The tallies by day and site, or by as much of that as all of them give."""
    by_date = all(date for tally in tallies for date, _ in tally)
    by_site = all(site for tally in tallies for _, site in tally)
    return [_tallies(tally, by_date, by_site) for tally in tallies]


def _overdue(season: Season, book: Book, found: Shortfall, where: str, remedy: str) -> None:
    seen = "No mark is" if found.marks == 0 else f"Only {plural(found.marks, 'mark is', 'marks are')}"
    message = (
        f"{seen} recorded {where}, among {found.fish:,} fish. About {number(found.due)} were due at the rate of "
        f"the other fish. {remedy}."
    )
    question = Question(f"the fish {where} were not checked", examined=-found.fish, recaptured=-found.marks)
    book.ask(warning("marks-overdue", message, (season.recoveries or season.asl).at()), question)


def _stretch(season: Season, book: Book, dates: list[dt.date], found: Shortfall, site: str | None) -> None:
    at_site = f" at {site}" if site else ""
    if found.last == len(dates) - 1:
        last_good = dates[found.first - 1]
        remedy = f"Enter the rest of the recoveries, or give --as-of {last_good.isoformat()}"
        _overdue(season, book, found, f"after {day(last_good)}{at_site}", remedy)
    else:
        when = span(dates[found.first], dates[found.last])
        _overdue(season, book, found, f"during {when}{at_site}", "Look for those days' recoveries")


def check_marks_due(season: Season, examining: Examining, marks: list[Recapture], book: Book) -> None:
    """A site, or a stretch of days, with far fewer marks than its fish should have carried."""
    fish, seen = _alike(examining.counts, _marks_by_day(marks))
    if any(key not in fish for key in seen) or min(fish.values(), default=0) < 0:
        return  # The counts are totals for periods, or are net, so the marks cannot be set beside them.
    sites = list(dict.fromkeys(site for _, site in fish))
    for site in sites:
        dates = sorted(date for date, own in fish if own == site and date)
        own_fish = sum(count for (_, own), count in fish.items() if own == site)
        own_marks = sum(count for (_, own), count in seen.items() if own == site)
        whole = shortfall(own_fish, own_marks, fish.total(), seen.total())
        daily_fish, daily_marks = [fish[date, site] for date in dates], [seen[date, site] for date in dates]
        if found := barest_stretch(daily_fish, daily_marks, len(sites)):
            _stretch(season, book, dates, found, site if len(sites) > 1 else None)
        elif whole and whole.p_value < TAIL_ALPHA / len(sites):
            _overdue(season, book, whole, f"at {site}", "Look for that site's recoveries")


def check_marks_above_count(season: Season, examining: Examining, marks: list[Recapture], book: Book) -> None:
    """A day with more marks than fish is a slip in a date or a count. The marks stay in R."""
    dated = [found for found in marks if found.date]
    fish, seen = _alike(examining.counts, _marks_by_day(dated))
    by_site = any(site for _, site in fish)
    for (date, site), count in seen.items():
        if date and (date, site) in fish and count > fish[date, site] >= 0:
            first = next(found for found in dated if found.date == date and (not by_site or found.site == site))
            message = (
                f"{plural(count, 'mark')} on {full_day(date)}, but the weir counted {fish[date, site]:,} fish. "
                "Check the date and the count."
            )
            finding = warning("recoveries-above-count", message, form_of(season, first).at(first.seen_on, "date"))
            extra = count - fish[date, site]
            book.ask(finding, Question(f"{day(date)} had {plural(extra, 'mark')} fewer", recaptured=-extra))


def _samples_alone(examining: Examining, marks: list[Recapture]) -> Question:
    return Question(
        "only the sampled fish were checked for marks",
        examined=fish_in(examining.samples) - examining.counts.total(),
        recaptured=-marks_in([found for found in marks if not found.sample]),
    )


_SAY_WHICH = "Say which fish were checked, with --marks-checked all or --marks-checked samples."


def check_marks_from_samples(season: Season, examining: Examining, marks: list[Recapture], book: Book) -> None:
    """A weir count for C, with no record of marks but the sample form."""
    sampled, counted = fish_in(examining.samples), examining.counts.total()
    if 0 < sampled < counted:
        message = (
            f"C is all {counted:,} fish counted, but marks come only from the {sampled:,} sampled, since there are "
            f"no recoveries. Add them if there are any. {_SAY_WHICH}"
        )
        book.ask(warning("marks-from-sample", message, season.asl.at()), _samples_alone(examining, marks))


def check_handled_share(season: Season, examining: Examining, marks: list[Recapture], marked: int, book: Book) -> None:
    """A mark is hard to miss on a fish in the hand, so handled and counted fish should be marked alike.

    They are compared within days and sites, since both the sampling rate and the marked share vary.
    """
    handled_marks = [found for found in marks if found.sample]
    handled, counted = fish_in(examining.samples), examining.counts.total()
    if not handled_marks or handled >= counted:
        return
    fish, in_hand, seen, seen_in_hand = _alike(
        examining.counts, counts_of(examining.samples), _marks_by_day(marks), _marks_by_day(handled_marks)
    )
    mixed = [key for key in seen if 0 < in_hand[key] < fish[key]]
    expected = sum(seen[key] * in_hand[key] / fish[key] for key in mixed)
    observed = sum(seen_in_hand[key] for key in mixed)
    if not mixed or (p := handled_share_p(observed, sum(seen[key] for key in mixed), expected)) >= HANDLED_ALPHA:
        return
    in_hand_share = marks_in(handled_marks) / handled
    other_share = (marks_in(marks) - marks_in(handled_marks)) / (counted - handled)
    shares = (
        f"{percentage(in_hand_share)} of the {handled:,} fish handled were marked, against {percentage(other_share)} "
        f"of the {counted - handled:,} only counted ({p_value(p)})."
    )
    if in_hand_share * counted > marked:
        message = (
            f"{shares} At the first rate the count would hold more marks than were released, so marked fish were "
            "picked for sampling."
        )
        book.findings.append(note("handled-share", message, season.asl.at()))
        return
    if observed > expected:
        cause = "Either marks went unnoticed on fish that were only counted, or marked fish were picked for sampling."
    else:
        cause = "Either the sample form lacks marks, marked fish were passed over, or some marks were not real."
    book.ask(
        warning("handled-share", f"{shares} {cause} {_SAY_WHICH}", season.asl.at()), _samples_alone(examining, marks)
    )
