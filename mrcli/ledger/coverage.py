"""Was every fish in C checked for a mark, and is every mark that was seen on a form?"""

from mrcli.findings import warning
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger import marks_due
from mrcli.ledger.examining import Examining, counts_of
from mrcli.ledger.matching import Matching
from mrcli.ledger.sightings import Recapture, marks_in
from mrcli.ledger.steps import Book, Question, fish_in
from mrcli.ledger.tallies import Tally, alike, marks_by_day
from mrcli.prose import full_day, p_value, percentage
from mrcli.season.season import Season
from mrcli.stats.shortfall import excess_p, handled_share_p

HANDLED_ALPHA = 0.02
PICKED_ALPHA = 0.05


def _samples_alone(examining: Examining, marks: list[Recapture]) -> Question:
    return Question(
        "only the samples were checked",
        examined=fish_in(examining.samples) - examining.counts.total(),
        recaptured=-marks_in([found for found in marks if not found.sample]),
    )


_SAY_WHICH = "Give --marks-checked all or --marks-checked samples."


def _check_marks_from_samples(season: Season, examining: Examining, marks: list[Recapture], book: Book) -> None:
    """A weir count for C, with no record of marks but the sample form."""
    sampled, counted = fish_in(examining.samples), examining.counts.total()
    if 0 < sampled < counted:
        message = (
            f"C is all {counted:,} fish counted, but marks come only from the {sampled:,} sampled, since there are "
            f"no recoveries. Add them if there are any. {_SAY_WHICH}"
        )
        book.ask(warning("marks-from-sample", message, season.asl.at()), _samples_alone(examining, marks))
    elif not sampled and season.recoveries.file and not marks:
        message = "This form has no marks from the weir, so R is 0. If any were seen, enter them."
        book.findings.append(warning("empty-form", message, season.recoveries.at()))


def _picked(marks: int, handled: int, marked: int, counted: int) -> bool:
    """Whether the handled fish have too many marks, even if every marked fish was among those counted."""
    return marked < counted and excess_p(marks, handled, marked / counted) < PICKED_ALPHA


def _check_samples_alone(season: Season, examining: Examining, marks: list[Recapture], marked: int, book: Book) -> None:
    """The samples stand alone only if marked fish were no likelier to be sampled."""
    counted = sum(max(day.count or 0, 0) for day in season.days)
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
    if _picked(marks_in(handled_marks), handled, marked, counted):
        cause = "That is more than M allows, so marked fish were picked; others may also have passed unnoticed."
    elif observed > expected:
        cause = "Either marks passed unnoticed, or marked fish were picked for sampling."
    else:
        cause = "Either the sample form lacks marks, marked fish were passed over, or some marks were not real."
    book.ask(
        warning("handled-share", f"{shares} {cause} {_SAY_WHICH}", season.asl.at()), _samples_alone(examining, marks)
    )


def _check_marks_due(season: Season, examining: Examining, matching: Matching, book: Book) -> None:
    """Marks on the sample form can hide a lag in the recoveries, so the fish not sampled are tested apart too."""
    marks, dated = matching.kept, matching.dated_as_counts
    if marks_due.check_marks_due(season, examining.counts, dated(marks_by_day(marks)), book):
        return
    if examining.from_weir and season.recoveries and any(isinstance(found.seen_on, Sample) for found in marks):
        fish, (in_hand,) = alike(examining.counts, dated(counts_of(examining.samples)))
        only_counted = Tally({key: count - in_hand[key] for key, count in fish.items()})
        seen = dated(marks_by_day(found for found in marks if not found.sample))
        marks_due.check_marks_due(season, only_counted, seen, book, "unsampled fish")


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
        book.ask(warning("marked-later", message, season.tagging.at(later[0], "date")), question)


def check_coverage(
    season: Season, examining: Examining, matching: Matching, released: list[Tagging], book: Book
) -> None:
    """Where radio fish show what the crews missed, R is corrected for want of marks, with no warning."""
    marks, counts, marked = matching.kept, examining.counts, fish_in(released)
    _check_marked_later(season, examining, marks, released, book)
    if examining.from_weir:
        marks_due.check_marks_above_count(season, counts, marks, book)
        marks_due.check_marks_without_sites(season, counts, matching.dated_as_counts(marks_by_day(marks)), book)
        marks_due.check_counts_without_sites(season, counts, marks, book)
        marks_due.check_marks_without_dates(season, counts, marks, book)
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
