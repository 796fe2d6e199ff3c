"""Synthetic weir seasons of known size, and the faults that befall their forms between the river and the office."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from benchmarks.simulate import Forms

DAYS = 56
FIRST_DAY = dt.date(2024, 6, 1)
SITES = ("North", "South", "East")
Fault = Callable[[Forms, Generator], Forms]


def date_of(day: int) -> dt.date:
    return FIRST_DAY + dt.timedelta(int(day))


@dataclass(frozen=True)
class River:
    """By default much like the Karluk: about 50 recaptures, in a run that peaks on day 28 with an SD of 9 days.

    `passing`, `sampled` and `read` are the chances that a fish is counted, that it is then handled, and that the tag
    of one that is not handled is read. Marked fish pass `marks_earlier` days before the others. Each count is the
    total of `period` days, and is dated on the last of them.
    """

    population: int = 7700
    marked: int = 133
    passing: float = 0.37
    sampled: float = 0.08
    read: float = 0.4
    sites: int = 1
    marks_earlier: float = 0
    period: int = 1
    tags_on_samples: bool = True

    def draw(self, rng: Generator) -> Forms:
        """Fish are numbered from 1, and the first of them are the marked ones."""
        fish = 1 + np.flatnonzero(rng.random(self.population) < self.passing)
        middle = DAYS / 2 - self.marks_earlier * (fish <= self.marked)
        days = np.clip(rng.normal(middle, 9), 0, DAYS - 1).astype(int)
        sites = rng.integers(self.sites, size=fish.size)
        handled, read = rng.random(fish.size) < self.sampled, rng.random(fish.size) < self.read
        recoveries, samples, counts = [], [], Counter[tuple[int, str]]()
        for day, site, number, in_hand, legible in sorted(zip(days, sites, fish, handled, read, strict=True)):
            counts[day // self.period, SITES[site]] += 1
            tag = number if number <= self.marked else ""
            if tag:
                recoveries.append([date_of(day), SITES[site], tag if in_hand or legible else "unread"])
            if in_hand:
                samples.append([date_of(day), SITES[site], tag, "MF"[number % 2]])
        weir = [
            [date_of((index + 1) * self.period - 1), site, counts[index, site], ""]
            for index in range(DAYS // self.period)
            for site in SITES[: self.sites]
        ]
        tagging = [[date_of(-30), number, "MF"[number % 2]] for number in range(1, self.marked + 1)]
        forms: Forms = {
            "tagging": [["Date", "Tag Number", "Sex"], *tagging],
            "recoveries": [["Date", "Site", "Tag Number"], *recoveries],
            "weir": [["Date", "Site", "Count", "Comments"], *weir],
            "asl": [["Date", "Site", "Tag Number", "Sex"], *samples],
        }
        return forms if self.tags_on_samples else without_column("asl", "Tag Number")(forms, rng)


def together(*faults: Fault) -> Fault:
    def fault(forms: Forms, rng: Generator) -> Forms:
        for each in faults:
            forms = each(forms, rng)
        return forms

    return fault


def without_form(name: str) -> Fault:
    return lambda forms, _: {own: grid for own, grid in forms.items() if own != name}


def without_column(name: str, heading: str) -> Fault:
    def fault(forms: Forms, _: Generator) -> Forms:
        at = forms[name][0].index(heading)
        return forms | {name: [row[:at] + row[at + 1 :] for row in forms[name]]}

    return fault


def without_days(name: str, first: int, last: int = DAYS, site: str | None = None) -> Fault:
    """A form lacks days `first` to `last`, at one site or at all."""

    def fault(forms: Forms, _: Generator) -> Forms:
        headings, *rows = forms[name]
        kept = [row for row in rows if not (date_of(first) <= row[0] <= date_of(last) and site in (None, row[1]))]
        return forms | {name: [headings, *kept]}

    return fault


def one_blank(name: str, heading: str) -> Fault:
    """The first row of a form has a blank cell."""

    def fault(forms: Forms, _: Generator) -> Forms:
        headings, *rows = (list(row) for row in forms[name])
        for row in rows[:1]:
            row[headings.index(heading)] = ""
        return forms | {name: [headings, *rows]}

    return fault


def flood(first: int, last: int, comment: str = "") -> Fault:
    """Nobody sees the fish of some days, and the crew fills in their counts, with no error."""

    def commented(forms: Forms, _: Generator) -> Forms:
        headings, *rows = forms["weir"]
        days = [[*row[:-1], comment] if date_of(first) <= row[0] <= date_of(last) else row for row in rows]
        return forms | {"weir": [headings, *days]}

    return together(without_days("recoveries", first, last), without_days("asl", first, last), commented)


def unnoticed(share: float) -> Fault:
    """A share of the marks on fish that were not handled pass unseen."""

    def fault(forms: Forms, rng: Generator) -> Forms:
        headings, *rows = forms["recoveries"]
        in_hand = {row[2] for row in forms["asl"][1:]}
        return forms | {"recoveries": [headings, *(row for row in rows if row[2] in in_hand or rng.random() >= share)]}

    return fault
