"""Did an event catch some fish more readily than others? Each event is tested on the fish of the other.

The second event is tested on marked fish (recaptured or not), and the first on examined fish (marked or not). Unlike
M-R and C-R, no fish is on both sides of a comparison.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np

from mrcli.experiment.decide import Variable
from mrcli.experiment.events import VARIABLES, Events, Group, Whereabouts
from mrcli.ledger.ledger import Ledger
from mrcli.stats.arrays import Floats
from mrcli.stats.contingency import TableTest, g_test
from mrcli.stats.logit import Curve, logit_curve
from mrcli.stats.weighting import effective_size

Event = Literal["first", "second"]
EVENTS: tuple[Event, ...] = ("first", "second")
FEWEST_HITS = 3


class Outcomes:
    """Fish that the event under test caught (`hits`) and did not (`misses`), by their value of one variable."""

    def __init__(self) -> None:
        self.hits: defaultdict[Any, float] = defaultdict(float)
        self.misses: defaultdict[Any, float] = defaultdict(float)

    @classmethod
    def among(cls, fish: Iterable[tuple[Any, float]], hits: Iterable[tuple[Any, float]]) -> "Outcomes":
        """For `hits` that are all among the `fish`. A value of None is unknown."""
        outcomes = cls()
        for value, count in fish:
            outcomes.misses[value] += count
        for value, count in hits:
            outcomes.hits[value] += count
            outcomes.misses[value] -= count
        return outcomes

    @property
    def values(self) -> list[Any]:
        return sorted((self.hits.keys() | self.misses.keys()) - {None})

    def tallies(self) -> tuple[Floats, Floats]:
        """The hits and the trials at each of the `values`."""
        values = self.values
        hits, misses = (np.array([side.get(value, 0.0) for value in values]) for side in (self.hits, self.misses))
        return hits, np.maximum(hits + misses, 0)


class CaptureTest(NamedTuple):
    """Of `fish` with a known value, the event caught `caught`. Weighted fish count for their effective number."""

    event: Event
    variable: str
    fish: float
    caught: float
    test: TableTest
    outcomes: Outcomes
    curve: Curve | None


class Capture(NamedTuple):
    tests: list[CaptureTest]

    def of(self, event: Event, variable: str) -> CaptureTest | None:
        return next((test for test in self.tests if (test.event, test.variable) == (event, variable)), None)

    def p_value(self, event: Event, variable: str) -> float:
        """1 for a test that could not be made."""
        found = self.of(event, variable)
        return found.test.p_value if found else 1.0

    def in_both(self, level: float) -> list[Variable]:
        """Length, sex or both, where each event's test falls below the level."""
        return [name for name in VARIABLES if all(self.p_value(event, name) < level for event in EVENTS)]

    def selective(self, event: Event, level: float) -> list[Variable]:
        return [name for name in VARIABLES if self.p_value(event, name) < level]


def _tested(event: Event, variable: str, outcomes: Outcomes) -> CaptureTest | None:
    hits, trials = outcomes.tallies()
    if hits.sum() < FEWEST_HITS:
        return None
    curve = None
    if variable in ("length", "date"):
        curve = logit_curve(np.array(outcomes.values, dtype=np.float64), hits, trials)
        test = curve.test if curve else None
    else:
        # A logit on a category has the G-test as its likelihood-ratio test.
        test = g_test([hits, np.maximum(trials - hits, 0)])
    return CaptureTest(event, variable, float(trials.sum()), float(hits.sum()), test, outcomes, curve) if test else None


def _among_marked(variable: Variable, marked: Group, ledger: Ledger) -> Outcomes:
    """A recapture that cannot be traced to its tagging row is as likely as any mark to be among the known ones.

    A mark counts for its weight, which is its chance of having stayed where that differs by class.
    """
    available = ((getattr(like, variable), like.fish * like.length_weight) for like in marked.tallies)
    outcomes = Outcomes.among(available, ())
    known_share = marked.known(variable) / max(sum(like.fish for like in marked.tallies), 1)
    for found, fish in ledger.weighing.of_marks.effective(variable, ledger.recaptures):
        value = getattr(found, variable)
        outcomes.hits[value] += fish
        if found.release:
            outcomes.misses[getattr(found.release, variable)] -= fish
        else:
            outcomes.misses[value] -= fish * known_share
    return outcomes


