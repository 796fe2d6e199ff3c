"""Which fin clips are this season's second mark."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from mrcli.forms.cells.codes import Clip, parse_clip
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.fish import FishRow, Recovery, Tagging
from mrcli.season.season import Season

ClipVerdict = Literal["ours", "doubtful", "other"]
_ADIPOSE = "AD"


def _named_in(text: str | None) -> Clip | None:
    """The clip that a free text names, if it names one."""
    try:
        return parse_clip(tidy(text), Conventions()) if text else None
    except CellError:
        return None


def stated_clips(season: Season) -> list[Clip]:
    """Those of the key `clip`."""
    return [clip for text in season.study.clip if (clip := _named_in(text)) and clip.clipped]


def clip_of(row: FishRow) -> Clip | None:
    """A clipped fish's clip, from whichever of Fin Clip and Fin Clip Location says more."""
    if row.clip is None or not row.clip.clipped:
        return None
    location = _named_in(row.clip_location) if isinstance(row, Recovery) else None
    return location if location and len(location.fin) > len(row.clip.fin) else row.clip


class SeasonClips(NamedTuple):
    """`given` are the clips of the first event, and `on_tagged` those later seen on fish that still had their tags.

    `stated` is whether the analyst named them, and `known` whether anything says that there was or was not a clip.
    """

    given: frozenset[Clip]
    on_tagged: frozenset[Clip]
    stated: bool
    known: bool

    def judge(self, clip: Clip) -> ClipVerdict:
        """A doubtful clip is counted, and another is not."""
        if not self.given:
            return "other" if self.known or clip.fin else "doubtful"
        if not any(clip.may_be(own) for own in self.given):
            return "other"
        if self.stated or not clip.fin or clip in self.given:
            return "ours"
        # The tagging form is vaguer than this row, so the fish that kept their tags show which fin it meant.
        if self.on_tagged:
            return "ours" if any(clip.may_be(own) for own in self.on_tagged) else "doubtful"
        return "doubtful" if clip.fin == _ADIPOSE else "ours"


def season_clips(season: Season, released: list[Tagging], later: Iterable[FishRow]) -> SeasonClips:
    """The key `clip`, or else the clips that the tagging form records, as clips or as batch marks."""
    if season.study.clip:
        return SeasonClips(frozenset(stated_clips(season)), frozenset(), stated=True, known=True)
    recorded = {row.clip for row in released if row.clip}
    batches = (_named_in(batch) for batch in {row.batch_mark for row in released})
    given = {clip for clip in recorded if clip.clipped} | {clip for clip in batches if clip and clip.fin}
    on_tagged = {clip for row in later if row.tag and row.tag.number and (clip := clip_of(row)) and clip.fin}
    return SeasonClips(frozenset(given), frozenset(on_tagged), stated=False, known=bool(recorded))
