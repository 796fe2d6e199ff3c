"""Bias and interval coverage over simulated seasons: `python -m benchmarks.calibration [--trials N] [WORD]`."""

import zlib
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks import age_keys, broods, designs, events, scenarios, selectivity, tower_counts
from benchmarks.arguments import simulation_options
from benchmarks.scenarios import Trial

_MODULES = (scenarios, designs, selectivity, events, age_keys, broods, tower_counts)
SCENARIOS = {name: scenario for module in _MODULES for name, scenario in module.SCENARIOS.items()}


class Calibration(NamedTuple):
    """`width` is the median of the intervals', as a share of the truth. The last two are shares of the seasons."""

    bias: float
    coverage: float
    rmse: float
    width: float
    warned: float
    modelled: float


def _calibration(trials: list[Trial]) -> Calibration:
    truth, estimate, lower, upper, warned, modelled = np.array(trials, dtype=float).T
    errors, covered = (estimate - truth) / truth.mean(), (lower <= truth) & (truth <= upper)
    width = np.nanmedian(upper - lower) / truth.mean()
    figures = (errors.mean(), covered.mean(), np.sqrt((errors**2).mean()), width, warned.mean(), modelled.mean())
    return Calibration(*map(float, figures))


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
    print("| scenario | seasons | bias | coverage | RMSE | width | warned | not pooled |\n| --- |" + " ---: |" * 7)
    with ProcessPoolExecutor(options.workers) as pool:
        for rows in pool.map(partial(calibrate_rows, trials=options.trials, seed=options.seed), names):
            for name, found in rows.items():
                figures = [f"{options.trials:,}", f"{found.bias:+.1%}", *(f"{share:.1%}" for share in found[1:])]
                print(f"| {name} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
