"""Calibration of the age-length key, where a fixed number of each length class is aged."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

import mrcli
from benchmarks.scenarios import Trial
from benchmarks.simulate import Forms, as_season, date_in

AGES, MEANS, SD = ("1.1", "1.2", "1.3", "1.4"), np.array([400, 570, 730, 850]), 55
FEMALE = np.array([0.02, 0.15, 0.5, 0.7])
EARLY, LATE = np.array([0.05, 0.25, 0.5, 0.2]), np.array([0.2, 0.45, 0.3, 0.05])


@dataclass(frozen=True)
class KeyedRun:
    """A run of Chinook salmon that grows younger. At a `weir`, its first half is sampled at thrice the rate."""

    measured: int
    quota: int
    weir: bool = False
    fish: int = 6000

    def draw(self, rng: Generator) -> tuple[Forms, dict[str, float]]:
        days = rng.integers(0, 28, self.fish)
        shares = EARLY + np.outer(days / 27, LATE - EARLY)
        ages = (rng.random((self.fish, 1)) > shares.cumsum(axis=1)[:, :-1]).sum(axis=1)
        lengths, female = rng.normal(MEANS[ages], SD).round(), rng.random(self.fish) < FEMALE[ages]
        rates = np.where(days < 14, 3.0 if self.weir else 1.0, 1.0)
        taken = rng.permutation(np.flatnonzero(rng.random(self.fish) < self.measured * rates / rates.sum()))
        classes, rows = (lengths[taken] // 50).tolist(), []
        for place, fish in enumerate(taken):
            age = AGES[ages[fish]] if classes[:place].count(classes[place]) < self.quota else ""
            rows.append([date_in(6, days[fish]), "F" if female[fish] else "M", int(lengths[fish]), age])
        forms: Forms = {"asl": [["Date", "Sex", "Length", "Age"], *rows]}
        if self.weir:
            forms["weir"] = [["Date", "Daily"], *([date_in(6, day), n] for day, n in enumerate(np.bincount(days)))]
        truth = {
            "age 1.2": (ages == 1).mean(),
            "age 1.4": (ages == 3).mean(),
            "females of age 1.3": (female & (ages == 2)).mean(),
        }
        return forms, truth | {"mean length at age 1.3": lengths[ages == 2].mean()}


def keyed(design: KeyedRun, rng: Generator) -> dict[str, Trial]:
    forms, truth = design.draw(rng)
    table = mrcli.asl(as_season(forms, age_key=True)).table("composition")
    rows = {(row["sex"], row["age"]): row for row in table.rows if row["stratum"] == "all"}
    trials = {}
    for name, key in zip(truth, (("all", "1.2"), ("all", "1.4"), ("F", "1.3")), strict=False):
        share, lower, upper = (rows[key][f"proportion{end}"] for end in ("", "_lower", "_upper"))
        trials[name] = Trial(truth[name], share, lower, upper, False)
    name, row = "mean length at age 1.3", rows["all", "1.3"]
    mean, half = row["weighted_mean_length"], 1.96 * row["weighted_mean_length_se"]
    return trials | {name: Trial(truth[name], mean, mean - half, mean + half, False)}


SCENARIOS: dict[str, Callable[[Generator], dict[str, Trial]]] = {
    "Age key, 10 aged of each length": partial(keyed, KeyedRun(500, 10)),
    "Age key, 5 aged of each length": partial(keyed, KeyedRun(500, 5)),
    "Age key at a weir, 10 aged of each length": partial(keyed, KeyedRun(600, 10, weir=True)),
}
