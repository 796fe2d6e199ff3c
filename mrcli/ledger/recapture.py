"""The second event's marked fish (R)."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from mrcli.findings import Choice, Finding, note, warning
from mrcli.findings.choices import correction, setting
from mrcli.forms.base import Form
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.cells.tags import Tag
from mrcli.forms.fish import FishRow, Recovery, Sample
from mrcli.ledger.book import Book, Kind, Question, Recapture, fish_in, tags_named
from mrcli.ledger.marking import ClipVerdict, Marking, SeasonClips, clip_of, season_clips
from mrcli.results.phrases import day as day_name
from mrcli.results.phrases import listing, plural, quoted, row_ranges
from mrcli.season.season import Season

# --- Reporting tags and clips at the second event that the first event does not account for.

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


def _retyped(form: Form[Any], row: Recovery | Sample, key: str, label: str, tag: object) -> Choice:
    """Read the row's tag cell as `tag`."""
    return correction(key, label, form.at(row), "Tag Number", str(row.tag or ""), str(tag), label)


def _recoloured(form: Form[Any], row: Recovery | Sample, color: str) -> Choice:
    key, label = color.replace(" ", "-"), f"The colour was really {color}"
    if row.tag and row.tag.color:
        return _retyped(form, row, key, label, row.tag._replace(color=color))
    return correction(key, label, form.at(row), "Tag Color", row.tag_color or "", color, label)


def _unknown_tag(form: Form[Any], row: Recovery | Sample, tag: Tag, marking: Marking, in_order: list[int]) -> Finding:
    number, place = tag.number or "", form.at(row, "tag", tag)
    choices = [_retyped(form, row, "unread", "One of this season's marks, misread", "unread")]
    if why := marking.withdrawn.get(number):
        message = f"Tag {tag} is {why} on the tagging form, yet was seen here. It is not in R. Check both rows."
        return warning("unknown-tag", message, place, cause="withdrawn")
    cause = None
    if row.tag and (meant := _as_digits(number)) != number and meant in marking.by_number:
        nearest, cause = meant, "letters for digits"
        choices.insert(
            0, _retyped(form, row, "digits", "A letter was typed for a digit", row.tag._replace(number=meant))
        )
    else:
        nearest = _nearest(number, marking, in_order)
    near = f" (nearest released: {nearest})" if nearest else ""
    return warning(
        "unknown-tag", f"Tag {tag} was never released this season{near}, so it is not in R.", place, choices, cause
    )


def _given_at_second_event(form: Form[Any], rows: list[Sample]) -> list[Sample]:
    """Those flagged as no recapture, where the crew made a habit of tagging such fish. A stray may be misread."""
    flagged = [row for row in rows if row.recapture is False]
    if not flagged or len(flagged) >= MANY_UNKNOWN:
        return flagged
    return flagged if len(flagged) >= TAGGING_HABIT * sum(row.recapture is False for row in form.rows) else []


