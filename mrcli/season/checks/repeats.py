"""Rows that repeat a key which should be unique."""

from collections.abc import Callable, Hashable, Iterable, Iterator

from mrcli.forms.base import R


def repeats(rows: Iterable[R], key: Callable[[R], Hashable]) -> Iterator[tuple[R, R]]:
    """Each row whose key an earlier row has, after that earlier row. A key of None repeats nothing."""
    seen: dict[Hashable, R] = {}
    for row in rows:
        if (value := key(row)) is not None and (first := seen.setdefault(value, row)) is not row:
            yield first, row
