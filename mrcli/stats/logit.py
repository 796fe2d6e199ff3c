"""Logit curves, and the method that fits them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from mrcli.stats.arrays import Floats
from mrcli.stats.contingency import TableTest

# --- Newton's method for a log likelihood with a few parameters.

MOST_STEPS = 60
LONGEST_STEP = 3.0
"""On the logit scale. A longer step is shortened, so that a poor start cannot overflow."""


class Surface(NamedTuple):
    """A log likelihood at one point, with its gradient and its information matrix."""

    height: float
    score: Floats
    information: Floats


class Summit(NamedTuple):
    """Where the climb ended. If it has not `converged`, a coefficient was running off to infinity."""

    coefficients: Floats
    surface: Surface
    converged: bool


def maximise(surface_at: Callable[[Floats], Surface], start: Floats, tolerance: float = 1e-5) -> Summit:
    """Climb until no coefficient would move by `tolerance`. A step that goes downhill is halved."""
    point, here = start, surface_at(start)
    for _ in range(MOST_STEPS):
        try:
            step = np.linalg.solve(here.information, here.score)
        except np.linalg.LinAlgError:
            break
        longest = float(np.abs(step).max())
        if longest < tolerance:
            return Summit(point, here, True)
        step *= min(LONGEST_STEP / longest, 1.0)
        rounding = 1e-12 * (1 + abs(here.height))
        for _ in range(20):
            there = surface_at(point + step)
            if there.height >= here.height - rounding:
                break
            step /= 2
        else:
            break
        point, here = point + step, there
    return Summit(point, here, False)


# --- Does a rate change along a scale such as length or date? A logit on the value and its square.


class Curve(NamedTuple):
    """logit(rate) = a + b z + c z², where z = (value - centre) / spread. `test` is against a constant rate."""

    centre: float
    spread: float
    coefficients: Floats
    test: TableTest

    def rate(self, values: Floats) -> Floats:
        powers = np.vander((values - self.centre) / self.spread, len(self.coefficients), increasing=True)
        return _inverse_logit(powers @ self.coefficients)


def _inverse_logit(logits: Floats) -> Floats:
    rates: Floats = np.exp(-np.logaddexp(0, -logits))
    return rates


def logit_curve(values: Floats, hits: Floats, trials: Floats) -> Curve | None:
    """The likelihood-ratio test for `hits` of `trials` at each of the distinct `values`.

    Two values allow only a slope. None if there is one value, or if every trial has the same outcome.
    """
    tried = int((trials > 0).sum())
    overall = float(hits.sum() / trials.sum()) if tried else 0.0
    if tried < 2 or not 0 < overall < 1:
        return None
    centre = float(np.average(values, weights=trials))
    spread = float(np.sqrt(np.average((values - centre) ** 2, weights=trials)))
    df = min(tried - 1, 2)
    powers = np.vander((values - centre) / spread, df + 1, increasing=True)

    def surface_at(coefficients: Floats) -> Surface:
        logits = powers @ coefficients
        rates = _inverse_logit(logits)
        height = float(hits @ logits - trials @ np.logaddexp(0, logits))
        return Surface(height, (hits - trials * rates) @ powers, (powers.T * (trials * rates * (1 - rates))) @ powers)

    constant = np.array([np.log(overall / (1 - overall))] + [0.0] * df)
    # Where hits and misses do not overlap the coefficients have no limit, but the likelihood has, and is reached.
    summit = maximise(surface_at, constant)
    statistic = max(2 * (summit.surface.height - surface_at(constant).height), 0.0)
    return Curve(centre, spread, summit.coefficients, TableTest(statistic, df, float(chdtrc(df, statistic))))


# --- A logit on any terms, with a ridge penalty that keeps it finite where every trial has one outcome.


class Logit(NamedTuple):
    coefficients: Floats
    covariance: Floats
    log_likelihood: float

    def rate(self, terms: Floats) -> Floats:
        return _inverse_logit(terms @ self.coefficients)


def penalised_logit(terms: Floats, hits: Floats, penalties: Floats) -> Logit:
    """`terms` has a row for each trial, and `hits` a 1 or a 0. A coefficient costs its penalty times β² / 2."""

    def surface_at(coefficients: Floats) -> Surface:
        logits = terms @ coefficients
        rates = _inverse_logit(logits)
        return Surface(
            float(hits @ logits - np.logaddexp(0, logits).sum() - penalties @ coefficients**2 / 2),
            (hits - rates) @ terms - penalties * coefficients,
            (terms.T * (rates * (1 - rates))) @ terms + np.diag(penalties),
        )

    coefficients, surface, _ = maximise(surface_at, np.zeros(terms.shape[1]))
    covariance = np.linalg.inv(surface.information).astype(np.float64)
    return Logit(coefficients, covariance, surface.height + float(penalties @ coefficients**2) / 2)
