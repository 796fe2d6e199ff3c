"""The second event's marked fish (R): each counted once, whichever forms report it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mrcli.findings import warning
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.fish import FishRow, Recovery, Sample
from mrcli.forms.form import Form
from mrcli.ledger.clips import season_clips
from mrcli.ledger.mark_reader import MarkReader
from mrcli.ledger.marking import Marking
from mrcli.ledger.sightings import Recapture
from mrcli.ledger.steps import Book, Question, fish_in, tags_named
from mrcli.prose import day as day_name
from mrcli.prose import plural
from mrcli.season.season import Season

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
