"""How often a harmless spare column raises a question in a clean season: `python -m benchmarks.spare_columns`.

Each synthetic season has one kind of column added to every form, under its own heading or under a meaningless one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

import mrcli
from benchmarks.arguments import simulation_options
from benchmarks.simulate import Experiment, Forms, as_season

Cells = Callable[[Generator, int], Any]
KINDS: dict[str, Cells] = {
    "Crew": lambda rng, n: rng.choice(["AB", "CD", "EF", "GH"], n),
    "Crew by shift": lambda rng, n: np.repeat(rng.choice(["AB", "CD", "EF"], n), 12)[:n],
    "Weather": lambda rng, n: np.repeat(rng.choice(["sunny", "rain", "overcast", "fog"], n), 5)[:n],
    "Page": lambda rng, n: 1 + np.arange(n) // 20,
    "Line": lambda rng, n: 1 + np.arange(n),
    "Latitude": lambda rng, n: np.round(rng.normal(57.5, 0.02, n), 4),
    "Weight": lambda rng, n: np.round(rng.gamma(9, 0.3, n), 1),
    "Project": lambda rng, n: ["Karluk"] * n,
    "Random digit": lambda rng, n: rng.integers(10, size=n),
    "Random figure": lambda rng, n: rng.integers(1000, size=n),
    "Photo": lambda rng, n: np.where(rng.random(n) < 0.1, rng.integers(1, 9999, size=n).astype(str), ""),
    "Random Y or N": lambda rng, n: rng.choice(["Y", "N"], n),
}
_HEADINGS = {
    "Crew by shift": "Shift crew",
    "Random digit": "Code",
    "Random figure": "Extra ID",
    "Random Y or N": "Lice",
}


def _doubts(forms: Forms) -> set[tuple[str, str | None]]:
    season = as_season(forms, replicates=100)
    findings = [*mrcli.validate(season).findings, *mrcli.abundance(season).findings]
    return {(found.code, found.place.column) for found in findings if found.level != "note"}


def raises_a_question(kind: str, rng: Generator) -> bool:
    forms = Experiment(int(rng.choice([600, 2000])), 0.1, 0.25, sampled=0.5, areas=(1,), periods=(1,)).draw(rng)
    heading = _HEADINGS.get(kind, kind) if rng.random() < 0.5 else "X1"
    wider = {
        name: [
            [*headings, heading],
            *([*row, cell] for row, cell in zip(rows, KINDS[kind](rng, len(rows)), strict=True)),
        ]
        for name, (headings, *rows) in forms.items()
    }
    return bool(_doubts(wider) - _doubts(forms))


def main() -> None:
    options = simulation_options(__doc__, trials=100)
    rates = {}
    for number, kind in enumerate(kind for kind in KINDS if options.word in kind):
        rng = np.random.default_rng([options.seed, number])
        rates[kind] = np.mean([raises_a_question(kind, rng) for _ in range(options.trials)])
        print(f"| {kind} | {rates[kind]:.1%} |", flush=True)
    print(f"| All | {np.mean(list(rates.values())):.1%} |")


if __name__ == "__main__":
    main()
