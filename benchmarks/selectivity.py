"""Calibration scenarios with gear that selects by size, sex, time or place, in one event or in both."""

from dataclasses import replace
from functools import partial

from numpy.random import Generator

from benchmarks.designs import estimates
from benchmarks.scenarios import Trial
from benchmarks.selective_gear import Study, areas, both, dome, later, logistic, males, step
from benchmarks.simulate import as_season

_STEEP, _MIDDLING, _MILD, _DOME = logistic(650, 70), logistic(650, 110), logistic(650, 160), dome(680, 110)
_SEX_AND_SIZE = both(males(2), _MIDDLING)
_TIME_AND_SIZE = both(later(1), _MIDDLING)

IN_ONE_OR_NEITHER = {
    "Neither event": Study(),
    "First event, logistic": Study(_STEEP),
    "Second event, logistic": Study(second=_STEEP),
    "Second event, dome": Study(second=_DOME),
    "First event, time and size": Study(_TIME_AND_SIZE, size_timing=-0.4),
    "Growth of 20 mm": Study(growth=20),
    "Growth of 20 mm, from 650 mm": Study(growth=20, min_length=650, population=8000),
    "Neither event, 40% measured": Study(measured=0.4),
    "First event, logistic, 40% measured": Study(_STEEP, measured=0.4),
}
IN_BOTH = {
    "Both, logistic": Study(_STEEP, _STEEP),
    "Both, logistic, 5% and 8% caught": Study(_STEEP, _STEEP, marking=0.05, recovery=0.08),
    "Both, mild": Study(_MILD, _MILD),
    "Both, dome": Study(_DOME, _DOME),
    "Opposite slopes": Study(_MIDDLING, logistic(650, -110)),
    "Sex and size": Study(_SEX_AND_SIZE, _SEX_AND_SIZE),
    "Both, a step of 3 to 1": Study(step(650, 3), step(650, 3)),
    "Both, small fish hardly caught": Study(logistic(600, 40), logistic(600, 40)),
    "Logistic, then dome": Study(logistic(600, 50), dome(720, 130)),
    "Both, logistic, growth of 20 mm": Study(_STEEP, _STEEP, growth=20),
    "Both, logistic, 40% measured": Study(_STEEP, _STEEP, measured=0.4),
    "Time and size": Study(_TIME_AND_SIZE, _TIME_AND_SIZE),
    "Time and size, large fish early": Study(_TIME_AND_SIZE, _TIME_AND_SIZE, size_timing=-0.4),
    "Place and size": Study(both(areas(1.8, 1, 0.4), _MIDDLING), both(areas(1.6, 1, 0.5), _MIDDLING), fidelity=0.7),
    "Time alone": Study(later(1), later(1)),
}
IN_BOTH["Time and size, 40% measured"] = replace(IN_BOTH["Time and size"], measured=0.4)


def gear(design: Study, rng: Generator) -> dict[str, Trial]:
    forms, fish = design.draw(rng)
    truth = {"abundance": fish.total, "females": fish.females, "youngest fish": fish.youngest}
    truth |= {"female": fish.females / fish.total, "youngest": fish.youngest / fish.total}
    return estimates(as_season(forms, replicates=2000, min_length=design.min_length), truth)


SCENARIOS = {
    f"Gear, {name[0].lower()}{name[1:]}": partial(gear, own) for name, own in (IN_ONE_OR_NEITHER | IN_BOTH).items()
}


def daily(design: Study, rng: Generator) -> dict[str, Trial]:
    forms, fish = design.draw(rng)
    season = as_season(forms, replicates=2000, marking_strata="date", recovery_strata="date")
    return estimates(season, {"abundance": fish.total}, described=False)


SCENARIOS["Daily strata, capture rising through the run"] = partial(
    daily, Study(later(1.5), later(1.5), population=20_000)
)
