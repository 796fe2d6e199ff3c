"""Whether a column of figures moves with a weir's counts, and whether the counts step where a label changes."""

import math
from collections.abc import Sequence

import numpy as np

from mrcli.stats.arrays import Floats

FEWEST_DAYS = 7
SURE = 3.3
"""Standard errors. A harmless column should pass this in far under 1% of seasons."""
LEAST_STEP = math.log(3)
SIDE_DAYS, FEWEST_ON_A_SIDE = 7, 4
BETWEEN_YEARS, PRIOR_YEARS = 0.6, 4
"""The usual SD of a run's logarithm from year to year, and how many years of evidence that is worth."""


def _ranks(values: Floats) -> Floats:
    _, position, ties = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((ties.cumsum() - (ties - 1) / 2)[position], dtype=np.float64)


def _agreement(first: Floats, second: Floats) -> float:
    """Fisher's z of the rank correlation, in standard errors."""
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return 0.0
    correlation = float(np.clip(np.corrcoef(_ranks(first), _ranks(second))[0, 1], -0.999, 0.999))
    return math.atanh(correlation) * math.sqrt((len(first) - 3) / 1.06)


def moves_with(counts: Floats, figures: Floats) -> bool:
    """As more of the same fish would: few on quiet days, and up and down with the counts from day to day.

    Temperature or flow may follow the run through the season, but does not vanish with it.
    """
    if len(counts) < FEWEST_DAYS or (np.diff(figures) >= 0).all():
        return False
    in_order, quarter = figures[np.argsort(counts, kind="stable")], max(len(counts) // 4, 2)
    quiet, busy = in_order[:quarter].mean(), in_order[-quarter:].mean()
    # Successive differences overlap, which adds half to the variance of their correlation.
    daily = _agreement(np.diff(np.sqrt(counts)), np.diff(np.sqrt(figures))) / math.sqrt(1.5)
    vanishes = quiet < 0.15 * busy and (figures == 0).any() and _agreement(counts, figures) > SURE + 1
    return bool(quiet < 0.6 * busy and (daily > SURE or vanishes))


def steps_at(counts: Floats, change: int, expected: bool = False) -> bool:
    """Whether the days after a change all lie well above, or below, those before it, by more than a run's own jumps.

    With `expected`, the label is known to name the gear, so a smaller step will do.
    """
    logs = np.log(np.maximum(counts, 0) + 3)
    before, after = logs[max(change - SIDE_DAYS, 0) : change], logs[change : change + SIDE_DAYS]
    if min(len(before), len(after)) < FEWEST_ON_A_SIDE:
        return False
    step, jump = float(after.mean() - before.mean()), float(after[0] - before[-1])
    apart = after.min() > before.max() or after.max() < before.min()
    if expected:
        return bool(apart) and abs(step) > math.log(2)
    usual = math.sqrt(float(np.mean(np.concatenate([np.diff(before), np.diff(after)]) ** 2)))
    return bool(apart) and min(abs(step), jump * math.copysign(1, step)) > max(LEAST_STEP, 3.5 * usual)


def years_differ(groups: Sequence[Sequence[float]], expected: bool = False) -> bool:
    """Whether the yearly totals of the highest group and the lowest differ by more than runs do between years."""
    logs = [np.log(np.maximum(group, 0) + 1.0) for group in groups]
    low, high = min(logs, key=np.mean), max(logs, key=np.mean)
    squares, freedom = sum(float(own.var()) * len(own) for own in logs), sum(len(own) - 1 for own in logs)
    spread = math.sqrt((squares + PRIOR_YEARS * BETWEEN_YEARS**2) / (freedom + PRIOR_YEARS))
    step, error = float(high.mean() - low.mean()), spread * math.sqrt(1 / len(low) + 1 / len(high))
    if expected:
        return step > max(math.log(2), 1.5 * error)
    return step > max(LEAST_STEP, (3.3 + 0.5 * math.log(len(groups) - 1)) * error)
