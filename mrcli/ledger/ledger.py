"""M, C and R, with every fish accounted for."""

from dataclasses import dataclass, replace

from mrcli.findings import Finding
from mrcli.forms.fish import Recovery, Tagging
from mrcli.ledger.examining import Examining, examine
from mrcli.ledger.marking import Marking, mark
from mrcli.ledger.min_length import LengthLimit, long_enough
from mrcli.ledger.missed_tags import SiteDetection, correct_for_detection
from mrcli.ledger.radio_fates import ReleasePeriod, Tracked, marks_available, track
from mrcli.ledger.recapture import recapture
from mrcli.ledger.sightings import Recapture
from mrcli.ledger.steps import Book, Step
from mrcli.season.season import Season
from mrcli.stats.corrections import Corrections


@dataclass(frozen=True)
class Ledger:
    """The three totals are the sums of their `steps`, and are fractional when they are estimates.

    `marked` and `recaptures` are the fish behind M and R before any such correction. `sighted` are the
    recaptures as the crews recorded them, before a length limit or the radio form is applied.
    """

    total_marked: float
    total_examined: float
    total_recaptured: float
    steps: list[Step]
    findings: list[Finding]
    marking: Marking
    marked: list[Tagging]
    first_samples: list[Tagging]
    examining: Examining
    recaptures: list[Recapture]
    sighted: list[Recapture]
    returns: list[Recovery]
    tracked: list[Tracked]
    periods: list[ReleasePeriod]
    sites: list[SiteDetection]
    corrections: Corrections


def _build(season: Season) -> Ledger:
    book, least = Book(), season.study.min_length
    marking = mark(season, book)
    examining = examine(season, book)
    sighted, returns = recapture(season, marking, book)
    book.set_aside("M", season.tagging)
    book.set_aside("C", season.weir)
    book.set_aside("R" if examining.from_weir else "C", season.asl)
    book.set_aside("R", season.recoveries)
    marked, recaptures, corrections = marking.released, sighted, Corrections()
    if least is not None:
        limit = LengthLimit(season, book, least)
        marked = limit.marked(marked)
        examining, examined_share = limit.examined(examining)
        recaptures, unread_share = limit.recaptured(recaptures, examining.from_weir)
        corrections = Corrections(examined_share=examined_share, unread_share=unread_share)
    tracked = track(season, marking, marked, book) if season.radio else []
    periods = marks_available(season, marked, tracked, book) if season.radio else []
    corrections = replace(corrections, availability=tuple(period.share for period in periods))
    if detection := correct_for_detection(season, recaptures, tracked, book):
        recaptures, corrections = detection.recaptures, replace(corrections, detection=detection.groups)
    return Ledger(
        book.total("M"),
        book.total("C"),
        book.total("R"),
        steps=sorted(book.steps, key=lambda step: "MCR".index(step.quantity)),
        findings=book.findings,
        marking=marking,
        marked=marked,
        first_samples=[row for row in long_enough(marking.handled, least) if row.fish],
        examining=examining,
        recaptures=recaptures,
        sighted=sighted,
        returns=returns,
        tracked=tracked,
        periods=periods,
        sites=detection.sites if detection else [],
        corrections=corrections,
    )


def ledger_of(season: Season) -> Ledger:
    """The season's ledger. Problems are in its findings; nothing is raised."""
    return season.derive(_build)
