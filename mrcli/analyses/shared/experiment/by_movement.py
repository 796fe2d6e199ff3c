"""Abundance stratified by time or place: Darroch's model, pooled until it can be fitted."""

import math
from collections.abc import Callable

import numpy as np

from mrcli.analyses.shared.experiment.fits import Fit, Fitter, Line
from mrcli.analyses.shared.experiment.matrices import Movements
from mrcli.findings import Finding, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.prose import listing, p_value
from mrcli.results import ALL, HUNDREDTHS, P_VALUE, WHOLE, Column, Table
from mrcli.season.study import Study
from mrcli.stats.bootstrap import correction_cv2
from mrcli.stats.darroch import UnfittableError, darroch
from mrcli.stats.intervals import lognormal, normal
from mrcli.stats.pooling import Pooling, pool_until_fitted

MOSTLY_READ = 0.5
"""Above this share of apportioned recaptures, most of the matrix is inferred, which the SE does not allow for."""

_FIT_COLUMNS = [
    Column("pool_rows", "Rows pooled as"),
    Column("pool_columns", "Columns pooled as"),
    Column("statistic", "Deviance", HUNDREDTHS),
    Column("df", "df", WHOLE),
    Column("p_value", "P", P_VALUE),
]


def _spelled(groups: tuple[int, ...]) -> str:
    return ",".join(map(str, groups))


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
            f"{_spelled((1,) * len(rows))}), which is the pooled model"
        )
    options = f"--pool-rows {_spelled(chosen.rows)} --pool-columns {_spelled(chosen.columns)}"
    if problem:
        message = f"Darroch's model cannot be fitted to these strata: {problem}. It was fitted with {options}."
        findings.append(warning("strata-pooled", message))
    elif (chosen.rows, chosen.columns) != (rows, columns):
        notes.append(f"Strata with few recaptures were pooled with their neighbours for Darroch's model: {options}.")
    return chosen


def fit_by_movement(
    movements: Movements,
    fitter: Fitter,
    apportioned: float = 0.0,
    row_of: Callable[[Tagging], int | None] = lambda row: None,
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
    if study.interval in ("exact", "bootstrap"):
        notes.append(f"Darroch's model has no {study.interval} interval, so it is given a lognormal one.")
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

    if bare := [label for label, marks in zip(pooled.column_labels, pooled.marks_seen, strict=True) if not marks]:
        message = f"Recovery stratum {listing(bare)} has no recaptures. Consider pooling it with --pool-columns."
        findings.append(warning("few-recaptures", message))
    if model.p_value is not None and model.p_value < study.alpha:
        message = (
            f"Darroch's model fits poorly ({p_value(model.p_value)}), so its SE may be too small. Try another pooling."
        )
        findings.append(warning("poor-fit", message))
    if apportioned > 1e-9:
        notes.append(f"{apportioned:.0%} of recaptures have no known stratum, and were shared out like the others.")
    if apportioned > MOSTLY_READ:
        message = (
            "Darroch's SE treats the recaptures that were shared out as if they had been read, so it is too small."
        )
        findings.append(warning("interval-too-narrow", message))
    row = {
        "pool_rows": _spelled(pooling.rows),
        "pool_columns": _spelled(pooling.columns),
        "statistic": model.deviance,
        "df": model.df,
        "p_value": model.p_value,
    }
    saturated = ["With as many recovery strata as marking strata the fit is exact, and cannot be tested."]
    table = Table("darroch_fit", "Darroch goodness of fit", _FIT_COLUMNS, [row], footnotes=saturated * (not model.df))

    def stratum_of(fish: Tagging | Sample) -> int | None:
        index = row_of(fish) if isinstance(fish, Tagging) else None
        return None if index is None else pooling.rows[index] - 1

    return Fit("darroch", "Darroch", total, strata, covariance, stratum_of, None, [table], notes, findings)
