"""Fitting each model to a season."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mrcli.experiment import fit_wording
from mrcli.experiment.admission import counts_to_fit
from mrcli.experiment.covariates import fit_by_covariates
from mrcli.experiment.diagnosis import Diagnosis, diagnosis_of
from mrcli.experiment.events import SEXES, Events, Like, Variable
from mrcli.experiment.fit_wording import darroch_table, retest_table
from mrcli.experiment.fits import Fit, Fitter, Line, RecoveryStrata
from mrcli.experiment.selectivity import Selectivity, assess
from mrcli.experiment.strata import Movements, as_corrected, recovery_strata
from mrcli.findings import Finding, UsageError
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import ledger_of
from mrcli.results.phrases import SEX_NAMES, class_labels, listing
from mrcli.results.tables import ALL
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.bootstrap import Progress, correction_cv2
from mrcli.stats.breaks import best_length_break, length_class
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman
from mrcli.stats.darroch import Pooling, UnfittableError, darroch, pool_until_fitted, recovery_shares
from mrcli.stats.intervals import lognormal, normal
from mrcli.stats.stratified import Apportioned, Stratified

# --- Abundance stratified by sex, by length, or by both.

MOST_SPLITS = 3
"""An automatic length stratum is halved at most this many times."""
RESPLIT_ALPHA = 0.2
"""The share of alpha at which a stratum is split again. A break fitted to noise biases the estimate upward."""


class _Classes(NamedTuple):
    """The length classes between the `breaks` of each sex. The key is None where the sexes are not told apart."""

    variables: tuple[Variable, ...]
    breaks: dict[str | None, list[float]]

    @property
    def labels(self) -> list[str]:
        if self.variables == ("sex",):
            return list(SEXES)
        return [
            f"{SEX_NAMES[sex]}, {label}" if sex else label
            for sex, breaks in self.breaks.items()
            for label in class_labels(breaks)
        ]

    def place(self, fish: Like | Tagging | Sample) -> int:
        sex = fish.sex if "sex" in self.variables else None
        before = len(self.breaks["F"]) + 1 if sex == "M" else 0
        return before + length_class(fish.length or 0, self.breaks[sex])

    def of(self, fish: Like | Tagging | Sample) -> int | None:
        return self.place(fish) if all(getattr(fish, name) for name in self.variables) else None


def _automatic_breaks(events: Events, study: Study, splits: int = MOST_SPLITS) -> list[float]:
    """Split where the distributions differ most, and again within any part still selective in both events."""
    cut = best_length_break(*(group.lengths() for group in events))
    if cut is None:
        return []
    breaks = [cut]
    for above in (False, True):
        part = events.within(lambda like: None if like.length is None else like.length >= cut, above)
        if splits > 1 and assess("length", part, study.alpha * RESPLIT_ALPHA).treated_as == "IV":
            breaks += _automatic_breaks(part, study, splits - 1)
    return sorted(breaks)


def _classes(variables: tuple[Variable, ...], events: Events, study: Study) -> _Classes:
    """Each sex has its own automatic breaks, since the sexes often differ in length."""
    parts: dict[str | None, Events] = {None: events}
    if "sex" in variables:
        parts = {sex: events.within(lambda like: like.sex, sex) for sex in SEXES}
    if "length" not in variables:
        return _Classes(variables, {sex: [] for sex in parts})
    breaks = {sex: list(study.length_breaks) or _automatic_breaks(part, study) for sex, part in parts.items()}
    if not any(breaks.values()):
        of_a_sex = " of one sex" if "sex" in variables else ""
        raise UnfittableError(
            f"no break leaves {FEW_RECAPTURES} measured recaptures{of_a_sex} on each side; give --length-breaks"
        )
    return _Classes(variables, breaks)


def _retests(classes: _Classes, events: Events, study: Study) -> dict[str, list[Selectivity]]:
    """Stratifying works only if at least one event is no longer selective within each stratum."""
    variables: list[Variable] = ["length"] if "sex" in classes.variables else ["length", "sex"]
    retests = {}
    for index, label in enumerate(classes.labels):
        part = events.within(classes.of, index)
        tests = [assess(variable, part, study.alpha) for variable in variables]
        retests[label] = [test for test in tests if test.verdict]
    return retests


def _sizes(events: Events, counts: Chapman) -> tuple[float, float, float]:
    """What the fish of known stratum are a sample of.

    The bootstrap already redraws the marks available, so M is measured against the fish released.
    """
    return sum(like.fish for like in events.marked.tallies), counts.examined, counts.recaptured


def _apportion(classes: _Classes, events: Events, counts: Chapman) -> tuple[Stratified, list[int]]:
    """M, C and R shared among the strata like their fish of known stratum, and which strata hold any fish."""
    placed = events.within(lambda like: classes.of(like) is not None, True)
    known = np.array([group.counts(classes.variables[-1], classes.place, len(classes.labels)) for group in placed])
    held = [index for index in range(len(classes.labels)) if known[:, index].any()]
    totals = (counts.marked, counts.examined, counts.recaptured)
    parts = [
        Apportioned(total, row[held], min(float(row.sum()) / size + 1e-12, 1.0))
        for total, size, row in zip(totals, _sizes(events, counts), known, strict=True)
    ]
    return Stratified(*parts), held


def _explain(fit: Fit, classes: _Classes, design: Stratified, events: Events, counts: Chapman, study: Study) -> None:
    variable, labels = " and ".join(classes.variables), [line.stratum for line in fit.strata]
    if "length" in classes.variables and not study.length_breaks:
        fit.notes.append(fit_wording.automatic_breaks(classes.breaks))
        fit.findings.append(fit_wording.BREAKS_FITTED)
    if empty := [label for label in classes.labels if label not in labels]:
        fit.notes.append(fit_wording.empty_strata(empty))
    parts = (design.marked, design.examined, design.recaptured)
    partly = {
        name: (group.known(*classes.variables), size)
        for name, group, part, size in zip("MCR", events, parts, _sizes(events, counts), strict=True)
        if part.sampled < 1
    }
    if partly:
        fit.notes.append(fit_wording.shared_out(variable, partly))
    recaptures = dict(zip(labels, design.recaptured.known.tolist(), strict=True))
    fit.findings += fit_wording.class_doubts(variable, recaptures, fit.retests)
    fit.tables.append(retest_table(fit.retests))


def _fit_by_class(variables: tuple[Variable, ...], events: Events, counts: Chapman, fitter: Fitter) -> Fit:
    """With both `variables`, sex comes first. Raises UnfittableError when the fish cannot be put into strata."""
    variable = " and ".join(variables)
    if lacking := [name for name, group in zip("MCR", events, strict=True) if not group.known(*variables)]:
        raise UnfittableError(f"no fish in {listing(lacking, 'or')} has a {variable}")
    classes = _classes(variables, events, fitter.study)
    design, held = _apportion(classes, events, counts)
    labels = [classes.labels[index] for index in held]
    try:
        fit = fitter.chapman("stratified", f"stratified by {variable}", design, labels)
    except ValueError as problem:
        raise UnfittableError(f"in one stratum {problem}; use fewer strata") from None
    places: dict[int | None, int] = {index: place for place, index in enumerate(held)}
    fit.stratum_of = lambda row: places.get(classes.of(row))
    fit.stratified_by, fit.retests = variables, _retests(classes, events, fitter.study)
    _explain(fit, classes, design, events, counts, fitter.study)
    return fit


# --- Abundance stratified by time or place: Darroch's model, pooled until it can be fitted.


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


# --- Fitting each model to a season, once, on the strata that the analyst or the tests chose.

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
    diagnosis = diagnosis_of(season)
    *preferred, last = strata_variables(season.study, diagnosis)
    for variables in preferred:
        with suppress(UnfittableError):
            fit = _fit_by_class(variables, diagnosis.events, counts, fitter)
            if all(line.recaptured >= FEW_RECAPTURES for line in fit.strata):
                return fit
    return _fit_by_class(last, diagnosis.events, counts, fitter)


def _covariate(season: Season, counts: Chapman, fitter: Fitter) -> Fit:
    return fit_by_covariates(ledger_of(season), diagnosis_of(season), counts, fitter)


def _darroch(season: Season, counts: Chapman, fitter: Fitter) -> Fit:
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