def _report_unknown_tags(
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


def _report_odd_clip(
    form: Form[Any], rows: list[Recovery | Sample], fin: str, verdict: ClipVerdict, clips: SeasonClips, book: Book
) -> None:
    """One finding for all the untagged fish on a form that have one fin clipped."""
    given = listing(sorted(clip.fin or "an unnamed fin" for clip in clips.given), "or")
    ours = f"this season's clip is {given}" if given else "the first event records no clip"
    fish, which = fish_in(rows), f"{fin} clip" if fin else "clip"
    where = f" (rows {row_ranges((row.row for row in rows), 4)})" if len(rows) > 1 and not form.sources else ""
    seen = f"{plural(fish, 'fish', 'fish')} had the {which} and no tag{where}, while {ours}."
    place = form.at(rows[0], "clip", fin or "Y")
    others = sorted({clip.fin for clip in clips.given} - {"", fin})
    choices = [setting("ours", f"The {which} is this season's second mark", clip=[*others, fin or "Y"])]
    if others or not clips.given:
        choices.append(setting("other", f"It is not: leave the {fish:,} out of R", clip=others or ["none"]))
    if verdict == "doubtful":
        message = f"{seen} That counts as a recapture. To settle it, give --clip with the fin, or --clip none."
        finding = warning("other-clip", message, place, choices, which)
        book.ask(finding, Question(f"the {which} is not this season's", recaptured=-fish))
    elif clips.stated:
        book.findings.append(note("other-clip", f"{seen} That is no recapture.", place))
    else:
        message = f"{seen} That is no recapture. To settle it, name this season's clip with --clip."
        finding = warning("other-clip", message, place, choices, which)
        book.ask(finding, Question(f"the {which} marks a lost tag", recaptured=fish))


# --- What one row of a second-event form says about a mark.

Refusal = Literal[
    "of another colour", "with a mark never released", "with no mark recorded", "with another fin clipped"
]


@dataclass
class MarkReader:
    """Judges second-event rows against this season's releases, and collects the warnings."""

    marking: Marking
    clips: SeasonClips
    book: Book
    _odd_clips: defaultdict[tuple[str, str, ClipVerdict], list[Recovery | Sample]] = field(
        default_factory=lambda: defaultdict(list)
    )
    _unknown: defaultdict[str, list[tuple[Recovery | Sample, Tag]]] = field(default_factory=lambda: defaultdict(list))
    _miscoloured: dict[Finding, str] = field(default_factory=dict)

    @cached_property
    def _batches(self) -> set[str]:
        return {row.batch_mark for row in self.marking.released if row.batch_mark}

    def _numbered(self, form: Form[Any], row: Recovery | Sample, tag: Tag, number: str) -> list[Recapture] | Refusal:
        marking = self.marking
        releases = [
            r
            for r in marking.by_number.get(number, ())
            if tag.color is None or marking.color_of(r) in (None, tag.color)
        ]
        if not releases:
            self._unknown[form.model.form].append((row, tag))
            return "with a mark never released"
        if len(releases) > 1:
            message = f"Number {number} was released in several colours, so this counts as unread. Give its colour."
            self.book.findings.append(warning("ambiguous-tag", message, form.at(row, "tag", tag)))
            return [Recapture("unread", row.fish, row.date, row.site, row)]
        found = [Recapture("read", 1, row.date, row.site, row, releases[0])]
        if row.fish > 1:
            message = f"One tag number cannot be {row.fish} fish: it counts as tag {tag} and the rest as unread."
            question = Question(f"the row of tag {tag} is one fish", recaptured=1 - row.fish)
            self.book.ask(warning("tag-with-count", message, form.at(row, "count")), question)
            found.append(Recapture("unread", row.fish - 1, row.date, row.site, row))
        return found

    def _clip_counts(self, form: Form[Any], row: Recovery | Sample, tag: Tag | None) -> bool:
        """False for a clip that is not this season's. Odd clips are kept, to be reported together."""
        if (clip := clip_of(row)) is None:
            return True
        verdict = self.clips.judge(clip)
        if not self.clips.given and not clip.fin and (tag or (verdict == "doubtful" and not self.marking.by_number)):
            return True  # The crew wrote that a tag was lost, or the batch mark is all that a clip can mean.
        flagged_unmarked = isinstance(row, Sample) and row.recapture is False
        if verdict != "ours" and not (verdict == "other" and flagged_unmarked):
            self._odd_clips[form.model.form, clip.fin, verdict].append(row)
        return verdict != "other"

    def report(self, form: Form[Any]) -> None:
        """The findings that are about several of a form's rows together."""
        _report_unknown_tags(form, self._unknown[form.model.form], self.marking, self.book)
        for (name, fin, verdict), rows in self._odd_clips.items():
            if name == form.model.form:
                _report_odd_clip(form, rows, fin, verdict, self.clips, self.book)

    def close_questions(self, recaptures: list[Recapture]) -> None:
        """A tag of another colour cannot add to R by being this season's tag of that number, if that is in R."""
        seen = {found.release.tag.number for found in recaptures if found.release and found.release.tag}
        for finding, number in self._miscoloured.items():
            if number in seen or number not in self.marking.by_number:
                self.book.questions.pop(finding, None)

    def _unnumbered(self, form: Form[Any], row: Recovery | Sample, tag: Tag | None) -> Kind | Refusal | None:
        if row.batch_mark and self._batches:
            if row.batch_mark in self._batches:
                return "batch"
            message = (
                f"The batch mark {quoted(row.batch_mark)} was never released this season (released: "
                f"{listing(sorted(self._batches))}), so this is not counted as a recapture."
            )
            question = Question(f"the batch mark {quoted(row.batch_mark)} is this season's", recaptured=row.fish)
            self.book.ask(warning("unknown-tag", message, form.at(row, "batch_mark")), question)
            return "with a mark never released"
        if tag and not tag.lost:
            return "unread"
        flagged = isinstance(row, Sample) and bool(row.recapture)
        if not (flagged or row.batch_mark) and not self._clip_counts(form, row, tag):
            return "with another fin clipped"
        if tag:
            return "lost"
        if row.clipped or row.batch_mark or flagged:
            if flagged and row.fish > 1 and not row.batch_mark:
                message = (
                    f"All {row.fish:,} fish on this row count as recaptures. Give the unmarked ones their own row."
                )
                question = Question(f"one fish on {row.file} row {row.row} was marked", recaptured=1 - row.fish)
                self.book.ask(warning("tag-with-count", message, form.at(row, "count")), question)
            tag_known = "tag" in form.headings_of(row) and (row.key, "tag") not in form.unreadable
            return "lost" if self.marking.by_number and tag_known else "unread"
        if isinstance(row, Sample):
            return None
        if (row.count and row.key not in form.denied) or (row.key, "tag") in form.unreadable:
            return "unread"
        message = (
            "This row records no mark, so it is not counted as a recapture. "
            "If a mark was seen, write unread under Tag Number."
        )
        question = Question(f"{row.file} row {row.row} is a mark", recaptured=row.fish)
        seen = _retyped(form, row, "unread", "A mark was seen but not read", "unread")
        self.book.ask(warning("no-mark", message, form.at(row), [] if row.key in form.denied else [seen]), question)
        return "with no mark recorded"

    def read(self, form: Form[Any], row: Recovery | Sample) -> list[Recapture] | Refusal:
        """The row's recaptures, which are none for an unmarked fish, or why its mark does not count."""
        outcome = self._judge(form, row)
        if outcome and isinstance(outcome, list) and isinstance(row, Sample) and row.recapture is False:
            message = "This fish has a tag, colour, clip or batch mark, so it is in R although the flag says no."
            question = Question(f"the fish on {row.file} row {row.row} was not marked", recaptured=-row.fish)
            self.book.ask(warning("flag-disagrees", message, form.at(row, "recapture", "N")), question)
        return outcome

    def _judge(self, form: Form[Any], row: Recovery | Sample) -> list[Recapture] | Refusal:
        tag = row.mark
        if row.fish == 0:
            return []
        if tag and tag.color and self.marking.colors and tag.color not in self.marking.colors:
            message = (
                f"Tag {tag} is not this season's colour ({listing(sorted(self.marking.colors))}), so it is not in R."
            )
            choices = [_recoloured(form, row, color) for color in sorted(self.marking.colors)]
            finding = warning("other-color", message, form.at(row, "tag", tag), choices, tag.color)
            self.book.ask(finding, Question(f"{tag} was really {min(self.marking.colors)}", recaptured=row.fish))
            if tag.number:
                self._miscoloured[finding] = tag.number
            return "of another colour"
        if tag and tag.number:
            return self._numbered(form, row, tag, tag.number)
        match self._unnumbered(form, row, tag):
            case None:
                return []
            case "read" | "unread" | "lost" | "batch" | "radio" as kind:
                return [Recapture(kind, row.fish, row.date, row.site, row)]
            case refusal:
                return refusal


# --- The second event's marked fish (R): each counted once, whichever forms report it.

_STEPS = {"read": "Tags read", "unread": "Marks seen but not read", "lost": "Lost tags", "batch": "Batch marks"}
_SEEN_AGAIN = "seen a second time"


def _rows(recaptures: Sequence[Recapture]) -> list[FishRow]:
    return [found.seen_on for found in recaptures if found.seen_on]


def _shows_a_mark(row: Recovery | Sample) -> bool:
    return isinstance(row, Recovery) or bool(row.mark or row.clipped or row.recapture or row.batch_mark)


def _set_aside(
    book: Book, form: Form[Any], why: str, rows: Sequence[FishRow], fish: int | None = None, repeat: bool = False
) -> None:
    """A step that adds nothing to R. A `repeat` is of fish that another row has already put there."""
    count = plural(fish_in(rows) if fish is None else fish, "fish", "fish")
    outcome = "Counted once" if repeat else "Not counted"
    book.enter("R", f"{outcome}: {count} {why}{tags_named(rows)}", 0, form, rows)


def _sightings(form: Form[Any], rows: Sequence[Recovery | Sample], reader: MarkReader, asides: Book) -> list[Recapture]:
    """A form's recaptures, with a tag that it lists twice kept once, from its first sighting."""
    found: list[Recapture] = []
    refused: defaultdict[str, list[FishRow]] = defaultdict(list)
    for row in rows:
        outcome = reader.read(form, row)
        if isinstance(outcome, str):
            refused[outcome].append(row)
        else:
            found += outcome
    first: dict[int, Recapture] = {}
    kept = []
    for seen in sorted(found, key=lambda one: (one.date is None, one.date)):
        earlier = first.setdefault(seen.release.key, seen) if seen.release else seen
        if earlier is seen:
            kept.append(seen)
        elif seen.seen_on and earlier.seen_on:
            refused[_SEEN_AGAIN].append(seen.seen_on)
            message = (
                f"Tag {seen.seen_on.mark} is on {form.cite(earlier.seen_on)} and {form.cite(seen.seen_on)}. "
                "It is counted once. If they are two fish, correct the number."
            )
            question = Question(f"tag {seen.seen_on.mark} was seen on two fish", recaptured=1)
            reader.book.ask(warning("repeated-tag", message, form.at(seen.seen_on, "tag")), question)
    reader.report(form)
    refused["excluded in study.toml"] = [row for row, _ in form.excluded if _shows_a_mark(row)]
    for why, listed in refused.items():
        _set_aside(asides, form, why, listed, repeat=why == _SEEN_AGAIN)
    return kept


def _match_read(season: Season, listed: list[Recapture], sampled: list[Recapture], book: Book) -> list[Recapture]:
    """Join each read tag's two records, and report those that the recoveries lack. Returns the shared sample rows."""
    on_recoveries = {found.release.key: found for found in listed if found.release}
    any_unnumbered = any(not found.release for found in listed)
    shared = []
    for found in sampled:
        if not (found.release and found.sample):
            continue
        if twin := on_recoveries.pop(found.release.key, None):
            twin.sample = found.sample
            shared.append(found)
        elif season.recoveries and season.study.marks_checked != "samples":
            tag = found.sample.mark
            message = f"Tag {tag} is in R, but is not on {season.recoveries.file}. Enter it there."
            question = Question(f"{tag} is one of that form's unread marks", recaptured=-1) if any_unnumbered else None
            book.ask(warning("one-form-only", message, season.asl.at(found.sample, "tag")), question)
    return shared


def _match_unnumbered(season: Season, listed: list[Recapture], sampled: list[Recapture]) -> list[Recapture]:
    """Take each day's larger count of unnumbered marks. Sample rows are kept, since they carry measurements.

    A sample form with no tag column cannot tell read tags from unread, so its marks match either. Returns
    what was counted twice, and lowers the counts in place.
    """
    by_site = all(found.site for found in (*listed, *sampled))
    by_date = all("date" in form.headings for form in (season.recoveries, season.asl))
    numberless = "tag" not in season.asl.headings

    def day(found: Recapture) -> tuple[object, object]:
        return found.date if by_date else None, found.site if by_site else None

    same_day: defaultdict[object, list[Recapture]] = defaultdict(list)
    for found in listed:
        if numberless or not found.release:
            same_day[day(found)].append(found)
    twice = []
    unmatched = [(found, found.fish) for found in sampled if not found.release]
    for exact in (True, False):
        for index, (found, left) in enumerate(unmatched):
            for twin in same_day.get(day(found), ()):
                if exact and (twin.kind, twin.batch_mark) != (found.kind, found.batch_mark):
                    continue
                if twin.release and twin.sample is None and left:
                    twin.sample, left, found.fish = found.sample, left - 1, found.fish - 1
                    twice.append(replace(found, fish=1))
                elif not twin.release and (same := min(left, twin.fish)):
                    twin.fish, left = twin.fish - same, left - same
                    twice.append(replace(twin, fish=same))
            unmatched[index] = (found, left)
    return twice


def recapture(season: Season, marking: Marking, book: Book) -> tuple[list[Recapture], list[Recovery]]:
    """Apply the counting rules for R. Returns the recaptures and the fishery returns."""
    ours, asides = season.recovered, Book()
    reader = MarkReader(marking, season_clips(season, marking.released, [*ours, *season.samples]), book)
    returns = [row for row in ours if row.source in FISHERY_SOURCES]
    listed = _sightings(season.recoveries, [r for r in ours if r.source not in FISHERY_SOURCES], reader, asides)
    _set_aside(asides, season.recoveries, "returned from fisheries", returns)
    kept = {row.key for row in season.ours(season.recoveries.rows)}
    _set_aside(asides, season.recoveries, "of other species", [r for r in season.recoveries.rows if r.key not in kept])
    if season.as_of:
        for later_form in (season.recoveries, season.asl):
            later: list[FishRow] = [row for row in later_form.rows if season.is_later(row) and _shows_a_mark(row)]
            _set_aside(asides, later_form, f"seen after {day_name(season.as_of)}", season.ours(later))
    sampled = _sightings(season.asl, season.samples, reader, asides)
    for found in sampled:
        found.sample = found.seen_on if isinstance(found.seen_on, Sample) else None

    shared = _match_read(season, listed, sampled, book)
    _set_aside(asides, season.asl, "on both forms", _rows(shared), repeat=True)
    twice = _match_unnumbered(season, listed, sampled)
    for form, model in ((season.recoveries, Recovery), (season.asl, Sample)):
        own = [found for found in twice if isinstance(found.seen_on, model)]
        why = "also among the other form's marks for that day"
        _set_aside(asides, form, why, _rows(own), sum(found.fish for found in own), repeat=True)
    joined = set(map(id, shared))
    listed, sampled = ([f for f in found if f.fish and id(f) not in joined] for found in (listed, sampled))

    only = " on the samples only" if season.recoveries else ""
    for form, found_on_form, where in ((season.recoveries, listed, ""), (season.asl, sampled, only)):
        for kind, step in _STEPS.items():
            own = [found for found in found_on_form if found.kind == kind]
            step += where + tags_named(_rows(own)) if kind == "read" else ""
            book.enter("R", step, sum(found.fish for found in own), form, _rows(own))
    book.steps += asides.steps
    reader.close_questions(listed + sampled)
    return listed + sampled, returns
