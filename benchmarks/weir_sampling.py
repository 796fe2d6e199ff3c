"""A marked run that changes as it passes a weir, whose crew does not sample in proportion to the count."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.simulate import Forms, date_in

AGES = np.array(["1.2", "1.3", "1.4"])
MEAN_LENGTHS = np.array([560, 680, 790])
LONG = 650


class Truth(NamedTuple):
    """Of the spawners: their number, their share of age 1.4 and of females, and the first two from 650 mm up.

    `old_at_weir` is the share of age 1.4 among the fish counted.
    """

    population: int
    old: float
    female: float
    long: int
    old_if_long: float
    old_at_weir: float
    survival: float


@dataclass(frozen=True)
class SampledRun:
    """A twelve-week run with an early peak and a long tail. Old fish and females come late.

    Half of the spawners reach the weir. The crew samples a weekly `quota`, or else a share `rate` of the fish, and
    with `every_mark` all marked fish too. Fish of 650 mm and over are `large` times as likely to be marked. A fifth
    of the scales cannot be aged, and a share `read` of the tags that pass unsampled are read.
    """

    quota: int | None = None
    rate: float = 0.1
    every_mark: bool = False
    large: float = 1.0
    read: float = 1.0
    population: int = 5000
    marking: float = 0.04
    survival: float = 0.5

    def _sampled(self, passed: np.ndarray, day: np.ndarray, rng: Generator) -> np.ndarray:
        if self.quota is None:
            return passed & (rng.random(self.population) < self.rate)
        sampled = np.zeros(self.population, dtype=bool)
        for week in range(12):
            sampled[rng.permutation(np.flatnonzero(passed & (day // 7 == week)))[: self.quota]] = True
        return sampled

    def draw(self, rng: Generator) -> tuple[Forms, Truth]:
        n = self.population
        day = np.minimum(rng.gamma(4, 7, n), 83).astype(int)
        late = np.minimum(day / 60, 1)
        age = (rng.random(n)[:, None] > np.column_stack([0.55 - 0.45 * late, 0.9 - 0.5 * late])).sum(axis=1)
        length = np.rint(rng.normal(MEAN_LENGTHS[age], 45)).astype(int)
        sex = np.where(rng.random(n) < 0.25 + 0.5 * late, "F", "M")
        marked = rng.random(n) < self.marking * np.where(length >= LONG, self.large, 1)
        passed = rng.random(n) < self.survival
        sampled = self._sampled(passed, day, rng)
        if self.every_mark:
            sampled |= passed & marked
        read = sampled | (rng.random(n) < self.read)
        first_age, second_age = (np.where(rng.random(n) < 0.2, "r", AGES[age]) for _ in range(2))
        dates = [date_in(6, one) for one in range(84)]
        forms: Forms = {
            "tagging": [
                ["Date", "Tag", "Sex", "Length", "Age"],
                *([date_in(4, i % 14), i + 1, sex[i], length[i], first_age[i]] for i in np.flatnonzero(marked)),
            ],
            "recoveries": [
                ["Date", "Tag"],
                *([dates[day[i]], i + 1 if read[i] else "unread"] for i in np.flatnonzero(marked & passed)),
            ],
            "weir": [["Date", "Count"], *zip(dates, np.bincount(day[passed], minlength=84), strict=True)],
            "asl": [
                ["Date", "Tag", "Sex", "Length", "Age"],
                *(
                    [dates[day[i]], i + 1 if marked[i] else "", sex[i], length[i], second_age[i]]
                    for i in np.flatnonzero(sampled)
                ),
            ],
        }
        old, long = age == 2, length >= LONG
        shares = old.mean(), (sex == "F").mean()
        return forms, Truth(n, *shares, int(long.sum()), old[long].mean(), old[passed].mean(), self.survival)
