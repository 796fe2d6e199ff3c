"""Abundance stratified by time or place: Darroch's model, pooled until it can be fitted."""

import math
from collections.abc import Callable

import numpy as np

from mrcli.analyses.shared.experiment import fit_wording
from mrcli.analyses.shared.experiment.fit_tables import darroch_table
from mrcli.analyses.shared.experiment.fits import Fit, Fitter, Line, RecoveryStrata
from mrcli.analyses.shared.experiment.matrices import Movements
from mrcli.findings import Finding
from mrcli.forms.fish import Sample, Tagging
from mrcli.results import ALL
from mrcli.season.study import Study
from mrcli.stats.bootstrap import correction_cv2
from mrcli.stats.darroch import UnfittableError, darroch, recovery_shares
from mrcli.stats.intervals import lognormal, normal
from mrcli.stats.pooling import Pooling, pool_until_fitted


def _pooling(movements: Movements, study: Study, notes: list[str], findings: list[Finding]) -> Pooling:
    """The analyst's pooling if it fits; otherwise sparse and alike neighbours are pooled until one does."""
    if not movements.matrix.recaptures.sum():
        raise UnfittableError("no recapture has a known marking and recovery stratum")
    rows, columns = movements.groups(study)
    if max(rows) == 1:
        raise UnfittableError("there is one marking stratum, for which it is the pooled model")
    given, problem = None, None
    try:
        given = Pooling(rows, columns, darroch(movements.matrix.pooled(rows, columns)))
    except UnfittableError as unfittable:
        problem = str(unfittable)
    if given and (study.pool_rows or study.pool_columns):
        return given
    chosen = pool_until_fitted(movements.matrix, rows, columns) or given
    if chosen is None:
        raise UnfittableError(
            f"{problem}. The only pooling that works is a single marking stratum (--pool-rows "
            f"{fit_wording.spelled((1,) * len(rows))}), which is the pooled model"
        )
    if problem:
        findings.append(fit_wording.pooled_to_fit(problem, chosen))
    elif (chosen.rows, chosen.columns) != (rows, columns):
        notes.append(fit_wording.pooled_for_sparseness(chosen))
    return chosen


def fit_by_movement(
    movements: Movements,
    fitter: Fitter,
    apportioned: float = 0.0,
    row_of: Callable[[Tagging], int | None] = lambda row: None,
    column_of: Callable[[Sample], int | None] = lambda row: None,
) -> Fit:
    """Raises UnfittableError when no pooling short of a single marking stratum fits."""
    study, notes, findings = fitter.study, list[str](), list[Finding]()
    pooling = _pooling(movements, study, notes, findings)
    pooled, model = movements.pooled(pooling.rows, pooling.columns), pooling.fit
    matrix, recaptured = pooled.matrix, float(pooled.recovered.sum())
    covariance = model.covariance
    if fitter.corrections:
        covariance = covariance + np.outer(model.sizes, model.sizes) * correction_cv2(
            fitter.corrections, recaptured, study.seed
        )
    se = math.sqrt(max(covariance.sum(), 0))
    interval = (normal if study.interval == "normal" else lognormal)(model.estimate, se, study.confidence)
    marked, unmarked = float(matrix.marked.sum()), float(matrix.unmarked.sum())
    total = Line(
        ALL, marked, unmarked + recaptured, recaptured, model.estimate, se, interval.at_least(marked + unmarked)
    )
    columns = (matrix.marked, pooled.recovered, model.sizes, np.sqrt(np.maximum(np.diag(covariance), 0)))
    strata = [
        Line(label, released, None, recovered, size, own_se, None)
        for label, (released, recovered, size, own_se) in zip(
            pooled.row_labels, np.column_stack(columns).tolist(), strict=True
        )
    ]

    bare = [label for label, marks in zip(pooled.column_labels, pooled.marks_seen, strict=True) if not marks]
    notes += fit_wording.darroch_notes(study.interval, apportioned)
    findings += fit_wording.darroch_doubts(bare, model.p_value, study.alpha, apportioned)

    def stratum_of(fish: Tagging | Sample) -> int | None:
        index = row_of(fish) if isinstance(fish, Tagging) else None
        return None if index is None else pooling.rows[index] - 1

    def recovered_in(fish: Sample) -> int | None:
        index = column_of(fish)
        return None if index is None else pooling.columns[index] - 1

    fit = Fit(
        "darroch", "Darroch", total, strata, covariance, stratum_of, None, [darroch_table(pooling)], notes, findings
    )
    if found := recovery_shares(matrix):
        shares, spread = found
        of_sizes = model.estimate**2 * spread + np.outer(shares, shares) * se**2
        fit.by_recovery = RecoveryStrata(pooled.column_labels, model.estimate * shares, of_sizes, recovered_in)
    return fit
