"""A table of counts: an estimate for each row, or the total over its rows as strata."""

import math
from collections.abc import Sequence
from typing import Any

from mrcli.analyses.abundance.designs import shared
from mrcli.analyses.abundance.precision import add_precision
from mrcli.analyses.abundance.tables import ledger_table
from mrcli.experiment import count_strata
from mrcli.experiment.count_strata import Strata, strata_of, wants_total
from mrcli.experiment.fits import Line
from mrcli.findings import Finding, warning
from mrcli.forms.events import Experiment
from mrcli.ledger.book import Step
from mrcli.ledger.count_table import Counted, CountTable, fault_of, table_of
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import listing, number, percent, plural
from mrcli.results.tables import ALL, PERCENT, Column, Record, Result, Table, lay_out
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats import intervals
from mrcli.stats.chapman import FEW_RECAPTURES, FORMULAS, Chapman, exact_interval
from mrcli.stats.closed import Estimate

MOST_NAMED = 36
_EFFICIENCY = Column("efficiency", "R/M", PERCENT)


def _estimate(fit: Chapman, study: Study) -> Estimate:
    """Carlson's u (M + 1) / (m + 1) for the unmarked is Chapman's estimate less the marks, and has its variance."""
    limits = exact_interval(fit, study.confidence)
    if study.interval == "normal" and fit.recaptured:
        limits = intervals.normal(fit.estimate, fit.se, study.confidence).at_least(fit.handled)
    marks = fit.marked if study.marks_from_catch else 0
    return Estimate(
        fit.estimate - marks, fit.se, limits._replace(lower=limits.lower - marks, upper=limits.upper - marks)
    )


def _record(model: str, name: str, fit: Chapman, study: Study) -> dict[str, Any]:
    figures = shared.figures(_estimate(fit, study), study.confidence)
    if not fit.recaptured:
        figures = {"lower": figures["lower"], "interval": "exact", "reason": "no recaptures"}
    counts = (fit.marked, fit.examined, fit.recaptured)
    return shared.record(model, name, counts, study.confidence, efficiency=fit.recaptured / fit.marked, **figures)


def _stub(table: CountTable) -> str:
    return ", ".join(table.naming) or "Row"


def _fish(season: Season) -> str:
    return "unmarked " * season.study.marks_from_catch + (season.species or "fish")


def _methods(study: Study, where: str) -> list[str]:
    name = FORMULAS[study.abundance_formula].name
    said = [f"Abundance was estimated {where} with {name}'s form of the Petersen estimator (Seber 1982)."]
    if study.marks_from_catch:
        said.append(
            "The marked fish had already been counted in the catch, so they were subtracted (Carlson et al. 1998)."
        )
    normal = study.interval == "normal"
    return [
        *said,
        "Limits assumed a normal distribution." if normal else "Limits came from a mid-P test of the recaptures.",
    ]


def _limits(study: Study) -> str:
    return f"Limits are {percent(study.confidence)} ({study.interval or 'exact'})."


def _chart(name: str, caption: str, rows: Sequence[Record], stub: str, rates: bool) -> list[Chart]:
    """Too many rows to name are numbered, and have no error bars."""
    if len(rows) < 2 or all(row["estimate"] is None for row in rows):
        return []
    drawn = {"Passage" if rates else "Abundance": [(row["estimate"], row["se"]) for row in rows]}
    if rates:
        shares = [(min(row["efficiency"], 1.0), row["marked"]) for row in rows]
        drawn = {"Efficiency (%)": [(100 * p, 100 * math.sqrt(p * (1 - p) / n)) for p, n in shares]} | drawn
    if len(rows) > MOST_NAMED:
        order = list(range(1, len(rows) + 1))
        series = [Series(label, order, [value or 0 for value, _ in own]) for label, own in drawn.items()]
        return [Chart(name, caption, [Panel("columns", "Row of the table", own.label, [own]) for own in series])]
    x = [row["stratum"].replace(" to ", "–") for row in rows]
    series = [Series(label, x, [value for value, _ in own], [se for _, se in own]) for label, own in drawn.items()]
    panels = [Panel("bars", stub, own.label, [own]) for own in series]
    return [Chart(name, f"{caption}, with bars of one standard error", panels)]


