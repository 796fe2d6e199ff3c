"""The weir office's morning summary and in-season worksheet."""

import datetime as dt
from collections.abc import Mapping, Sequence
from os import PathLike

from mrcli import audit
from mrcli.analyses.weir.outlook import (
    outlook,
    outlook_chart,
    outlook_findings,
    outlook_methods,
    outlook_sentences,
    outlook_tables,
)
from mrcli.analyses.weir.records import add_reconciliation, add_vials, temperature_table
from mrcli.analyses.weir.summary import (
    add_count_sentences,
    add_morning_notes,
    add_timed_counts,
    escapement_sentence,
    summary_table,
    worksheet_layouts,
)
from mrcli.analyses.weir.surveys import add_surveys, survey_rows
from mrcli.analyses.weir.worksheet import DAILY_COLUMNS, Run, runs_of, with_missed
from mrcli.audit import admit, require_one_species
from mrcli.checks.as_of import LONGEST_SEASON_DAYS
from mrcli.findings import DataError, Finding, error, warning
from mrcli.forms.counts import LoggerReading, WeirDay
from mrcli.passage.expanded import expansion_methods, hourly_chart
from mrcli.passage.missed import MissedRun
from mrcli.passage.missed_wording import estimated, late_start
from mrcli.passage.run_chart import passage_chart
from mrcli.passage.runs import CountedRun, RunKey, counted_runs
from mrcli.results.phrases import full_day, number
from mrcli.results.tables import Column, Result, Table
from mrcli.season.days import WholeDay
from mrcli.season.loader import PathNames
from mrcli.season.season import Season


def _day_reported(season: Season, counted: Sequence[dt.date]) -> dt.date:
    if not counted:
        raise DataError(error("missing-value", "The weir form has no dated count yet.", season.weir.at()))
    first, last = min(counted), max(counted)
    date = season.as_of or last
    if not 0 <= (date - first).days < LONGEST_SEASON_DAYS:
        message = (
            f"The counts run from {full_day(first)} to {full_day(last)}, and cannot be summed up to "
            f"{full_day(date)} as one season. Check the years."
        )
        raise DataError(error("outside-season", message, season.weir.at()))
    return date


def _require_one_managed(season: Season, runs: Sequence[Run], findings: Sequence[Finding]) -> None:
    managed = season.study.sampling or season.study.escapement_goal
    if managed and not season.species and len({run.species for run in runs}) > 1:
        message = (
            "A goal or sampling scheme is for one species. Choose it with --species, or set species in study.toml."
        )
        raise DataError(*findings, error("species-needed", message))


def _count_findings(season: Season, rows: Sequence[WeirDay], runs: Sequence[Run]) -> list[Finding]:
    findings, place = [], season.weir.at()
    if len({row.site for row in rows}) > 1 and season.study.escapement_goal:
        message = "An escapement goal is for one weir, so it is not applied to several. Give each weir its own season."
        findings.append(warning("unknown-site", message, place))
    if undated := sum(season.passage(row) or 0 for row in rows if row.date is None):
        findings.append(
            warning("missing-value", f"{number(undated)} fish with no date are not in these totals.", place)
        )
    known = [r["date"] for run in runs for r in run.days if r["count"] is not None or r.get("missed") is not None]
    if max(known) < runs[0].latest["date"]:
        message = f"There is no count after {full_day(max(known))}. The days since are missing, not zero."
        findings.append(warning("missing-day", message, place))
    return findings


def _harvest_left_out(season: Season, rows: Sequence[WeirDay], date: dt.date) -> list[Finding]:
    """Anglers fish on after the weir is pulled, and a season's harvest may come as one figure."""
    left = [row for row in season.so_far(rows) if row.harvest and (row.date is None or row.date > date)]
    if not left:
        return []
    message = (
        f"{sum(row.harvest or 0 for row in left):,} fish harvested above the weir have no date, or one after the last "
        f"count, so escapement is too high by them. Enter them on {full_day(date)}."
    )
    return [warning("missing-value", message, season.weir.at(left[0], "harvest"))]


