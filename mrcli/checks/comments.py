"""Comments on fish that hint at something which the columns do not record."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from mrcli.findings import Choice, Finding, Place, choices, note, warning
from mrcli.forms.base import Form
from mrcli.forms.cells.species import is_known_species, species_name
from mrcli.forms.cells.tags import COLORS
from mrcli.forms.fish import FishRow, Recovery, Sample, Tagging
from mrcli.forms.vocabulary import affirms, mentions, says
from mrcli.results.phrases import quoted
from mrcli.season.season import Check, Season

# --- The words by which a comment on a fish hints at something that its columns do not record.

_NOT_FOUND_ON_IT = re.compile(
    r"(?i)\b(no|not|nor|without) (?!(a )?tag)|\btags? or\b|absent|appl|g[ia]ve|add|new|t(ook|aken)|genetic|dna|checked"
)
CLIPPED = re.compile(r"(?<!no )(?<!not )(?<!no fin )(?<!not fin )\bclip(ped)?\b", re.I)
SEVERAL = re.compile(r"(?i)^\+? ?(\d{1,5}) (more|additional|other|extra|unmarked|untagged|unsampled|fish)\b")
DESCRIBED_TAG = re.compile(rf"(?i)\b({'|'.join(COLORS)}|(?:19|20)\d\d|last (?:year|season)'?s?) tag\b")
TAG_NUMBER = re.compile(rf"(?:\btag\b|#|\b(?:{'|'.join(COLORS)})\b)[\s#=:]*(\d+)", re.I)
COLORED_TAG = re.compile(rf"\b({'|'.join(COLORS)})\b(?: tag)?[\s#=:]*(\d+)", re.I)
YEAR = re.compile(r"(?<![#=\d])(?<!# )(?<!tag )\b((?:19|20)\d\d)\b", re.I)
OLD_TAG = re.compile(r"\b(?:old|original|previous|former|replace[ds]|replacing)(?: tag)?(?: was)?[\s#=:]*(\d+)", re.I)
CAUGHT_LATER = re.compile(r"\bre-?cap\S* (later|on \d+[/-]\d)", re.I)
_LONGEST_NAME = 20


def _species_named(text: str) -> str | None:
    """The species that a comment names and no more. Silver, red, pink and kelt also describe a fish."""
    if len(text) > _LONGEST_NAME or text.lower().strip(" .") in ("silver", "red", "pink", "kelt"):
        return None
    return name if is_known_species(name := species_name(text)) and not text.isdigit() else None


def _has_second_mark_alone(text: str, released: Collection[str]) -> bool:
    """As in "LOP, no tag", and not in "no tag or punch". A batch mark that was `released` needs no more words."""
    if not (named := mentions("second_mark", text)) or _NOT_FOUND_ON_IT.search(text):
        return False
    if {"lop", "rop"} - {named[0].casefold()} == set(released):
        return False  # the other side's punch is the second event's own
    return bool(mentions("no_tag", text)) or text.casefold() in released


def not_a_live_fish(text: str) -> bool:
    return affirms("carcass", text) or bool(re.search(r"(?i)\bno fish\W*$", text))


_CUES = (
    *("recapture", "death", "not_released", "not_checked", "spoiled_tag", "got_away", "seen_before", "another_clip"),
    *("second_mark", "tag_fell_out"),
)


@lru_cache(maxsize=4096)
def _has_a_cue(text: str) -> bool:
    """Most comments at the first event, or on samples, hold none of the words that matter."""
    shaped = any(cue.search(text) for cue in (TAG_NUMBER, OLD_TAG, CLIPPED, DESCRIBED_TAG, SEVERAL))
    return shaped or any(mentions(cue, text) for cue in _CUES) or not_a_live_fish(text) or bool(_species_named(text))


# --- Comments that hint at something which the columns do not record. A comment never changes a count.

_SAME_FISH_MM = 50
_OLDEST_TAG_YEARS = 25
_NEVER_CHANGES = "but a comment never changes a count"

Meaning = Literal["no fish", "marked", "recapture", "fishery", "other tag", "old tag", "several"]


class Hint(NamedTuple):
    """What a row's comment suggests. "no fish" is that the row should not be counted at all."""

    row: FishRow
    meaning: Meaning
    finding: Finding


