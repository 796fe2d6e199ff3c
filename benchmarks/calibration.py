"""Bias and 95% interval coverage over simulated seasons: `python -m benchmarks.calibration [--trials N] [WORD]`."""

import argparse
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.scenarios import SCENARIOS

COVERAGE = (0.93, 0.975)
MOST_BIAS = 0.03


class Calibration(NamedTuple):
    bias: float
    coverage: float
    warned: float

    @property
    def on_target(self) -> bool:
        return abs(self.bias) < MOST_BIAS and COVERAGE[0] <= self.coverage <= COVERAGE[1]


def calibrate(name: str, trials: int, seed: int = 1) -> Calibration:
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    truth, estimate, lower, upper, warned = np.array([SCENARIOS[name](rng) for _ in range(trials)], dtype=float).T
    covered = (lower <= truth) & (truth <= upper)
    return Calibration(float(estimate.sum() / truth.sum() - 1), float(covered.mean()), float(warned.mean()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="run only the scenarios whose name holds this")
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, help="processes to use; by default one for each core")
    options = parser.parse_args()
    names = [name for name in SCENARIOS if options.word in name]
    print("| scenario | bias | coverage | warned | on target |\n| --- | ---: | ---: | ---: | --- |")
    with ProcessPoolExecutor(options.workers) as pool:
        for name, found in zip(
            names, pool.map(partial(calibrate, trials=options.trials, seed=options.seed), names), strict=True
        ):
            verdict = "yes" if found.on_target else "no"
            print(f"| {name} | {found.bias:+.1%} | {found.coverage:.1%} | {found.warned:.0%} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
