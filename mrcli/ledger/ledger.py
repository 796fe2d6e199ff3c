"""M, C and R, with every fish accounted for."""

from typing import NamedTuple

from mrcli.findings import Finding
from mrcli.forms.fish import Recovery, Tagging
from mrcli.ledger.book import Book, Question, Recapture, Step
from mrcli.ledger.coverage import check_coverage
from mrcli.ledger.examining import Examining, examine
from mrcli.ledger.growth import LengthScale, at_tagging, length_scale
from mrcli.ledger.lost_marks import correct_for_lost_marks
from mrcli.ledger.marking import Marking, check_batches_used_again, check_colors_alone, check_second_marks, mark
from mrcli.ledger.matching import match
from mrcli.ledger.min_length import LengthLimit, long_enough
from mrcli.ledger.missed_tags import SiteDetection, correct_for_detection
from mrcli.ledger.radio import (
    ReleasePeriod,
    Staying,
    Tracked,
    check_fates_stand_for_all,
    marks_available,
    staying_by_class,
    track,
)
from mrcli.ledger.recapture import recapture
from mrcli.ledger.weights import Weighing
from mrcli.season.season import Season
from mrcli.stats.corrections import Corrections


class Ledger(NamedTuple):
    """The three totals are the sums of their `steps`, and are fractional when they are estimates.

    `marked` and `recaptures` are the fish behind M and R before any such correction. `sighted` are the
    marks as the crews recorded them. `checked` and `matched` are C and the marks among it, before a length limit or
    the radio form is applied. `uncounted_marks` reached the second event among fish that are not in C.
    `questions` holds what hangs on each finding that leaves a count open.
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
    tracked: list["Tracked"]
    periods: list["ReleasePeriod"]
    sites: list["SiteDetection"]
    corrections: Corrections
    checked: Examining
    matched: list[Recapture]
    uncounted_marks: list[Recapture]
    questions: dict[Finding, Question]
    weighing: Weighing
    scale: LengthScale
    staying: Staying | None = None

    @property
    def stays(self) -> dict[int, float]:
        """Each mark's chance of staying in the experiment, by its row's key. It is empty with no radio fish."""
        if self.staying:
            return self.staying.chances
        return {row.key: period.share.rate for period in self.periods for row in period.marked}


def _build(season: Season) -> Ledger:
    book, least = Book(), season.study.min_length
    marking = mark(season, book)
    examining = examine(season, book)
    sighted, returns = recapture(season, marking, book)
    matching, checked = match(season, examining, sighted, book), examining
    check_coverage(season, checked, matching, marking.released, book)
    check_colors_alone(season, marking, book)
    check_batches_used_again(season, marking, book)
    check_second_marks(season, marking, matching.kept, book)
    book.set_aside("M", season.tagging)
    book.set_aside("C", season.weir)
    book.set_aside("R" if examining.from_weir else "C", season.asl)
    book.set_aside("R", season.recoveries)
    marked, handled, recaptures, corrections = marking.released, marking.handled, matching.kept, Corrections()
    scale = length_scale(recaptures, season.study)
    weighing = at_tagging(Weighing(season, checked, recaptures), scale)
    examining, recaptures = weighing.examining, list(weighing.marks)
    if least is not None:
        handled = long_enough(handled, least)
        limit = LengthLimit(season, book, least)
        marked = limit.marked(marked)
        examining, examined_share = limit.examined(examining, weighing)
        recaptures, unread_share = limit.recaptured(recaptures, examining.from_weir, weighing.of_marks)
        corrections = Corrections(examined_share=examined_share, unread_share=unread_share)
    tracked, periods, detection, staying = list["Tracked"](), list["ReleasePeriod"](), None, None
    if season.forms.get("radio"):
        tracked = track(season, marking, marked, book)
        periods = marks_available(season, marked, tracked, book)
        staying = staying_by_class(season, periods, tracked, book)
        check_fates_stand_for_all(season, periods, tracked, recaptures, staying, book)
        corrections = corrections._replace(availability=tuple(period.share for period in periods))
        if detection := correct_for_detection(season, recaptures, tracked, book, matching.uncounted):
            recaptures, corrections = detection.recaptures, corrections._replace(detection=detection.groups)
    if not detection:
        corrections = corrections._replace(
            lost_marks=correct_for_lost_marks(season, marking, checked, recaptures, book)
        )
    return Ledger(
        book.total("M"),
        book.total("C"),
        book.total("R"),
        steps=sorted(book.steps, key=lambda step: "MCR".index(step.quantity)),
        findings=book.findings,
        marking=marking,
        marked=marked,
        first_samples=[row for row in handled if row.fish],
        examining=examining,
        recaptures=recaptures,
        sighted=sighted,
        returns=returns,
        tracked=tracked,
        periods=periods,
        sites=detection.sites if detection else [],
        corrections=corrections,
        checked=checked,
        matched=matching.kept,
        uncounted_marks=[found for found in matching.uncounted if least is None or (found.length or 0) >= least],
        questions=book.questions,
        weighing=weighing,
        scale=scale,
        staying=staying,
    )


def ledger_of(season: Season) -> Ledger:
    """The season's ledger. Problems are in its findings; nothing is raised."""
    return season.derive(_build)
