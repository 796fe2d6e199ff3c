"""Speed and memory against their targets: `python -m benchmarks.speed [--data FOLDER] [--release FOLDER]`.

Peak memory comes from wait4, so this runs on Linux and macOS only.
"""

import argparse
import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"
_BUILD = """
import sys, pathlib, numpy
from benchmarks.simulate import Experiment, write_season
folder, fish, files = pathlib.Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
forms = Experiment(fish * 5, 0.1, 0.1).draw(numpy.random.default_rng(1))
heading, *rows = forms.pop("tagging")
write_season(forms | {f"tagging_{n}": [heading, *rows[n::files]] for n in range(files)}, folder)
"""


class Run(NamedTuple):
    """A program's arguments, and the checkout in which to run it."""

    arguments: Sequence[object]
    tree: Path = ROOT
    program: str = sys.executable


class Cost(NamedTuple):
    seconds: float
    megabytes: float


FLOOR = Run(["-c", "import typer, rich.table, pydantic.main, numpy"])


def mrcli(*arguments: object) -> Run:
    return Run(["-m", "mrcli", *arguments])


def _once(run: Run) -> Cost:
    start, command = time.perf_counter(), [run.program, *map(str, run.arguments)]
    with subprocess.Popen(command, cwd=run.tree, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def measure(*runs: Run, times: int = 3) -> list[Cost]:
    """The median time and the peak memory of each. They take turns, so that a busy moment slows them alike."""
    rounds = [list(map(_once, runs)) for _ in range(times)]
    return [
        Cost(statistics.median(cost.seconds for cost in own), max(cost.megabytes for cost in own))
        for own in zip(*rounds, strict=True)
    ]


def line(what: str, cost: Cost, figure: float, limit: float, unit: str) -> None:
    verdict = "yes" if figure <= limit else "no"
    print(
        f"| {what} | {cost.seconds:.2f} | {cost.megabytes:.0f} | {figure:.{0 if unit == 'MB' else 2}f} {unit} | "
        f"{limit:g} | {verdict} |",
        flush=True,
    )


def real_seasons(data: Path) -> dict[str, list[object]]:
    minto = data / "minto_2025"
    return {
        "Karluk 2019": [data / "karluk_2019"],
        "Minto 2025": ["--tagging", minto / "event1.csv", "--asl", minto / "event2.csv", "--lenient"],
        "Mille Lacs pike": [data / "mille_lacs_pike.csv", "--length-unit", "in"],
        "Deshka 2023": [data / "deshka_2023"],
        "Pitka, five years": [data / "pitka_2015_2019", "--species", "Chinook", "--years", "all"],
    }


def start_up(seasons: dict[str, list[object]]) -> None:
    limits = {"Karluk 1996": 2.8, "Karluk 2019": 2.8, "Minto 2025": 2.8, "Mille Lacs pike": 4}
    runs = {name: mrcli("abundance", *seasons[name]) for name in limits if name in seasons}
    floor, *costs = measure(FLOOR, *runs.values(), times=15)
    print(f"| the floor | {floor.seconds:.2f} | {floor.megabytes:.0f} | | | |")
    for name, cost in zip(runs, costs, strict=True):
        line(f"`abundance`, {name}", cost, cost.seconds / floor.seconds, limits[name], "x the floor")


def _built(script: Sequence[str], folder: Path, *sizes: int) -> Path:
    """In another process, since a child's peak memory starts from its parent's."""
    subprocess.run([sys.executable, *script, str(folder), *map(str, sizes)], check=True, cwd=ROOT)
    return folder


def growth(scratch: Path, release: Path | None) -> None:
    sizes = [(20_000, 1), (200_000, 1), (2_000, 20), (20_000, 200)]
    runs = [mrcli("abundance", _built(["-c", _BUILD], scratch / str(n), *size)) for n, size in enumerate(sizes)]
    few, many, few_files, many_files, *released = measure(*runs, *([runs[1]._replace(tree=release)] if release else []))
    line("`abundance`, 200,000 fish", many, many.megabytes, 400, "MB")
    line("the same", many, many.seconds / few.seconds, 12, "x 20,000 fish")
    for cost in released:
        line("the same", many, many.seconds / cost.seconds, 1.25, "x the last release")
    if rscript := shutil.which("Rscript"):
        for fish, folder, ours in (("20,000", scratch / "0", few), ("200,000", scratch / "1", many)):
            (cost,) = measure(Run([ROOT / "benchmarks" / "abundance.R", folder], program=rscript))
            figure = f"mrcli takes {ours.seconds / cost.seconds:.1f} x"
            print(f"| the same job in R, {fish} fish | {cost.seconds:.2f} | {cost.megabytes:.0f} | {figure} | | |")
    line("`abundance`, 200 files", many_files, many_files.seconds / few_files.seconds, 12, "x 20 files")

    script = ["-m", "benchmarks.many_years"]
    archives = [_built(script, scratch / f"years_{years}", years, 50_000 * years // 30) for years in (3, 30)]
    few, many = measure(*(mrcli("asl", folder, "--years", "all") for folder in archives))
    line("`asl --years all`, 30 years and 50,000 fish", many, many.seconds, 5, "s")
    line("the same", many, many.megabytes, 400, "MB")
    line("the same", many, many.seconds / few.seconds, 12, "x 3 years")


def replicates() -> None:
    season = SAMPLES / "kuskokwim_2015"
    few, million = measure(*(mrcli("abundance", season, "--replicates", n) for n in (100, 1_000_000)))
    line("1,000,000 replicates, Kuskokwim 2015", million, million.seconds - few.seconds, 1, "s added")
    (cost,) = measure(mrcli("abundance", season, "--replicates", 10_000_000), times=1)
    line("10,000,000 replicates", cost, cost.megabytes, 400, "MB")


def main(scratch: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of real records that docs/methods/agreement.md describes")
    parser.add_argument("--release", type=Path, help="a checkout of the last release, to compare with")
    options = parser.parse_args()
    for tree in filter(None, (ROOT, options.release)):
        compileall.compile_dir(tree / "mrcli", quiet=1)  # as pip does when it installs
    samples = sorted(path.parent for path in SAMPLES.glob("*/study.toml"))
    seasons: dict[str, list[object]] = {path.name.replace("_", " ").title(): [path] for path in samples}
    seasons |= real_seasons(options.data.resolve()) if options.data else {}

    print("| run | seconds | MB | figure | target | met |\n| --- | ---: | ---: | ---: | ---: | --- |")
    start_up(seasons)
    growth(scratch, options.release)
    replicates()
    for name, arguments in seasons.items():
        (cost,) = measure(mrcli("report", *arguments, "--out", scratch / name))
        line(f"`report`, {name}", cost, cost.seconds, 8, "s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