class _Comment(NamedTuple):
    form: Form[Any]
    row: FishRow
    text: str
    place: Place

    def _hint(self, meaning: Meaning, suggests: str, *offers: Choice, remedy: str = "") -> Hint:
        message = f"{quoted(self.text)} {suggests}, {_NEVER_CHANGES}.{remedy and f' To act on it, {remedy}'}"
        return Hint(self.row, meaning, warning("comment", message, self.place, offers, f"{self.place.form} {suggests}"))

    def note(self, meaning: str) -> Hint:
        return Hint(self.row, "other tag", note("comment", f"{quoted(self.text)} {meaning}.", self.place))

    def exclude(self, suggests: str) -> Hint:
        return self._hint("no fish", suggests, choices.exclusion(self.place, self.text[:60], "Leave the row out"))

    def correct(self, meaning: Meaning, suggests: str, field: str, column: str, was: str, value: str) -> Hint:
        if (self.row.key, field) in self.form.unreadable:
            return self._hint(meaning, suggests, remedy=f"put {value} under {column}.")
        label = f"Change {column} as the comment suggests"
        return self._hint(
            meaning, suggests, choices.correction("correct", label, self.place, column, was, value, self.text[:60])
        )

    def recapture(self, flag: bool | None) -> Hint:
        return self.correct(
            "recapture", "suggests a recapture", "recapture", "Recapture", "" if flag is None else "N", "Y"
        )

    def fishery(self) -> Hint | None:
        for source in ("subsistence", "personal use", "sport", "commercial"):
            if mentions(source, self.text):
                return self.correct(
                    "fishery", f"suggests a return from the {source} fishery", "source", "Source", "", source
                )
        if mentions("fishery", self.text):
            remedy = "put sport, commercial, subsistence or personal use under Source."
            return self._hint("fishery", "suggests a return from a fishery", remedy=remedy)
        return None

    def old_tag(self) -> Hint:
        suggests = "suggests another season's tag, and its number was also released this season"
        if isinstance(self.row, Recovery):
            return self.exclude(suggests)
        return self.correct("old tag", suggests, "tag", "Tag Number", str(self.row.tag), "")

    def other_tag(self) -> Hint | None:
        """A comment that names the row's own tag among others gives no reason to change the number."""
        named = [number.lstrip("0") for number in TAG_NUMBER.findall(self.text)]
        tag = self.row.tag
        own = tag.number if tag else None
        if not set(named) - {own}:
            return None
        if own in named:
            return self._hint("other tag", "holds another tag number", remedy="correct the row.")
        value = f"{tag.color} {named[0]}" if tag and tag.color else named[0]
        return self.correct("other tag", "holds a tag number", "tag", "Tag Number", str(tag) if tag else "", value)


def _our_colors(season: Season, release: Tagging) -> set[str]:
    return {*season.study.tag_color, *([release.mark.color] if release.mark and release.mark.color else [])}


def _replaces_an_old_tag(season: Season, row: Tagging, text: str) -> bool:
    """Whether the only other tags named are of colours that this season did not use, so that the fish is new to M."""
    ours = _our_colors(season, row)
    old = {number.lstrip("0") for color, number in COLORED_TAG.findall(text) if COLORS[color.lower()] not in ours}
    named = {number.lstrip("0") for number in TAG_NUMBER.findall(text)}
    own = row.tag.number if row.tag else None
    return bool(ours and own and old) and own not in old and named <= {own, *old}


def _released_by_number(season: Season) -> dict[str, Tagging]:
    return {row.tag.number: row for row in season.tagged if row.tag and row.tag.number}


def _batch_marks(season: Season) -> set[str]:
    return {row.batch_mark.casefold() for row in season.tagged if row.batch_mark}


