"""What the counting rules write: the lines of the ledger, and the marked fish that were seen again."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from mrcli.findings import Finding
from mrcli.forms.base import Form, Row
from mrcli.forms.fish import FishRow, Recovery, Sample, Tagging
from mrcli.results.phrases import plural
from mrcli.season.season import Season

# --- The lines of the ledger, and the book in which the counting rules write them.

Quantity = Literal["M", "C", "R"]


@dataclass(frozen=True)
class Step:
    """A signed number of fish. A step of 0 records fish that were seen and left the quantity as it was."""

    quantity: Quantity
    step: str
    count: float
    file: str | None = None
    rows: tuple[int, ...] = ()


class Question(NamedTuple):
    """The answer that the ledger did not take to something left open, and the fish that it would add to each count.

    `otherwise` completes "What if ...".
    """

    otherwise: str
    marked: int = 0
    examined: int = 0
    recaptured: int = 0


def fish_in(rows: Sequence[FishRow]) -> int:
    return sum(row.fish for row in rows)


def _counted(rows: Sequence[Row]) -> int:
    return sum(row.fish if isinstance(row, FishRow) else getattr(row, "count", 1) or 0 for row in rows)


@dataclass
class Book:
    """What the counting rules write down as they go."""

    steps: list[Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    questions: dict[Finding, Question] = field(default_factory=dict)

    def ask(self, finding: Finding, question: Question | None) -> None:
        """Record a finding, with what hangs on it."""
        self.findings.append(finding)
        if question:
            self.questions[finding] = question

    def enter(self, quantity: Quantity, step: str, count: float, form: Form[Any], rows: Sequence[Row]) -> None:
        """Write a step for each file that the rows are from. A count that is not the rows' own sum stays whole."""
        by_file: defaultdict[str | None, list[Row]] = defaultdict(list)
        for row in rows:
            by_file[row.file].append(row)
        if len(by_file) > 1 and count and abs(count) != _counted(rows):
            self.steps.append(Step(quantity, step, count, form.file))
            return
        for file, own in by_file.items():
            share = count if len(by_file) == 1 or not count else math.copysign(_counted(own), count)
            self.steps.append(Step(quantity, step, share, file, tuple(row.row for row in own)))

    def set_aside(self, quantity: Quantity, form: Form[Any]) -> None:
        """A step of 0 for the rows that reading left off a form."""
        for left in form.set_aside:
            step = f"Not counted: {plural(len(left.rows), 'row')} {left.why}"
            self.steps.append(Step(quantity, step, 0, left.file, left.rows))

    def remove(self, quantity: Quantity, step: str, form: Form[Any], rows: Sequence[FishRow]) -> None:
        self.enter(quantity, step, -fish_in(rows), form, rows)

    def total(self, quantity: Quantity) -> float:
        return sum(step.count for step in self.steps if step.quantity == quantity)

    def open_account(
        self,
        quantity: Quantity,
        step: str,
        form: Form[Tagging] | Form[Sample],
        ours: Sequence[FishRow],
        later: Sequence[FishRow] = (),
    ) -> None:
        """Enter every fish on a form, then take out the exclusions and the other species. `later` rows stay in."""
        everything: list[FishRow] = [*form.rows, *(row for row, _ in form.excluded)]
        self.enter(quantity, step, fish_in(everything), form, everything)
        for reason in dict.fromkeys(reason for _, reason in form.excluded):
            rows: list[FishRow] = [row for row, why in form.excluded if why == reason]
            self.remove(quantity, f"Excluded{tags_named(rows)}: {reason}", form, rows)
        if len(ours) + len(later) < len(form.rows):
            kept = {row.key for row in (*ours, *later)}
            self.remove(quantity, "Other species", form, [row for row in form.rows if row.key not in kept])


def tags_named(rows: Sequence[FishRow], most: int = 6) -> str:
    """The tags of a few rows, in brackets, for a ledger line."""
    names = list(dict.fromkeys(str(tag) for row in rows[: most + 1] if (tag := row.mark) and tag.number))
    if not names or len(rows) > most:
        return ""
    return f" ({', '.join(f'tag {name}' if ' ' not in name else name for name in names)})"


# --- A marked fish at the second event.

Kind = Literal["read", "unread", "lost", "batch", "radio"]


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


def marks_in(recaptures: Iterable[Recapture]) -> int:
    return sum(found.fish for found in recaptures)


def form_of(season: Season, found: Recapture) -> Form[Any]:
    return season.recoveries if isinstance(found.seen_on, Recovery) else season.asl
