"""What the dates and marks of a lone sheet of fish say of its events."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

LONGEST_BREAK = 3
"""Days between two samples of one event, as over a weekend."""
FEW_TAGS = 3
"""Fewer than this may be mistyped numbers, or fish caught twice while marking."""
MOST = 2 / 3


def outings(days: Iterable[dt.date]) -> list[list[dt.date]]:
    """The days in order, parted wherever sampling paused."""
    found: list[list[dt.date]] = []
    for day in sorted(set(days)):
        if not found or (day - found[-1][-1]).days > LONGEST_BREAK:
            found.append([])
        found[-1].append(day)
    return found


def events_by_date(days: Iterable[dt.date]) -> list[list[dt.date]]:
    """Three or more outings are the events. With fewer, each day is one."""
    found = outings(days)
    return found if len(found) > 2 else [[day] for outing in found for day in outing]


def returns_of(rows: Iterable[Any]) -> list[tuple[dt.date, dt.date]]:
    """Each time that a tag came again on a later day: the day on which it was last seen, and that day."""
    seen: defaultdict[str, set[dt.date]] = defaultdict(set)
    for row in rows:
        if row.date and row.tag and row.tag.number:
            seen[row.tag.number].add(row.date)
    return [pair for days in seen.values() for pair in pairwise(sorted(days))]


class Split(NamedTuple):
    """The last day of marking and the first of the second event, with the tags that came again across them."""

    last: dt.date
    start: dt.date
    tags: int


def likeliest_split(rows: Sequence[Any]) -> Split | None:
    """The pause that most returning tags cross, or failing enough of those, one far longer than any other."""
    returns = returns_of(rows)
    gaps = [
        Split(last, start, sum(before <= last < again for before, again in returns))
        for last, start in pairwise(sorted({row.date for row in rows if row.date}))
    ]

    def days(gap: Split) -> int:
        return (gap.start - gap.last).days

    if len(gaps) < 2:
        return next(iter(gaps), None)
    if crossed := [gap for gap in gaps if gap.tags >= max(FEW_TAGS, MOST * len(returns))]:
        return max(crossed, key=lambda gap: days(gap) * gap.tags)
    longest, *others = sorted(gaps, key=days, reverse=True)
    return longest if days(longest) > max(LONGEST_BREAK, 2 * days(others[0])) else None
