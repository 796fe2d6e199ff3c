"""An open population: the Jolly-Seber model, in Seber's bias-adjusted form (Seber 1982, chapter 5)."""

from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats
from mrcli.stats.closed import Estimate
from mrcli.stats.histories import Counts, Histories
from mrcli.stats.intervals import Interval

MOST_REPLICATES = 2000
_MOST_DRAWS = 20_000_000
_FEWEST_REPLICATES = 500
_AT_ONCE = 100


class _Point(NamedTuple):
    """By event, in the last axis. Survival is to the next event; the values at the ends mean nothing."""

    marks: Floats
    abundance: Floats
    survival: Floats
    total: Floats


def _total(counts: Counts, marks: Floats, abundance: Floats, survival: Floats) -> Floats:
    """Those present at the first event, and all that entered later and lived to an event.

    The data do not give the capture rate at the first and last events, so it is taken as the mean of the others.
    """
    n, m, _, released, r, _, removed = counts
    new, unmarked = n - m, abundance - marks
    rate = np.maximum(n[..., 1:-1].sum(axis=-1), 1) / np.maximum(abundance[..., 1:-1].sum(axis=-1), 1)
    gone_unseen = (n[..., 0] / rate - n[..., 0]) * np.maximum(1 - survival[..., 0], 0)
    entrants = abundance[..., 2:-1] - survival[..., 1:-1] * (abundance - removed)[..., 1:-2]
    stayers_caught = (unmarked - new)[..., -2] * r[..., -2] / np.maximum(released[..., -2], 1)
    last = (new[..., -1] - stayers_caught) / rate
    total = n[..., 0] + gone_unseen + unmarked[..., 1] + entrants.sum(axis=-1) + last
    at_least_handled: Floats = np.maximum(total, new.sum(axis=-1))
    return at_least_handled


def _point(counts: Counts) -> _Point:
    n, m, traced, released, r, z, _ = counts
    marks = traced + (released + 1) * z / (r + 1)
    abundance = np.maximum((n + 1) * marks / (m + 1), n)
    survival = marks[..., 1:] / np.maximum((marks - traced + released)[..., :-1], 1)
    return _Point(marks, abundance, survival, _total(counts, marks, abundance, survival))


def _variances(counts: Counts, point: _Point) -> tuple[Floats, Floats]:
    """Of abundance and of survival, for large samples. That of survival includes the chance in who survives."""
    n, m, traced, released, r, *_ = counts
    marks, size, survival = np.maximum(point.marks, 1e-9), point.abundance, point.survival
    unseen, sampling = point.marks - traced, 1 / np.maximum(r, 1) - 1 / np.maximum(released, 1)
    at_large = np.maximum(unseen + released, 1)
    of_size = size * (size - n) * (at_large / marks * sampling + (size - marks) / np.maximum(size * m, 1))
    ahead, behind = (unseen * at_large / marks**2 * sampling)[1:], (unseen / at_large * sampling)[:-1]
    of_survival = survival**2 * (ahead + behind + np.maximum(1 - survival, 0) / marks[1:])
    return np.maximum(of_size, 0), of_survival


class JollySeber(NamedTuple):
    """By event, with None where no estimate can be made. The total needs abundance at half of the inner events."""

    abundance: list[Estimate | None]
    survival: list[Estimate | None]
    total: Estimate | None
    replicates: int


def _redrawn(histories: Histories, replicates: int, seed: int) -> _Point:
    """Whole histories are drawn again, with replacement."""
    rng, fish = np.random.default_rng(seed), histories.fish
    sizes = [min(_AT_ONCE, replicates - done) for done in range(0, replicates, _AT_ONCE)]
    draws = (rng.multinomial(round(fish.sum()), fish / fish.sum(), size).astype(np.float64) for size in sizes)
    points = [_point(histories.counts(own)) for own in draws]
    return _Point(*(np.concatenate(own) for own in zip(*points, strict=True)))


def jolly_seber(histories: Histories, confidence: float, replicates: int, seed: int) -> JollySeber:
    """For three events or more, none of them empty. Limits are the percentiles of a bootstrap."""
    counts = histories.counts()
    point = _point(counts)
    of_size, of_survival = _variances(counts, point)
    replicates = min(replicates, MOST_REPLICATES, max(_MOST_DRAWS // len(histories.fish), _FEWEST_REPLICATES))
    draws = _redrawn(histories, replicates, seed)

    def estimate(value: float, variance: float, drawn: Floats, least: float) -> Estimate:
        lower, upper = np.quantile(drawn, [(1 - confidence) / 2, (1 + confidence) / 2]).tolist()
        limits = Interval(min(lower, float(value)), max(upper, float(value)), "bootstrap")
        return Estimate(float(value), float(np.sqrt(variance)), limits.at_least(float(least)))

    events = range(len(counts.caught))
    marks_known = [0 < at < events[-1] and counts.seen_again[at] > 0 and point.marks[at] > 0 for at in events]
    abundance = [
        estimate(point.abundance[at], of_size[at], draws.abundance[:, at], counts.caught[at])
        if marks_known[at] and counts.recaptured[at] > 0
        else None
        for at in events
    ]
    survival = [
        estimate(point.survival[at], of_survival[at], draws.survival[:, at], 0)
        if at < events[-1] and marks_known[at + 1] and counts.seen_again[at] > 0
        else None
        for at in events
    ]
    handled = (counts.caught - counts.recaptured).sum()
    total = estimate(float(point.total), draws.total.var(ddof=1), draws.total, handled)
    enough = 2 * sum(own is not None for own in abundance) >= len(events) - 2
    return JollySeber(abundance, survival, total if enough else None, replicates)