# --- An estimate for each row.


def _of_row(own: Counted, study: Study) -> dict[str, Any]:
    reason = fault_of(own, study.abundance_formula == "bailey")
    reason = reason or ("no release" if not own.marked else "no catch" if not own.examined else None)
    if reason:
        return shared.record(
            "pooled", own.name, (own.marked, own.examined, own.recaptured), study.confidence, reason=reason
        )
    fit = FORMULAS[study.abundance_formula](own.marked or 0, own.examined or 0, own.recaptured or 0)
    return _record("pooled", own.name, fit, study)


def _too_few(season: Season, table: CountTable, rows: Sequence[Record]) -> list[Finding]:
    few = [row["stratum"] for row in rows if row["estimate"] is not None and row["recaptured"] < FEW_RECAPTURES]
    message = (
        f"{plural(len(few), 'estimate')} on fewer than {FEW_RECAPTURES} recaptures may be biased low: "
        f"{table.cite(listing(few, most=6))}."
    )
    return [warning("few-recaptures", message, season.form(Experiment).at())] if few else []


def _each_row(season: Season) -> Result:
    table, study = table_of(season), season.study
    taken = {column.key for column in (*shared.COLUMNS, _EFFICIENCY)} | {"year", "season", "status", "cause", "group"}
    labels = {h: f"label_{h}" if h.lower() in taken else h for own in table.rows[:1] for h in own.labels}
    rows: list[Record] = [
        _of_row(own, study)
        | {"selected": True, "group": own.name if len(table.rows) > 1 else None}
        | {labels[heading]: cell or None for heading, cell in own.labels.items()}
        for own in table.rows
    ]
    title, stub = "Abundance estimates", _stub(table)
    layout = lay_out(
        title,
        [Column("stratum", stub), *shared.COUNTS, *shared.ESTIMATE, shared.REASON],
        rows,
        footnotes=[f"M marked, C examined, R recaptured. {_limits(study)}"],
    )
    estimates = Table(
        "abundance", title, [*shared.COLUMNS, _EFFICIENCY, *map(Column, labels.values())], rows, layouts=[layout]
    )
    result = Result(
        "abundance", season.name, [estimates, ledger_table(table.steps)], methods=_methods(study, "for each row")
    )
    made = sorted((row for row in rows if row["estimate"] is not None), key=lambda row: row["estimate"])
    if len(rows) == 1:
        result.summary = [shared.headline(rows[0], "Estimated abundance", _fish(season))]
    elif made:
        low, high = (
            f"{number(row['estimate'])} {_fish(season)} ({table.cite(row['stratum'])})" for row in (made[0], made[-1])
        )
        reach = f"ranged from {low} to {high}" if len(made) > 1 else f"was {low}"
        result.summary = [f"Estimated abundance {reach}, in {len(made):,} of {plural(len(rows), 'row')}."]
    else:
        result.summary = ["No row gives an estimate."]
    apart = "Each row is an experiment of its own. If they are strata of one population, add --total."
    result.summary.append(apart if len(rows) > 1 else "The pooled model is the only one that three counts allow.")
    if study.precision is not None:
        met = sum(
            row["relative_precision"] is not None and row["relative_precision"] <= study.precision for row in made
        )
        result.summary.append(
            f"The objective of ±{percent(study.precision)} was met in {met:,} of {plural(len(rows), 'row')}."
        )
    result.findings = _too_few(season, table, rows)
    result.charts = _chart("estimates", "Estimated abundance", rows, stub, rates=False)
    return result


# --- The rows as strata.


def _stratified(found: Strata, study: Study) -> dict[str, Any]:
    if len(found.strata) == 1:
        return _record("stratified", ALL, found.pooled, study)
    parts, fit = [_estimate(own.fit, study) for own in found.strata], found.pooled
    total, se = math.fsum(part.value for part in parts), math.hypot(*(part.se for part in parts))
    limits = intervals.of_sum([part.value for part in parts], [part.interval for part in parts])
    figures = shared.figures(Estimate(total, se, limits), study.confidence)
    counts = (fit.marked, fit.examined, fit.recaptured)
    return shared.record("stratified", ALL, counts, study.confidence, efficiency=fit.recaptured / fit.marked, **figures)


