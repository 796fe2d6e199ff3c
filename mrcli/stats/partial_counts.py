"""Daily passage, with its variance, from counts made for part of each hour.

Arrays have a row for each day and a column for each hour. A rate is fish an hour, or NaN if it was not counted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrcli.stats.arrays import Floats

Hours = NDArray[np.bool_]

LONG_BREAK = 4
"""So many hours in a row that are never counted, as at night, are no part of what the counts sample."""
CONTRASTS = (np.array([0.5, -1, 1, -1, 0.5]), np.array([1.0, -2, 1]), np.array([1.0, -1]))
"""Wolter's differences for a systematic sample. The longest that the series allows is used."""


class Expanded(NamedTuple):
    """`hours` are those that each day's `passage` stands for. A day that has none is NaN."""

    passage: Floats
    variance: Floats
    hours: Floats


def sampled_hours(counted: Hours) -> Hours:
    """The hours of the day that the counts stand for: all but any long break in the hours ever `counted`.

    Counts that are evenly spaced round the clock leave no break, however far apart they are.
    """
    hours, sampled = np.flatnonzero(counted), np.ones(len(counted), dtype=np.bool_)
    steps = np.diff(hours, append=hours[0] + len(counted))
    usual = int(np.median(steps))
    for hour, step in zip(hours, steps, strict=True):
        if step - usual >= LONG_BREAK:
            sampled[np.arange(hour + usual, hour + step) % len(counted)] = False
    return sampled


def _total(rates: Floats, minutes: Floats, hours: float, spread: float) -> tuple[float, float]:
    """`spread` is the variance among the counts' rates. The correction is for the share of the time watched."""
    unwatched = max(1 - float(minutes.sum()) / (60 * hours), 0)
    return hours * float(rates.mean()), unwatched * hours**2 * spread / len(rates)


def _local_spreads(series: Floats) -> Floats:
    """For each count, the squared difference that is centred on it, scaled to estimate a variance."""
    for contrast in CONTRASTS:
        if len(series) >= len(contrast):
            squares = np.convolve(series, contrast, "valid") ** 2 / (contrast @ contrast)
            return np.asarray(np.pad(squares, ((len(contrast) - 1) // 2, len(contrast) // 2), "edge"))
    return np.zeros(len(series))


def as_one_series(rates: Floats, minutes: Floats) -> Expanded:
    """A day is its mean rate times its hours. With under half the usual counts, it stands for those hours alone."""
    counted = ~np.isnan(rates)
    spreads = np.zeros(rates.shape)
    spreads[counted] = _local_spreads(rates[counted])
    whole, counts = float(sampled_hours(counted.sum(axis=0) > 0).sum()), counted.sum(axis=1)
    usual = float(np.quantile(counts[counts > 0], 0.75, method="higher"))
    found = np.full((len(rates), 3), np.nan)
    for day in np.flatnonzero(counts):
        own = counted[day]
        hours = whole if 2 * counts[day] >= usual else whole * counts[day] / usual
        found[day] = *_total(rates[day, own], minutes[day, own], hours, float(spreads[day, own].mean())), hours
    return Expanded(*found.T)


def _shift(rates: Floats, minutes: Floats, hours: int) -> tuple[float, float]:
    spread = float((np.diff(rates) ** 2).sum()) / (2 * (len(rates) - 1)) if len(rates) > 1 else 0.0
    return _total(rates, minutes, hours, spread)


def by_shift(rates: Floats, minutes: Floats, shift_of_hour: NDArray[np.int64]) -> Expanded:
    """Two stages: shifts within a day, and counts within a shift. A shift with under half of its counts is uncounted,
    and so is a day with under half of its shifts.

    One shift of two cannot show how they differ, so such a day takes that variance from the other days, in
    proportion to the square of its mean.
    """
    counted = ~np.isnan(rates)
    ever = counted.sum(axis=0) > 0
    sampled = sampled_hours(ever)
    shifts = [sampled & (shift_of_hour == shift) for shift in np.unique(shift_of_hour[ever])]
    whole, lengths = float(sampled.sum()), np.array([own.sum() for own in shifts], dtype=np.float64)
    totals, within = np.full((2, len(rates), len(shifts)), np.nan)
    for day, index in np.ndindex(totals.shape):
        own = counted[day] & shifts[index]
        if 2 * own.sum() >= (ever & shifts[index]).sum():
            totals[day, index], within[day, index] = _shift(rates[day, own], minutes[day, own], int(lengths[index]))

    worked = ~np.isnan(totals)
    as_days = [whole * totals[day, own] / lengths[own] for day, own in enumerate(worked)]
    several = [own for own in as_days if len(own) > 1]
    squares = sum(float(own.mean()) ** 2 for own in several)
    relative = sum(float(own.var(ddof=1)) for own in several) / squares if squares else 0.0
    found = np.full((len(rates), 3), np.nan)
    for day in np.flatnonzero(2 * worked.sum(axis=1) >= len(shifts)):
        own = worked[day]
        share = float(lengths[own].sum()) / whole
        passage = float(totals[day, own].sum()) / share
        between = float(as_days[day].var(ddof=1)) if own.sum() > 1 else relative * passage**2
        found[day] = passage, (1 - share) * between / own.sum() + within[day, own].sum() / share, whole
    return Expanded(*found.T)
