"""Comments that hint at something which the columns do not record. A comment never changes a count."""

import re

from mrcli.findings import Finding, Place, warning
from mrcli.forms.cells.tags import COLORS
from mrcli.forms.fish import FishRow
from mrcli.prose import quoted
from mrcli.season.season import Season

_DEATH = re.compile(
    r"\b(dead|died|dying|death|deceased|morts?|mortality|killed|euthani[sz]ed|sacrificed|doa|belly.up)\b", re.I
)
_RECAPTURE = re.compile(r"\b(re-?cap|re-?tag|already tagged|previously tagged|lost tag|tag (loss|lost|scar))", re.I)
_NO_RELEASE = re.compile(r"\b(not released|void(ed)?|not used|unused)\b", re.I)
_FISHERY = re.compile(r"\b(anglers?|sport|commercial|subsistence|harvested|gill ?net|caught by)\b", re.I)
_TAG_NUMBER = re.compile(rf"(?:\btag\b|#|\b(?:{'|'.join(COLORS)})\b)[\s#=:]*(\d+)", re.I)


def _hint(place: Place, comment: str, suggests: str, change: tuple[str, str] | None) -> Finding:
    """The warning, with the lines of study.toml that would act on the comment."""
    lines = [f"[[{'correct' if change else 'exclude'}]]", f'form = "{place.form}"', f"row = {place.row}"]
    if change:
        lines += [f'column = "{change[0]}"', f'value = "{change[1]}"']
    reason = re.sub(r'["\\]', "'", comment[:60])
    message = f"{quoted(comment)} {suggests}, but a comment never changes a count. If it should, add to study.toml:"
    return warning("comment", "\n  ".join([message, *lines, f'reason = "{reason}"']), place)


def _other_tag(row: FishRow, text: str, place: Place) -> Finding | None:
    """A comment that names the row's own tag among others gives no reason to change the number."""
    named = [number.lstrip("0") for number in _TAG_NUMBER.findall(text)]
    own = row.tag.number if row.tag else None
    if not set(named) - {own}:
        return None
    return _hint(place, text, "holds a tag number", None if own in named else ("Tag Number", named[0]))


def check_tagging(season: Season) -> list[Finding]:
    findings = []
    for row in season.tagged:
        for name, text in (("comments", row.comments), ("condition", row.condition)):
            if not text:
                continue
            place = season.tagging.at(row, name)
            if _DEATH.search(text) and row.released is not False:
                findings.append(_hint(place, text, "suggests that the fish died", None))
            elif _NO_RELEASE.search(text) and row.released is not False:
                findings.append(_hint(place, text, "suggests that no fish was released", None))
            elif _RECAPTURE.search(text) and not row.recapture:
                findings.append(_hint(place, text, "suggests a recapture", ("Recapture", "Y")))
            elif hint := _other_tag(row, text, place):
                findings.append(hint)
    return findings


def check_recoveries(season: Season) -> list[Finding]:
    findings = []
    for row in season.ours(season.recoveries.rows):
        if text := row.comments:
            place = season.recoveries.at(row, "comments")
            if hint := _other_tag(row, text, place):
                findings.append(hint)
            elif _FISHERY.search(text) and row.source is None:
                findings.append(_hint(place, text, "suggests a return from a fishery", ("Source", "sport")))
            elif _DEATH.search(text) and row.source in (None, "weir"):
                findings.append(_hint(place, text, "suggests a dead fish, which the weir count may lack", None))
    return findings


def check_samples(season: Season) -> list[Finding]:
    findings = []
    for row in season.samples:
        if text := row.comments:
            place = season.asl.at(row, "comments")
            marked = row.mark or row.recapture or row.clipped or row.batch_mark
            if hint := _other_tag(row, text, place):
                findings.append(hint)
            elif not marked and _RECAPTURE.search(text):
                findings.append(_hint(place, text, "suggests a recapture", ("Recapture", "Y")))
    return findings
