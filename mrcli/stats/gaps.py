"""Fish that passed a weir unseen: in gaps, before it went in and after it came out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy.special import stdtrit

from mrcli.stats.arrays import Floats
from mrcli.stats.forecast import Years, forecast

# --- Estimating the fish that passed while a weir was out, from the counted days around the gap.
# A day's rate is a weighted mean of the counts, with weights that fall off with distance. How fast they fall, and how
# far the estimate may be off, are both learnt by hiding stretches of counted days and estimating those.

REACHES = (0.5, 1.0, 2.0, 4.0)
"""Days over which a count's weight falls by a factor of e. The shortest is close to a straight line."""
SHARPNESS = 10
"""A reach whose trial error is 7% larger gets half the weight."""
FEWEST_TRIALS = 3


@dataclass(frozen=True)
class Missed:
    """An estimate of fish, with its limits where there is anything to base them on."""

    estimate: float
    limits: tuple[float, float] | None

    def se(self, confidence: float) -> float | None:
        """That of a normal estimate with limits as far apart."""
        if self.limits is None:
            return None
        lower, upper = self.limits
        return (upper - lower) / (2 * NormalDist().inv_cdf((1 + confidence) / 2))

    def part(self, fish: float) -> "Missed":
        """So many of these fish, with limits in proportion."""
        if self.limits is None or self.estimate == 0:
            return Missed(fish, self.limits)
        lower, upper = self.limits
        return Missed(fish, (lower * fish / self.estimate, upper * fish / self.estimate))


def added(parts: Sequence[Missed]) -> Missed:
    """The sum of independent estimates. The distances to their lower and upper limits add in quadrature."""
    total = math.fsum(part.estimate for part in parts)
    below, above = [], []
    for part in parts:
        if part.limits is None:
            return Missed(total, None)
        below.append(part.estimate - part.limits[0])
        above.append(part.limits[1] - part.estimate)
    return Missed(total, (max(total - math.hypot(*below), 0.0), total + math.hypot(*above)))


@dataclass(frozen=True)
class Gap:
    """`daily` holds the fish estimated for each day from the day numbered `start`."""

    start: int
    daily: Floats
    missed: Missed


class _Smoother:
    """Weighted sums of the fish counted, and of the time watched, on each side of every day."""

    def __init__(self, counts: Floats, watched: Floats, reach: float) -> None:
        days = np.arange(len(counts))
        weights = np.exp(-np.abs(days[:, None] - days) / reach)
        both = np.column_stack([counts, watched])
        self.reach = reach
        self.up_to, self.onward = np.tril(weights) @ both, np.triu(weights) @ both
        fish, time = (weights @ both).T
        self.rates: Floats = fish / np.maximum(time, np.finfo(float).tiny)

    def hidden(self, starts: Sequence[int], length: int) -> Floats:
        """The estimate for each stretch of `length` days, made without them."""
        first = np.array(starts)
        fading = np.exp(-np.arange(length) / self.reach)
        fish_before, time_before = self.up_to[first - 1].T
        fish_after, time_after = self.onward[first + length].T
        fish = np.outer(fish_before, fading) + np.outer(fish_after, fading[::-1])
        time = np.outer(time_before, fading) + np.outer(time_after, fading[::-1])
        return np.asarray((fish / time).sum(axis=1), dtype=np.float64)


def _trial_starts(watched: Floats, length: int) -> list[int]:
    """The stretches that were mostly watched, with a counted day on each side."""
    known = (watched >= 0.5).tolist()
    seen = np.flatnonzero(watched).tolist()
    return [start for start in range(seen[0] + 1, seen[-1] - length + 1) if all(known[start : start + length])]


def _limits(estimate: float, tried: Floats, truth: Floats, length: int, confidence: float) -> tuple[float, float]:
    """From the trials' errors on the cube-root scale, on which bursts of fish are nearly symmetric.

    Trials with about as many fish as the gap count most.
    """
    size = (tried + 1) / (estimate + 1)
    likeness = np.minimum(size, 1 / np.sqrt(size))
    spread = math.sqrt(np.average((np.cbrt(truth + 1) - np.cbrt(tried + 1)) ** 2, weights=likeness))
    # Neighbouring trials share most of their days, so there are fewer independent ones.
    independent = likeness.sum() ** 2 / (likeness**2).sum() / max(length / 5, 1)
    root = math.cbrt(estimate + 1)
    by_chance = 1 / (3 * math.sqrt(root))  # the SD of the cube root of a Poisson count
    margin = max(spread, by_chance) * float(stdtrit(max(independent, FEWEST_TRIALS), (1 + confidence) / 2))
    return max(root - margin, 1) ** 3 - 1, (root + margin) ** 3 - 1


