"""Tag loss, and the recaptures that went unnoticed because they had lost their marks."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mrcli.findings import warning
from mrcli.findings.choices import setting
from mrcli.forms.fish import Tagging
from mrcli.ledger.book import Book, Question, Recapture, Step, fish_in, form_of, marks_in
from mrcli.ledger.examining import Examining
from mrcli.ledger.marking import Marking, stated_clips
from mrcli.results.phrases import number, percentage, plural
from mrcli.season.season import Season
from mrcli.stats.composition import Estimate, proportion
from mrcli.stats.corrections import LostMarks

LEAST_ADDED = 0.5
"""Under half a fish, R is left as it was counted."""
BY_CHANCE = 0.2
"""Lost tags that were all on handled fish raise a question, unless chance would do that this often."""
FEW_HANDLED = 0.5
"""Where more of the tagged fish than this were handled, so would a fish be whose clip was noticed."""


class TagLoss(NamedTuple):
    """Of the `recaptured`, `seen` had their second mark and so could show a loss. Else `unknown` says why not."""

    recaptured: int
    seen: int
    lost: int
    unknown: str | None = None

    @property
    def rate(self) -> Estimate | None:
        return proportion(self.lost, self.seen) if self.seen else None


class _Sorted(NamedTuple):
    """Recaptures of fish given two marks. Nothing says whether those with a `tag_alone_seen` still had the second."""

    both: list[Recapture]
    tag_only: list[Recapture]
    tag_alone_seen: list[Recapture]
    untagged: list[Recapture]


def _marked_twice(row: Tagging, clip_stated: bool) -> bool:
    return bool(row.clipped or row.batch_mark or (clip_stated and row.clip is None))


def _has_clip(found: Recapture) -> bool | None:
    """None if no row says that the clip was looked for."""
    said = [row.clipped for row in (found.seen_on, found.sample) if row and row.clip is not None]
    return any(said) if said else None


def _sort(season: Season, marking: Marking, recaptures: Iterable[Recapture]) -> _Sorted:
    """If no tagged fish is recorded with its clip, an N beside a tag only says that the tag was enough."""
    clip_stated = bool(stated_clips(season))
    batch_is_second_mark = all(row.tag for row in marking.released if row.batch_mark)
    fish = _Sorted([], [], [], [])
    for found in recaptures:
        if found.kind == "lost" or (found.kind == "batch" and batch_is_second_mark):
            fish.untagged.append(found)
        elif found.release and _marked_twice(found.release, clip_stated):
            has_clip = _has_clip(found) if found.release.clipped or not found.release.batch_mark else None
            {True: fish.both, False: fish.tag_only, None: fish.tag_alone_seen}[has_clip].append(found)
    return fish if fish.both else fish._replace(tag_only=[], tag_alone_seen=fish.tag_alone_seen + fish.tag_only)


def _looked_for_second_marks(season: Season) -> bool:
    recorded = any(row.clip or row.batch_mark for row in (*season.recovered, *season.samples))
    return recorded or any(row.recapture is not None for row in season.samples)


def tag_loss(season: Season, marking: Marking, sighted: Sequence[Recapture]) -> TagLoss | None:
    """Fish with the second mark alone, over all fish with it. None with no numbered tags, or no recaptures.

    A mark that was only glimpsed says nothing, since the same fish without its tag would have passed as unmarked.
    Nor does the tag of a fish that had no second mark, or had lost it.
    """
    if not (sighted and marking.by_number):
        return None
    recaptured, fish, clip_stated = marks_in(sighted), _sort(season, marking, sighted), bool(stated_clips(season))
    any_second_mark = any(_marked_twice(row, clip_stated) for rows in marking.by_number.values() for row in rows)
    tagged = fish.both + fish.tag_alone_seen if any_second_mark else [found for found in sighted if found.release]
    if season.study.clips_checked == "samples":
        tagged = [found for found in tagged if found.sample]
    kept, lost = marks_in(tagged), marks_in(fish.untagged)
    if not lost and not any_second_mark:
        return TagLoss(recaptured, 0, 0, "no second mark was read on the tagging form")
    if not lost and not _looked_for_second_marks(season):
        return TagLoss(recaptured, 0, 0, "the second event records no check for the second mark")
    if not kept and (not lost or any(found.kind == "unread" for found in sighted)):
        return TagLoss(recaptured, 0, 0, "no tag was read on a fish with a second mark")
    return TagLoss(recaptured, kept + lost, lost)


def _share_handled(checked: Examining, tagged: Sequence[Recapture]) -> float:
    """Of the fish in C that showed no tag. Tagged fish are left out, since crews may pick them."""
    handled = fish_in(checked.samples) - marks_in(found for found in tagged if found.sample)
    passed = checked.counts.total() - marks_in(tagged)
    return handled / passed if checked.from_weir and 0 < handled < passed else 1.0


def _ask_who_was_checked(
    season: Season, untagged: Sequence[Recapture], tagged: Sequence[Recapture], share: float, book: Book
) -> None:
    lost, tags_handled = marks_in(untagged), marks_in(found for found in tagged if found.sample)
    picked = tags_handled > FEW_HANDLED * marks_in(tagged)
    if picked or share**lost >= BY_CHANCE or not all(found.sample for found in untagged):
        return
    message = (
        f"{plural(lost, 'lost tag was', 'lost tags were')} found on the {percentage(share, 0)} of the fish that were "
        "handled, and none on the rest. Give --clips-checked all or --clips-checked samples."
    )
    choices = [
        setting("samples", "A lost tag was noticed only in the hand", clips_checked="samples"),
        setting("all", "A lost tag would have been noticed on any fish counted", clips_checked="all"),
    ]
    question = Question("only the samples were checked for clips", recaptured=round(lost / share - lost))
    book.ask(warning("clips-unchecked", message, form_of(season, untagged[0]).at(), choices), question)


def correct_for_lost_marks(
    season: Season, marking: Marking, checked: Examining, marks: Sequence[Recapture], book: Book
) -> LostMarks | None:
    """Add to R the fish that lost a tag and were not handled, and those that lost both marks.

    Where only the samples were checked, finding no lost tag adds nothing, but R is still uncertain.
    """
    study, in_the_hand = season.study, season.study.clips_checked == "samples"
    if not (marking.by_number and (in_the_hand or any(found.kind in ("lost", "batch") for found in marks))):
        return None
    fish, tagged = _sort(season, marking, marks), [found for found in marks if found.kind in ("read", "unread")]
    share = _share_handled(checked, tagged)
    if study.clips_checked is None and fish.untagged:
        _ask_who_was_checked(season, fish.untagged, tagged, share, book)
    both, tag_only = (marks_in(fish.both), marks_in(fish.tag_only)) if study.procedure == "full" else (0, 0)
    lost = LostMarks(both, tag_only, marks_in(fish.untagged), share if in_the_hand else 1.0)
    if lost.checked == 1 and lost.neither < LEAST_ADDED:
        return None
    if not fish.untagged:
        return lost if marks else None
    room = min(book.total("M"), book.total("C")) - book.total("R")
    form, untagged = form_of(season, fish.untagged[0]), number(lost.clip_only)
    if lost.unchecked + lost.neither > room:
        message = (
            f"Allowing for lost marks would add {number(lost.unchecked + lost.neither)} fish to R, which is more than "
            "there can be. R is left as it was counted. Check that the fish with no tag were marked this season."
        )
        book.findings.append(warning("high-tag-loss", message, form.at(), cause="too many to correct"))
        return None
    if lost.unchecked:
        step = f"Lost tags on fish not handled: {untagged} were found in {percentage(share)} of the count"
        book.steps.append(Step("R", step, lost.unchecked, form.file))
    if lost.neither:
        step = f"Lost both marks: {tag_only:,} had the tag alone, {untagged} the clip alone and {both:,} both"
        book.steps.append(Step("R", step, lost.neither, form.file))
    return lost
