"""The preseason forecast on simulated stocks: `python -m benchmarks.broods [--trials N] [WORD]`.

Its limits are 80% ones, and it is a median, so it has a table of its own beside the calibration's rows.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.arguments import simulation_options
from mrcli.stats.broods import BLEND, LEVEL, MEAN, SIBLING, Forecaster

BURN_IN = 20
CAPACITY = 20_000


@dataclass(frozen=True)
class Stock:
    """A Ricker stock whose luck is autoregressive, seen through a sample of `aged` fish and a run with error `cv`.

    A brood's ages are Dirichlet about `maturing`, and the less `steady` that is, the less its siblings tell. `decline`
    is taken from the log of productivity each year.
    """

    years: int = 30
    maturing: tuple[float, ...] = (0.03, 0.27, 0.47, 0.23)
    youngest: int = 3
    spread: float = 0.5
    persistence: float = 0.5
    steady: float = 40
    aged: int = 260
    cv: float = 0.05
    decline: float = 0.0

    def runs(self, rng: Generator) -> np.ndarray:
        """The fish of each age as they were estimated, in each of the years and in one more."""
        count, ages = BURN_IN + self.years + 1, np.arange(len(self.maturing))
        fish, luck = np.zeros((count + self.youngest + len(ages), len(ages))), 0.0
        for year in range(count):
            spawners = CAPACITY if year < self.youngest + len(ages) else fish[year].sum() * rng.uniform(0.5, 0.85)
            luck = self.persistence * luck + rng.normal(0, self.spread * np.sqrt(1 - self.persistence**2))
            growth = 1.4 - self.decline * max(year - BURN_IN, 0) - spawners / CAPACITY + luck
            shares = rng.dirichlet(self.steady * np.array(self.maturing))
            fish[year + self.youngest + ages, ages] = spawners * np.exp(growth) * shares
        true = fish[BURN_IN:count]
        samples = np.array([rng.multinomial(self.aged, run / run.sum()) for run in true])
        return samples / self.aged * (true.sum(axis=1) * rng.lognormal(0, self.cv, len(true)))[:, None]

    def forecaster(self, runs: np.ndarray) -> Forecaster:
        """It is shown every year but the last."""
        returns = {(year, self.youngest + a): float(n) for (year, a), n in np.ndenumerate(runs[:-1])}
        return Forecaster(returns, self.years)


class Trial(NamedTuple):
    truth: float
    estimate: float
    lower: float
    upper: float
    warned: bool


def _trial(stock: Stock, rng: Generator) -> Trial:
    runs = stock.runs(rng)
    *_, total = stock.forecaster(runs).totals().values()
    return Trial(float(runs[-1].sum()), total.estimate, *(total.limits or (np.nan, np.nan)), False)


_CHINOOK = Stock()
STOCKS = {
    "30 years": _CHINOOK,
    "10 years": replace(_CHINOOK, years=10),
    "15 years": replace(_CHINOOK, years=15),
    "siblings tell little": replace(_CHINOOK, steady=6, aged=80),
    "siblings tell much": replace(_CHINOOK, steady=300, spread=0.8, aged=1500),
    "productivity falls": replace(_CHINOOK, decline=0.035),
    "two ages": replace(_CHINOOK, maturing=(0.25, 0.75), years=20, persistence=0.2),
}
SCENARIOS: dict[str, Callable[[Generator], Trial]] = {
    f"Preseason forecast, {name}": partial(_trial, stock) for name, stock in STOCKS.items()
}
LEVELS = dict.fromkeys(SCENARIOS, LEVEL)
"""The coverage that each scenario aims at."""


class Score(NamedTuple):
    """`below` and `above` are the shares of runs outside each limit, and `errors` are mean absolute ones."""

    coverage: float
    below: float
    above: float
    median_error: float
    main_age_coverage: float
    errors: tuple[float, ...]


def score(name: str, trials: int, seed: int = 1) -> Score:
    stock, rng, rows = STOCKS[name], np.random.default_rng([seed, zlib.crc32(name.encode())]), []
    main = int(np.argmax(stock.maturing))
    for _ in range(trials):
        runs = stock.runs(rng)
        forecaster, run, age = stock.forecaster(runs), runs[-1].sum(), stock.youngest + main
        totals = forecaster.totals()
        *_, best = totals.values()
        lower, upper = best.limits or (np.nan, np.nan)
        low, high = forecaster.forecast({age: forecaster.selected(age) or MEAN}).limits or (np.nan, np.nan)
        errors = [totals.get(model, best).estimate / run - 1 for model in (BLEND, SIBLING, MEAN)]
        rows.append([lower <= run <= upper, run < lower, run > upper, low <= runs[-1, main] <= high, *errors])
    held, below, above, of_age, *errors_by_model = np.array(rows, dtype=float).T
    sizes = tuple(float(np.abs(own).mean()) for own in errors_by_model)
    return Score(held.mean(), below.mean(), above.mean(), float(np.median(errors_by_model[0])), of_age.mean(), sizes)


def main() -> None:
    options = simulation_options(__doc__, trials=1000)
    print("| stock | held | below | above | main age held | median error | blend | siblings | mean |")
    print("| --- |" + " ---: |" * 8)
    for name in (name for name in STOCKS if options.word in name):
        own = score(name, options.trials, options.seed)
        shares = [f"{share:.1%}" for share in (own.coverage, own.below, own.above, own.main_age_coverage)]
        cells = [name, *shares, f"{own.median_error:+.0%}", *(f"{error:.0%}" for error in own.errors)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
