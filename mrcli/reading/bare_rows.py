"""Rows of a per-fish form that hold no measurement: an unmeasured fish, or part of a prefilled template."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.reading.cell_values import ReadColumn

MEASUREMENTS = ("sex", "length", "age")
REPEATS = 3
"""What stands on this many rows beneath the last fish was filled down."""


def _counts_up(texts: Sequence[str]) -> bool:
    """Whether a column is a running number, such as a fish, a page or A001, A002."""
    numbers = [int(match[1]) for text in texts if (match := re.fullmatch(r"\D*(\d{1,9})", text.replace(",", "")))]
    steps = sum(after - before in (0, 1) for before, after in pairwise(numbers))
    return 2 * len(numbers) > len(texts) and steps >= 0.8 * (len(numbers) - 1)


class _Usual:
    """What one column holds in the latest records."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        self.per_fish = 2 * texts.count("") < len(texts)

    @cached_property
    def varies(self) -> bool:
        return len(set(self.texts)) > 2 and not _counts_up(self.texts)


class Evidence:
    """What the sure records say about the others. `tail` holds the doubtful rows beneath the last of them."""

    def __init__(
        self, rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], records: Sequence[int], tail: Sequence[int]
    ) -> None:
        self.rows = rows
        self.read = {column.heading.index: column for column in columns}
        self._latest = [rows[index] for index in records[-2000:]]
        self.filled_down = Counter[tuple[int, str]]()
        for cells, like_rows in Counter(tuple(rows[index]) for index in tail).items():
            self.filled_down.update(dict.fromkeys(enumerate(cells), like_rows))
        self._columns: dict[int, _Usual] = {}

    def _usual(self, place: int) -> _Usual:
        if place not in self._columns:
            self._columns[place] = _Usual([tidy(row[place]) for row in self._latest])
        return self._columns[place]

    def _cells(self, index: int) -> list[tuple[int, str, str]]:
        return [(place, cell, text) for place, cell in enumerate(self.rows[index]) if (text := tidy(cell))]

    def is_on_the_form(self, index: int) -> bool:
        """False for a ruled line, or for a table that merely stands beside the form."""
        cells = [
            (place, text) for place, _, text in self._cells(index) if place in self.read or self._usual(place).per_fish
        ]
        worded = any(re.search(r"\w", text) for _, text in cells)
        return worded or (bool(cells) and all(text in self._usual(place).texts for place, text in cells))

    def was_typed(self, index: int) -> bool:
        """Whether some cell was written for this row alone, such as a position or "unknown" for its sex."""
        for place, cell, text in self._cells(index):
            column, alone = self.read.get(place), self.filled_down[place, cell] < REPEATS
            if column is None:
                typed = alone and self._usual(place).per_fish and self._usual(place).varies and not is_blank(text)
            elif column.spec.field in MEASUREMENTS:
                word = not is_blank(text) and len(text) > 1
                typed = word or (alone and (not is_blank(text) or text.lower() in ("none", "nd", "n/d")))
            else:
                typed = alone and column.spec.field in ("comments", "condition") and not is_blank(text)
            if typed:
                return True
        return False

    def says_unmeasured(self, index: int) -> bool:
        """Whether a measurement's cell has letters in it, as one that was only prefilled seldom does."""
        return any(
            place in self.read and self.read[place].spec.field in MEASUREMENTS and re.search(r"[^\W\d]", text)
            for place, _, text in self._cells(index)
        )
