"""Synthetic runs of three ages, fished with gear that selects by size, sex, time or place."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.simulate import Forms, date_in

AGES, MEAN_LENGTHS, AGE_SHARES = ("1.2", "1.3", "1.4"), (560, 680, 790), (0.30, 0.45, 0.25)
AREAS = 3


class Fish(NamedTuple):
    """Every fish of the run as one event finds it. `timing` is in standard deviations from the middle of the run."""

    length: np.ndarray
    male: np.ndarray
    timing: np.ndarray
    area: np.ndarray


Gear = Callable[[Fish], np.ndarray]
"""Each fish's relative chance of capture."""


def even(fish: Fish) -> np.ndarray:
    return np.ones(len(fish.length))


def logistic(midpoint: float, scale: float) -> Gear:
    return lambda fish: 1 / (1 + np.exp((midpoint - fish.length) / scale))


def dome(peak: float, spread: float) -> Gear:
    return lambda fish: np.exp(-(((fish.length - peak) / spread) ** 2) / 2)


def step(length: float, times: float) -> Gear:
    return lambda fish: np.where(fish.length >= length, times, 1.0)


def males(times: float) -> Gear:
    return lambda fish: np.where(fish.male, times, 1.0)


def later(slope: float) -> Gear:
    return lambda fish: 1 / (1 + np.exp(-slope * fish.timing))


def areas(*rates: float) -> Gear:
    return lambda fish: np.array(rates)[fish.area]


def both(one: Gear, other: Gear) -> Gear:
    return lambda fish: one(fish) * other(fish)


class Truth(NamedTuple):
    """Of the fish at or above the length limit when they were tagged."""

    total: int
    youngest: int
    oldest: int
    females: int


@dataclass(frozen=True)
class Study:
    """`marking` and `recovery` are the mean chances of capture.

    Fish reach the second event 30 days after the first, give or take 3, and with chance `fidelity` in the same area.
    `size_timing` is the correlation of length with lateness. They gain `growth` mm on average, the small ones more, and
    are then measured with an error. If only a share is `measured` at the second event, that event is a weir.
    """

    first: Gear = even
    second: Gear = even
    population: int = 5000
    marking: float = 0.10
    recovery: float = 0.15
    size_timing: float = 0.0
    fidelity: float | None = None
    growth: float = 0.0
    measured: float = 1.0
    min_length: float | None = None

    def draw(self, rng: Generator) -> tuple[Forms, Truth]:
        n = self.population
        age = rng.choice(len(AGES), n, p=AGE_SHARES)
        length, male = np.rint(rng.normal(np.array(MEAN_LENGTHS)[age], 50)), rng.random(n) < 0.5
        standard = (length - length.mean()) / length.std()
        timing = self.size_timing * standard + np.sqrt(1 - self.size_timing**2) * rng.normal(size=n)
        area = rng.integers(AREAS, size=n)
        before = Fish(length, male, timing, area)
        gain = self.growth * (1 - 0.25 * standard) + rng.normal(0, 6, n) if self.growth else 0
        moved = np.where(rng.random(n) < (self.fidelity or 0), area, rng.integers(AREAS, size=n))
        after = Fish(np.rint(length + gain), male, timing + rng.normal(0, 0.3, n), moved)
        chances = self.first(before), self.second(after)
        marked = rng.random(n) < self.marking * chances[0] / chances[0].mean()
        examined = rng.random(n) < self.recovery * chances[1] / chances[1].mean()
        sampled = examined & (rng.random(n) < self.measured)

        dates = [date_in(5, day) for day in range(100)]
        days = [
            np.clip(np.rint(10 * fish.timing) + start, 0, 99).astype(int) for fish, start in ((before, 35), (after, 65))
        ]

        def row(i: int, fish: Fish, day: np.ndarray) -> list[object]:
            place = f"Area {fish.area[i] + 1}" if self.fidelity else ""
            sex = "M" if male[i] else "F"
            return [dates[day[i]], i + 1 if marked[i] else "", sex, int(fish.length[i]), AGES[age[i]], place]

        headings = ["Date", "Tag Number", "Sex", "Length", "Age", "Site"]
        forms: Forms = {
            "tagging": [headings, *(row(i, before, days[0]) for i in np.flatnonzero(marked))],
            "asl": [headings, *(row(i, after, days[1]) for i in np.flatnonzero(sampled))],
        }
        if self.measured < 1:
            counts = np.bincount(days[1][examined], minlength=len(dates))
            forms["weir"] = [["Date", "Count"], *zip(dates, counts, strict=True)]
            tags = ([dates[days[1][i]], i + 1] for i in np.flatnonzero(marked & examined))
            forms["recoveries"] = [["Date", "Tag Number"], *tags]
        kept = length >= (self.min_length or 0)
        return forms, Truth(*(int((kept & fish).sum()) for fish in (kept, age == 0, age == 2, ~male)))
