"""The abundance estimate: from a season, from three counts, or from a matrix."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from mrcli import audit
from mrcli.analyses.abundance import wording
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
from mrcli.experiment import mixing
from mrcli.experiment.admission import admit_experiment, counts_to_fit
from mrcli.experiment.decide import Choice, choice_for_matrix, choose
from mrcli.experiment.diagnosis import diagnosis_of
from mrcli.experiment.diagnosis_wording import untested
from mrcli.experiment.figures import bootstrap_chart
from mrcli.experiment.fits import Fitter, Line, add_precision
from mrcli.experiment.strata import from_file
from mrcli.findings import Finding, UsageError, warning
from mrcli.forms.counts import Survey
from mrcli.ledger.book import Step
from mrcli.ledger.cross_checks import tag_loss
from mrcli.ledger.ledger import ledger_of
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


def _result(
    title: str, choice: Choice, steps: list[Step], study: Study, unknown: list[str], fish: str = "fish"
) -> Result:
    result = Result("abundance", title, [abundance_table(choice, study.confidence), ledger_table(steps)])
    result.summary = [wording.headline(choice, study.confidence, fish), choice.why, *wording.untested(unknown)]
    result.notes = list(choice.reasons)
    result.findings = list(choice.findings)
    result.methods = wording.model_methods(choice)
    for fit in choice.fits:
        result.tables += map(_off_screen, fit.tables)
        result.notes += fit.notes
        result.charts += bootstrap_chart(fit)
    result.tables += bootstrap_tables(choice)
    add_precision(result, choice.selected.total, study)
    return result


def _off_screen(table: Table) -> Table:
    layouts = None if table.layouts is None else [replace(layout, on_screen=False) for layout in table.layouts]
    return replace(table, on_screen=False, layouts=layouts)


def _by_effect(on_forms: list[Finding], choice: Choice, others: list[Alternative]) -> list[Finding]:
    """The findings in order of how far they could move the estimate, each quoting that where it is known.

    Such a finding has the fact `moves`: the change in the estimate, in SEs.
    """
    by_place = {(other.finding.code, other.finding.place): other for other in others if other.finding}
    total = choice.selected.total
    sized = [(UNSIZED_DOUBT, found) for found in choice.findings]
    for found in on_forms:
        if other := by_place.get((found.code, found.place)):
            quote = wording.under_the_other_answer(other, total.estimate)
            worded = audit.with_sentence(found, quote)
            if total.se > 0:
                worded = worded.reworded(worded.message, moves=abs(other.estimate - total.estimate) / total.se)
            sized.append((abs(other.change), worded))
        else:
            sized.append((UNSIZED_DOUBT if found.place.row is None else 0.0, found))
    sized.sort(key=lambda pair: (pair[1].level == "note", -pair[0]))
    return [found for _, found in sized]


def abundance(season: Season, progress: Progress | None = None) -> Result:
    """Diagnose the experiment, fit the model that it calls for, and account for M, C and R."""
    findings = admit_experiment(season, audit.ABUNDANCE, also_reads=("surveys",))
    ledger, study, choice = ledger_of(season), season.study, choose(season, progress)
    total, loss = choice.selected.total, tag_loss(season, ledger)
    unknown = untested(diagnosis_of(season)) + (["tag loss"] if loss and loss.rate is None else [])
    others = alternatives(season, ledger, total.estimate)
    result = _result(season.name, choice, ledger.steps, study, unknown, wording.population(season))
    result.findings = _by_effect(findings, choice, others)
    result.summary += wording.open_questions(others)
    result.methods += wording.correction_methods(ledger, study)
    if loss:
        result.tables.append(tag_loss_table(loss))
        result.notes.append(wording.tag_loss_sentence(loss))
    result.tables += supporting_tables(ledger)
    if season.forms.get("surveys"):
        _add_expansion(result, season, total)
    exact = choice.selected.model == "pooled" and not ledger.corrections and not study.min_length
    result.tables.append(sensitivity_table(others, exact))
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
    """Chapman's estimate from three counts. `settings` are keys of study.toml, such as `confidence`."""
    study = overridden(Study(), settings)
    if study.model not in ("auto", "pooled") or study.by or study.length_breaks or study.pool_rows or study.min_length:
        raise UsageError("Three counts give only the pooled model. Strata and length limits need a season's forms.")
    fit = Fitter(study, progress=progress).pooled(counts_to_fit(marked, examined, recaptured))
    choice = Choice([fit], fit, "The pooled model is the only one that three counts allow.", [], fit.findings)
    return _result("Abundance from counts", choice, _given(fit.total, None), study, [_BY_CLASS, "mixing"])


def abundance_from_matrix(path: str | PathLike[str], progress: Progress | None = None, **settings: Any) -> Result:
    """The pooled and Darroch estimates from a matrix in the SPAS layout."""
    study, file = overridden(Study(), settings), Path(path)
    if study.model in ("stratified", "covariate") or study.by or study.length_breaks or study.min_length:
        raise UsageError("A matrix holds no sexes or lengths, so it gives only the pooled and Darroch models.")
    matrix = read_matrix(file)
    movements = from_file(matrix)
    choice = choice_for_matrix(movements, Fitter(study, progress=progress))
    tests = mixing.assess(movements.pooled(*movements.groups(study)), study.alpha)
    unknown = [_BY_CLASS, "mixing"] if tests.untested else [_BY_CLASS]
    result = _result(file.name, choice, _given(choice.fits[0].total, file.name), study, unknown)
    result.findings += matrix.findings
    return result
