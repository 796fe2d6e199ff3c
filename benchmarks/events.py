"""Synthetic traps and studies of many events: scenarios for the calibration, and `python -m benchmarks.events`.

Run by itself, it gives how often the tests reject, and the processor time for 50,000 fish over 30 events.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import mrcli
from benchmarks.arguments import simulation_options
from benchmarks.scenarios import Trial
from benchmarks.simulate import Forms, as_season, write_season
from mrcli.experiment.many_events import CLOSED_MODELS, assessment_of
from mrcli.results.tables import Record, Result

REPLICATES = 500
SECONDS = 10


@dataclass(frozen=True)
class Lake:
    """`entering` fish come in before each event, and `uneven` is the SD of the logit of their catchability."""

    entering: Sequence[int]
    rates: Sequence[float]
    survival: float = 1
    uneven: float = 0
    killed: float = 0

    def draw(self, rng: Generator) -> tuple[NDArray[np.bool_], NDArray[np.bool_], NDArray[np.bool_]]:
        """Who was present and who was caught, by fish and event; and who was not released."""
        entry = np.repeat(np.arange(len(self.entering)), self.entering)
        odds = np.exp(rng.normal(0, self.uneven, len(entry)))
        present, caught = (np.zeros((len(entry), len(self.rates)), dtype=bool) for _ in range(2))
        alive, lost = np.zeros(len(entry), dtype=bool), np.zeros(len(entry), dtype=bool)
        for event, rate in enumerate(self.rates):
            present[:, event] = alive = (alive & ~lost & (rng.random(len(entry)) < self.survival)) | (entry == event)
            caught[:, event] = alive & (rng.random(len(entry)) < rate * odds / (1 - rate + rate * odds))
            lost |= caught[:, event] & (rng.random(len(entry)) < self.killed)
        return present, caught, lost


def histories(caught: NDArray[np.bool_], lost: NDArray[np.bool_]) -> Forms:
    kinds, counts = np.unique(np.column_stack([caught, lost])[caught.any(axis=1)], axis=0, return_counts=True)
    rows = [
        ["".join("01"[int(own)] for own in kind[:-1]), "YN"[int(kind[-1])], count]
        for kind, count in zip(kinds, counts, strict=True)
    ]
    return {"encounters": [["Capture History", "Released", "Count"], *rows]}


def _trial(truth: float, row: Record, result: Result, prefix: str = "") -> Trial:
    warned = any(found.level == "warning" for found in result.findings)
    estimate = row["survival" if prefix else "estimate"]
    return Trial(truth, estimate, row[f"{prefix}lower"], row[f"{prefix}upper"] or np.inf, warned)


def closed(lake: Lake, rng: Generator) -> dict[str, Trial]:
    """Where fish are killed, the two simpler formulas are of another quantity, and are left out."""
    _, caught, lost = lake.draw(rng)
    result = mrcli.abundance(as_season(histories(caught, lost), replicates=REPLICATES))
    rows = [row for row in result.table("abundance").rows if row["estimate"] is not None]
    named = {row["model"]: row for row in rows if row["model"] in (["closed"] if lake.killed else CLOSED_MODELS)}
    named["automatic"] = next(row for row in result.table("abundance").rows if row["selected"])
    return {name: _trial(len(caught), row, result) for name, row in named.items() if row["estimate"] is not None}


def opened(lake: Lake, rng: Generator) -> dict[str, Trial]:
    """Abundance and survival are those of the middle event."""
    present, caught, lost = lake.draw(rng)
    result = mrcli.abundance(as_season(histories(caught, lost), model="jolly-seber", replicates=REPLICATES))
    middle = len(lake.rates) // 2
    event, total = result.table("events").rows[middle], result.table("abundance").rows[-1]
    trials = {"total": _trial(len(caught), total, result)} if total["estimate"] else {}
    trials |= {"abundance": _trial(present[:, middle].sum(), event, result)} if "estimate" in event else {}
    return trials | ({"survival": _trial(lake.survival, event, result, "survival_")} if "survival" in event else {})


def trap(passing: Sequence[int], marks: int, rates: Sequence[float], rng: Generator) -> Trial:
    """The unmarked smolts of each week, with a release of `marks` from the catch."""
    weeks = [
        [week, marks, rng.binomial(marks, rate), rng.binomial(fish, rate)]
        for week, (fish, rate) in enumerate(zip(passing, rates, strict=True), 1)
    ]
    forms: Forms = {"experiments": [["Week", "Marked", "Recaptured", "Unmarked"], *weeks]}
    result = mrcli.abundance(as_season(forms, total=True, marks_from_catch=True))
    return _trial(sum(passing), next(row for row in result.table("abundance").rows if row["selected"]), result)


_RATES = (0.8, 1.2, 1.0, 0.6, 1.4)
_SPARSE = Lake([1000], [0.047 * own for own in _RATES])
_DENSE = Lake([400], [0.25 * own for own in _RATES])
_STEADY = Lake([800, *[240] * 6], [0.3] * 7, survival=0.7)
_SPAWNERS = Lake([30, 200, 600, 800, 500, 200, 50, 0], [0.3] * 8, survival=0.6)
_RUN = [2000, 6000, 15_000, 30_000, 40_000, 25_000, 12_000, 6000, 3000, 1000]
_FLOODED = [0.11, 0.1, 0.09, 0.05, 0.04, 0.08, 0.12, 0.14, 0.15, 0.15]
SCENARIOS: dict[str, Callable[[Generator], Trial | dict[str, Trial]]] = {
    "Many events, closed, 20 recaptures": partial(closed, _SPARSE),
    "Many events, closed, 200 recaptures": partial(closed, _DENSE),
    "Many events, closed, a tenth of each catch killed": partial(closed, replace(_DENSE, killed=0.1)),
    "Many events, closed, unequal catchability": partial(closed, replace(_DENSE, uneven=0.8)),
    "Many events, Jolly-Seber, steady population": partial(opened, _STEADY),
    "Many events, Jolly-Seber, a run of spawners": partial(opened, _SPAWNERS),
    "Many events, Jolly-Seber, 10% caught": partial(opened, replace(_SPAWNERS, rates=[0.1] * 8)),
    "Trap, 10 weeks, 300 recaptures": partial(trap, _RUN, 300, _FLOODED),
    "Trap, 10 weeks, 100 recaptures": partial(trap, _RUN, 100, _FLOODED),
    "Trap, 10 weeks, 30 recaptures": partial(trap, _RUN, 30, _FLOODED),
    "Trap, 10 weeks, one rate, 20 recaptures": partial(trap, _RUN, 20, [0.1] * 10),
    "Trap, 30 weeks, 450 recaptures": partial(trap, _RUN * 3, 150, _FLOODED * 3),
}
_TESTED = {
    "Closed, 20 recaptures": _SPARSE,
    "Closed, 200 recaptures": _DENSE,
    "Closed, unequal catchability": replace(_DENSE, uneven=0.8),
    "A fifth die between events": replace(_DENSE, survival=0.8),
    "A fifth come in between events": replace(_DENSE, entering=[400, *[80] * 4]),
    "Open, steady population": _STEADY,
}


def _rejections(lake: Lake, trials: int, rng: Generator) -> tuple[float, float]:
    found = [assessment_of(as_season(histories(*lake.draw(rng)[1:]))) for _ in range(trials)]
    uneven = [own.catchability is not None and own.catchability.p_value < 0.05 for own in found]
    return sum(own.is_open for own in found) / trials, sum(uneven) / trials


def _seconds(forms: Forms) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "mrcli", "abundance", str(write_season(forms, Path(folder)))]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(command, check=True, capture_output=True, cwd=Path(__file__).parent.parent)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _large(rng: Generator) -> dict[str, Forms]:
    caught = Lake([20_000, *[2000] * 29], [0.2] * 30, survival=0.9).draw(rng)[1]
    caught = caught[caught.any(axis=1)]
    caught = caught[np.sort(rng.choice(len(caught), 50_000, replace=False))]
    traits = [["FM"[fish % 2], int(length)] for fish, length in enumerate(rng.normal(500, 50, len(caught)))]
    rows = [
        [event + 1, f"2025-06-{event + 1:02}", fish + 1, *traits[fish]]
        for event, fish in np.argwhere(caught.T).tolist()
    ]
    whole = [["".join("01"[int(own)] for own in row), *traits[fish]] for fish, row in enumerate(caught)]
    return {
        f"{len(rows):,} rows, one for each capture": {"fish": [["Event", "Date", "Tag", "Sex", "Length"], *rows]},
        f"{len(whole):,} capture histories": {"fish": [["ch", "Sex", "Length"], *whole]},
    }


def main() -> None:
    options = simulation_options(__doc__, trials=1000)
    rng = np.random.default_rng(options.seed)
    print(f"| 50,000 fish over 30 events | CPU seconds | under {SECONDS} |\n| --- | ---: | --- |")
    for name, forms in _large(rng).items():
        seconds = _seconds(forms)
        print(f"| {name} | {seconds:.1f} | {'yes' if seconds < SECONDS else 'no'} |", flush=True)
    print("\n| population | closure rejected | equal catchability rejected |\n| --- | ---: | ---: |")
    for name, lake in ((name, lake) for name, lake in _TESTED.items() if options.word in name):
        print("| {} | {:.1%} | {:.1%} |".format(name, *_rejections(lake, options.trials, rng)), flush=True)


if __name__ == "__main__":
    main()
