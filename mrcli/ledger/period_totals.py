"""Weir counts that are totals for weeks or longer periods, and the days that each takes in."""

import datetime as dt
import math
from collections.abc import Mapping
from itertools import pairwise

SHORTEST_PERIOD_DAYS = 5
"""Counts that are this far apart are totals for periods, not the counts of single days."""
MANY_COUNTS = 5
"""So many counts are totals too if they are only two days apart."""
CLEARLY_BETTER = 3
"""The gain in log likelihood that shows totals to be dated by their last day, and not by their first."""
LONGEST_TOTAL_DAYS = 366

Dates = dict[dt.date, dt.date]
"""Each day that a total takes in, with the date of that total."""


def _days_taken_in(counted: list[dt.date], period: int, dated_at_end: bool) -> Dates:
    """A total reaches to its neighbour, unless a whole period is missing between them."""
    step = dt.timedelta(-1 if dated_at_end else 1)
    in_order = counted[::-1] if dated_at_end else counted
    gaps = [abs((second - first).days) for first, second in pairwise(in_order)]
    lengths = [gap if gap < 2 * period else period for gap in gaps] + [period]
    return {date + step * n: date for date, length in zip(in_order, lengths, strict=True) for n in range(length)}


def _fit(counts: Mapping[dt.date, int], seen: Mapping[dt.date, int], dates: Dates) -> float:
    """The log likelihood of the fish seen between the first count and the last, if they follow the counts."""
    between = {day: max(counts[total], 1) for day, total in dates.items() if min(counts) < day < max(counts)}
    whole = sum(between.values())
    return sum(fish * math.log(between[day] / whole) for day, fish in seen.items() if day in between)


def totals_by_day(counts: Mapping[dt.date, int], seen: Mapping[dt.date, int]) -> Dates:
    """Empty for daily counts. `seen` are the marks and samples by day, which show how the totals are dated.

    The first and last periods may be short. A lone count is a total for the days before it.
    """
    counted = sorted(counts)
    gaps = [(later - earlier).days for earlier, later in pairwise(counted)]
    if not gaps:
        return _days_taken_in(counted, LONGEST_TOTAL_DAYS, dated_at_end=True) if counted else {}
    period = min(gaps[1:-1] or gaps)
    shortest = 2 if len(counted) >= MANY_COUNTS else SHORTEST_PERIOD_DAYS
    if period < shortest or 2 * sum(gap < shortest for gap in gaps) >= len(gaps):
        return {}
    by_end, by_start = (_days_taken_in(counted, period, dated_at_end) for dated_at_end in (True, False))
    seen_before_first = any(day < counted[0] and day in by_end for day in seen)
    if seen_before_first or _fit(counts, seen, by_end) > _fit(counts, seen, by_start) + CLEARLY_BETTER:
        return by_end
    return by_start
