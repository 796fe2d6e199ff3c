"""The abundance estimate: from a season, from three counts, or from a matrix."""

import math
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from mrcli import audit
from mrcli.analyses.abundance import wording
from mrcli.analyses.abundance.precision import add_precision
from mrcli.analyses.abundance.sensitivity import Alternative, alternatives
from mrcli.analyses.abundance.tables import (
    AS_GIVEN,
    abundance_table,
    bootstrap_tables,
    ledger_table,
    sensitivity_table,
    supporting_tables,
    tag_loss_table,
)
from mrcli.experiment import decision_wording, fit_wording, mixing
from mrcli.experiment.admission import admit_experiment
from mrcli.experiment.designs import other_design
from mrcli.experiment.diagnosis import diagnosis_of
from mrcli.experiment.diagnosis_wording import held_note, untested
from mrcli.experiment.figures import bootstrap_chart
from mrcli.experiment.fits import Fitter, Line
from mrcli.experiment.models import Models, models_of, models_of_counts, models_of_matrix
from mrcli.experiment.strata import from_file
from mrcli.findings import Finding, UsageError, warning
from mrcli.forms.counts import Survey
from mrcli.ledger.book import Step
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.lost_marks import tag_loss
from mrcli.passage.surveys import peak_doubts, peak_of
from mrcli.reading.matrix import read_matrix
from mrcli.results.phrases import day, listing, number
from mrcli.results.tables import HUNDREDTHS, WHOLE, Column, Result, Table
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.study_file import overridden
from mrcli.stats.bootstrap import Progress
from mrcli.stats.expansion import expansion_factor

# --- Reporting the factor that expands a peak survey count to abundance.

EXPANSION_COLUMNS = [
    Column("peak_count", "Peak count", WHOLE),
    Column("factor", "Expansion factor", HUNDREDTHS),
    Column("se", "SE", HUNDREDTHS),
]


def _add_expansion(result: Result, season: Season, abundance: Line) -> None:
    form, peak = season.form(Survey), peak_of(season)
    if peak is None:
        if form.rows:
            message = "No survey is known to be of the species estimated, so there is no expansion factor. Set species."
            result.findings.append(warning("bad-peak", message, form.at()))
        return
    total = peak.total
    if problem := peak.problem if total else "The peak count is zero":
        result.findings.append(warning("bad-peak", f"{problem}, so there is no expansion factor.", form.at()))
        return
    if peak.left_out:
        message = f"No count of {listing(peak.left_out)} is marked Peak, so the peak count leaves that out."
        result.findings.append(warning("bad-peak", message, form.at(None, "peak")))
    days = {row.date for rows in (season.tagging.rows, season.asl.rows, season.weir.rows) for row in rows if row.date}
    result.findings += peak_doubts(peak, form, sorted(days))
    factor = expansion_factor(abundance.estimate, abundance.se, total)
    parts = listing(
        f"{row.reach or 'the stream'} {row.count:,}" + (f" on {day(row.date)}" if row.date else "")
        for row in peak.counts
    )
    chosen = "the counts marked Peak" if peak.flagged else "the highest count of each reach"
    result.notes.append(f"The peak count adds {chosen}: {parts}.")
    rows = [{"peak_count": total, "factor": factor.value, "se": factor.se}]
    result.tables.append(
        Table("expansion", "Survey expansion factor", EXPANSION_COLUMNS, rows, stubs=0, on_screen=False)
    )
    result.summary.append(
        f"The peak survey count was {total:,}, which gives an expansion factor of {number(factor.value, 2)} (SE "
        f"{number(factor.se or 0, 2)})."
    )
    result.methods.append("The expansion factor is abundance divided by the peak survey count (Clark et al. 2005).")


# --- The abundance estimate: from a season, from three counts, or from a matrix.

_BY_CLASS = "selectivity by length or sex"
UNSIZED_DOUBT = 0.05
"""Where a warning about the model, whose effect cannot be worked out, is put among those whose effect can."""


def _result(title: str, models: Models, steps: list[Step], study: Study, fish: str = "fish") -> Result:
    result = Result("abundance", title, [abundance_table(models, study), ledger_table(steps)])
    result.summary = [wording.headline(models.selected, study.confidence, fish)]
    result.methods = wording.model_methods(models, study)
    for fit in sorted(models.fits, key=lambda fit: fit is not models.selected):
        result.notes += fit_wording.notes(fit, study)
    for fit in models.fits:
        result.tables += map(_off_screen, fit_wording.tables(fit))
        result.charts += bootstrap_chart(fit)
    result.tables += bootstrap_tables(models)
    add_precision(result, models.selected.total, study)
    return result


def _off_screen(table: Table) -> Table:
    layouts = None if table.layouts is None else [replace(layout, on_screen=False) for layout in table.layouts]
    return replace(table, on_screen=False, layouts=layouts)