def _among_examined(variable: Variable, examined: Group, ledger: Ledger) -> Outcomes:
    """Fish are compared as the second event measured them. If its samples record no marks, R is taken out of them."""
    known = [like for like in examined.tallies if getattr(like, variable) is not None]
    outcomes = Outcomes()
    if not known:
        return outcomes
    samples, taken_out = [(like.fish, getattr(like, f"{variable}_weight")) for like in known], []
    weight_of = {} if ledger.weighing.counted.equal else ledger.weighing.examined.of(variable)
    for like, (count, weight) in zip(known, samples, strict=True):
        outcomes.misses[getattr(like, variable)] += count * weight
    for found, weighted in ledger.weighing.of_marks.effective(variable, ledger.recaptures):
        value = getattr(found.sample, variable) if found.sample else None
        outcomes.hits[value or getattr(found, variable)] += weighted
        if found.sample and value:
            weight = weight_of.get(found.sample.key, 1.0)
            outcomes.misses[value] -= found.fish * weight
            taken_out.append((-found.fish, weight))
    fish, weights = np.array([*samples, *taken_out], dtype=np.float64).T
    if fish.sum() <= 0 or fish @ weights <= 0:
        return Outcomes()
    recaptures = sum(outcomes.hits.get(value, 0.0) for value in outcomes.values)
    if recaptures and not any(found.sample for found in ledger.recaptures):
        marked_share = ledger.total_recaptured / ledger.total_examined
        for value, hits in outcomes.hits.items():
            outcomes.misses[value] -= hits / recaptures * marked_share * float(fish @ weights)
    scale = effective_size(fish, weights) / float(fish @ weights)
    for value in outcomes.misses:
        outcomes.misses[value] *= scale
    return outcomes


def _by_time_and_place(where: Whereabouts) -> dict[tuple[Event, str], Outcomes]:
    """The first event is tested by the day and site of the second, and the second by those of the first."""
    examined, marked = where.examined.items(), where.marked.items()
    seen = [(passage.seen, fish) for passage, fish in where.recaptured.items()]
    origins = [(passage.origin, fish) for passage, fish in where.recaptured.items()]
    return {
        ("first", "date"): Outcomes.among(
            ((date and date.toordinal(), fish) for (date, _), fish in examined),
            ((date and date.toordinal(), fish) for (date, _), fish in seen),
        ),
        ("first", "place"): Outcomes.among(
            ((site, fish) for (_, site), fish in examined), ((site, fish) for (_, site), fish in seen)
        ),
        ("second", "date"): Outcomes.among(
            ((date and date.toordinal(), fish) for (date, _, _), fish in marked),
            ((date and date.toordinal(), fish) for (date, _, _), fish in origins),
        ),
        ("second", "place"): Outcomes.among(
            ((area, fish) for (_, area, _), fish in marked), ((area, fish) for (_, area, _), fish in origins)
        ),
    }


def assess(ledger: Ledger, events: Events, where: Whereabouts) -> Capture:
    """Every test that the forms allow: by length, sex, date and place."""
    outcomes: dict[tuple[Event, str], Outcomes] = {}
    for variable in VARIABLES:
        outcomes["first", variable] = _among_examined(variable, events.examined, ledger)
        outcomes["second", variable] = _among_marked(variable, events.marked, ledger)
    outcomes |= _by_time_and_place(where)
    in_order = sorted(outcomes, key=lambda key: EVENTS.index(key[0]))
    return Capture([test for event, name in in_order if (test := _tested(event, name, outcomes[event, name]))])
