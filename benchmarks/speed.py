"""Speed and memory against their targets: `python -m benchmarks.speed [SEASON ...]`.

The commands are timed on the first season given, and the report on those and on every sample season. Peak
memory comes from wait4, so this runs on Linux and macOS only.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

RUNS = 5
SAMPLES = Path(__file__).parent.parent / "sample_data"
BASELINE = ["-c", "import typer, rich.table, pydantic.main, pandas, scipy.special"]
_BUILD = """
import sys, pathlib, numpy
from benchmarks.simulate import Experiment, write_season
forms = Experiment(int(sys.argv[2]) * 5, 0.1, 0.1).draw(numpy.random.default_rng(1))
write_season(forms, pathlib.Path(sys.argv[1]))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def _once(arguments: list[str]) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def measure(arguments: list[str], runs: int = RUNS) -> Cost:
    """The median time and the peak memory, after one run to warm the caches."""
    costs = [_once(arguments) for _ in range(runs + 1)][1:]
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def mrcli(*arguments: object, runs: int = RUNS) -> Cost:
    return measure(["-m", "mrcli", *map(str, arguments)], runs)


def line(what: str, cost: Cost, figure: float, limit: float, unit: str) -> None:
    verdict = "yes" if figure <= limit else "no"
    print(
        f"| {what} | {cost.seconds:.2f} | {cost.megabytes:.0f} | {figure:.{0 if unit == 'MB' else 2}f} {unit} | "
        f"{limit:g} | {verdict} |",
        flush=True,
    )


def main(seasons: list[Path], scratch: Path) -> None:
    compileall.compile_dir(SAMPLES.parent / "mrcli", quiet=1)  # as pip does when it installs
    base = measure(BASELINE)
    print("| run | seconds | MB | figure | target | met |\n| --- | ---: | ---: | ---: | ---: | --- |")
    print(f"| baseline | {base.seconds:.2f} | {base.megabytes:.0f} | | | |")
    cost = mrcli("--help")
    line("`--help`", cost, cost.seconds / base.seconds, 0.5, "x baseline")
    season = seasons[0] if seasons else SAMPLES / "karluk_1996"
    for command in ("validate", "abundance", "diagnose", "asl", "survival"):
        cost = mrcli(command, season)
        line(f"`{command}`, {season.name}", cost, cost.seconds / base.seconds, 1.3, "x baseline")

    by_size = {}
    for fish in (20_000, 200_000):
        # Built in another process, since a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, "-c", _BUILD, str(scratch / str(fish)), str(fish)], check=True)
        by_size[fish] = mrcli("abundance", scratch / str(fish), runs=3)
    cost = by_size[200_000]
    line("`abundance`, 200,000 fish", cost, cost.seconds / base.seconds, 8, "x baseline")
    line("the same", cost, cost.megabytes, 600, "MB")
    line("the same", cost, cost.seconds / by_size[20_000].seconds, 12, "x 20,000 fish")

    for name in ("lost_river_2004", "kuskokwim_2015"):
        few, million = (mrcli("abundance", SAMPLES / name, "--replicates", n) for n in (100, 1_000_000))
        line(f"1,000,000 replicates, {name}", million, million.seconds - few.seconds, 1, "s added")
    cost = mrcli("abundance", SAMPLES / "kuskokwim_2015", "--replicates", 10_000_000, runs=1)
    line("10,000,000 replicates, kuskokwim_2015", cost, cost.megabytes, 400, "MB")

    for season in (*sorted(path.parent for path in SAMPLES.glob("*/study.toml")), *seasons):
        cost = mrcli("report", season, "--out", scratch / "report", runs=3)
        line(f"`report`, {season.name}", cost, cost.seconds, 8, "s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main([Path(argument) for argument in sys.argv[1:]], Path(folder))
