"""The weir office's morning summary and in-season worksheet."""

import datetime as dt
from collections.abc import Sequence
from os import PathLike

from mrcli.analyses.shared import bearing
from mrcli.analyses.shared.audit import admit, require_one_species
from mrcli.analyses.shared.run_chart import passage_chart
from mrcli.analyses.weir.layouts import summary_table, worksheet_layouts
from mrcli.analyses.weir.projection import add_projection
from mrcli.analyses.weir.records import add_reconciliation, temperature_table, vial_table
from mrcli.analyses.weir.wording import add_morning_notes, add_sentences
from mrcli.analyses.weir.worksheet import CRAFT, DAILY_COLUMNS, run_of
from mrcli.findings import DataError, error, warning
from mrcli.forms.counts import LoggerReading
from mrcli.prose import full_day
from mrcli.results import Column, Result, Table
from mrcli.season.checks.as_of import LONGEST_SEASON_DAYS
from mrcli.season.checks.weir_rows import series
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


def weir(
    season: Season,
    as_of: dt.date | str | None = None,
    history: PathNames | None = None,
    reconcile: str | PathLike[str] | None = None,
) -> Result:
    """Report to `as_of`: by default that of study.toml, or else the last day counted.

    Every species is shown unless one is asked for.
    """
    if as_of is not None:
        season = season.with_settings(as_of=as_of)
    findings = admit(season, bearing.WEIR, [("weir",)], ("weir",), consults=("asl", "temperatures"))
    if chosen := season.options.get("species"):
        require_one_species(season)
    rows = season.ours(season.weir.rows) if chosen else season.weir.rows
    counted = [row.date for row in rows if row.date and season.passage(row) is not None]
    date = _day_reported(season, counted)
    several_sites = len({row.site for row in rows}) > 1
    runs = [run_of(season, days, date, several_sites) for days in series(rows) if any(when <= date for when, _ in days)]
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
    if date not in counted:
        latest = max(when for when in counted if when < date)
        message = f"There is no count after {full_day(latest)}. The days since are missing, not zero."
        result.findings.append(warning("missing-day", message, season.weir.at()))
    if several_sites and season.study.escapement_goal:
        message = "An escapement goal is for one weir, so it is not applied to several. Give each weir its own season."
        result.findings.append(warning("unknown-site", message, season.weir.at()))
    if undated := sum(season.passage(row) or 0 for row in rows if row.date is None):
        result.findings.append(
            warning("missing-value", f"{undated:,} fish with no date are not in these totals.", season.weir.at())
        )
    add_sentences(result, runs, date)
    add_morning_notes(result, runs, date)
    add_projection(result, season, runs, history)
    records = sorted((record for run in runs for record in run.days), key=lambda record: record["date"])
    columns = list(map(Column, (*DAILY_COLUMNS, "projection", "estimated", *CRAFT)))
    result.tables[:0] = [
        Table("daily", "Daily weir worksheet", columns, records, layouts=worksheet_layouts(runs)),
        summary_table(runs),
    ]
    last = season.as_of or dt.date.max
    if reconcile is not None:
        add_reconciliation(result, season, reconcile, last)
    if season.form(LoggerReading):
        result.tables.append(temperature_table(season, last))
    if (vials := vial_table(season)).rows:
        result.tables.append(vials)
    return result
