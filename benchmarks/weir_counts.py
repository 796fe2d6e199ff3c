"""The forecast and the missed-passage estimates on real daily counts: `python -m benchmarks.weir_counts FOLDER`.

In place of the folder, give any weir forms that each hold many years of one run.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mrcli.passage.history import history_of
from mrcli.passage.runs import UsualRun, WeirSeries, hours_by_day, usual_run, weir_series
from mrcli.season.loader import load_season
from mrcli.stats.forecast import forecast
from mrcli.stats.gaps import tail

RIVERS = {
    "Karluk": "karluk_kelts_1976_2019.csv",
    "Situk": "situk_weir_1988-2021.csv",
    "Chilkoot": "chilkoot_weir_1976-2022.csv",
}
FIRST_YEARS = 10
STAGES = {"a quarter": 0.25, "half": 0.5, "three quarters": 0.75}
GAP_DAYS = (2, 5, 10)
TAIL_SHARES = (0.1, 0.25)
COLLAPSE = 0.5

Years = dict[int, WeirSeries]


class Trial(NamedTuple):
    """Errors and width are shares of the year's run. `rivals` are the errors of simpler methods."""

    error: float
    rivals: tuple[float, ...]
    held: bool
    width: float
    collapsed: bool = False
    central: bool = False


def _trial(estimate: float, limits: tuple[float, float], rivals: list[float], truth: float, run: float) -> Trial:
    lower, upper = limits
    errors = tuple((rival - truth) / run for rival in rivals)
    return Trial((estimate - truth) / run, errors, round(lower) <= round(truth) <= round(upper), (upper - lower) / run)


def read_years(file: Path) -> Years:
    season = load_season(forms={"weir": file}, history=file)
    rows = defaultdict(list)
    for year, row in history_of(season)[0]:
        rows[year].append(row)
    return {year: weir_series(season, own, hours_by_day(own)) for year, own in sorted(rows.items())}


def _from_earlier_years(years: Years) -> Iterator[tuple[np.ndarray, UsualRun]]:
    for year in list(years)[FIRST_YEARS:]:
        usual = usual_run({earlier: own for earlier, own in years.items() if earlier < year}, years[year])
        yield usual.calendar.spread(years[year], years[year].filled()), usual


def forecasts(years: Years, share: float) -> Iterator[Trial]:
    """On the day by which the earlier years had passed this share. The rival is the projection."""
    for daily, usual in _from_earlier_years(years):
        date = usual.date_of(share)
        found = forecast(daily[: usual.calendar.number(date) + 1], usual.years, usual.year)
        trial = _trial(found.total, found.limits(), [found.count / usual.share_by(date)], daily.sum(), daily.sum())
        usual_total = np.median([own.sum() for own in usual.years.values()])
        yield trial._replace(collapsed=daily.sum() < COLLAPSE * usual_total)


def gaps(years: Years, length: int) -> Iterator[Trial]:
    """Every stretch that starts in the middle 98% of a whole year's run.

    The rivals are straight lines between the day on each side, and between the means of two days on each side.
    """
    for series in (series for series in years.values() if not series.lost.any()):
        counts, run = series.counts, series.counts.sum()
        passed = counts.cumsum() / run
        for start in range(2, len(counts) - length - 1):
            if passed[start] < 0.01 or passed[start - 1] > 0.99:
                continue
            stop, lost = start + length, np.zeros(len(counts))
            lost[start:stop] = 1
            (gap,) = replace(series, counts=counts * (1 - lost), watched=1 - lost, lost=lost).gaps()
            lines = [length * np.mean([counts[start - n : start], counts[stop : stop + n]]) for n in (1, 2)]
            trial = _trial(gap.missed.estimate, gap.missed.limits, lines, counts[start:stop].sum(), run)
            yield trial._replace(central=0.25 <= passed[start + length // 2] <= 0.75)


def tails(years: Years, share: float) -> Iterator[Trial]:
    """Hide the days on which this share usually passes, at one end and then the other. The rival adds nothing."""
    for daily, usual in _from_earlier_years(years):
        start, stop = (usual.calendar.number(usual.date_of(passed)) for passed in (share, 1 - share))
        early, late = (range(start, len(daily)), range(start)), (range(stop), range(stop, len(daily)))
        for counted, wanted in (early, late):
            missed = tail(daily, usual.years, usual.year, counted, wanted, 0.95)
            yield _trial(missed.estimate, missed.limits, [0], daily[wanted].sum(), daily.sum())


def _errors(trials: list[Trial]) -> np.ndarray:
    """A column for ours, and then one for each rival."""
    return np.abs([(trial.error, *trial.rivals) for trial in trials])


def _limits(trials: list[Trial]) -> list[str]:
    return [f"{np.mean([t.held for t in trials]):.0%}", f"{np.median([t.width for t in trials]):.0%}"]


def _print(headings: str, rows: list[list[object]]) -> None:
    names = headings.split(", ")
    rule = ["---", "---", *["---:"] * (len(names) - 2)]
    print("\n".join("| " + " | ".join(map(str, row)) + " |" for row in (names, rule, *rows)), end="\n\n", flush=True)


def print_forecasts(rivers: dict[str, Years]) -> None:
    trials = {(name, stage): list(forecasts(own, STAGES[stage])) for name, own in rivers.items() for stage in STAGES}
    every = [trial for own in trials.values() for trial in own]
    for stage in STAGES:
        trials["Collapses", stage] = [trial for name in rivers for trial in trials[name, stage] if trial.collapsed]
    rows = []
    for names, own in (trials | {("All", ""): every}).items():
        if own:
            errors = [*np.median(_errors(own), axis=0), *_errors(own).mean(axis=0)]
            rows.append([*names, len(own), *(f"{error:.1%}" for error in errors), *_limits(own)])
    _print("river, usually passed, years, median error, projection's, mean error, projection's, held, width", rows)


def print_missed(headings: str, trials: dict[tuple[str, object], list[Trial]]) -> None:
    rows = []
    for names, own in trials.items():
        errors, bias = (f"{error:.2%}" for error in _errors(own).mean(axis=0)), np.mean([t.error for t in own])
        rows.append([*names, f"{len(own):,}", *errors, f"{bias:+.1%}", *_limits(own)])
    _print(f"{headings}, bias, held, width", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help=f"the folder of {', '.join(RIVERS.values())}; or forms")
    files = {}
    for path in parser.parse_args().paths:
        files |= {name: path / file for name, file in RIVERS.items()} if path.is_dir() else {path.stem: path}
    rivers = {name: read_years(file) for name, file in files.items()}
    print_forecasts(rivers)
    print_missed(
        "river, tail, trials, mean error, left empty",
        {(name, f"{share:.0%}"): list(tails(own, share)) for name, own in rivers.items() for share in TAIL_SHARES},
    )
    trials = {(name, days): list(gaps(own, days)) for name, own in rivers.items() for days in GAP_DAYS}
    for days in GAP_DAYS:
        trials["Central half", days] = [trial for name in rivers for trial in trials[name, days] if trial.central]
    print_missed("river, days, trials, mean error, line's, two-day line's", trials)


if __name__ == "__main__":
    main()
