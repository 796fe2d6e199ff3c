"""Counts by the hour and by the fish, all synthetic: `python -m benchmarks.tower_counts coverage|columns|speed`."""

import argparse
import datetime as dt
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator, default_rng

import mrcli
from benchmarks.scenarios import Trial
from benchmarks.simulate import Forms, as_season
from mrcli.checks.count_columns import check_one_series, check_split_counts
from mrcli.stats.arrays import Floats

START = dt.date(2025, 6, 20)
FISH, MOST_SECONDS, MOST_MB = 500_000, 15, 600


def _run_curve(days: int, fish: float, rng: Generator, roughness: float = 0.4) -> Floats:
    """A bell, with good and bad days that last a little."""
    noise = np.convolve(rng.normal(0, roughness, days + 2), [0.5, 0.7, 0.5], "valid")
    curve = np.exp(-0.5 * np.linspace(-2.5, 2.5, days) ** 2 + noise)
    return np.asarray(fish * curve / curve.sum(), dtype=np.float64)


@dataclass(frozen=True)
class Tower:
    """`cycle` is the log of the busiest hour's rate over the mean. `pulses` are the share of fish that come in bursts.

    A burst lasts from 10 minutes to 3 hours. `lost` is the chance that a whole shift goes uncounted.
    """

    minutes: int = 10
    cycle: float = 0.0
    pulses: float = 0.0
    shifts: bool = False
    lost: float = 0.0
    days: int = 30
    fish: int = 20_000

    def passing(self, rng: Generator) -> Floats:
        """The fish in each ten minutes of the season."""
        hours = np.arange(self.days * 144) / 6
        rate = np.repeat(_run_curve(self.days, 1, rng), 144) * np.exp(self.cycle * np.sin(2 * np.pi * hours / 24))
        rate /= rate.sum()
        bursts = np.zeros(len(rate))
        for start in rng.choice(len(rate), 5 * self.days, p=rate):
            length = int(rng.integers(1, 19))
            bursts[start : start + length] += rng.exponential() / length
        mixed = (1 - self.pulses) * rate + self.pulses * bursts / bursts.sum()
        return rng.poisson(self.fish * mixed).astype(np.float64)

    def draw(self, rng: Generator) -> tuple[float, Forms]:
        passing = self.passing(rng)
        counts = passing.reshape(self.days, 24, 6)[:, :, : self.minutes // 10].sum(axis=2)
        rows: list[list[object]] = [["Date", "Hour", "Count", *(["Shift"] if self.shifts else [])]]
        for day, own in enumerate(counts):
            out = int(rng.integers(3)) if rng.random() < 3 * self.lost else None
            rows += [
                [START + dt.timedelta(day), hour, "" if hour // 8 == out else int(fish), *[hour // 8 + 1] * self.shifts]
                for hour, fish in enumerate(own)
            ]
        return float(passing.sum()), {"weir": rows}


def trial(tower: Tower, rng: Generator) -> Trial:
    truth, forms = tower.draw(rng)
    last = mrcli.weir(as_season(forms, minutes_counted=tower.minutes)).table("daily").rows[-1]
    return Trial(truth, last["cumulative"], last["escapement_lower"], last["escapement_upper"], warned=False)


TOWERS = {
    "steady": Tower(),
    "daily cycle": Tower(cycle=1.2),
    "pulses": Tower(pulses=0.6),
    "daily cycle and pulses": Tower(cycle=1.2, pulses=0.6),
    "daily cycle and pulses, 20 minutes, 1,500 fish": Tower(20, 1.2, 0.6, fish=1500),
    "shifts, daily cycle, 1,500 fish": Tower(20, 1.2, shifts=True, fish=1500),
    "shifts, pulses, 1,500 fish": Tower(20, pulses=0.6, shifts=True, fish=1500),
    "shifts, daily cycle and pulses, 5% of shifts lost": Tower(20, 1.2, 0.6, shifts=True, lost=0.05, fish=1500),
}
SCENARIOS: dict[str, Callable[[Generator], Trial]] = {
    f"Tower, {name}": partial(trial, tower) for name, tower in TOWERS.items()
}


def harmless(years: int, rng: Generator) -> Forms:
    """Clean daily counts, beside columns that have nothing to do with them, under headings that say nothing."""
    rows: list[list[object]] = [["Date", "Count", *(f"v{n}" for n in range(7))]]
    for year in range(years):
        days = int(rng.integers(20, 70))
        counts = rng.poisson(_run_curve(days, 3000 * rng.lognormal(0, 0.6), rng))
        handover, leader = rng.integers(days), "AB"[2 * year >= years]
        warmth = 8 + 5 * np.sin(np.linspace(0, 3, days)) + rng.normal(0, 0.7, days)
        for day, fish in enumerate(counts):
            date = START.replace(year=2025 - year) + dt.timedelta(day)
            labels = ["Ann" if day < handover else "Bo", leader, rng.choice(["rain", "sun", "cloud"])]
            rows.append([date, fish, *labels, day // 12 + 1, 57.4, round(warmth[day]), rng.poisson(3)])
    return {"weir": rows}


def false_questions(years: int, seasons: int) -> float:
    drawn = (as_season(harmless(years, default_rng([years, seed]))) for seed in range(seasons))
    return sum(bool(check_split_counts(season) or check_one_series(season)) for season in drawn) / seasons


def write_fish(path: Path, fish: int = FISH) -> None:
    rng = default_rng(1)
    days = np.repeat(np.arange(60), rng.multinomial(fish, _run_curve(60, 1, rng)))
    seconds = np.sort(days * 86_400 + rng.integers(24, size=fish) * 3600 + rng.integers(1800, size=fish))
    with path.open("w") as file:
        file.write("Date,Time,Direction,Length (cm),Range (m)\n")
        for second, up, length in zip(seconds.tolist(), rng.random(fish) < 0.95, rng.normal(60, 8, fish), strict=True):
            when = dt.datetime.combine(START, dt.time()) + dt.timedelta(seconds=second)
            file.write(f"{when:%m/%d/%Y,%H:%M:%S},{'up' if up else 'down'},{length:.1f},{second % 300 / 10}\n")


def speed() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        write_fish(path := Path(folder, "sonar.csv"))
        command = [sys.executable, "-m", "mrcli", "weir", str(path), "--minutes-counted", "30"]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    print(f"{FISH:,} single fish: {seconds:.1f} s of CPU (budget {MOST_SECONDS}), {megabytes:.0f} MB ({MOST_MB})")
    return status == 0 and seconds < MOST_SECONDS and megabytes < MOST_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["coverage", "columns", "speed"])
    parser.add_argument("--seasons", type=int, default=1000)
    asked = parser.parse_args()
    if asked.what == "speed":
        sys.exit(not speed())
    for years in (1, 2, 4, 10) if asked.what == "columns" else ():
        print(f"{years} years on the form: a question in {false_questions(years, asked.seasons):.1%}", flush=True)
    for name, scenario in SCENARIOS.items() if asked.what == "coverage" else ():
        trials = [scenario(default_rng(seed)) for seed in range(asked.seasons)]
        held = np.mean([own.lower <= own.truth <= own.upper for own in trials])
        bias = np.mean([own.estimate / own.truth - 1 for own in trials])
        print(f"{name}: coverage {held:.1%}, bias {bias:+.1%}", flush=True)


if __name__ == "__main__":
    main()
