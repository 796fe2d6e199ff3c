"""Rows that repeat another, or may be the total of the others."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from mrcli.forms.base import R

# --- Rows that repeat a key which should be unique.


def repeats(rows: Iterable[R], key: Callable[[R], Hashable]) -> Iterator[tuple[R, R]]:
    """Each row whose key an earlier row has, after that earlier row. A key of None repeats nothing."""
    seen: dict[Hashable, R] = {}
    for row in rows:
        if (value := key(row)) is not None and (first := seen.setdefault(value, row)) is not row:
            yield first, row


# --- Rows that may be the total of the others, though the reader could not tell.


def says_total(name: str | None) -> bool:
    return re.search(r"(?i)\b(sub-?)?totals?\b", name or "") is not None


def sum_of_the_rest(rows: Sequence[R], figures: Callable[[R], Sequence[float | None]], fewest: int = 2) -> R | None:
    """The row whose every figure is the sum of the other rows', of which `fewest` or more are not all zero."""
    filled = [(row, own) for row in rows if any(own := [figure or 0 for figure in figures(row)])]
    if len(filled) <= fewest:
        return None
    halves = [round(sum(column) / 2, 6) for column in zip(*(own for _, own in filled), strict=True)]
    return next((row for row, own in reversed(filled) if own == halves), None)
