"""Bias and 95% interval coverage over simulated seasons: `python -m benchmarks.calibration [--trials N] [WORD]`."""

import zlib
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.arguments import simulation_options
from benchmarks.scenarios import SCENARIOS, Trial

COVERAGE = (0.93, 0.975)
MOST_BIAS = 0.03


class Calibration(NamedTuple):
    bias: float
    coverage: float
    warned: float

    @property
    def on_target(self) -> bool:
        return abs(self.bias) < MOST_BIAS and COVERAGE[0] <= self.coverage <= COVERAGE[1]


def _calibration(trials: list[Trial]) -> Calibration:
    truth, estimate, lower, upper, warned = np.array(trials, dtype=float).T
    covered = (lower <= truth) & (truth <= upper)
    return Calibration(float(estimate.sum() / truth.sum() - 1), float(covered.mean()), float(warned.mean()))


def calibrate_rows(name: str, trials: int, seed: int = 1) -> dict[str, Calibration]:
    """A row for each estimate that the scenario takes from its seasons."""
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    rows: defaultdict[str, list[Trial]] = defaultdict(list)
    for _ in range(trials):
        found = SCENARIOS[name](rng)
        if isinstance(found, dict):
            for estimate, trial in found.items():
                rows[f"{name}: {estimate}"].append(trial)
        else:
            rows[name].append(found)
    return {row: _calibration(own) for row, own in rows.items()}


def calibrate(row: str, trials: int, seed: int = 1) -> Calibration:
    """One row, named as it is printed."""
    scenario = row if row in SCENARIOS else row.rpartition(": ")[0]
    return calibrate_rows(scenario, trials, seed)[row]


def main() -> None:
    options = simulation_options(__doc__, trials=1000)
    names = [name for name in SCENARIOS if options.word in name]
    print("| scenario | seasons | bias | coverage | warned | on target |\n| --- | ---: | ---: | ---: | ---: | --- |")
    with ProcessPoolExecutor(options.workers) as pool:
        for rows in pool.map(partial(calibrate_rows, trials=options.trials, seed=options.seed), names):
            for name, found in rows.items():
                figures = f"{options.trials:,} | {found.bias:+.1%} | {found.coverage:.1%} | {found.warned:.0%}"
                print(f"| {name} | {figures} | {'yes' if found.on_target else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
