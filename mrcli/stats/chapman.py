"""Chapman's and Bailey's two-event abundance estimators (Seber 1982; Polum and Reimer 2018, equations 1 and 2)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np
from scipy.special import bdtr

from mrcli.stats.arrays import Floats
from mrcli.stats.intervals import Interval

FEW_RECAPTURES = 7
"""Below this many recaptures the estimator is biased (Robson and Regier 1964)."""

Number = TypeVar("Number", float, Floats)


def chapman_estimate(marked: Number, examined: Number, recaptured: Number) -> Number:
    return (marked + 1) * (examined + 1) / (recaptured + 1) - 1


@dataclass(frozen=True)
class Chapman:
    """N = (M + 1)(C + 1) / (R + 1) - 1, from counts that may be fractional when they are estimated.

    >>> round(Chapman(196, 2613, 70).estimate)
    7252
    """

    marked: float
    examined: float
    recaptured: float
    name: ClassVar[str] = "Chapman"

    def __post_init__(self) -> None:
        if min(self.marked, self.examined, self.recaptured) < 0:
            raise ValueError("a count cannot be negative")
        for name, count in self._bounds().items():
            if self.recaptured > count + 1e-9:
                raise ValueError(
                    f"more fish were recaptured ({self.recaptured:,.10g}) than were {name} ({count:,.10g})"
                )

    def _bounds(self) -> dict[str, float]:
        """The counts that R cannot exceed."""
        return {"marked": self.marked, "examined": self.examined}

    @staticmethod
    def formula(marked: Number, examined: Number, recaptured: Number) -> Number:
        return chapman_estimate(marked, examined, recaptured)

    @property
    def estimate(self) -> float:
        return self.formula(self.marked, self.examined, self.recaptured)

    @property
    def variance(self) -> float:
        m, c, r = self.marked, self.examined, self.recaptured
        return max((m + 1) * (c + 1) * (m - r) * (c - r) / ((r + 1) ** 2 * (r + 2)), 0.0)

    @property
    def se(self) -> float:
        return math.sqrt(self.variance)

    @property
    def handled(self) -> float:
        """Distinct fish seen in either event: the population is at least this."""
        return self.marked + self.examined - self.recaptured

    def distribution(self, population: int) -> tuple[Floats, Floats]:
        """The values that R could take in a population of this size, and their chances. Counts are rounded."""
        return recapture_distribution(population, round(self.marked), round(self.examined))


class Bailey(Chapman):
    """N = M (C + 1) / (R + 1), for a second event that returns its fish to the water, so that R is binomial.

    >>> round(Bailey(100, 199, 19).estimate)
    1000
    """

    name = "Bailey"

    def _bounds(self) -> dict[str, float]:
        return {"examined": self.examined}

    @staticmethod
    def formula(marked: Number, examined: Number, recaptured: Number) -> Number:
        return marked * (examined + 1) / (recaptured + 1)

    @property
    def variance(self) -> float:
        m, c, r = self.marked, self.examined, self.recaptured
        return max(m**2 * (c + 1) * (c - r) / ((r + 1) ** 2 * (r + 2)), 0.0)

    @property
    def handled(self) -> float:
        """An unmarked fish may have been caught many times, so only the marks are sure to be distinct."""
        return self.marked

    def distribution(self, population: int) -> tuple[Floats, Floats]:
        examined, share = round(self.examined), min(round(self.marked) / population, 1.0)
        reach = 12 * math.sqrt(examined * share) + 40
        values = np.arange(max(0, int(examined * share - reach)), min(examined, int(examined * share + reach)) + 1)
        return values.astype(np.float64), np.maximum(np.diff(bdtr(values, examined, share), prepend=0), 0)


FORMULAS = {"chapman": Chapman, "bailey": Bailey}


def recapture_distribution(population: int, marked: int, examined: int) -> tuple[Floats, Floats]:
    """The values of R that have any weight, and their hypergeometric probabilities.

    Built from ratios of neighbouring terms, which stay accurate where log-gamma differences would not.
    """
    mean = marked * examined / population
    reach = 12 * math.sqrt(mean) + 40
    first = max(0, marked + examined - population, int(mean - reach))
    values = np.arange(first, min(marked, examined, int(mean + reach)) + 1, dtype=np.float64)
    k = values[:-1]
    steps = (marked - k) * (examined - k) / ((k + 1) * (float(population - marked - examined) + k + 1))
    logs = np.concatenate(([0.0], np.cumsum(np.log(steps))))
    weights = np.exp(logs - logs.max())
    return values, weights / weights.sum()


def _first_true(test: Callable[[int], bool], start: int) -> int:
    """The smallest whole number from `start` up that passes a test which stays passed."""
    low, high = start, max(start, 1)
    while not test(high):
        low, high = high + 1, high * 2
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if test(middle) else (middle + 1, high)
    return low


def exact_interval(fit: Chapman, confidence: float) -> Interval:
    """The populations that the mid-P test of R does not reject. Counts are rounded."""
    whole = type(fit)(round(fit.marked), round(fit.examined), round(fit.recaptured))
    recaptured, handled = whole.recaptured, round(whole.handled)
    if min(whole.marked, whole.examined) == 0:
        return Interval(handled, math.inf, "exact")
    tail = (1 - confidence) / 2

    def below(population: int) -> float:
        values, chances = whole.distribution(population)
        return float(chances[values < recaptured].sum() + chances[values == recaptured].sum() / 2)

    lower = _first_true(lambda population: below(population) >= tail, handled)
    if recaptured == 0:
        return Interval(lower, math.inf, "exact")
    upper = _first_true(lambda population: 1 - below(population) < tail, lower) - 1
    return Interval(lower, max(upper, lower), "exact")
