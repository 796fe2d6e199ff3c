"""The lines of the ledger, and the book in which the counting rules write them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from mrcli.findings import Finding
from mrcli.forms.base import Row
from mrcli.forms.fish import FishRow, Sample, Tagging
from mrcli.forms.form import Form
from mrcli.prose import plural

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


@dataclass(eq=False, repr=False)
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
