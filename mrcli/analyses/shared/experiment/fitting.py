"""Fitting each model to a season, once, on the strata that the analyst or the tests chose."""

from contextlib import suppress

from mrcli.analyses.shared.experiment.admission import counts_to_fit
from mrcli.analyses.shared.experiment.diagnosis import Diagnosis, diagnosis_of
from mrcli.analyses.shared.experiment.events import Variable
from mrcli.analyses.shared.experiment.fits import Fit, Fitter
from mrcli.analyses.shared.experiment.matrices import as_corrected
from mrcli.analyses.shared.experiment.strata import recovery_strata
from mrcli.findings import UsageError
from mrcli.ledger.ledger import ledger_of
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.bootstrap import Progress
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman
from mrcli.stats.darroch import UnfittableError

MOST_DARROCH_PARTS = 8


def strata_variables(study: Study, diagnosis: Diagnosis) -> list[tuple[Variable, ...]]:
    """What to stratify by, with a second choice where sex and length together may leave too few recaptures."""
    if study.by == "sex" and study.length_breaks:
        raise UsageError("Length breaks stratify by length, so they go with --by length or --by sex,length.")
    if study.by == "sex,length":
        return [("sex", "length")]
    if study.by or study.length_breaks:
        return [(study.by or "length",)]
    if len(diagnosis.stratify_by) == 2:
        return [("sex", "length"), ("length",)]
    tested = [test.variable for test in diagnosis.selectivity if test.verdict]
    selective = [test.variable for test in diagnosis.selectivity if test.treated_as in ("II", "III")]
    candidates: list[Variable] = [*diagnosis.stratify_by, *diagnosis.to_compare, *selective, *tested, "sex"]
    return [(candidates[0],)]


def _stratified(season: Season, counts: Chapman, fitter: Fitter) -> Fit:
    from mrcli.analyses.shared.experiment.by_class import fit_by_class

    diagnosis = diagnosis_of(season)
    *preferred, last = strata_variables(season.study, diagnosis)
    for variables in preferred:
        with suppress(UnfittableError):
            fit = fit_by_class(variables, diagnosis.events, counts, fitter)
            if all(line.recaptured >= FEW_RECAPTURES for line in fit.strata):
                return fit
    return fit_by_class(last, diagnosis.events, counts, fitter)


def _covariate(season: Season, counts: Chapman, fitter: Fitter) -> Fit:
    from mrcli.analyses.shared.experiment.by_covariates import fit_by_covariates

    return fit_by_covariates(ledger_of(season), diagnosis_of(season), counts, fitter)


def _darroch(season: Season, counts: Chapman, fitter: Fitter) -> Fit:
    from mrcli.analyses.shared.experiment.by_movement import fit_by_movement

    ledger, study, diagnosis = ledger_of(season), season.study, diagnosis_of(season)
    pairing = diagnosis.darroch_by or diagnosis.pairings[0]
    rows = pairing.rows
    # The model needs as many recovery strata as marking strata, which thirds may not give.
    parts = 3 if study.pool_columns else min(max(len(set(study.pool_rows or rows.labels)), 3), MOST_DARROCH_PARTS)
    columns = recovery_strata(ledger, pairing.recovery, parts, every_part=diagnosis.full and not study.pool_columns)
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


def _pooled(season: Season, counts: Chapman, fitter: Fitter) -> Fit:
    return fitter.pooled(counts)


MODELS = {"pooled": _pooled, "covariate": _covariate, "stratified": _stratified, "darroch": _darroch}


def counts_of(season: Season) -> Chapman:
    ledger = ledger_of(season)
    return counts_to_fit(ledger.total_marked, ledger.total_examined, ledger.total_recaptured)


def _fitted_so_far(season: Season) -> dict[str, Fit | UnfittableError]:
    return {}


def fit_of(season: Season, model: str, progress: Progress | None = None) -> Fit:
    """Raises UnfittableError. The outcome is kept, however many analyses ask for it."""
    fitted = season.derive(_fitted_so_far)
    if model not in fitted:
        fitter = Fitter(season.study, ledger_of(season).corrections, progress)
        try:
            fitted[model] = MODELS[model](season, counts_of(season), fitter)
        except UnfittableError as problem:
            fitted[model] = problem
    outcome = fitted[model]
    if isinstance(outcome, UnfittableError):
        raise outcome
    return outcome