def _pooling_notes(found: Strata, table: CountTable) -> list[str]:
    joined = [own for own in found.strata if len(own.rows) > 1] if len(found.strata) > 1 else []
    bare = [row.name for own in found.strata for row in own.rows if not row.marked or row.recaptured is None]
    said = []
    if bare:
        said.append(f"With no release to go by, {table.cite(listing(bare))} took the neighbours' rate.")
    if joined:
        said.append(
            f"Neighbours were pooled to reach {FEW_RECAPTURES} recaptures: {listing(own.name for own in joined)}."
        )
    return [" ".join(said)] if said else []


def _ledger(season: Season, found: Strata) -> Table:
    steps = list(table_of(season).steps)
    unseen = [row for own in found.strata for row in own.rows if row.recaptured is None and row.marked]
    for own in found.left_out:
        place = (own.row.file, (own.row.row,))
        steps += [
            Step("M", "No catch recorded", -(own.marked or 0), *place),
            Step("R", "No catch recorded", -(own.recaptured or 0), *place),
        ]
    steps += [Step("M", "Recaptures not recorded", -(own.marked or 0), own.row.file, (own.row.row,)) for own in unseen]
    return ledger_table(steps)


def _total(season: Season) -> Result:
    study, found, table = season.study, strata_of(season), table_of(season)
    stub = _stub(table)
    called_for, why = count_strata.called_for(found, study.alpha)
    model = called_for if study.model == "auto" else study.model
    totals = [_record("pooled", ALL, found.pooled, study), _stratified(found, study)]
    strata = [_record("stratified", own.name, own.fit, study) for own in found.strata] if len(found.strata) > 1 else []
    selected = next(row for row in totals if row["model"] == model)
    selected["selected"] = True
    starred = [{**row, "model": row["model"].capitalize() + " *" * row["selected"]} for row in totals]
    counts = (number(selected[column.key]) for column in shared.COUNTS)
    key = "From {} marked (M), {} examined (C) and {} recaptured (R).".format(*counts)
    key += f" {_limits(study)} * The selected estimate."
    of_totals = [Column("model", "Model"), *shared.ESTIMATE, shared.REASON]
    of_strata = [Column("stratum", stub), *shared.COUNTS, _EFFICIENCY, *shared.ESTIMATE[:2]]
    layouts = [
        lay_out("Abundance estimates", of_totals, starred, footnotes=[key]),
        lay_out("Estimates by stratum", of_strata, strata),
    ]
    estimates = Table(
        "abundance", "Abundance estimates", [*shared.COLUMNS, _EFFICIENCY], [*totals, *strata], layouts=layouts
    )
    tables = [estimates, _ledger(season, found), count_strata.tests_table(found, study.alpha, False)]
    result = Result("abundance", season.name, tables, notes=_pooling_notes(found, table), findings=list(found.findings))
    differed = found.p_value is not None and found.p_value < study.alpha
    reason = "as asked;" if model != called_for else "because" if differed or model == "pooled" else "by default;"
    result.summary = [
        shared.headline(selected, "Estimated abundance", _fish(season)),
        f"The {model} total is used {reason} {why}.",
    ]
    if model == "pooled" and differed:
        result.findings.append(warning("model-overruled", f"The pooled total was asked for, but {why}."))
    if found.left_out:
        result.summary.append(
            f"With no catch recorded, {table.cite(listing(own.name for own in found.left_out))} is left out."
        )
    result.methods = [
        *_methods(study, "within each stratum, and from all strata pooled,"),
        f"Neighboring periods were pooled until each had {FEW_RECAPTURES} recaptures, and the strata were added.",
        count_strata.METHOD,
    ]
    result.charts = _chart("strata", "Efficiency and passage by period", strata, stub, rates=True)
    add_precision(
        result, Line(ALL, 0, None, found.pooled.recaptured, selected["estimate"] or 0, selected["se"] or 0, None), study
    )
    return result


def from_counts(season: Season) -> Result:
    return _total(season) if wants_total(season) else _each_row(season)
