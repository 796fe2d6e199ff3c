"""The words by which a comment on a fish hints at something that its columns do not record."""

import re
from collections.abc import Collection
from functools import lru_cache

from mrcli.forms.cells.species import is_known_species, species_name
from mrcli.forms.cells.tags import COLORS
from mrcli.patterns import regex
from mrcli.reading.cues import DEATH, NOT_CHECKED

_NOT = r"(?<!\bno )(?<!not )(?<!not a )(?<!never )"
RECAPTURE = regex(
    rf"(?i){_NOT}\b(re-?cap|re-?tag|(already|previously) (tagged|punched|marked)"
    r"|(lost|shed) tag|tag (loss|lost|scar|shed))"
)
_NO_TAG = regex(r"(?i)\b(no|missing|without( a)?) tag|\btag (missing|gone)|\b([lr]op|punch|clip) only\b")
_SECOND_MARK = regex(r"(?i)\b([lr]op|punch|([lr][pv]|fin|pelvic|axillary) clip)\b")
_NOT_FOUND_ON_IT = regex(
    r"(?i)\b(no|not|nor|without) (?!(a )?tag)|\btags? or\b|absent|appl|g[ia]ve|add|new|t(ook|aken)|genetic|dna|checked"
)
CLIPPED = regex(r"(?<!no )(?<!not )(?<!no fin )(?<!not fin )\bclip(ped)?\b", re.I)
NO_RELEASE = regex(r"\b(not released|void(ed)?|not (used|applied)|unused|tag (pulled|broke in))\b", re.I)
SPOILED_TAG = regex(
    r"(?i)\b(mis-?fire|gun jammed|tag (was )?(broke|bent|dropped|discarded|wasted|skipped)"
    r"|(broken|bent|bad|defective) tag)"
)
GOT_AWAY = regex(r"(?i)\bbefore (being |it was )?(tagg|mark)")
SEEN_BEFORE = regex(
    rf"(?i){_NOT}\b((already|previously) (sampled|seen|counted|handled|examined)"
    r"|(seen|sampled|counted) (before|already)$|same fish|fall-?back)"
)
ANOTHER_CLIP = regex(r"(?i)\b(genetics?|dna|tissue|old|regenerated|hatchery|last year'?s?) (\w+ )?clip|clip(ped)? for")
NOT_A_LIVE_FISH = regex(
    rf"(?i){_NOT}\b(carcass|wash(ed)?[ -]?up|found (on|along) (the )?(bank|beach|gravel bar))\b|\bno fish\W*$"
)
SEVERAL = regex(r"(?i)^\+? ?(\d{1,5}) (more|additional|other|extra|unmarked|untagged|unsampled|fish)\b")
A_FISHERY = regex(r"(?i)(sport|commercial|subsistence|personal use)( fish\w*| harvest| catch)?|anglers?|creel")
DESCRIBED_TAG = regex(rf"(?i)\b({'|'.join(COLORS)}|(?:19|20)\d\d|last (?:year|season)'?s?) tag\b")
TAG_NUMBER = regex(rf"(?:\btag\b|#|\b(?:{'|'.join(COLORS)})\b)[\s#=:]*(\d+)", re.I)
COLORED_TAG = regex(rf"\b({'|'.join(COLORS)})\b(?: tag)?[\s#=:]*(\d+)", re.I)
YEAR = regex(r"(?<![#=\d])(?<!# )(?<!tag )\b((?:19|20)\d\d)\b", re.I)
EARLIER_SEASON = regex(r"\b(last|previous|prior|earlier|another) (year|season)", re.I)
OLD_TAG = regex(r"\b(?:old|original|previous|former|replace[ds]|replacing)(?: tag)?(?: was)?[\s#=:]*(\d+)", re.I)
CAUGHT_LATER = regex(r"\bre-?cap\S* (later|on \d+[/-]\d)", re.I)
_LONGEST_NAME = 20


def species_named(text: str) -> str | None:
    """The species that a comment names and no more. Silver, red, pink and kelt also describe a fish."""
    if len(text) > _LONGEST_NAME or text.lower().strip(" .") in ("silver", "red", "pink", "kelt"):
        return None
    return name if is_known_species(name := species_name(text)) and not text.isdigit() else None


def has_second_mark_alone(text: str, released: Collection[str]) -> bool:
    """As in "LOP, no tag", and not in "no tag or punch". A batch mark that was `released` needs no more words."""
    if not (named := _SECOND_MARK.search(text)) or _NOT_FOUND_ON_IT.search(text):
        return False
    if {"lop", "rop"} - {named[0].casefold()} == set(released):
        return False  # the other side's punch is the second event's own
    return bool(_NO_TAG.search(text)) or text.casefold() in released


@lru_cache(maxsize=4096)
def has_a_cue(text: str) -> bool:
    """Most comments at the first event, or on samples, hold none of the words that matter."""
    cues: tuple[re.Pattern[str], ...]
    cues = (RECAPTURE, TAG_NUMBER, OLD_TAG, DEATH, NO_RELEASE, CLIPPED, DESCRIBED_TAG, SEVERAL, NOT_CHECKED)
    cues += (SPOILED_TAG, GOT_AWAY, SEEN_BEFORE, ANOTHER_CLIP, NOT_A_LIVE_FISH, _SECOND_MARK)
    return any(cue.search(text) for cue in cues) or bool(species_named(text))
