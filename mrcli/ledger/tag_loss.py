"""The share of recaptured fish that had lost a numbered tag, among those on which a loss could have been seen."""

from typing import NamedTuple

from mrcli.findings import Finding, warning
from mrcli.forms.fish import Tagging
from mrcli.ledger.clips import stated_clips
from mrcli.ledger.ledger import Ledger
from mrcli.ledger.sightings import form_of, marks_in
from mrcli.ledger.steps import Question
from mrcli.prose import percentage
from mrcli.season.season import Season
from mrcli.stats.composition import Estimate, proportion

HIGH_LOSS, FEW_LOST = 0.35, 5


class TagLoss(NamedTuple):
    """Of the `recaptured`, `seen` could have shown a loss. Where none could, `unknown` says why."""

    recaptured: int
    seen: int
    lost: int
    unknown: str | None = None

    @property
    def rate(self) -> Estimate | None:
        return proportion(self.lost, self.seen) if self.seen else None


def _looked_for_second_marks(season: Season) -> bool:
    recorded = any(row.clip or row.batch_mark for row in (*season.recovered, *season.samples))
    return recorded or any(row.recapture is not None for row in season.samples)


def tag_loss(season: Season, ledger: Ledger) -> TagLoss | None:
    """None for a study with no numbered tags, or no recaptures.

    A mark that was only glimpsed says nothing, since the same fish without its tag would have passed as unmarked.
    Nor does the tag of a fish that had no second mark.
    """
    if not (ledger.sighted and ledger.marking.by_number):
        return None
    recaptured = marks_in(ledger.sighted)
    clip_stated = bool(stated_clips(season))

    def marked_twice(row: Tagging) -> bool:
        return bool(row.clipped or row.batch_mark or (clip_stated and row.clip is None))

    numbered = [row for rows in ledger.marking.by_number.values() for row in rows]
    any_second_mark = any(map(marked_twice, numbered))
    batch_is_second_mark = all(row.tag for row in ledger.marking.released if row.batch_mark)
    lost = marks_in(
        found for found in ledger.sighted if found.kind == "lost" or (found.kind == "batch" and batch_is_second_mark)
    )
    read = [found.release for found in ledger.sighted if found.release]
    kept = sum(map(marked_twice, read)) if any_second_mark else len(read)
    if not lost and not any_second_mark:
        return TagLoss(recaptured, 0, 0, "no second mark was read on the tagging form")
    if not lost and not _looked_for_second_marks(season):
        return TagLoss(recaptured, 0, 0, "the second event records no check for the second mark")
    if not kept and (not lost or any(found.kind == "unread" for found in ledger.sighted)):
        return TagLoss(recaptured, 0, 0, "no tag was read on a fish with a second mark")
    return TagLoss(recaptured, kept + lost, lost)


def loss_doubts(season: Season, ledger: Ledger) -> dict[Finding, Question]:
    """So many lost tags may be fish that never had one, and each such fish in R lowers the estimate."""
    if marks_in(found for found in ledger.sighted if found.kind in ("lost", "batch")) < FEW_LOST:
        return {}
    loss = tag_loss(season, ledger)
    if loss is None or loss.lost < max(FEW_LOST, HIGH_LOSS * loss.seen):
        return {}
    untagged = next(found for found in ledger.sighted if found.kind in ("lost", "batch"))
    message = (
        f"{loss.lost:,} fish with a second mark or a recapture flag, and no tag, are in R, which means a tag loss of "
        f"{percentage(loss.lost / loss.seen, 0)}. Check that they are not hatchery fish (give --clip none), or "
        "unmarked fish seen twice (exclude them). For a tag that was seen but not read, write unread."
    )
    question = Question("the fish with lost tags were never tagged", recaptured=-loss.lost)
    return {warning("high-tag-loss", message, form_of(season, untagged).at()): question}
