"""The weir office's morning summary and in-season worksheet."""

import datetime as dt
from collections.abc import Sequence
from os import PathLike

from mrcli.analyses.shared.audit import admit, require_one_species
from mrcli.analyses.shared.periods import ONE_DAY
from mrcli.analyses.shared.run_chart import passage_chart
from mrcli.analyses.weir.layouts import conditions_sentence, summary_table, worksheet_layouts
from mrcli.analyses.weir.projection import add_projection
from mrcli.analyses.weir.records import add_reconciliation, temperature_table, vial_table
from mrcli.analyses.weir.worksheet import DAILY_COLUMNS, Run, run_of
from mrcli.findings import DataError, UsageError, error, warning
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import parse_date
from mrcli.forms.counts import LoggerReading
from mrcli.prose import day, full_day, listing, number, percentage, plural, quoted
from mrcli.results import Column, Result, Table
from mrcli.season.checks.weir_rows import series
from mrcli.season.season import Season

LONGEST_SEASON_DAYS = 500


def _as_of(season: Season, asked: dt.date | str | None, counted: Sequence[dt.date]) -> dt.date:
    if not counted:
        raise DataError(error("missing-value", "The weir form has no dated count yet.", season.weir.at()))
    first, last = min(counted), max(counted)
    try:
        column = Conventions(season.study.date_order == "day-first", season.year)
        date = last if asked is None else parse_date(tidy(str(asked)), column)
    except CellError as problem:
        raise UsageError(f"--as-of {quoted(asked)} {problem}.") from None
    if not 0 <= (date - first).days < LONGEST_SEASON_DAYS:
        message = (
            f"The counts run from {full_day(first)} to {full_day(last)}, and cannot be summed up to "
            f"{full_day(date)} as one season. Check the years."
        )
        raise DataError(error("outside-season", message, season.weir.at()))
    return date


def _missing_days(runs: Sequence[Run]) -> set[tuple[str | None, dt.date]]:
    """A species' uncounted days, by site. After its last count, a day is missing only if nothing was counted."""
    worked = {(run.site, record["date"]) for run in runs for record in run.days if record["count"] is not None}
    missing = set()
    for run in runs:
        counted = [record["date"] for record in run.days if record["count"] is not None]
        for date in (record["date"] for record in run.days if counted and record["count"] is None):
            if counted[0] < date and (date < counted[-1] or (run.site, date) not in worked):
                missing.add((run.site, date))
    return missing


def _add_sentences(result: Result, runs: Sequence[Run], as_of: dt.date) -> None:
    totals = (
        listing(f"{run.latest['cumulative']:,} {run.name}" for run in runs if run.latest["cumulative"]) or "no fish"
    )
    result.summary.append(f"By {full_day(as_of)}, the count was {totals}.")
    for run in runs:
        if run.latest.get("share_of_lower_goal") is not None:
            goal = " to ".join(map(number, run.study.escapement_goal))
            result.summary.append(
                f"Escapement of {run.name} was {run.latest['escapement']:,}, or "
                f"{percentage(run.latest['share_of_lower_goal'], 0)} of the lower end of the goal ({goal})."
            )
    hours = sum({(run.site, r["date"]): r["hours_missed"] or 0 for run in runs for r in run.days}.values())
    missing = _missing_days(runs)
    if gaps := [
        *[f"{hours:,.4g} hours were missed"] * bool(hours),
        *[f"no count was made on {plural(len(missing), 'day')}"] * bool(missing),
    ]:
        result.summary.append(f"The counts are biased low: {listing(gaps)}, and nothing is added for that.")
    timed = {run.name: sum(record["expanded"] or 0 for record in run.days) for run in runs}
    if expanded := [f"{fish:,} {name}" for name, fish in timed.items() if fish]:
        result.methods.append(
            "Where fish were too many to count singly, timed counts were multiplied by "
            f"{runs[0].study.timed_expansion}."
        )
        result.summary.append(
            f"The counts include {listing(expanded)} expanded from timed counts of one minute in "
            f"{runs[0].study.timed_expansion}."
        )


def _add_morning_notes(result: Result, runs: Sequence[Run], as_of: dt.date) -> None:
    due = [f"{run.latest['samples_due']:,} {run.name} ({run.study.sampling})" for run in runs if run.study.sampling]
    if due:
        result.notes.append(f"Samples due on {day(as_of + ONE_DAY)}, with any shortfall: {listing(due)}.")
    else:
        result.notes.append('For samples due, give a scheme, such as --sampling "1 in 37".')
    for run in {run.site: run for run in reversed(runs)}.values():
        result.notes += conditions_sentence(run.latest)


def weir(
    season: Season,
    as_of: dt.date | str | None = None,
    history: str | PathLike[str] | None = None,
    reconcile: str | PathLike[str] | None = None,
) -> Result:
    """Report to `as_of`, which is by default the last day counted. Every species is shown unless one is asked for."""
    findings = admit(season, "The weir summary", [("weir",)], ("weir",), consults=("asl", "temperatures"))
    if chosen := season.options.get("species"):
        require_one_species(season)
    rows = season.days if chosen else season.weir.rows
    counted = [row.date for row in rows if row.date and season.passage(row) is not None]
    date = _as_of(season, as_of, counted)
    several_sites = len({row.site for row in rows}) > 1
    runs = [run_of(season, days, date, several_sites) for days in series(rows) if days[0][0] <= date]
    if (
        not season.species
        and len({run.species for run in runs}) > 1
        and (season.study.sampling or season.study.escapement_goal)
    ):
        message = (
            "A goal or sampling scheme is for one species. Choose it with --species, or set species in study.toml."
        )
        raise DataError(*findings, error("species-needed", message))
    result = Result("weir", season.name, findings=findings, charts=passage_chart(season, as_of=date))
    result.methods.append(
        "Fish were counted each day at the weir. Counts were not adjusted for time when fish could pass unseen."
    )
    if date > max(counted):
        message = f"There is no count after {full_day(max(counted))}. The days since are missing, not zero."
        result.findings.append(warning("missing-day", message, season.weir.at()))
    if several_sites and season.study.escapement_goal:
        message = "An escapement goal is for one weir, so it is not applied to several. Give each weir its own season."
        result.findings.append(warning("unknown-site", message, season.weir.at()))
    if undated := sum(season.passage(row) or 0 for row in rows if row.date is None):
        result.findings.append(
            warning("missing-value", f"{undated:,} fish with no date are not in these totals.", season.weir.at())
        )
    _add_sentences(result, runs, date)
    _add_morning_notes(result, runs, date)
    if history is not None:
        add_projection(result, season, runs, history)
    records = sorted((record for run in runs for record in run.days), key=lambda record: record["date"])
    columns = list(map(Column, (*DAILY_COLUMNS, "projection")))
    result.tables[:0] = [
        Table("daily", "Daily weir worksheet", columns, records, layouts=worksheet_layouts(runs)),
        summary_table(runs),
    ]
    last = dt.date.max if as_of is None else date
    if reconcile is not None:
        add_reconciliation(result, season, reconcile, last)
    if season.form(LoggerReading):
        result.tables.append(temperature_table(season, last))
    if (vials := vial_table(season)).rows:
        result.tables.append(vials)
    return result
