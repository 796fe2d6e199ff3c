"""Sample sizes for abundance (Robson and Regier 1964) and composition (Thompson 1987)."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from mrcli.stats.chapman import chapman_estimate, recapture_distribution
from mrcli.stats.intervals import z_value


def round_up(value: float) -> int:
    """The ceiling, unmoved by floating-point dust."""
    return math.ceil(value - 1e-9)


def robson_regier_d(precision: float, confidence: float) -> float:
    """The D at which the estimate falls within `precision` of the truth with the given chance."""
    from scipy.optimize import brentq

    cdf = NormalDist().cdf

    def shortfall(root: float) -> float:
        return cdf(precision * root / (1 - precision)) - cdf(-precision * root / (1 + precision)) - confidence

    return float(brentq(shortfall, 0.0, 4 * z_value(confidence) / precision)) ** 2


def other_sample(population: int, known: float, d: float) -> float:
    """One event's sample, given the other's: the solution of D = MC(N - 1) / ((N - M)(N - C))."""
    unseen = d * (population - known)
    return population * unseen / (known * (population - 1) + unseen)


def equal_samples(population: int, d: float, stay: float = 1.0) -> float:
    """The n for which marking n, of which a share `stay` remain, and examining n gives D: a quadratic in n."""
    linear = 1 + stay
    return 2 * population / (linear + math.sqrt(linear**2 + 4 * stay * ((population - 1) / d - 1)))


class Achieved(NamedTuple):
    """The `chance` of meeting the stated precision, and the `precision` reached at the stated confidence."""

    chance: float
    precision: float
    expected_recaptures: float


def achieved(population: int, marked: int, examined: int, precision: float, confidence: float) -> Achieved:
    """What Chapman's estimator really delivers, summed over every possible number of recaptures."""
    recaptures, chances = recapture_distribution(population, marked, examined)
    m, c = np.full(len(recaptures), float(marked)), np.full(len(recaptures), float(examined))
    errors = np.abs(chapman_estimate(m, c, recaptures) / population - 1)
    order = np.argsort(errors)
    reached = errors[order][np.searchsorted(np.cumsum(chances[order]), confidence - 1e-12)]
    return Achieved(float(chances[errors <= precision].sum()), float(reached), marked * examined / population)


def thompson_constant(confidence: float) -> float:
    """d squared times n in the worst case: some number of equally common classes, and none in the rest."""
    alpha = 1 - confidence
    return max(z_value(1 - alpha / classes) ** 2 * (classes - 1) / classes**2 for classes in range(2, 51))


def readable_sample(precision: float, confidence: float, population: int | None) -> float:
    """Readable scales that put every proportion within `precision` of the truth at once."""
    size = thompson_constant(confidence) / precision**2
    return size if population is None else size / (1 + (size - 1) / population)


def sample_for_precision(population: float, sample: float, achieved: float, wanted: float) -> float:
    """One event's sample that would have turned the relative precision `achieved` into the one `wanted`.

    With the other event as it was, Chapman's squared CV is proportional to (N - sample) / sample.
    """
    odds = (population - sample) / sample * (wanted / achieved) ** 2
    return population / (1 + odds)


def sample_for_variance(spread: float, wanted: float, population: float | None) -> float:
    """The n at which a proportion's variance, (1 - n / N) spread / (n - 1), falls to the one `wanted`."""
    return (spread + wanted) / (wanted + (spread / population if population else 0.0))
