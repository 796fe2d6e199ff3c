"""Reporting tags and clips at the second event that the first event does not account for."""

from bisect import bisect_left
from typing import Any

from mrcli.findings import Finding, note, warning
from mrcli.forms.cells.tags import Tag
from mrcli.forms.fish import Recovery, Sample
from mrcli.forms.form import Form
from mrcli.ledger.clips import ClipVerdict, SeasonClips
from mrcli.ledger.marking import Marking
from mrcli.ledger.steps import Book, Question, fish_in
from mrcli.prose import listing, plural, row_ranges
from mrcli.reading.remedies import correction_block

MANY_UNKNOWN = 10
"""So many unknown tags on unflagged samples are new tags, or releases not yet entered, and not misreadings."""
TAGGING_HABIT = 0.25
"""Fewer than that are new tags only if they are on this share of the fish flagged as no recapture."""
_LOOK_ALIKES = str.maketrans("OQDILZSGB", "000112568")
"""Letters that are typed or read for digits."""


def _as_digits(number: str) -> str:
    return number.translate(_LOOK_ALIKES).lstrip("0")


def _nearest(number: str, marking: Marking, in_order: list[int]) -> str:
    """The released numbers closest in value, or one keystroke away."""
    known = marking.by_number
    digits = "".join(filter(str.isdigit, _as_digits(number)))[:18]
    at = bisect_left(in_order, int(digits or 0))
    swaps = [number[:i] + number[i + 1] + number[i] + number[i + 2 :] for i in range(min(len(number), 30) - 1)]
    slips = [number[:i] + number[i + 1 :] for i in range(min(len(number), 30))]
    near = [*map(str, in_order[max(at - 1, 0) : at + 1]), *(n for n in swaps + slips if n in known)]
    return listing(list(dict.fromkeys(near or known))[:4])


def _unknown_tag(form: Form[Any], row: Recovery | Sample, tag: Tag, marking: Marking, in_order: list[int]) -> Finding:
    number, place = tag.number or "", form.at(row, "tag", tag)
    remedy = "It is not counted as a recapture; if it is misread, correct it."
    if why := marking.withdrawn.get(number):
        detail = f"is {why} on the tagging form, yet was seen here. Check both rows"
    elif row.tag and (meant := _as_digits(number)) != number and meant in marking.by_number:
        detail = f"was never released this season (nearest released: {meant})"
        remedy = "It is not counted as a recapture. If a letter was typed for a digit, add to study.toml:"
        remedy += correction_block(place, "Tag Number", str(row.tag), str(row.tag._replace(number=meant)), "Mistyped")
    else:
        nearest = _nearest(number, marking, in_order)
        detail = "was never released this season" + (f" (nearest released: {nearest})" if nearest else "")
    return warning("unknown-tag", f"Tag {tag} {detail}. {remedy}", place)


def _given_at_second_event(form: Form[Any], rows: list[Sample]) -> list[Sample]:
    """Those flagged as no recapture, where the crew made a habit of tagging such fish. A stray may be misread."""
    flagged = [row for row in rows if row.recapture is False]
    if not flagged or len(flagged) >= MANY_UNKNOWN:
        return flagged
    return flagged if len(flagged) >= TAGGING_HABIT * sum(row.recapture is False for row in form.rows) else []


def report_unknown_tags(
    form: Form[Any], unknown: list[tuple[Recovery | Sample, Tag]], marking: Marking, book: Book
) -> None:
    """A finding for each tag that was never released, or one for all that look like new tags."""
    if not unknown:
        return
    maybe_new = [
        row
        for row, tag in unknown
        if isinstance(row, Sample)
        and not row.recapture
        and tag.number not in marking.withdrawn
        and _as_digits(tag.number or "") not in marking.by_number
    ]
    given = _given_at_second_event(form, maybe_new)
    settled = {row.key for row in given}
    new = [row for row in maybe_new if row.key not in settled]
    if len(new) >= MANY_UNKNOWN:
        message = (
            f"{len(new):,} tags were never released at the first event, so they are not in R. If they were put on at "
            "the second event, put N under Recapture; if not, the tagging form is incomplete or they are misread."
        )
        book.findings.append(warning("unknown-tag", message, form.at(new[0], "tag")))
        settled |= {row.key for row in new}
    unknown = [(row, tag) for row, tag in unknown if row.key not in settled]
    in_order = sorted(int(number) for number in marking.by_number if number.isdecimal() and len(number) < 19)
    for row, tag in unknown:
        question = Question(f"tag {tag} is one of this season's", recaptured=1)
        book.ask(_unknown_tag(form, row, tag, marking, in_order), question)


def report_odd_clip(
    form: Form[Any], rows: list[Recovery | Sample], fin: str, verdict: ClipVerdict, clips: SeasonClips, book: Book
) -> None:
    """One finding for all the untagged fish on a form that have one fin clipped."""
    given = listing(sorted(clip.fin or "an unnamed fin" for clip in clips.given), "or")
    ours = f"this season's clip is {given}" if given else "the first event records no clip"
    fish, which = fish_in(rows), f"{fin} clip" if fin else "clip"
    where = f" (rows {row_ranges((row.row for row in rows), 4)})" if len(rows) > 1 and not form.sources else ""
    seen = f"{plural(fish, 'fish', 'fish')} had the {which} and no tag{where}, while {ours}."
    place = form.at(rows[0], "clip", fin or "Y")
    if verdict == "doubtful":
        message = f"{seen} That counts as a recapture. To settle it, give --clip with the fin, or --clip none."
        book.ask(warning("other-clip", message, place), Question(f"the {which} is not this season's", recaptured=-fish))
    elif clips.stated:
        book.findings.append(note("other-clip", f"{seen} That is no recapture.", place))
    else:
        message = f"{seen} That is no recapture. To settle it, name this season's clip with --clip."
        book.ask(warning("other-clip", message, place), Question(f"the {which} marks a lost tag", recaptured=fish))
