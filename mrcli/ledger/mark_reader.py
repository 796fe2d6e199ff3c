"""What one row of a second-event form says about a mark."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from mrcli.findings import Finding, warning
from mrcli.forms.cells.tags import Tag
from mrcli.forms.fish import Recovery, Sample
from mrcli.forms.form import Form
from mrcli.ledger.clips import ClipVerdict, SeasonClips, clip_of
from mrcli.ledger.marking import Marking
from mrcli.ledger.sightings import Kind, Recapture
from mrcli.ledger.steps import Book, Question
from mrcli.ledger.strange_marks import report_odd_clip, report_unknown_tags
from mrcli.prose import listing, quoted

Refusal = Literal[
    "of another colour", "with a mark never released", "with no mark recorded", "with another fin clipped"
]


@dataclass(eq=False, repr=False)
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
        report_unknown_tags(form, self._unknown[form.model.form], self.marking, self.book)
        for (name, fin, verdict), rows in self._odd_clips.items():
            if name == form.model.form:
                report_odd_clip(form, rows, fin, verdict, self.clips, self.book)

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
        self.book.ask(warning("no-mark", message, form.at(row)), question)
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
                f"Tag {tag} is not this season's colour ({listing(sorted(self.marking.colors))}), so it is not in R. "
                "Check the colour."
            )
            finding = warning("other-color", message, form.at(row, "tag", tag))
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
