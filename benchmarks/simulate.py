"""Populations of known size, sampled onto field forms as a crew would sample them."""

import csv
import datetime as dt
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from mrcli.forms.catalog import FORMS
from mrcli.reading.columns import Habits
from mrcli.reading.edits import Edits
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.read import read_form
from mrcli.season.season import Season
from mrcli.season.study import Study

Grid = list[list[Any]]
Forms = dict[str, Grid]
"""Each form's rows, the headings first."""


def as_season(forms: Forms, **settings: Any) -> Season:
    """Read the forms as if they were files, without the disk."""
    read, findings = {}, []
    for name, grid in forms.items():
        sheet = Sheet(Path(f"{name}.csv"), [list(map(str, row)) for row in grid], delimiter=",")
        read[name], found = read_form(FORMS[name], sheet, Habits(), Edits())
        findings += found
    return Season("simulated", Study.model_validate(settings), {}, False, read, findings, [])


def write_season(forms: Forms, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, grid in forms.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(grid)
    return folder


def date_in(month: int, day: int) -> str:
    return (dt.date(2020, month, 1) + dt.timedelta(int(day))).isoformat()


@dataclass(frozen=True)
class Experiment:
    """A two-event study. Capture chances are a base rate times a factor for size, sex and area.

    Each pair holds the first event's factor and the second's. Large fish are those of 650 mm and over. Fish
    from area i pass the weir in period i with chance `fidelity`, and otherwise in any period.
    """

    population: int
    marking: float
    recovery: float
    large: tuple[float, float] = (1, 1)
    male: tuple[float, float] = (1, 1)
    areas: tuple[float, ...] = (1, 1, 1)
    periods: tuple[float, ...] = (1, 1, 1)
    fidelity: float = 0.0
    sampled: float = 1.0
    read: float = 1.0

    def draw(self, rng: Generator) -> Forms:
        n, strata = self.population, len(self.areas)
        length = np.rint(rng.normal(650, 70, n)).astype(int)
        male, area = np.arange(n) % 5 < 2, rng.integers(strata, size=n)
        period = np.where(rng.random(n) < self.fidelity, area, rng.integers(strata, size=n))
        first, second = (
            rng.random(n) < rate * np.where(length >= 650, large, 1) * np.where(male, by_sex, 1) * by_place
            for rate, large, by_sex, by_place in zip(
                (self.marking, self.recovery),
                self.large,
                self.male,
                (np.array(self.areas)[area], np.array(self.periods)[period]),
                strict=True,
            )
        )
        dates = [date_in(6, day) for day in range(10 * strata)]
        day, sex = 10 * period + rng.integers(10, size=n), np.where(male, "M", "F")
        read, sampled = rng.random(n) < self.read, second & (rng.random(n) < self.sampled)
        counts = np.bincount(day[second], minlength=len(dates))
        # A tag's number and the fish's measurements are recorded apart, so an unread mark has no record.
        return {
            "tagging": [
                ["Date", "Tag", "Sex", "Length", "Area"],
                *([date_in(4, 0), i + 1, sex[i], length[i], area[i] + 1] for i in np.flatnonzero(first)),
            ],
            "recoveries": [
                ["Date", "Tag"],
                *([dates[day[i]], i + 1 if read[i] else "unread"] for i in np.flatnonzero(first & second)),
            ],
            "weir": [["Date", "Count"], *zip(dates, counts, strict=True)],
            "asl": [["Date", "Sex", "Length"], *([dates[day[i]], sex[i], length[i]] for i in np.flatnonzero(sampled))],
        }


@dataclass(frozen=True)
class LeavingMarks:
    """Batch marks in release periods. Some marked fish leave, and a few radio fish show how many."""

    population: int
    marks: tuple[int, ...]
    radios: tuple[int, ...]
    stay: tuple[float, ...]
    examined: int

    @property
    def settings(self) -> dict[str, Any]:
        return {"release_periods": [date_in(8, period) for period in range(len(self.marks) - 1)]}

    def draw(self, rng: Generator) -> Forms:
        tagging: Grid = [["Date", "Batch Mark", "Count"]]
        radio: Grid = [["Date", "Radio Tag", "Fate"]]
        available = 0
        for period, (marks, radios, stay) in enumerate(zip(self.marks, self.radios, self.stay, strict=True)):
            stayed = rng.random(marks) < stay
            available += int(stayed.sum())
            tagging.append([date_in(8, period), "punch", marks])
            radio += [[date_in(8, period), f"{period}-{i}", "stayed" if stayed[i] else "left"] for i in range(radios)]
        recaptured = rng.hypergeometric(available, self.population - available, self.examined)
        asl = [
            ["Date", "Batch Mark", "Count"],
            [date_in(10, 0), "", self.examined - recaptured],
            [date_in(10, 0), "punch", recaptured],
        ]
        return {"tagging": tagging, "radio": radio, "asl": asl}


@dataclass(frozen=True)
class MissedTags:
    """Weirs whose crews miss tags, with radio fish among the marks to show how often."""

    population: int
    marks: int
    radios: int
    passing: tuple[float, ...]
    detection: tuple[float, ...]
    stay: float = 0.87

    def draw(self, rng: Generator) -> Forms:
        weirs = len(self.passing)
        shares = [*self.passing, 1 - sum(self.passing)]
        stayed = rng.random(self.marks) < self.stay
        site = np.where(stayed, rng.choice(weirs + 1, self.marks, p=shares), weirs)
        seen = rng.random(self.marks) < np.array([*self.detection, 0])[site]
        counts = rng.multinomial(self.population - stayed.sum(), shares) + np.bincount(site, minlength=weirs + 1)
        marks = Counter(site[seen].tolist())
        return {
            "tagging": [["Date", "Batch Mark", "Count"], [date_in(6, 0), "spaghetti", self.marks]],
            "radio": [
                ["Date", "Radio Tag", "Fate", "Site Passed", "Seen By Crew"],
                *(
                    [date_in(6, 0), i + 1, "stayed" if stayed[i] else "left"]
                    + ([f"W{site[i]}", "Y" if seen[i] else "N"] if site[i] < weirs else ["", ""])
                    for i in range(self.radios)
                ),
            ],
            "weir": [["Date", "Site", "Count"], *([date_in(7, 0), f"W{w}", counts[w]] for w in range(weirs))],
            "recoveries": [
                ["Date", "Batch Mark", "Site", "Count"],
                *([date_in(7, 0), "spaghetti", f"W{w}", n] for w, n in marks.items()),
            ],
        }


@dataclass(frozen=True)
class WeirRun:
    """Forty days of 100 fish, whose share of age 1.1 drifts, sampled at a rate that changes by quarter."""

    young: tuple[float, float]
    sampling: tuple[float, float, float, float]

    def draw(self, rng: Generator) -> tuple[Forms, float]:
        """The forms, and the run's true share of age 1.1."""
        day = np.repeat(np.arange(40), 100)
        young = rng.random(day.size) < np.linspace(*self.young, 40)[day]
        sampled = np.flatnonzero(rng.random(day.size) < np.array(self.sampling)[day // 10])
        ages = np.where(rng.random(day.size) < 0.2, "r", np.where(young, "1.1", rng.choice(["1.2", "1.3"], day.size)))
        forms: Forms = {
            "weir": [["Date", "Count"], *([date_in(6, d), 100] for d in range(40))],
            "asl": [["Date", "Age", "Sex"], *([date_in(6, day[i]), ages[i], "F"] for i in sampled)],
        }
        return forms, float(young.mean())


@dataclass(frozen=True)
class Fleet:
    """Three strata of permits of uneven size. `patchiness` is the CV of bycatch rates among permits."""

    permits: int
    sampled: int
    expected_seen: float
    patchiness: float

    def draw(self, rng: Generator) -> tuple[Forms, float]:
        """The forms, and the fleet's true bycatch."""
        deliveries: Grid = [["Date", "Fishery", "Permit", "Salmon", "Retained"]]
        tickets: Grid = [["Fishery", "Start Date", "End Date", "Salmon", "Permits"]]
        truth = 0
        for stratum, share in enumerate((0.3, 0.5, 0.2)):
            size = rng.lognormal(-0.18, 0.6, self.permits)
            rate = rng.gamma(self.patchiness**-2, self.patchiness**2, self.permits)
            catch = rng.poisson(self.expected_seen * share / self.sampled * size * rate)
            salmon, date = np.ceil(size * 5000).astype(int), date_in(8, stratum)
            truth += int(catch.sum())
            tickets.append(["net", date, date, salmon.sum(), self.permits])
            deliveries += [[date, "net", i + 1, salmon[i], catch[i]] for i in range(self.sampled)]
        return {"deliveries": deliveries, "tickets": tickets}, truth


@dataclass(frozen=True)
class Village:
    """Households whose harvests average 10 fish and are negative binomial. A smaller `shape` is more skewed."""

    households: int
    surveyed: int
    shape: float

    def draw(self, rng: Generator) -> tuple[Forms, float]:
        """The forms, and the village's true harvest."""
        harvests = rng.negative_binomial(self.shape, self.shape / (self.shape + 10), self.households)
        rows = [["Village", i + 1, harvests[i], self.households] for i in range(self.surveyed)]
        return {"households": [["Community", "Household", "Harvest", "Households In Community"], *rows]}, harvests.sum()
