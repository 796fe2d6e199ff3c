"""The lines of the ledger, and the book in which the counting rules write them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from mrcli.findings import Finding
from mrcli.forms.base import Form, Row
from mrcli.forms.fish import FishRow, Sample, Tagging

Quantity = Literal["M", "C", "R"]


@dataclass(frozen=True)
class Step:
    """A signed number of fish. A step of 0 records fish that were seen and left the quantity as it was."""

    quantity: Quantity
    step: str
    count: float
    file: str | None = None
    rows: tuple[int, ...] = ()


def fish_in(rows: Sequence[FishRow]) -> int:
    return sum(row.fish for row in rows)


@dataclass
class Book:
    steps: list[Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def enter(self, quantity: Quantity, step: str, count: float, form: Form[Any], rows: Sequence[Row]) -> None:
        """Write a step, unless no row falls under it."""
        if rows:
            self.steps.append(Step(quantity, step, count, form.file, tuple(row.row for row in rows)))

    def remove(self, quantity: Quantity, step: str, form: Form[Any], rows: Sequence[FishRow]) -> None:
        self.enter(quantity, step, -fish_in(rows), form, rows)

    def total(self, quantity: Quantity) -> float:
        return sum(step.count for step in self.steps if step.quantity == quantity)

    def open_account(
        self, quantity: Quantity, step: str, form: Form[Tagging] | Form[Sample], ours: Sequence[FishRow]
    ) -> None:
        """Enter every fish on a form, then take out the exclusions and the other species."""
        everything: list[FishRow] = [*form.rows, *(row for row, _ in form.excluded)]
        self.enter(quantity, step, fish_in(everything), form, everything)
        for reason in dict.fromkeys(reason for _, reason in form.excluded):
            rows: list[FishRow] = [row for row, why in form.excluded if why == reason]
            self.remove(quantity, f"Excluded{tags_named(rows)}: {reason}", form, rows)
        if len(ours) < len(form.rows):
            kept = {row.row for row in ours}
            self.remove(quantity, "Other species", form, [row for row in form.rows if row.row not in kept])


def tags_named(rows: Sequence[FishRow], most: int = 6) -> str:
    """The tags of a few rows, in brackets, for a ledger line."""
    names = list(dict.fromkeys(str(tag) for row in rows[: most + 1] if (tag := row.mark) and tag.number))
    if not names or len(rows) > most:
        return ""
    return f" ({', '.join(f'tag {name}' if ' ' not in name else name for name in names)})"