def _of_an_earlier_season(season: Season, row: FishRow, text: str) -> bool:
    """Whether a comment puts its recapture or tag in another year. A year is no tag number that is now in use."""
    if not (affirms("recapture", text) or TAG_NUMBER.search(text)):
        return False
    year = row.date.year if row.date else season.year or 0
    first_year = min((own.date.year for own in season.tagged[:1] if own.date), default=year)
    named = [int(found) for found in YEAR.findall(text) if found not in season.derive(_released_by_number)]
    return any(0 < first_year - own <= _OLDEST_TAG_YEARS for own in named) or bool(mentions("earlier_season", text))


def _describes_an_old_tag(season: Season, row: FishRow, text: str) -> bool:
    """Whether a tag that is taken as this season's is said to be of an earlier year, or of a colour not in use."""
    released = season.derive(_released_by_number).get(row.tag.number or "") if row.tag else None
    if released is None or not (said := DESCRIBED_TAG.search(text)) or TAG_NUMBER.search(text):
        return False
    if (word := said[1].lower()) in COLORS:
        ours = _our_colors(season, released)
        return bool(ours) and COLORS[word] not in ours
    return not word.isdigit() or (released.date is not None and int(word) < released.date.year)


def _old_tag(season: Season, comment: _Comment, row: Tagging, number: str) -> Hint:
    """The fish now carries its own row's tag. It is in M twice if another row releases the old one."""
    earlier = season.derive(_released_by_number).get(number)
    if earlier is None or earlier is row:
        return comment.note("names an old tag that no other row releases, so the fish is in M under this row's tag")
    if earlier.length and row.length and abs(earlier.length - row.length) > _SAME_FISH_MM:
        return comment.note(f"names the tag of {comment.form.cite(earlier)}, a fish of another length. Both are in M")
    message = (
        f"{quoted(comment.text)} names an old tag that {comment.form.cite(earlier)} releases, and both rows are in M. "
        "They may be one fish."
    )
    leave = choices.exclusion(
        comment.form.at(earlier), f"Retagged as {row.tag}", "They are: leave the old tag's row out"
    )
    return Hint(row, "recapture", warning("comment", message, comment.place, [leave], "retagged"))


def _on_tagging(season: Season, row: Tagging, name: str, text: str) -> Hint | None:
    comment = _Comment(season.tagging, row, text, season.tagging.at(row, name))
    if mentions("death", text) and row.released is not False:
        return comment.exclude("suggests that the fish died")
    if row.tag and row.released is not False and not row.recapture and affirms("tag_fell_out", text):
        return comment.exclude("suggests that the fish no longer carries its tag")
    unmeasured = "length" in season.tagging.headings and not (row.length or row.sex or row.age)
    no_fish = unmeasured and mentions("spoiled_tag", text)
    got_away = not row.tag and mentions("got_away", text)
    if (mentions("not_released", text) or no_fish) and row.released is not False:
        return comment.exclude("suggests that no fish was released")
    if got_away and row.released is not False and (row.tag_color or row.clipped or row.batch_mark):
        return comment.exclude("suggests that the fish left unmarked")
    unmarked = not (row.mark or row.clipped or row.batch_mark or row.radio_tag or row.recapture)
    if unmarked and CLIPPED.search(text):
        return comment.correct("marked", "suggests a fin clip", "clip", "Fin Clip", "N" if row.clip else "", "Y")
    if not row.recapture and _replaces_an_old_tag(season, row, text):
        return comment.note("names a tag of another season's colour, so the fish is in M under its new tag")
    if not row.recapture and row.tag and row.tag.number:
        if _of_an_earlier_season(season, row, text):
            return comment.note("is about an earlier season's tag, so the fish is in M under this row's tag")
        if old := OLD_TAG.search(text):
            return _old_tag(season, comment, row, old[1].lstrip("0"))
        if CAUGHT_LATER.search(text) and not TAG_NUMBER.search(text):
            return comment.note("tells of a later capture, so this row stays the fish's release")
    if affirms("recapture", text) and not row.recapture:
        return comment.recapture(row.recapture)
    return comment.other_tag()


