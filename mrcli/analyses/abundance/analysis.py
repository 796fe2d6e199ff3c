"""The abundance estimate: from a season, from three counts, or from a matrix."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from mrcli.analyses.abundance import wording
from mrcli.analyses.abundance.ledger_tables import ledger_table, supporting_tables, tag_loss_table
from mrcli.analyses.abundance.sensitivity import Alternative, alternatives
from mrcli.analyses.abundance.tables import abundance_table, bootstrap_tables, sensitivity_table
from mrcli.analyses.shared import bearing
from mrcli.analyses.shared.experiment import consistency
from mrcli.analyses.shared.experiment.admission import admit_experiment, counts_to_fit
from mrcli.analyses.shared.experiment.choice import Choice, choice_for_matrix, choose
from mrcli.analyses.shared.experiment.diagnosis import diagnosis_of
from mrcli.analyses.shared.experiment.explanations import outcome_of_pooling, outcome_of_tests
from mrcli.analyses.shared.experiment.figures import bootstrap_chart
from mrcli.analyses.shared.experiment.fits import Fitter, Line
from mrcli.analyses.shared.experiment.matrices import from_file
from mrcli.analyses.shared.experiment.precision import add_precision
from mrcli.findings import Finding, UsageError
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.steps import Step
from mrcli.ledger.tag_loss import tag_loss
from mrcli.results import Result, Table
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.study_file import overridden
from mrcli.stats.bootstrap import Progress

UNSIZED_DOUBT = 0.05
"""Where a warning about the model, whose effect cannot be worked out, is put among those whose effect can."""


def _result(title: str, choice: Choice, steps: list[Step], study: Study, tests: str, fish: str = "fish") -> Result:
    result = Result("abundance", title, [abundance_table(choice, study.confidence), ledger_table(steps)])
    result.summary = [
        wording.headline(choice, study.confidence, fish),
        wording.trust(tests, choice.findings),
        choice.why,
    ]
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
    """The findings in order of how far they could move the estimate, each quoting that where it is known."""
    by_place = {(other.finding.code, other.finding.place): other for other in others if other.finding}
    sized = [(UNSIZED_DOUBT, found) for found in choice.findings]
    for found in on_forms:
        if other := by_place.get((found.code, found.place)):
            quote = wording.under_the_other_answer(other, choice.selected.total.estimate)
            sized.append((abs(other.change), bearing.with_sentence(found, quote)))
        else:
            sized.append((UNSIZED_DOUBT if found.place.row is None else 0.0, found))
    sized.sort(key=lambda pair: (pair[1].level == "note", -pair[0]))
    return [found for _, found in sized]


def abundance(season: Season, progress: Progress | None = None) -> Result:
    """Diagnose the experiment, fit the model that it calls for, and account for M, C and R."""
    findings = admit_experiment(season, bearing.ABUNDANCE, also_reads=("surveys",))
    ledger, study, choice = ledger_of(season), season.study, choose(season, progress)
    total, tests = choice.selected.total, outcome_of_tests(diagnosis_of(season))
    others = alternatives(season, ledger, total.estimate)
    result = _result(season.name, choice, ledger.steps, study, tests, wording.population(season))
    result.findings = _by_effect(findings, choice, others)
    result.summary[1] = wording.trust(tests, result.findings, others)
    result.methods += wording.correction_methods(ledger, study)
    if study.min_length and ledger.scale.corrected:
        result.summary.append(result.notes.pop(0))
    if loss := tag_loss(season, ledger):
        result.tables.append(tag_loss_table(loss))
        result.summary.append(wording.tag_loss_sentence(loss))
    result.tables += supporting_tables(ledger)
    if season.forms.get("surveys"):
        from mrcli.analyses.abundance.expansion import add_expansion

        add_expansion(result, season, total)
    exact = choice.selected.model == "pooled" and not ledger.corrections and not study.min_length
    result.tables.append(sensitivity_table(others, exact))
    return result


def _given(line: Line, file: str | None) -> list[Step]:
    step = "Total of the matrix" if file else "As given"
    return [
        Step("M", step, line.marked, file),
        Step("C", step, line.examined or 0, file),
        Step("R", step, line.recaptured, file),
    ]


def abundance_from_counts(
    marked: int, examined: int, recaptured: int, progress: Progress | None = None, **settings: Any
) -> Result:
    """Chapman's estimate from three counts. `settings` are keys of study.toml, such as `confidence`."""
    study = overridden(Study.model_construct(), settings)
    if study.model not in ("auto", "pooled") or study.by or study.length_breaks or study.pool_rows or study.min_length:
        raise UsageError("Three counts give only the pooled model. Strata and length limits need a season's forms.")
    fit = Fitter(study, progress=progress).pooled(counts_to_fit(marked, examined, recaptured))
    untested = "Counts alone leave selectivity by length and sex, and mixing between the events, untested."
    choice = Choice([fit], fit, "The pooled model is the only one that three counts allow.", [untested], fit.findings)
    return _result("Abundance from counts", choice, _given(fit.total, None), study, "No assumption could be tested")


def abundance_from_matrix(path: str | PathLike[str], progress: Progress | None = None, **settings: Any) -> Result:
    """The pooled and Darroch estimates from a matrix in the SPAS layout."""
    from mrcli.reading.matrix import read_matrix

    study, file = overridden(Study.model_construct(), settings), Path(path)
    if study.model in ("stratified", "covariate") or study.by or study.length_breaks or study.min_length:
        raise UsageError("A matrix holds no sexes or lengths, so it gives only the pooled and Darroch models.")
    matrix = read_matrix(file)
    movements = from_file(matrix)
    choice = choice_for_matrix(movements, Fitter(study, progress=progress))
    tests = outcome_of_pooling(consistency.assess(movements.pooled(*movements.groups(study)), study.alpha))
    result = _result(file.name, choice, _given(choice.fits[0].total, file.name), study, tests)
    result.findings += matrix.findings
    return result