def _by_effect(
    on_forms: list[Finding], of_model: list[Finding], total: Line, others: list[Alternative]
) -> list[Finding]:
    """The findings in order of how far they could move the estimate, each quoting that where it is known.

    Such a finding has the change in the estimate among its facts: as `moves`, in SEs, and as `change`, a share.
    """
    by_place = {(other.finding.code, other.finding.place): other for other in others if other.finding}
    sized = [(UNSIZED_DOUBT, found) for found in of_model]
    for found in on_forms:
        if other := by_place.get((found.code, found.place)):
            quote = wording.under_the_other_answer(other, total.estimate)
            worded = audit.with_sentence(found, quote) if other.possible else found
            moves = abs(other.estimate - total.estimate) / total.se if total.se else math.inf
            sized.append((abs(other.change), worded.reworded(worded.message, moves=moves, change=abs(other.change))))
        else:
            sized.append((UNSIZED_DOUBT if found.place.row is None else 0.0, found))
    sized.sort(key=lambda pair: (pair[1].level == "note", -pair[0]))
    return [found for _, found in sized]


def abundance(season: Season, progress: Progress | None = None) -> Result:
    """Diagnose the experiment, fit the model that it calls for, and account for M, C and R."""
    if other := other_design(season):
        from mrcli.analyses.abundance.designs import abundance_of_design

        return abundance_of_design(other)
    findings = admit_experiment(season, audit.ABUNDANCE, also_reads=("surveys",))
    ledger, study, diagnosis = ledger_of(season), season.study, diagnosis_of(season)
    models, loss = models_of(season, progress, comparisons=True), tag_loss(season, ledger.marking, ledger.sighted)
    total = models.selected.total
    unknown = untested(diagnosis) + (["tag loss"] if loss and loss.rate is None else [])
    others = alternatives(season, ledger, total.estimate)
    result = _result(season.name, models, ledger.steps, study, wording.population(season))
    result.findings = _by_effect(findings, decision_wording.doubts(season, diagnosis, models), total, others)
    result.summary[1:1] = [
        decision_wording.why(diagnosis, models),
        *wording.untested(unknown),
        *wording.open_questions(others),
    ]
    result.methods += wording.correction_methods(ledger, study)
    if models.selected.covariates and diagnosis.support:
        result.notes.append(held_note(diagnosis.support))
    result.notes[:0] = decision_wording.notes(diagnosis, models)
    if loss:
        result.tables.append(tag_loss_table(loss))
        result.notes.append(wording.tag_loss_sentence(loss))
    result.tables += supporting_tables(ledger)
    if season.forms.get("surveys"):
        _add_expansion(result, season, total)
    exact = models.selected.model == "pooled" and not (ledger.corrections or study.min_length)
    result.tables.append(sensitivity_table(others, exact and study.abundance_formula == "chapman"))
    return result


def _given(line: Line, file: str | None) -> list[Step]:
    step = AS_GIVEN[bool(file)]
    return [
        Step("M", step, line.marked, file),
        Step("C", step, line.examined or 0, file),
        Step("R", step, line.recaptured, file),
    ]


def abundance_from_counts(
    marked: int, examined: int, recaptured: int, progress: Progress | None = None, **settings: Any
) -> Result:
    """The pooled estimate from three counts. `settings` are keys of study.toml, such as `confidence`."""
    study = overridden(Study(), settings)
    if study.model not in ("auto", "pooled") or study.by or study.length_breaks or study.pool_rows or study.min_length:
        raise UsageError("Three counts give only the pooled model. Strata and length limits need a season's forms.")
    models = models_of_counts(Fitter(study, progress=progress), marked, examined, recaptured)
    result = _result("Abundance from counts", models, _given(models.selected.total, None), study)
    why = "The pooled model is the only one that three counts allow."
    result.summary[1:1] = [why, *wording.untested([_BY_CLASS, "mixing"])]
    result.findings = decision_wording.about_models(models, study)
    return result


def abundance_from_matrix(path: str | PathLike[str], progress: Progress | None = None, **settings: Any) -> Result:
    """The pooled and Darroch estimates from a matrix in the SPAS layout."""
    study, file = overridden(Study(), settings), Path(path)
    if study.model in ("stratified", "covariate") or study.by or study.length_breaks or study.min_length:
        raise UsageError("A matrix holds no sexes or lengths, so it gives only the pooled and Darroch models.")
    matrix = read_matrix(file)
    movements = from_file(matrix)
    models = models_of_matrix(movements, Fitter(study, progress=progress))
    tests = mixing.assess(movements.pooled(*movements.groups(study)), study.alpha)
    unknown = [_BY_CLASS, "mixing"] if tests.untested else [_BY_CLASS]
    result = _result(file.name, models, _given(models.fits[0].total, file.name), study)
    result.summary[1:1] = [decision_wording.why(None, models), *wording.untested(unknown)]
    result.findings = [*decision_wording.about_models(models, study), *matrix.findings]
    return result