def _add_outlooks(
    result: Result,
    season: Season,
    runs: Sequence[Run],
    counted: Sequence[CountedRun],
    missed: Mapping[RunKey, MissedRun],
) -> None:
    """The forecast leads the summary, and each day's projection goes into the worksheet."""
    by_key, outlooks = {run.key: run for run in runs}, []
    for own in counted:
        if own.usual is None:
            continue
        run = by_key[own.key]
        for record in run.days:
            share = own.usual.share_by(record["date"])
            record["projection"] = record["passage"] / share if share > 0 else None
        outlooks.append(outlook(run, own, own.usual, missed.get(own.key)))
        result.findings += outlook_findings(outlooks[-1])
        if season.study.missed == "ignore":
            result.findings += late_start(season, own)
    if outlooks:
        outlooks.sort(key=lambda own: own.run.species != season.species)
        result.summary += [sentence for own in outlooks for sentence in outlook_sentences(own)]
        result.methods += outlook_methods(outlooks)
        result.tables += outlook_tables(outlooks)
        result.charts = [*outlook_chart(outlooks), *result.charts]


def _add_records(result: Result, season: Season, reconcile: str | PathLike[str] | None) -> None:
    last = season.as_of or dt.date.max
    if reconcile is not None:
        add_reconciliation(result, season, reconcile, last)
    if season.form(LoggerReading):
        result.tables.append(temperature_table(season, last))
    add_vials(result, season)


def weir(
    season: Season,
    as_of: dt.date | str | None = None,
    history: PathNames | None = None,
    reconcile: str | PathLike[str] | None = None,
) -> Result:
    """Report to `as_of`: by default that of study.toml, or else the last day counted.

    Every species is shown unless one is asked for.
    """
    if settings := {key: value for key, value in (("as_of", as_of), ("history", history)) if value}:
        season = season.with_settings(**settings)
    findings = admit(season, audit.WEIR, [("weir",)], ("weir",), consults=("asl", "temperatures"))
    if chosen := season.options.get("species"):
        require_one_species(season)
    rows = season.ours(season.weir.rows) if chosen else season.weir.rows
    date = _day_reported(season, [row.date for row in rows if row.date and season.passage(row) is not None])
    runs = runs_of(season, rows, date)
    _require_one_managed(season, runs, findings)

    counted, about_history = counted_runs(season, rows, asked=bool(season.options.get("history")))
    passage = estimated(season, counted)
    missed = {own.run.key: own for own in passage.runs}
    runs = [with_missed(run, missed[run.key]) if run.key in missed else run for run in runs]

    result = Result("weir", season.name, findings=[*findings, *_count_findings(season, rows, runs), *about_history])
    result.findings += _harvest_left_out(season, rows, date)
    result.charts = passage_chart(season, as_of=date, missed=passage.runs) + hourly_chart(season, rows, date)
    result.methods += expansion_methods(rows) or ["Fish were counted each day at the weir."]
    if not passage.runs and not expansion_methods(rows):
        result.methods[-1] += " Counts were not adjusted for time when fish could pass unseen."
    passage.add_to(result)
    _add_outlooks(result, season, runs, counted, missed)
    # A forecast takes the room of two days' counts, and of a sentence that the table repeats, to keep to one screen.
    has_forecast = bool(result.summary)
    add_count_sentences(result, runs, date, passage.sentences)
    for run in runs:
        if run.goal and (not has_forecast or run.latest["escapement"] >= run.goal[0]):
            result.summary.append(escapement_sentence(run))
    add_timed_counts(result, runs)
    if any(isinstance(row, WholeDay) and row.hours for row in rows) and not expansion_methods(rows):
        result.notes.append("Nothing was expanded. If only part of each hour was counted, give --minutes-counted.")
    add_morning_notes(result, runs, date)
    records = sorted((record for run in runs for record in (*run.days, *run.later)), key=lambda record: record["date"])
    result.tables[:0] = [
        Table(
            "daily", "Daily weir worksheet", list(map(Column, DAILY_COLUMNS)), records, layouts=worksheet_layouts(runs)
        ),
        summary_table(runs, recent_days=3 if has_forecast else 5),
    ]
    surveys, about_surveys = survey_rows(season, runs, counted)
    add_surveys(result, surveys)
    result.findings += about_surveys
    _add_records(result, season, reconcile)
    return result
