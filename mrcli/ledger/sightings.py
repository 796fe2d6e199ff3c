"""What one row of a second-event form says about a mark."""

import datetime as dt
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from mrcli.findings import Finding, warning
from mrcli.forms.cells.codes import Clip
from mrcli.forms.cells.tags import Tag
from mrcli.forms.fish import Recovery, Sample, Tagging
from mrcli.forms.form import Form
from mrcli.ledger.marking import Marking
from mrcli.prose import listing, quoted

Kind = Literal["read", "unread", "lost", "batch", "radio"]
Refusal = Literal["of another colour", "never released this season", "with no mark recorded"]


@dataclass(slots=True)
class Recapture:
    """One or more like marked fish at the second event.

    Sex and length come from the tagging record, or failing that from the fish's own sample row.
    """

    kind: Kind
    fish: int
    date: dt.date | None
    site: str | None
    seen_on: Recovery | Sample | None = None
    release: Tagging | None = None
    sample: Sample | None = None

    @property
    def record(self) -> Tagging | Sample | None:
        """The one row to class the fish by when it is set against M, where it is classed by its tagging row."""
        return self.release or self.sample

    @property
    def sex(self) -> str | None:
        if self.release and self.release.sex:
            return self.release.sex
        return self.sample.sex if self.sample else None

    @property
    def length(self) -> float | None:
        if self.release and self.release.length:
            return self.release.length
        return self.sample.length if self.sample else None

    @property
    def batch_mark(self) -> str | None:
        if self.release and self.release.batch_mark:
            return self.release.batch_mark
        return self.seen_on.batch_mark if self.seen_on else None


@dataclass
class MarkReader:
    """Judges second-event rows against this season's releases, and collects the warnings."""

    marking: Marking
    findings: list[Finding]

    @cached_property
    def _numbers(self) -> list[int]:
        return sorted(int(number) for number in self.marking.by_number if number.isdigit() and len(number) < 19)

    @cached_property
    def _batches(self) -> set[str]:
        return {row.batch_mark for row in self.marking.released if row.batch_mark}

    @cached_property
    def _clips(self) -> set[Clip]:
        return {row.clip for row in self.marking.released if row.clip and row.clip.clipped}

    def _nearest(self, number: str) -> str:
        """The released numbers closest in value, or one keystroke away."""
        known = self.marking.by_number
        digits = "".join(filter(str.isdigit, number))[:18]
        at = bisect_left(self._numbers, int(digits or 0))
        swaps = [number[:i] + number[i + 1] + number[i] + number[i + 2 :] for i in range(min(len(number), 30) - 1)]
        slips = [number[:i] + number[i + 1 :] for i in range(min(len(number), 30))]
        near = [*map(str, self._numbers[max(at - 1, 0) : at + 1]), *(n for n in swaps + slips if n in known)]
        return listing(list(dict.fromkeys(near or known))[:4])

    def _numbered(self, form: Form[Any], row: Recovery | Sample, tag: Tag, number: str) -> list[Recapture] | Refusal:
        marking = self.marking
        releases = [
            r
            for r in marking.by_number.get(number, ())
            if tag.color is None or marking.color_of(r) in (None, tag.color)
        ]
        if not releases:
            if why := marking.withdrawn.get(number):
                detail = f"is {why} on the tagging form, yet was seen here. Check both rows"
            else:
                nearest = self._nearest(number)
                detail = "was never released this season" + (f" (nearest released: {nearest})" if nearest else "")
            message = f"Tag {tag} {detail}. It is not counted as a recapture; if it is misread, correct it."
            self.findings.append(warning("unknown-tag", message, form.at(row, "tag", tag)))
            return "never released this season"
        if len(releases) > 1:
            message = f"Number {number} was released in several colours, so this counts as unread. Give its colour."
            self.findings.append(warning("ambiguous-tag", message, form.at(row, "tag", tag)))
            return [Recapture("unread", row.fish, row.date, row.site, row)]
        found = [Recapture("read", 1, row.date, row.site, row, releases[0])]
        if row.fish > 1:
            message = f"One tag number cannot be {row.fish} fish: it counts as tag {tag} and the rest as unread."
            self.findings.append(warning("tag-with-count", message, form.at(row, "count")))
            found.append(Recapture("unread", row.fish - 1, row.date, row.site, row))
        return found

    def _unnumbered(self, form: Form[Any], row: Recovery | Sample, tag: Tag | None) -> Kind | Refusal | None:
        if row.batch_mark and self._batches:
            if row.batch_mark in self._batches:
                return "batch"
            message = (
                f"The batch mark {quoted(row.batch_mark)} was never released this season (released: "
                f"{listing(sorted(self._batches))}), so this is not counted as a recapture."
            )
            self.findings.append(warning("unknown-tag", message, form.at(row, "batch_mark")))
            return "never released this season"
        if tag:
            return "lost" if tag.lost else "unread"
        if row.clipped or row.batch_mark or (isinstance(row, Sample) and row.recapture):
            if (
                (clip := row.clip)
                and clip.clipped
                and not any(map(clip.may_be, self._clips))
                and (clip.fin or self._clips)
            ):
                message = (
                    "This clip with no tag counts as a recapture, but the tagging form records no such clip. "
                    "If it is a hatchery's or an earlier season's mark, correct the cell to N."
                )
                self.findings.append(warning("other-clip", message, form.at(row, "clip", clip.fin)))
            if isinstance(row, Sample) and row.recapture and row.fish > 1 and not row.batch_mark:
                message = (
                    f"All {row.fish:,} fish on this row count as recaptures. Give the unmarked ones their own row."
                )
                self.findings.append(warning("tag-with-count", message, form.at(row, "count")))
            tag_known = "tag" in form.headings and (row.key, "tag") not in form.unreadable
            return "lost" if self.marking.by_number and tag_known else "unread"
        if isinstance(row, Sample):
            return None
        if (row.count and row.key not in form.denied) or (row.key, "tag") in form.unreadable:
            return "unread"
        message = (
            "This row records no mark, so it is not counted as a recapture. "
            "If a mark was seen, write unread under Tag Number."
        )
        self.findings.append(warning("no-mark", message, form.at(row)))
        return "with no mark recorded"

    def read(self, form: Form[Any], row: Recovery | Sample) -> list[Recapture] | Refusal:
        """The row's recaptures, which are none for an unmarked fish, or why its mark does not count."""
        outcome = self._judge(form, row)
        if outcome and isinstance(outcome, list) and isinstance(row, Sample) and row.recapture is False:
            message = "This fish has a tag, colour, clip or batch mark, so it is in R although the flag says no."
            self.findings.append(warning("flag-disagrees", message, form.at(row, "recapture", "N")))
        return outcome

    def _judge(self, form: Form[Any], row: Recovery | Sample) -> list[Recapture] | Refusal:
        tag = row.mark
        if row.fish == 0:
            return []
        if tag and tag.color and self.marking.colors and tag.color not in self.marking.colors:
            message = (
                f"Tag {tag} is not this season's colour ({listing(sorted(self.marking.colors))}), so it is not "
                "counted as a recapture. If the colour is wrong, correct it."
            )
            self.findings.append(warning("other-color", message, form.at(row, "tag", tag)))
            return "of another colour"
        if tag and tag.number:
            return self._numbered(form, row, tag, tag.number)
        match self._unnumbered(form, row, tag):
            case None:
                return []
            case "never released this season" | "with no mark recorded" | "of another colour" as refusal:
                return refusal
            case kind:
                return [Recapture(kind, row.fish, row.date, row.site, row)]
