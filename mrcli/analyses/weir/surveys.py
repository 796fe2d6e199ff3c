"""Each year's peak survey count beside the weir's count of the same fish."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from mrcli.analyses.shared.passage.counted_runs import CountedRun
from mrcli.analyses.shared.passage.series import WeirSeries, hours_by_day, weir_series
from mrcli.analyses.shared.passage.usual_run import LARGE_GAP
from mrcli.analyses.shared.peak_survey import Peak, peak_of
from mrcli.analyses.shared.survey_doubts import peak_doubts
from mrcli.analyses.weir.worksheet import Run
from mrcli.findings import Finding, warning
from mrcli.forms.counts import Survey, WeirDay
from mrcli.forms.form import Form
from mrcli.prose import listing
from mrcli.results import ALL, Record
from mrcli.season.season import Season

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
    rows = [row.model_copy(update={"species": None}) for row in season.so_far(form.rows) if row.species in named]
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
    count = int(series.counts.sum())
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
