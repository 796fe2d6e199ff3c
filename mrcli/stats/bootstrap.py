"""A parametric bootstrap that draws every estimated quantity, in arrays and in chunks."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from mrcli.stats.arrays import Floats
from mrcli.stats.corrections import Corrections, DetectionGroup, LostMarks, Share
from mrcli.stats.intervals import Interval, z_value
from mrcli.stats.stratified import Apportioned, Stratified

CHUNK = 250_000
HEAVY_TAIL = 1.25
"""An SE is at most this many times the one that the central 95% of the replicates imply.

A few replicates with almost no recaptures can double a standard deviation, which then moves with the seed.
"""
Progress = Callable[[int, int], None]
"""Told the replicates done and the replicates wanted."""


class Bootstrap(NamedTuple):
    """`histogram` holds counts and bin edges up to the 99.5th percentile; `covariance` is that of the strata.

    `strata` has each stratum's SE and limits.
    """

    replicates: int
    seed: int
    mean: float
    se: float
    interval: Interval
    covariance: Floats
    histogram: tuple[Floats, Floats]
    strata: list[tuple[float, Interval]]


def _dealt(values: Floats, chances: Floats, rng: np.random.Generator, size: int) -> Floats:
    """Independent draws from a table: how often each value falls, then a shuffle. Faster than one at a time."""
    draws = np.repeat(values, rng.multinomial(size, chances / chances.sum()))
    rng.shuffle(draws)
    return draws


def _rates(trials: int, rate: float, rng: np.random.Generator, size: int) -> Floats:
    """The share of hits in each of `size` binomial samples."""
    hits = np.arange(trials + 1)
    chances = np.maximum(np.diff(bdtr(hits, trials, min(rate, 1.0)), prepend=0), 0)
    return _dealt(hits / trials, chances, rng, size)


def _redrawn(share: Share, rng: np.random.Generator, size: int) -> Floats:
    return share.fish * _rates(max(round(share.trials), 1), share.rate, rng, size)


def _detection_error(
    groups: tuple[DetectionGroup, ...], recaptured: float, drawn: Floats, rng: np.random.Generator
) -> Floats:
    """How far the corrected recaptures fall from the `drawn` true ones, when crews miss tags at random."""
    error = np.zeros(len(drawn))
    for group in groups:
        external = np.rint(drawn * (group.external / recaptured)).astype(np.int64)
        rate = np.maximum(_rates(group.watched, group.rate, rng, len(drawn)), 1 / group.watched)
        error += rng.binomial(external, group.rate) / rate - external
    return error


def _loss_error(lost: LostMarks, rng: np.random.Generator, size: int) -> Floats:
    """How far the fish that went unnoticed may be from their estimate.

    They rest on a few fish, or none, so their rates are drawn from Jeffreys posteriors.
    """
    unchecked = rng.poisson(rng.standard_gamma(lost.clip_only + 0.5, size) * (1 / lost.checked - 1))
    odds = rng.standard_gamma(lost.tag_only + 0.5, size) / rng.standard_gamma(lost.both + 1.5, size)
    neither = rng.poisson((lost.clip_only + unchecked) * odds) if lost.tag_only else 0
    error: Floats = unchecked + neither - (lost.unchecked + lost.neither)
    return error


def _reapportioned(part: Apportioned, counts: Floats, rng: np.random.Generator, size: int) -> Floats:
    """Share each replicate's total out again by a fresh sample of its fish.

    `counts` has a row for each stratum, and a column for each replicate or one for them all.
    """
    if part.sampled >= 1:
        return counts
    known = np.empty((len(counts), size))
    for row, fish in zip(known, counts, strict=True):
        row[:] = rng.binomial(np.rint(fish.squeeze()).astype(np.int64), part.sampled, size)
    found = known.sum(axis=0)
    known *= counts.sum(axis=0) / np.maximum(found, 1)
    np.copyto(known, counts, where=found == 0)
    return known


def correction_factors(
    corrections: Corrections, recaptured: float, drawn: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """The factors by which M, C and R would be out if their corrections were estimated again.

    `recaptured` is the corrected R, and `drawn` holds each replicate's true number of recaptures.
    """
    size = len(drawn)
    marked, examined, error = np.ones(size), np.ones(size), np.zeros(size)
    if periods := corrections.availability:
        marked = np.sum([_redrawn(p, rng, size) for p in periods], axis=0) / sum(p.kept for p in periods)
    if share := corrections.examined_share:
        examined = _redrawn(share, rng, size) / share.kept
    if share := corrections.unread_share:
        # The share is estimated from one sample, and the unread marks that it is applied to are another.
        error += _redrawn(share, rng, size) - share.fish * _rates(max(round(share.fish), 1), share.rate, rng, size)
    if corrections.detection and recaptured > 0:
        error += _detection_error(corrections.detection, recaptured, drawn, rng)
    if corrections.lost_marks:
        error += _loss_error(corrections.lost_marks, rng, size)
    return marked, examined, np.maximum(1 + error / np.maximum(drawn, 1), 0)


def _replicates(design: Stratified, corrections: Corrections, rng: np.random.Generator, size: int) -> Floats:
    """Estimates by stratum (rows) and replicate (columns)."""
    recaptures = np.empty((len(design.strata), size))
    for row, fit in zip(recaptures, design.strata, strict=True):
        population = max(round(fit.estimate), round(fit.marked), round(min(fit.examined, fit.handled)), 1)
        row[:] = _dealt(*fit.distribution(population), rng, size)
    if corrections.detection:
        # Replicates are independent, so their order is free, and NumPy draws faster for runs of one count.
        recaptures = recaptures[:, np.argsort(recaptures.sum(axis=0))] if len(recaptures) > 1 else np.sort(recaptures)
    factors: tuple[Floats, ...] = ()
    if corrections:
        factors = correction_factors(corrections, design.recaptured.total, recaptures.sum(axis=0), rng)
    counts = [
        _reapportioned(design.marked, design.marked.counts[:, None], rng, size),
        _reapportioned(design.examined, design.examined.counts[:, None], rng, size),
        _reapportioned(design.recaptured, recaptures, rng, size),
    ]
    for index, factor in enumerate(factors):
        counts[index] = counts[index] * factor
    return design.formula.formula(counts[0], counts[1], counts[2])


def _spread(variance: float, draws: Floats, confidence: float) -> tuple[float, Interval]:
    """The SE and the percentile limits. The `draws` are put out of order."""
    tail = (1 - confidence) / 2
    lower, upper, low, high = np.quantile(draws, [tail, 1 - tail, 0.025, 0.975], overwrite_input=True).tolist()
    se = float(np.sqrt(max(variance, 0)))
    return min(se, HEAVY_TAIL * (high - low) / (2 * z_value(0.95)) or se), Interval(lower, upper, "bootstrap")


def bootstrap(
    design: Stratified,
    corrections: Corrections,
    *,
    replicates: int,
    seed: int,
    confidence: float,
    progress: Progress | None = None,
) -> Bootstrap:
    """Draw R under the fitted model, and each correction and apportionment from its own sample."""
    rng = np.random.default_rng(seed)
    fitted = np.array([fit.estimate for fit in design.strata])
    totals = np.empty(replicates)
    sums, products = np.zeros(len(fitted)), np.zeros((len(fitted), len(fitted)))
    first_chunk = np.empty((0, 0))
    for start in range(0, replicates, CHUNK):
        draws = _replicates(design, corrections, rng, min(CHUNK, replicates - start))
        totals[start : start + CHUNK] = draws.sum(axis=0)
        if start == 0 and len(fitted) > 1:
            first_chunk = draws.copy()
        draws -= fitted[:, None]
        sums += draws.sum(axis=1)
        products += np.einsum("ik,jk->ij", draws, draws)
        if progress:
            progress(min(start + CHUNK, replicates), replicates)
    covariance = (products - np.outer(sums, sums) / replicates) / (replicates - 1)
    se, interval = _spread(covariance.sum(), totals, confidence)
    strata = [_spread(covariance[i, i], own, confidence) for i, own in enumerate(first_chunk)] or [(se, interval)]
    # The strata keep their correlations, and together have the variance of the total.
    shrunk = np.array([own for own, _ in strata]) / np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    covariance *= np.outer(shrunk, shrunk)
    covariance *= se**2 / max(covariance.sum(), 1e-300)
    least, most = np.quantile(totals, [0, 0.995], overwrite_input=True).tolist()
    counts, edges = np.histogram(totals, 50, (least, max(most, least + 1)))
    histogram = counts.astype(np.float64), edges
    return Bootstrap(replicates, seed, float(totals.mean()), se, interval, covariance, histogram, strata)


def correction_cv2(corrections: Corrections, recaptured: float, seed: int) -> float:
    """The squared CV that the corrections alone add to an abundance estimate."""
    drawn = np.full(20_000, recaptured)
    marked, examined, recaptures = correction_factors(corrections, recaptured, drawn, np.random.default_rng(seed))
    return float(np.var(marked * examined / np.maximum(recaptures, 1e-3)))
