"""The run projection, from other years' daily counts."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mrcli.analyses.weir.worksheet import Run
from mrcli.findings import DataError, error, stop_on_errors, warning
from mrcli.forms.counts import WeirDay
from mrcli.prose import day, listing, number, percent, percentage, plural, sentence
from mrcli.reading.years_across import LEAP_YEAR
from mrcli.results import DATE, PERCENT, WHOLE, WHOLE_PERCENT, Column, Record, Result, Table, lay_out
from mrcli.season.loader import PathNames
from mrcli.season.past_years import earlier_years, read_history
from mrcli.season.season import Season
from mrcli.stats.arrays import Floats
from mrcli.stats.projection import project

SMALL_SHARE = 0.5
"""Until this much of the average run has passed, timing differences swamp the projection."""
CUT_SHORT = 0.05

_COLUMNS = [
    Column("as_of", None, DATE),
    Column("species", "Species"),
    Column("site"),
    Column("cumulative", "Counted", WHOLE),
    Column("proportion", "Usual share", PERCENT),
    Column("projection", "Projection", WHOLE),
    Column("low", "Lowest", WHOLE),
    Column("high", "Highest", WHOLE),
    *map(Column, ("central_low", "central_high", "years")),
    Column("typical_error", "Typical error", WHOLE_PERCENT),
    *map(Column, ("lowest_error", "highest_error")),
]


def _day_number(date: dt.date, origin: int = 0) -> int:
    """The same for a month and day in every year, counted from the day of the year on which seasons start."""
    return (date.replace(year=LEAP_YEAR).timetuple().tm_yday - 1 - origin) % 366


def _origin(history: Sequence[tuple[int, WeirDay]], run: Run) -> int:
    """New Year's Day, or for a run that crosses it, the earliest day on which it has begun."""
    starts = [_day_number(row.date) for year, row in history if row.date and row.date.year < year]
    ends = [_day_number(row.date) for year, row in history if row.date and row.date.year == year]
    own = _day_number(run.days[0]["date"])
    return min([*starts, *([own] if own > max(ends, default=0) else [])]) if starts else 0


def _shares(season: Season, history: Sequence[tuple[int, WeirDay]], run: Run, origin: int, result: Result) -> Floats:
    """For each other year with any fish, the share of its run that had passed by each day."""
    as_of = run.latest["date"]
    this_year = as_of.year + (0 < origin <= _day_number(as_of))
    years: defaultdict[int, Floats] = defaultdict(lambda: np.zeros(366))
    last_day: dict[int, int] = {}
    for year, row in history:
        if row.date and year != this_year and (fish := season.passage(row)) is not None:
            years[year][_day_number(row.date, origin)] += fish
            last_day[year] = max(last_day.get(year, 0), _day_number(row.date, origin))
    cut_short = [year for year, last in sorted(last_day.items()) if years[year][last] > CUT_SHORT * years[year].sum()]
    if cut_short:
        message = (
            f"The {run.name} counts of {listing(cut_short)} end with over {percent(CUT_SHORT)} of the year's "
            "fish on the last "
            "day. A run that was not counted to its end lowers the projection; remove any such year."
        )
        result.findings.append(warning("bad-history", message))
    return np.array([counts.cumsum() / counts.sum() for counts in years.values() if counts.sum()])


def _number(value: float) -> str:
    return number(value) if math.isfinite(value) else "no limit"


def _signed(share: float) -> str:
    return ("-" if share < 0 else "+") + percentage(abs(share), 0)


def _project(run: Run, shares: Floats, origin: int, result: Result) -> Record:
    """Also writes each day's projection into the run's worksheet."""
    for record in run.days:
        usual = float(shares[:, _day_number(record["date"], origin)].mean())
        record["projection"] = record["cumulative"] / usual if usual > 0 else None
    date, count = run.latest["date"], run.latest["cumulative"]
    fit = project(count, shares[:, _day_number(date, origin)].tolist())
    if fit.share > 0:
        text = (
            f"{sentence(run.name)} project to {number(fit.total)}, since {percentage(fit.share)} of the run "
            f"had passed by {day(date)} on average in {plural(len(shares), 'other year')}. Those years' timing "
            f"gives {_number(fit.low)} to {_number(fit.high)}"
        )
        if fit.typical_error is not None:
            text += (
                f", and the middle 80% of them {_number(fit.central[0])} to {_number(fit.central[1])}. On this date, "
                f"past projections were typically {percentage(fit.typical_error, 0)} off "
                f"(from {_signed(min(fit.errors))} to {_signed(max(fit.errors))})"
            )
        result.summary.append(text + ".")
    if fit.share < SMALL_SHARE:
        outcome = (
            "so the projection is very uncertain. Go by its range" if fit.share else "so there is no projection yet"
        )
        result.findings.append(
            warning(
                "early-projection",
                f"Only {percentage(fit.share)} of the {run.name} run has usually passed by {day(date)}, {outcome}.",
            )
        )
    return {
        "as_of": date,
        "species": run.latest["species"],
        "site": run.latest["site"],
        "cumulative": count,
        "proportion": fit.share,
        "projection": fit.total if fit.share else None,
        "low": fit.low if fit.share else None,
        "high": fit.high if fit.share else None,
        "central_low": fit.central[0],
        "central_high": fit.central[1],
        "years": len(shares),
        "typical_error": fit.typical_error,
        "lowest_error": min(fit.errors, default=None),
        "highest_error": max(fit.errors, default=None),
    }


def _is_of(row: WeirDay, run: Run, runs: Sequence[Run], season: Season) -> bool:
    """A species or site that one side does not name matches only where there is no other to choose."""
    alone = len(runs) == 1
    same_species = row.species == run.species or (alone and None in (row.species, run.species))
    one_site = None in (row.site, run.site) and len({other.site for other in runs}) == 1
    return (same_species or (row.species is None and run.species == season.species)) and (
        row.site == run.site or one_site
    )


def add_projection(result: Result, season: Season, runs: Sequence[Run], paths: PathNames | None) -> None:
    """History with no species is of the one being reported on; with several runs, it must name them.

    With no `paths`, the history is the earlier years of the season's own weir form, if it has any.
    """
    history, form, findings = read_history(season, paths) if paths else earlier_years(season)
    result.findings += stop_on_errors(findings)
    rows = []
    for run in runs:
        own = [(year, row) for year, row in history if _is_of(row, run, runs, season)]
        if len({(row.species, row.site) for _, row in own}) != 1:
            continue
        origin = _origin(own, run)
        if len(shares := _shares(season, own, run, origin, result)):
            rows.append(_project(run, shares, origin, result))
            if own[0][1].species is None and len(season.species_present) > 1:
                message = f"The history names no species, so it is taken to be of {run.name}."
                result.findings.append(warning("species-assumed", message, form.at()))
    if not rows and not paths:
        return
    if not rows:
        message = (
            "The history has no other year's counts that can be matched to this weir's fish. If either file "
            "holds several species or sites, name them in both, or choose with --species."
        )
        raise DataError(*result.findings, error("bad-history", message, form.at()))
    layout = lay_out("Run projection", _COLUMNS, rows, on_screen=False)
    result.tables.append(Table("projection", layout.title, _COLUMNS, rows, layouts=[layout]))
    result.methods.append(
        "The run was projected as the count to date divided by the mean share that had passed by that date "
        "in other years."
    )
