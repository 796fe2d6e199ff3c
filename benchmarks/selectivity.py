"""The whole automatic path under selective gear: `python -m benchmarks.selectivity [--trials N] [WORD]`.

Each synthetic season is read from its forms, tested, estimated by the model selected, and described by `asl`.
"""

import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import mrcli
from benchmarks.arguments import simulation_options
from benchmarks.selective_gear import AGES, Study, areas, both, dome, later, logistic, males, step
from benchmarks.simulate import as_season
from mrcli.results.tables import Result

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
DESIGNS = IN_ONE_OR_NEITHER | IN_BOTH
_CLASSES = {"youngest": ("all", AGES[0]), "oldest": ("all", AGES[-1]), "females": ("F", "all")}
FEWEST_RECAPTURES = 50
"""Designs that are selective in both events have targets only from this many recaptures."""


class Score(NamedTuple):
    """Bias and root mean squared error as shares of the truth, and the share of 95% intervals that held it."""

    bias: float
    coverage: float
    rmse: float


class Calibration(NamedTuple):
    recaptures: float
    covariate_share: float
    warned: float
    ages_warned: float
    scores: dict[str, Score]


def _warned(result: Result) -> bool:
    return any(finding.level == "warning" for finding in result.findings)


def _season(design: Study, rng: np.random.Generator) -> tuple[tuple[float, ...], dict[str, tuple[float, ...]]]:
    """What `Calibration` averages, and each estimate with its truth and limits."""
    forms, truth = design.draw(rng)
    season = as_season(forms, replicates=2000, min_length=design.min_length)
    abundance, asl = mrcli.abundance(season), mrcli.asl(season)
    rows = abundance.table("abundance").rows
    selected = next(row for row in rows if row["selected"])
    found = {
        name: (truth.total, row["estimate"], row["lower"], row["upper"])
        for name, row in (("pooled", rows[0]), ("selected", selected))
    }
    for row in asl.table("composition").rows:
        overall = (row["population"], row["stratum"], row["history"], row["marine_age"]) == ("spawners", *["all"] * 3)
        for name, sex_and_age in _CLASSES.items():
            if overall and (row["sex"], row["age"]) == sex_and_age:
                fish, reach = row["abundance"], 1.96 * (row["abundance_se"] or 0)
                found[name] = (getattr(truth, name), fish, fish - reach, fish + reach)
    return (selected["recaptured"], selected["model"] == "covariate", _warned(abundance), _warned(asl)), found


def _score(estimates: list[tuple[float, ...]]) -> Score:
    truth, estimate, lower, upper = np.array(estimates, dtype=float).T
    errors = (estimate - truth) / truth.mean()
    return Score(errors.mean(), ((lower <= truth) & (truth <= upper)).mean(), np.sqrt((errors**2).mean()))


def calibrate(name: str, trials: int, seed: int = 1) -> Calibration:
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    facts, found = zip(*(_season(DESIGNS[name], rng) for _ in range(trials)), strict=True)
    scores = {key: _score([one[key] for one in found if key in one]) for key in ("pooled", "selected", *_CLASSES)}
    recaptures, by_covariates, warned, ages_warned = np.mean(facts, axis=0).tolist()
    return Calibration(recaptures, by_covariates, warned, ages_warned, scores)


def verdict(name: str, found: Calibration) -> str:
    score = found.scores["selected"]
    steady = score.rmse <= 1.3 * found.scores["pooled"].rmse
    if name in IN_ONE_OR_NEITHER:
        return "yes" if steady and abs(score.bias) < 0.03 and 0.93 <= score.coverage <= 0.975 else "no"
    if found.recaptures < FEWEST_RECAPTURES:
        return "no target"
    return "yes" if steady and abs(score.bias) < 0.08 and score.coverage >= 0.9 else "no"


def main() -> None:
    options = simulation_options(__doc__, trials=600)
    names = [name for name in DESIGNS if options.word in name]
    print("| design | R | covariate selected | pooled | selected | RMSE ratio | warned | on target |")
    print("| --- | ---: | ---: | --- | --- | ---: | ---: | --- |")
    by_class = ["\n| design | " + " | ".join(_CLASSES) + " | warned |", "| --- | --- | --- | --- | ---: |"]
    with ProcessPoolExecutor(options.workers) as pool:
        results = pool.map(partial(calibrate, trials=options.trials, seed=options.seed), names)
        for name, found in zip(names, results, strict=True):
            cells = {key: f"{s.bias:+.1%}, {s.coverage:.1%}, {s.rmse:.0%}" for key, s in found.scores.items()}
            ratio = found.scores["selected"].rmse / found.scores["pooled"].rmse
            print(
                f"| {name} | {found.recaptures:.0f} | {found.covariate_share:.0%} | {cells['pooled']} | "
                f"{cells['selected']} | {ratio:.2f} | {found.warned:.0%} | {verdict(name, found)} |",
                flush=True,
            )
            by_class.append(
                f"| {name} | " + " | ".join(cells[key] for key in _CLASSES) + f" | {found.ages_warned:.0%} |"
            )
    print("\n".join(by_class))


if __name__ == "__main__":
    main()