def _on_recoveries(season: Season, row: Recovery, text: str) -> Hint | None:
    comment = _Comment(season.recoveries, row, text, season.recoveries.at(row, "comments"))
    if row.source is None and (hint := comment.fishery()):
        return hint
    if _describes_an_old_tag(season, row, text):
        return comment.old_tag()
    if mentions("death", text) and row.source in (None, "weir"):
        return comment.exclude("suggests a dead fish, which the weir count may lack")
    if season.weir and row.source in (None, "weir") and not_a_live_fish(text):
        return comment.exclude("suggests a tag that was not among the fish counted")
    if not (row.tag and row.tag.number):
        if affirms("seen_before", text):
            return comment.exclude("suggests a mark that was already counted")
        if row.clipped and not row.mark and mentions("another_clip", text):
            return comment.exclude("suggests a clip that is not this season's mark")
    return comment.other_tag()


def _caught_in_a_fishery(season: Season, row: Recovery) -> Hint | None:
    if row.source or not (row.site and says("fishery_as_site", row.site)):
        return None
    message = (
        f"{quoted(row.site)} is read as a place, so this tag is in R. If it is a fishery's, put that under Source."
    )
    return Hint(row, "fishery", warning("comment", message, season.recoveries.at(row, "site")))


def _on_samples(season: Season, row: Sample, text: str) -> Hint | None:
    comment = _Comment(season.asl, row, text, season.asl.at(row, "comments"))
    if not row.mark and _of_an_earlier_season(season, row, text):
        return comment.note("is about an earlier season's tag, which is no recapture")
    if _describes_an_old_tag(season, row, text):
        return comment.old_tag()
    if hint := comment.other_tag():
        return hint
    if (several := SEVERAL.search(text)) and row.count is None and not row.length:
        return comment.correct("several", "suggests several fish", "count", "Count", "", several[1])
    if season.weir and not row.mark and not_a_live_fish(text):
        return comment.exclude("suggests a fish that was not among those counted")
    if mentions("not_checked", text) and not (season.weir or row.mark):
        return comment.exclude("suggests that the fish was not checked for a mark")
    if (name := _species_named(text)) and not row.species and name != season.species:
        return comment.exclude(f"suggests a fish of another species than {season.species or 'the others'}")
    punched_here = "punched" in text.lower() and affirms("recapture", text) and not season.derive(_batch_marks)
    if not (row.tag and row.tag.number) and (affirms("seen_before", text) or punched_here):
        return comment.exclude("suggests a fish that is also on an earlier row")
    by_clip_alone = row.clipped and not (row.mark or row.recapture or affirms("recapture", text))
    if row.clip and by_clip_alone and mentions("another_clip", text):
        was = row.clip.fin or "Y"
        return comment.correct("old tag", "suggests a clip that is not the mark", "clip", "Fin Clip", was, "N")
    marked = row.mark or row.recapture or row.clipped or row.batch_mark
    was_marked = affirms("recapture", text) or _has_second_mark_alone(text, season.derive(_batch_marks))
    return comment.recapture(row.recapture) if was_marked and not marked else None


def hints(season: Season) -> list[Hint]:
    found = []
    for name in ("comments", "condition"):
        written = ((row, getattr(row, name)) for row in season.tagged)
        found += [_on_tagging(season, row, name, text) for row, text in written if text and _has_a_cue(text)]
    found += [_on_recoveries(season, row, row.comments) for row in season.recovered if row.comments]
    found += [_caught_in_a_fishery(season, row) for row in season.recovered]
    found += [_on_samples(season, row, text) for row in season.samples if (text := row.comments) and _has_a_cue(text)]
    return [hint for hint in found if hint]


def check_comments(season: Season) -> list[Finding]:
    return [hint.finding for hint in season.derive(hints)]


CHECKS: list[Check] = [
    (("tagging",), check_comments),
]
