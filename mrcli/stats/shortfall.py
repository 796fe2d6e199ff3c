"""Are the marks spread among the fish as they would be if every fish had been checked alike?

Both tests take the number of marks as given. Each mark then falls in a group of fish with a chance equal to the
group's share of the fish, so the group's marks are binomial. That is a little cautious when many fish are marked.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

FAR_FEWER = 0.125
"""A stretch is short of marks only if it has under this share of those due, since marks seldom mix evenly."""
TAIL_ALPHA = 0.015
"""For the days after the last mark, which are one test."""
STRETCH_ALPHA = 0.0004
"""For the worst of all stretches, which are many."""
RECENT_MARKS = 20
"""The days after the last mark are also set against the days of so many marks before them. Records break off at
once, where marks that run early only thin out."""
STILL_STRONG = 1.25
"""A run that has passed its peak ends well below this multiple of its mean daily count."""


class Shortfall(NamedTuple):
    """Days `first` to `last`, both included, had `marks` where the rate of the other days gives `due`."""

    first: int
    last: int
    fish: int
    marks: int
    due: float
    p_value: float


def shortfall(fish: int, marks: int, all_fish: int, all_marks: int, first: int = 0, last: int = 0) -> Shortfall | None:
    """One group of fish against the rest. None unless it has far fewer marks than are due."""
    if not 0 < fish < all_fish:
        return None
    due = fish * (all_marks - marks) / (all_fish - fish)
    if marks >= FAR_FEWER * due:
        return None
    return Shortfall(first, last, fish, marks, due, float(bdtr(marks, all_marks, fish / all_fish)))


def barest_stretch(fish: Sequence[int], marks: Sequence[int], series: int = 1) -> Shortfall | None:
    """The run of days whose want of marks is hardest to put down to chance, if any is hard enough.

    `series` is the number of such series being tested, among which the error rate is shared.
    """
    fish_before, marks_before = np.cumsum([0, *fish]), np.cumsum([0, *marks])
    all_fish, all_marks, days = int(fish_before[-1]), int(marks_before[-1]), len(fish)
    marked_days = [day for day in range(days) if marks[day]]
    if not marked_days:
        return None

    def tested(first: int, last: int) -> Shortfall | None:
        own_fish = int(fish_before[last + 1] - fish_before[first])
        own_marks = int(marks_before[last + 1] - marks_before[first])
        return shortfall(own_fish, own_marks, all_fish, all_marks, first, last)

    # A stretch gains nothing by stopping short of a day with marks, so only those days bound it.
    starts = [0, *(day + 1 for day in marked_days)]
    ends = [*(day - 1 for day in marked_days), days - 1]
    stretches = (tested(first, last) for first in starts for last in ends if first <= last)
    found = [stretch for stretch in stretches if stretch and stretch.p_value < STRETCH_ALPHA / series]
    if tail := tested(starts[-1], days - 1):
        recent = max((day for day in marked_days if all_marks - marks_before[day] >= RECENT_MARKS), default=0)
        recent_fish, recent_marks = all_fish - int(fish_before[recent]), all_marks - int(marks_before[recent])
        if max(tail.p_value, bdtr(0, recent_marks, tail.fish / recent_fish)) < TAIL_ALPHA / series:
            found.append(tail)
    return min(found, key=lambda stretch: stretch.p_value, default=None)


def excess_p(hits: int, trials: int, chance: float) -> float:
    """The binomial P of at least `hits`."""
    return float(bdtr(trials - hits, trials, 1 - chance)) if 0 < hits <= trials else float(hits <= 0)


def handled_share_p(handled_marks: int, marks: int, expected: float) -> float:
    """The two-sided mid-P that `handled_marks` of the `marks` are on handled fish, where chance gives `expected`."""
    chance = expected / marks
    upper = (excess_p(handled_marks, marks, chance) + excess_p(handled_marks + 1, marks, chance)) / 2
    return 2 * min(upper, 1 - upper)


def still_running(daily: Sequence[int]) -> bool:
    """Whether the last three of a week or more of daily counts are well above their mean."""
    return len(daily) >= 7 and sum(daily[-3:]) / 3 > STILL_STRONG * sum(daily) / len(daily)
