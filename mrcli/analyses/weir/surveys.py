"""Peak survey counts beside the weir's count of the same fish."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mrcli.analyses.weir.worksheet import Run
from mrcli.findings import Finding, warning
from mrcli.forms.base import Form
from mrcli.forms.counts import Survey, WeirDay
from mrcli.passage.runs import LARGE_GAP, CountedRun, WeirSeries, hours_by_day, weir_series
from mrcli.passage.surveys import Peak, peak_doubts, peak_of
from mrcli.results.phrases import listing, number, percentage
from mrcli.results.tables import ALL, DATE, HUNDREDTHS, PERCENT, WHOLE, Column, Record, Result, Table, lay_out
from mrcli.season.season import Season

# --- Each year's peak survey count beside the weir's count of the same fish.

NEARLY_ALL = 0.9


def _forms(season: Season, year: int) -> tuple[dict[int, Form[Survey]], list[Finding]]:
    """The surveys of this year and of earlier ones. A year with an error is left out, so that it stops nothing."""
    held = season.archive.years_of.get(Survey.form, set()) if season.archive else set()
    read = {year: (season.forms, season.findings)}
    if season.archive and held - {year}:
        read = {own: season.archive.season(own) for own in sorted(held) if own <= year}
    forms, findings = {}, []
    for own, (every, found) in read.items():
        problems = [one for one in found if one.place.form == Survey.form and one.level != "note"]
        findings += [replace(problem, level="warning") for problem in problems]
        if every.get(Survey.form) and not any(problem.level == "error" for problem in problems):
            forms[own] = every[Survey.form]
    return forms, list(dict.fromkeys(findings))


def _peak(season: Season, form: Form[Survey], species: str | None, alone: bool) -> Peak | None:
    """A survey that names no species is of the one being analysed, or of the weir's only one."""
    named = {species, None} if alone or species == season.species else {species}
    if species is None and alone and len(present := {row.species for row in form.rows}) == 1:
        named = present
    rows = [replace(row, species=None) for row in season.so_far(form.rows) if row.species in named]
    return peak_of(replace(season, forms={Survey.form: replace(form, rows=rows)}))


def _mostly_counted(series: WeirSeries) -> bool:
    return not series.sparse and bool(series.counts.sum() >= (1 - LARGE_GAP) * series.filled().sum())


def _this_year(season: Season, run: Run, counted: CountedRun) -> Record:
    """It is not whole while fish are still to come."""
    usual, later = counted.usual, any(season.is_later(row) and season.passage(row) for row in season.weir.rows)
    running = later or (usual is not None and not run.later and usual.share_by(run.latest["date"]) < NEARLY_ALL)
    figures = {"weir_count": run.latest["cumulative"], "missed": run.latest["cumulative_missed"]}
    return figures | {"escapement": run.latest["escapement"], "whole": not running and _mostly_counted(counted.series)}


def _past_year(season: Season, rows: Sequence[WeirDay], lacking: bool) -> Record | None:
    if (series := weir_series(season, rows, hours_by_day(rows))) is None:
        return None
    count = round(float(series.counts.sum()))
    missed = float(series.filled().sum()) - count if season.study.missed == "estimate" else None
    escapement = count + (missed or 0) - sum(row.harvest or 0 for row in rows)
    whole = not lacking and _mostly_counted(series)
    return {"weir_count": count, "missed": missed, "escapement": escapement, "whole": whole}


def _doubts(year: int, peak: Peak, form: Form[Survey]) -> list[Finding]:
    if peak.problem:
        message = f"{peak.problem} in {year}, so that survey is not compared."
    elif peak.left_out:
        message = f"No count of {listing(peak.left_out)} is marked Peak in {year}, so the peak count leaves that out."
    else:
        return []
    return [warning("bad-peak", message, form.at(None, "peak"))]


def _compared(
    season: Season, run: Run, counted: CountedRun, forms: Mapping[int, Form[Survey]], year: int, alone: bool
) -> tuple[list[Record], list[Finding]]:
    rows: list[Record] = []
    findings: list[Finding] = []
    lacking = counted.usual.flaws.lacking if counted.usual else {}
    for own, form in forms.items():
        if (peak := _peak(season, form, run.species, alone)) is None:
            continue
        past = None if own == year else _past_year(season, counted.past.get(own, []), own in lacking)
        if (weir := _this_year(season, run, counted) if own == year else past) is None:
            continue
        findings += _doubts(own, peak, form)
        if not peak.problem:
            days = season.weir.rows if own == year else counted.past[own]
            findings += peak_doubts(peak, form, [row.date for row in days if row.date])
            escapement, dates = weir["escapement"], [row.date for row in peak.counts if row.date]
            rows.append(
                {"year": own, "species": run.species or ALL, "date": max(dates, default=None), "survey": peak.total}
                | {"reaches": len(peak.counts), **weir}
                | {"share": peak.total / escapement if escapement > 0 else None}
                | {"factor": escapement / peak.total if peak.total and escapement > 0 else None}
            )
    return rows, findings


