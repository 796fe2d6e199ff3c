"""Which models to fit, and which one's estimate to report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from mrcli.analyses.shared.experiment import choice_wording, consistency
from mrcli.analyses.shared.experiment.admission import counts_to_fit
from mrcli.analyses.shared.experiment.by_class import fit_by_class
from mrcli.analyses.shared.experiment.by_movement import fit_by_movement
from mrcli.analyses.shared.experiment.diagnosis import Diagnosis, diagnosis_of
from mrcli.analyses.shared.experiment.events import Variable
from mrcli.analyses.shared.experiment.fits import Fit, Fitter
from mrcli.analyses.shared.experiment.matrices import Movements, as_corrected
from mrcli.analyses.shared.experiment.strata import marking_strata, recovery_strata
from mrcli.findings import Finding, UsageError, note
from mrcli.ledger import weight_notes
from mrcli.ledger.ledger import ledger_of
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.bootstrap import Progress
from mrcli.stats.darroch import UnfittableError

MOST_DARROCH_PARTS = 8


@dataclass
class Choice:
    """`fits` starts with the pooled one. `why` explains `selected`, and `reasons` the diagnosis behind it."""

    fits: list[Fit]
    selected: Fit
    why: str = ""
    reasons: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def _select(pooled: Fit, others: dict[str, Callable[[], Fit]], study: Study, called_for: Sequence[str]) -> Choice:
    """Fit the `others`, and select the analyst's model or else the first that the tests call for and that fits."""
    wanted = list(called_for) if study.model == "auto" else [study.model]
    choice = Choice([pooled], pooled)
    for model, build in others.items():
        try:
            choice.fits.append(build())
        except UnfittableError as problem:
            choice.findings.append(choice_wording.unfitted(model, problem, model in wanted, model in called_for))
    fitted = {fit.model: fit for fit in choice.fits}
    choice.selected = next((fitted[model] for model in wanted if model in fitted), pooled)
    model = choice.selected.model
    choice.why = choice_wording.why(model, study.model, called_for)
    if model == study.model and called_for and model not in called_for:
        choice.findings.append(choice_wording.overruled(called_for[0]))
    for fit in choice.fits:
        # A doubt about an estimate that is only shown for comparison is no warning about the answer.
        asked = fit in (pooled, choice.selected) or study.by or study.length_breaks or study.pool_rows
        choice.findings += [found if asked else note(found.code, found.message) for found in fit.findings]
    return choice


def _variable(study: Study, diagnosis: Diagnosis) -> Variable:
    if study.by == "sex" and study.length_breaks:
        raise UsageError("Length breaks stratify by length, so they cannot go with --by sex.")
    if study.by or study.length_breaks:
        return study.by or "length"
    tested = [test.variable for test in diagnosis.selectivity if test.verdict]
    selective = [test.variable for test in diagnosis.selectivity if test.treated_as in ("II", "III")]
    candidates: list[Variable] = [*diagnosis.stratify_by, *diagnosis.unresolved, *selective, *tested, "sex"]
    return candidates[0]


def _darroch(season: Season, fitter: Fitter) -> Fit:
    ledger, study = ledger_of(season), season.study
    rows = marking_strata(ledger, study.marking_strata)
    # The model needs as many recovery strata as marking strata, which thirds may not give.
    parts = 3 if study.pool_columns else min(max(len(set(study.pool_rows or rows.labels)), 3), MOST_DARROCH_PARTS)
    columns = recovery_strata(ledger, study.recovery_strata, parts)
    movements, apportioned = as_corrected(ledger, (rows, columns))
    fit = fit_by_movement(
        movements,
        fitter,
        apportioned,
        lambda row: rows.index(row.date, row.site, row.batch_mark),
        lambda row: columns.index(row.date, row.site, None),
    )
    fit.notes.insert(0, f"Darroch's marking strata are by {rows.basis}, and its recovery strata by {columns.basis}.")
    return fit


def _fitted_so_far(season: Season) -> dict[str, Fit | UnfittableError]:
    return {}


def _once(season: Season, model: str, build: Callable[[], Fit]) -> Fit:
    """Each model is fitted to a season once, however many analyses ask for it."""
    fitted = season.derive(_fitted_so_far)
    if model not in fitted:
        try:
            fitted[model] = build()
        except UnfittableError as problem:
            fitted[model] = problem
    outcome = fitted[model]
    if isinstance(outcome, UnfittableError):
        raise outcome
    return outcome


def choose(season: Season, progress: Progress | None = None, comparisons: bool = True) -> Choice:
    """With `comparisons`, also fit the models that are only to be shown beside the selected one."""
    ledger, study, diagnosis = ledger_of(season), season.study, diagnosis_of(season)
    counts = counts_to_fit(ledger.total_marked, ledger.total_examined, ledger.total_recaptured)
    fitter, variable = Fitter(study, ledger.corrections, progress), _variable(study, diagnosis)
    called_for = []
    if diagnosis.consistency.needs_darroch:
        called_for.append("darroch")
    if diagnosis.stratify_by:
        called_for.append("stratified")
    shown = {study.model, *(called_for if study.model == "auto" else ())}
    if comparisons and (study.by or study.length_breaks or (study.model == "auto" and diagnosis.unresolved)):
        shown.add("stratified")
    if comparisons and study.pool_rows:
        shown.add("darroch")
    others: dict[str, Callable[[], Fit]] = {}
    if "stratified" in shown:
        others["stratified"] = partial(
            _once, season, "stratified", partial(fit_by_class, variable, diagnosis.events, counts, fitter)
        )
    if "darroch" in shown:
        others["darroch"] = partial(_once, season, "darroch", partial(_darroch, season, fitter))
    choice = _select(_once(season, "pooled", partial(fitter.pooled, counts)), others, study, called_for)
    choice.reasons = list(diagnosis.reasons)
    if diagnosis.events.weighted:
        choice.reasons += weight_notes.notes(ledger.weighing.counted)
    model = choice.selected.model
    if model == "stratified" and not study.min_length:
        # The samples share C among the strata. With a length limit, the ledger has already raised these.
        choice.findings += weight_notes.doubts(ledger.weighing.counted, season.asl.at())
    choice.findings += diagnosis.findings(variable if model == "stratified" else None)
    other_variable_remains = model == "stratified" and bool(set(diagnosis.stratify_by) - {variable})
    if other_variable_remains or (model != "pooled" and len(called_for) > 1):
        choice.findings.append(choice_wording.too_many_kinds(choice.selected.description))
    return choice


def choice_for_matrix(movements: Movements, fitter: Fitter) -> Choice:
    """Darroch's estimate is shown beside the pooled one unless the pooled model alone is asked for."""
    study, matrix = fitter.study, movements.matrix
    recaptured = float(matrix.recaptures.sum())
    counts = counts_to_fit(float(matrix.marked.sum()), float(matrix.unmarked.sum()) + recaptured, recaptured)
    tests = consistency.assess(movements.pooled(*movements.groups(study)), study.alpha, study.seed)
    others: dict[str, Callable[[], Fit]] = {}
    if study.model != "pooled":
        others["darroch"] = lambda: fit_by_movement(movements, fitter)
    choice = _select(fitter.pooled(counts), others, study, ["darroch"] if tests.needs_darroch else [])
    choice.reasons = [tests.reason, "A matrix holds no sexes or lengths, so selectivity is untested."]
    return choice