def stretches(flags: Floats) -> list[range]:
    """Each run of days whose value is not zero."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], flags != 0, [False]]))).tolist()
    return [range(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def fill_gaps(counts: Floats, watched: Floats, lost: Floats, confidence: float = 0.95) -> list[Gap]:
    """Estimate each stretch of days with time `lost`.

    `watched` is the share of each day in which its `counts` were made, and `lost` the share to estimate. Both are 0
    for a day that is to be left alone. Some day must have been watched.
    """
    if not lost.any():
        return []
    counts = np.where(watched > 0, np.maximum(counts, 0), 0.0)
    whole_days = counts / np.where(watched > 0, watched, 1)
    smoothers = [_Smoother(counts, watched, reach) for reach in REACHES]
    rates = np.array([smoother.rates for smoother in smoothers])
    gaps = []
    for days in stretches(lost):
        wanted = length = max(round(float(lost[days].sum())), 1)
        while len(starts := _trial_starts(watched, length)) < FEWEST_TRIALS and length > 1:
            length -= 1
        if len(starts) < FEWEST_TRIALS:
            daily = rates[:, days].mean(axis=0) * lost[days]
            gaps.append(Gap(days.start, daily, Missed(float(daily.sum()), None)))
            continue
        # Where no stretch as long as the gap was counted, shorter ones are scaled up to it.
        truth = np.array([whole_days[start : start + length].sum() for start in starts]) * wanted / length
        tried = np.array([smoother.hidden(starts, length) for smoother in smoothers]) * wanted / length
        errors = np.abs(np.sqrt(tried) - np.sqrt(truth)).mean(axis=1) + 1e-9
        weights = (errors.min() / errors) ** SHARPNESS
        weights /= weights.sum()
        daily = weights @ rates[:, days] * lost[days]
        estimate = float(daily.sum())
        limits = _limits(estimate, weights @ tried, truth, length, confidence)
        gaps.append(Gap(days.start, daily, Missed(estimate, limits)))
    return gaps


# --- Estimating the fish that passed before a weir went in or after it came out, from other years' runs.
# Each is a forecast from the days that were counted: forward for the end of the run, and backward for its start.


def tail(daily: Floats, others: Years, year: int, counted: range, wanted: range, confidence: float) -> Missed | None:
    """The fish on the `wanted` days, which adjoin the `counted` ones. All arrays are on the same calendar.

    None if no other year has fish on the counted days.
    """
    days = [*counted, *wanted] if wanted.start >= counted.stop else [*reversed(counted), *reversed(wanted)]
    found = forecast(daily[days[: len(counted)]], {other: own[days] for other, own in others.items()}, year)
    if found is None:
        return None
    if (limits := found.limits(confidence)) is None:
        return Missed(found.to_come, None)
    lower, upper = limits
    return Missed(found.to_come, (lower - found.count, upper - found.count))


# --- How early or late a timing percentile could be, where part of the run is estimated.


def percentile_limits(daily: Floats, parts: Sequence[tuple[Floats, Missed]], share: float) -> tuple[int, int] | None:
    """The earliest and latest day, by number, on which `share` of the run could have been reached.

    `daily` is all passage. Each of the `parts` is an estimate within it, with the share of it that is on each day.
    A day has reached the share if the fish by then, less `share` of all, are not below zero. One more fish in a part
    moves that by the share of the part that has passed, less `share`; and the parts' errors add in quadrature.
    """
    surplus = daily.cumsum() - share * daily.sum()
    above, below = np.zeros(len(daily)), np.zeros(len(daily))
    for on_day, missed in parts:
        if missed.limits is None:
            return None
        effect = on_day.cumsum() - share
        at_limits = np.outer(np.array(missed.limits) - missed.estimate, effect)
        above += np.maximum(at_limits.max(axis=0), 0) ** 2
        below += np.minimum(at_limits.min(axis=0), 0) ** 2
    earliest, latest = surplus + np.sqrt(above) >= -1e-9, surplus - np.sqrt(below) >= -1e-9
    return int(np.argmax(earliest)), int(np.argmax(latest)) if latest.any() else len(daily) - 1