def survey_rows(
    season: Season, runs: Sequence[Run], counted: Sequence[CountedRun]
) -> tuple[list[Record], list[Finding]]:
    """A row for each species and year that has both a survey and a weir count."""
    year = season.study.year or runs[0].latest["date"].year
    forms, findings = _forms(season, year)
    place = next(iter(forms.values())).at() if forms else season.weir.at()
    if forms and len({run.site for run in runs}) > 1:
        message = "The surveys are not compared with the count, since there are several weirs. Choose one with --where."
        return [], [*findings, warning("bad-peak", message, place)]
    by_key, rows = {run.key: run for run in runs}, list[Record]()
    for own in counted:
        found, doubts = _compared(season, by_key[own.key], own, forms, year, alone=len(runs) == 1)
        rows += found
        findings += doubts
    unnamed = any(row.species is None for form in forms.values() for row in form.rows)
    if unnamed and season.species is None and len(runs) > 1:
        message = "A survey names no species, so it is not compared with the weir's count. Choose one with --species."
        findings.append(warning("bad-peak", message, place))
    return rows, findings


# --- Surveys against the weir count, by year and on average: the table and its sentences.

_COLUMNS = [
    Column("year", "Year"),
    Column("species"),
    Column("date", "Surveyed", DATE),
    Column("survey", "Survey count", WHOLE),
    Column("reaches"),
    Column("weir_count", "Weir count", WHOLE),
    Column("missed", "Missed", WHOLE),
    Column("escapement", "Escapement", WHOLE),
    Column("share", "Share seen", PERCENT),
    Column("share_sd", "SD", PERCENT),
    Column("factor", "Expansion factor", HUNDREDTHS),
    Column("factor_sd", "SD", HUNDREDTHS),
    *map(Column, ("whole", "years")),
]
METHOD = (
    "The peak survey count was divided by the escapement past the weir to give the share seen. The expansion factor "
    "was its inverse. Each was averaged over years with equal weight."
)


def _averaged(rows: Sequence[Record]) -> list[Record]:
    return [row for row in rows if row["whole"] and row["share"] is not None]


def _mean(rows: Sequence[Record]) -> Record | None:
    """None with fewer than two whole years."""
    if len(years := _averaged(rows)) < 2:
        return None
    mean = {"year": ALL, "species": rows[0]["species"], "years": len(years)}
    for key in ("share", "factor"):
        if None not in (values := [row[key] for row in years]):
            mean |= {key: statistics.fmean(values), f"{key}_sd": statistics.stdev(values)}
    return mean


def _sentence(rows: Sequence[Record], mean: Record | None) -> str:
    latest, name = rows[-1], "fish" if rows[0]["species"] == ALL else rows[0]["species"]
    text = f"The {latest['year']} survey counted {number(latest['survey'])} {name}"
    if latest["share"] is not None:
        text += f", or {percentage(latest['share'], 0)} of the escapement" + ("" if latest["whole"] else " counted")
    if mean:
        shares = [row["share"] for row in _averaged(rows)]
        text += (
            f". Over {mean['years']} years surveys saw {percentage(mean['share'], 0)} on average "
            f"(SD {percentage(mean['share_sd'], 0)}), and from {percentage(min(shares), 0)} to "
            f"{percentage(max(shares), 0)}"
        )
    return text + "."


def _footnotes(rows: Sequence[Record]) -> list[str]:
    footnotes = []
    if partial := [row["year"] for row in rows if not row["whole"]]:
        footnotes.append(f"The weir count of {listing(partial)} is not of the whole run, and is in no mean.")
    most = max(row["reaches"] for row in rows)
    if fewer := [row["year"] for row in rows if row["reaches"] < most]:
        footnotes.append(f"Fewer than {most} reaches were surveyed in {listing(fewer)}.")
    return footnotes


def _printed(row: Record) -> Record:
    return {**row, "year": "Mean" if row["year"] == ALL else str(row["year"]), "missed": row.get("missed") or None}


def add_surveys(result: Result, rows: Sequence[Record]) -> None:
    """`rows` are in order of year for each species."""
    title, every, layouts = "Peak survey count against the weir count", list[Record](), []
    for species in dict.fromkeys(row["species"] for row in rows):
        years = [row for row in rows if row["species"] == species]
        mean = _mean(years)
        own = [*years, mean] if mean else years
        every += own
        heading = title if species == ALL else f"{title}: {species}"
        layouts.append(
            lay_out(heading, _COLUMNS, list(map(_printed, own)), footnotes=_footnotes(years), on_screen=False)
        )
        result.summary.append(_sentence(years, mean))
    if rows:
        result.tables.append(Table("survey", title, _COLUMNS, every, layouts=layouts))
        if METHOD not in result.methods:
            result.methods.append(METHOD)
