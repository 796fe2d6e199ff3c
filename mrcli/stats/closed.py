"""A closed population that is sampled at several events (Seber 1982, chapter 4)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, digamma, gammaln, polygamma, xlog1py, xlogy

from mrcli.stats.arrays import Floats
from mrcli.stats.contingency import TableTest
from mrcli.stats.intervals import Interval, z_value

_ENDLESS = 1e12


class Estimate(NamedTuple):
    value: float
    se: float
    interval: Interval


@dataclass(frozen=True)
class Catches:
    """For each event: the fish caught, and the marked ones among them; and, just before it, the marks at large and
    the fish that earlier events took out of the water.
    """

    caught: Floats
    recaptured: Floats
    marked: Floats
    removed: Floats

    @property
    def fewest(self) -> float:
        """The population is at least the fish that one event shows to be distinct."""
        return float((self.removed + self.marked + self.caught - self.recaptured).max())


def _crossing(value: Callable[[float], float], start: float) -> float:
    """The least population from `start` up at which a value that is positive below it is no longer so."""
    if value(start) <= 0:
        return start
    low, high = start, 2 * start
    while value(high) > 0:
        if high > _ENDLESS:
            return math.inf
        low, high = high, 2 * high
    while high - low > 1e-9 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if value(middle) > 0 else (low, middle)
    return (low + high) / 2


def _recapture_variance(catches: Catches, population: float) -> Floats:
    """Of each event's recaptures, which are hypergeometric."""
    share: Floats = np.minimum(catches.marked / population, 1)
    uncaught: Floats = np.maximum(population - catches.caught, 0) / max(population - 1, 1)
    return catches.caught * share * (1 - share) * uncaught


def _ratio(catches: Catches, weights: Floats, added: float, confidence: float) -> Estimate:
    """N = sum(w C M) / (sum(w R) + added), with the populations that a score test of sum(w R) does not reject."""
    expected, seen = float(weights @ (catches.caught * catches.marked)), float(weights @ catches.recaptured)
    population, z = max(expected / (seen + added), catches.fewest), z_value(confidence)

    def spread(size: float) -> float:
        return math.sqrt(weights**2 @ _recapture_variance(catches, size))

    lower = _crossing(lambda size: expected / size - seen - z * spread(size), catches.fewest)
    upper = _crossing(lambda size: expected / size - seen + z * spread(size), catches.fewest)
    limits = Interval(min(lower, population), max(upper, population), "score")
    return Estimate(population, population**2 * spread(population) / expected, limits)


def schnabel(catches: Catches, confidence: float) -> Estimate:
    """Chapman's form, sum(C M) / (sum(R) + 1). It needs a recapture, as do the other two."""
    return _ratio(catches, np.ones(len(catches.caught)), 1, confidence)


def schumacher_eschmeyer(catches: Catches, confidence: float) -> Estimate:
    """sum(C M^2) / sum(R M): the regression through the origin of the marked share on the marks at large."""
    return _ratio(catches, catches.marked, 0, confidence)


def _log_likelihood(catches: Catches, population: float) -> float:
    """Each event catches marked and unmarked fish alike, at its own rate, which is at its best for this population."""
    present = np.maximum(population - catches.removed, 1e-9)
    unmarked, new, rate = present - catches.marked, catches.caught - catches.recaptured, catches.caught / present
    ways = gammaln(unmarked + 1) - gammaln(unmarked - new + 1)
    return float((ways + xlogy(catches.caught, rate) + xlog1py(present - catches.caught, -rate)).sum())


def _slope(catches: Catches, population: float) -> float:
    present = population - catches.removed
    unmarked, new = present - catches.marked, catches.caught - catches.recaptured
    return float((digamma(unmarked + 1) - digamma(unmarked - new + 1) + np.log1p(-catches.caught / present)).sum())


def _information(catches: Catches, population: float) -> float:
    present = population - catches.removed
    unmarked, new = present - catches.marked, catches.caught - catches.recaptured
    ways = polygamma(1, unmarked - new + 1) - polygamma(1, unmarked + 1)
    return float((ways - catches.caught / (present * (present - catches.caught))).sum())


def _drop(confidence: float) -> float:
    return float(chdtri(1, 1 - confidence)) / 2


def likeliest(catches: Catches, confidence: float) -> Estimate:
    """The population at the first event by maximum likelihood, with profile limits."""
    fewest = catches.fewest + 1e-6
    population = _crossing(lambda size: _slope(catches, size), fewest)
    floor = _log_likelihood(catches, population) - _drop(confidence)
    lower = _crossing(lambda size: floor - _log_likelihood(catches, min(size, population)), fewest)
    upper = _crossing(lambda size: _log_likelihood(catches, size) - floor, population)
    information = _information(catches, population)
    if population == fewest:  # the likelihood is highest at its edge, where its curvature says nothing
        se = (upper - population) / z_value(confidence)
        return Estimate(catches.fewest, se, Interval(catches.fewest, upper, "profile"))
    limits = Interval(catches.fewest if lower == fewest else lower, upper, "profile")
    return Estimate(population, 1 / math.sqrt(information), limits)


def at_least(catches: Catches, confidence: float) -> float:
    """With no recaptures: the population below which none would have been too unlikely, by mid-P."""
    return max(float(catches.caught @ catches.marked) / -math.log(1 - confidence), catches.fewest)


def fit_of(catches: Catches, population: float) -> TableTest | None:
    """Whether each event's marked share is in step with the marks at large. Events are joined until 2 are expected."""
    expected = catches.caught * catches.marked / np.maximum(population - catches.removed, 1)
    groups: list[Floats] = []
    for own in np.column_stack([expected, catches.recaptured, _recapture_variance(catches, population)]):
        if groups and groups[-1][0] < 2:
            groups[-1] = groups[-1] + own
        else:
            groups.append(own)
    if len(groups) > 1 and groups[-1][0] < 2:
        groups[-2:] = [groups[-2] + groups[-1]]
    terms = [(seen - mean) ** 2 / variance for mean, seen, variance in groups if variance > 0]
    if len(terms) < 2:
        return None
    return TableTest(float(sum(terms)), len(terms) - 1, float(chdtrc(len(terms) - 1, sum(terms))))
