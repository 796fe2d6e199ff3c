"""Fitting each model to a season."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from mrcli.experiment.admission import counts_to_fit
from mrcli.experiment.covariates import fit_by_covariates
from mrcli.experiment.decide import FEWEST_IN_STRATUM, Decision, Variable
from mrcli.experiment.diagnosis import Diagnosis
from mrcli.experiment.events import SEXES, VARIABLES, Events, Like, events_of
from mrcli.experiment.fits import ByClassFit, DarrochFit, Fit, Fitter, Line, RecoveryStrata
from mrcli.experiment.selectivity import Selectivity, assess
from mrcli.experiment.strata import Movements, Strata, as_corrected, marking_strata, recovery_strata
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.book import fish_in
from mrcli.ledger.ledger import Ledger
from mrcli.results.phrases import SEX_NAMES, class_labels, listing
from mrcli.results.tables import ALL
from mrcli.season.study import Study
from mrcli.stats.bootstrap import Progress, correction_cv2
from mrcli.stats.breaks import best_length_break, length_class
from mrcli.stats.chapman import FEW_RECAPTURES, FORMULAS, Chapman
from mrcli.stats.darroch import (
    MOST_COLUMNS,
    MOST_ROWS,
    Pooling,
    UnfittableError,
    darroch,
    flaw,
    pool_until_fitted,
    recovery_shares,
)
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


def _retests(events: Events, variables: Sequence[Variable], study: Study) -> list[Selectivity]:
    """Stratifying works only if at least one event is no longer selective within each stratum."""
    return [test for variable in variables if (test := assess(variable, events, study.alpha)).verdict]


def _chapman_by(by: tuple[str, ...], design: Stratified, labels: Sequence[str], fitter: Fitter) -> Fit:
    try:
        return fitter.chapman("stratified", f"stratified by {' and '.join(by)}", design, labels)
    except ValueError as problem:
        raise UnfittableError(f"in one stratum {problem}; use fewer strata") from None


def _fit_by_class(variables: tuple[Variable, ...], diagnosis: Diagnosis, counts: Chapman, fitter: Fitter) -> Fit:
    """M, C and R are shared among the strata like their fish of known stratum. With both `variables`, sex is first."""
    events, ledger, study = diagnosis.events, diagnosis.ledger, fitter.study
    if lacking := [name for name, group in zip("MCR", events, strict=True) if not group.known(*variables)]:
        raise UnfittableError(f"no fish in {listing(lacking, 'or')} has a {' and '.join(variables)}")
    classes = _classes(variables, events, study)
    placed = events.within(lambda like: classes.of(like) is not None, True)
    known = np.array([group.counts(variables[-1], classes.place, len(classes.labels)) for group in placed])
    held = [index for index in range(len(classes.labels)) if known[:, index].any()]
    labels = [classes.labels[index] for index in held]

    # The bootstrap already redraws the marks available, so M is measured against the fish released.
    sizes = np.array([fish_in(ledger.marked), counts.examined, counts.recaptured])
    sampled = np.minimum(known.sum(axis=1) / sizes + 1e-12, 1.0)
    if ledger.staying:
        # How the marks that stayed are shared among the strata is known only from the radio fish.
        sampled[0] = min(sampled[0], ledger.staying.radios / sizes[0])
    marked, examined, recaptured = map(Apportioned, astuple(counts), known[:, held], sampled.tolist())
    fit = _chapman_by(variables, Stratified(marked, examined, recaptured), labels, fitter)

    places: dict[int | None, int] = {index: place for place, index in enumerate(held)}
    fit.stratum_of = lambda row: places.get(classes.of(row))
    again: list[Variable] = ["length"] if "sex" in variables else ["length", "sex"]
    fish: dict[str, tuple[float, float]] = {
        name: (group.known(*variables), size) for name, group, size in zip("MCR", events, sizes.tolist(), strict=True)
    }
    fit.detail = ByClassFit(
        variables,
        dict(zip(labels, recaptured.known.tolist(), strict=True)),
        {label: _retests(events.within(classes.of, i), again, study) for i, label in enumerate(classes.labels)},
        {name: (own, size) for name, (own, size) in fish.items() if own < size - 1e-9},
        classes.breaks if "length" in variables and not study.length_breaks else None,
        [label for label in classes.labels if label not in labels],
    )
    return fit


# --- Abundance stratified by site: each is an experiment of its own.


def _paired_sites(seen: Movements) -> list[int]:
    """For each marking site, the recovery site of the same name; or else the one that holds most of its recaptures."""
    names = list(map(name_key, seen.column_labels))
    if sorted(map(name_key, seen.row_labels)) == sorted(names):
        return [names.index(name_key(label)) for label in seen.row_labels]
    likeliest: list[int] = seen.matrix.recaptures.argmax(axis=1).tolist()
    if sorted(likeliest) != list(range(len(names))):
        raise UnfittableError(
            f"the sites of marking ({listing(seen.row_labels)}) do not pair up with those of the second event "
            f"({listing(seen.column_labels)}); give each reach one name on both forms"
        )
    return likeliest


def _at_site(ledger: Ledger, marked_at: str, examined_at: str) -> Events:
    samples = [row for row in ledger.examining.samples if row.site == examined_at]
    return events_of(
        ledger._replace(
            marked=[row for row in ledger.marked if row.site == marked_at],
            examining=ledger.examining._replace(samples=samples),
            recaptures=[found for found in ledger.recaptures if found.site == examined_at],
        )
    )


def _fit_by_site(diagnosis: Diagnosis, counts: Chapman, fitter: Fitter) -> Fit:
    """A recapture belongs to the site at which it was seen. Fish with no site are shared out like the rest."""
    ledger = diagnosis.ledger
    rows, columns = marking_strata(ledger, diagnosis.where, "area"), recovery_strata(ledger, "site")
    if min(len(rows.labels), len(columns.labels)) < 2:
        raise UnfittableError("both events need two or more sites, under Site or as a file for each")
    seen, _ = as_corrected(ledger, (rows, columns))
    if not seen.marks_seen.any():
        raise UnfittableError("no recapture has a site")
    order = _paired_sites(seen)
    by_site = (seen.matrix.marked, (seen.matrix.unmarked + seen.marks_seen)[order], seen.marks_seen[order])
    marked, examined, recaptured = map(Apportioned, astuple(counts), by_site)
    fit = _chapman_by(("site",), Stratified(marked, examined, recaptured), rows.labels, fitter)

    sites = [columns.labels[column] for column in order]
    places: dict[tuple[type, str | None], int] = {(Tagging, site): place for place, site in enumerate(rows.labels)}
    places |= {(Sample, site): place for place, site in enumerate(sites)}
    fit.stratum_of = lambda row: places.get((type(row), diagnosis.site_of(row)))
    movements = seen.matrix.recaptures[:, order]
    fit.detail = ByClassFit(
        ("site",),
        dict(zip(rows.labels, recaptured.known.tolist(), strict=True)),
        {a: _retests(_at_site(ledger, a, b), VARIABLES, fitter.study) for a, b in zip(rows.labels, sites, strict=True)},
        {},
        moved=1 - float(np.trace(movements) / movements.sum()) if movements.any() else 0.0,
    )
    return fit


# --- Abundance stratified by time or place: Darroch's model, pooled until it can be fitted.


def _pooling(movements: Movements, study: Study) -> tuple[Pooling, bool, str | None]:
    """The analyst's pooling if it fits; otherwise sparse and alike neighbours are pooled until one does.

    Also returns whether that went beyond the strata given, and why those cannot be fitted, where that is known.
    """
    if not movements.matrix.recaptures.sum():
        raise UnfittableError("no recapture has a known marking and recovery stratum")
    rows, columns = movements.groups(study)
    if max(rows) == 1:
        raise UnfittableError("there is one marking stratum, for which it is the pooled model")
    given, own = movements.matrix.pooled(rows, columns), bool(study.pool_rows or study.pool_columns)
    problem = flaw(given)
    # A search of many sparse strata is slow, so it is made only for the analyst's own pooling.
    if own or max(rows) * max(columns) <= MOST_ROWS * MOST_COLUMNS:
        try:
            as_given = Pooling(rows, columns, darroch(given))
        except UnfittableError as unfittable:
            problem = str(unfittable)
        else:
            chosen = as_given if own else pool_until_fitted(movements.matrix, rows, columns) or as_given
            return chosen, (chosen.rows, chosen.columns) != (rows, columns), None
    if (pooled := pool_until_fitted(movements.matrix, rows, columns)) is None:
        raise UnfittableError(
            f"{problem or 'its strata are too sparse'}. The only pooling that works is a single marking stratum "
            f"(--pool-rows {','.join('1' * len(rows))}), which is the pooled model"
        )
    return pooled, (pooled.rows, pooled.columns) != (rows, columns), problem


def fit_by_movement(
    movements: Movements,
    fitter: Fitter,
    apportioned: float = 0.0,
    row_of: Callable[[Tagging], int | None] = lambda row: None,
    column_of: Callable[[Sample], int | None] = lambda row: None,
) -> Fit:
    """Raises UnfittableError when no pooling short of a single marking stratum fits."""
    study = fitter.study
    pooling, repooled, problem = _pooling(movements, study)
    pooled, model = movements.pooled(pooling.rows, pooling.columns), pooling.fit
    matrix, recaptured = pooled.matrix, float(pooled.recovered.sum())
    covariance = model.covariance
    if fitter.corrections:
        covariance = covariance + np.outer(model.sizes, model.sizes) * correction_cv2(
            fitter.corrections, recaptured, study.seed
        )
    se = math.sqrt(max(covariance.sum(), 0))
    limits = normal if study.interval == "normal" else lognormal
    interval = limits(model.estimate, se, study.confidence)
    marked, unmarked = float(matrix.marked.sum()), float(matrix.unmarked.sum())
    total = Line(
        ALL, marked, unmarked + recaptured, recaptured, model.estimate, se, interval.at_least(marked + unmarked)
    )
    columns = (matrix.marked, pooled.recovered, model.sizes, np.sqrt(np.maximum(np.diag(covariance), 0)))
    strata = [
        Line(label, released, None, recovered, size, own_se, limits(size, own_se, study.confidence).at_least(released))
        for label, (released, recovered, size, own_se) in zip(
            pooled.row_labels, np.column_stack(columns).tolist(), strict=True
        )
    ]

    bare = [label for label, marks in zip(pooled.column_labels, pooled.marks_seen, strict=True) if not marks]
    detail = DarrochFit(pooling, repooled, problem, apportioned, bare, (movements.row_basis, movements.column_basis))

    def stratum_of(fish: Tagging | Sample) -> int | None:
        index = row_of(fish) if isinstance(fish, Tagging) else None
        return None if index is None else pooling.rows[index] - 1

    def recovered_in(fish: Sample) -> int | None:
        index = column_of(fish)
        return None if index is None else pooling.columns[index] - 1

    fit = Fit("darroch", "Darroch", total, strata, covariance, stratum_of, detail=detail)
    if found := recovery_shares(matrix):
        shares, spread = found
        of_sizes = model.estimate**2 * spread + np.outer(shares, shares) * se**2
        fit.by_recovery = RecoveryStrata(pooled.column_labels, model.estimate * shares, of_sizes, recovered_in)
    return fit


# --- Fitting each model to a season, on the strata that the analyst or the tests chose.

MOST_DARROCH_PARTS = 8
MODELS = ("pooled", "covariate", "stratified", "darroch")


def _stratified(diagnosis: Diagnosis, decision: Decision, counts: Chapman, fitter: Fitter) -> Fit:
    if decision.by == (("site",),):
        return _fit_by_site(diagnosis, counts, fitter)
    *preferred, last = (tuple(name for name in VARIABLES[::-1] if name in by) for by in decision.by)
    for variables in preferred:
        with suppress(UnfittableError):
            fit = _fit_by_class(variables, diagnosis, counts, fitter)
            if isinstance(fit.detail, ByClassFit) and min(fit.detail.recaptures.values()) >= FEWEST_IN_STRATUM:
                return fit
    return _fit_by_class(last, diagnosis, counts, fitter)


def _darroch_strata(diagnosis: Diagnosis, decision: Decision) -> tuple[Strata, Strata]:
    study, found = diagnosis.study, decision.found
    doubted = found.kept if found.unmixed and study.model == "auto" else None
    pairing = diagnosis.pairings[(doubted if found.rejected is None else found.rejected) or 0]
    # The model needs as many recovery strata as marking strata, which thirds may not give.
    groups = len(set(study.pool_rows or pairing.rows.labels))
    parts = 3 if study.pool_columns else min(max(groups, 3), MOST_DARROCH_PARTS)
    every_part = diagnosis.full and not study.pool_columns
    return pairing.rows, recovery_strata(diagnosis.ledger, pairing.recovery, parts, every_part)


def _darroch(diagnosis: Diagnosis, decision: Decision, fitter: Fitter) -> Fit:
    rows, columns = _darroch_strata(diagnosis, decision)
    movements, apportioned = as_corrected(diagnosis.ledger, (rows, columns))
    return fit_by_movement(
        movements,
        fitter,
        apportioned,
        lambda row: rows.index(row.date, diagnosis.site_of(row), row.batch_mark),
        lambda row: columns.index(row.date, diagnosis.site_of(row), None),
    )


def counts_of(diagnosis: Diagnosis) -> Chapman:
    ledger, formula = diagnosis.ledger, FORMULAS[diagnosis.study.abundance_formula]
    return counts_to_fit(ledger.total_marked, ledger.total_examined, ledger.total_recaptured, formula)


def design_of(model: str, diagnosis: Diagnosis, decision: Decision) -> tuple[object, ...]:
    """All that can make two fits of one model to one season differ."""
    design: tuple[object, ...] = (model, counts_of(diagnosis))
    if model == "darroch":
        return *design, *(tuple(strata.labels) for strata in _darroch_strata(diagnosis, decision))
    if model == "stratified":
        return *design, decision.by, *(tuple(group.tallies) for group in diagnosis.events)
    return design


def fit_model(model: str, diagnosis: Diagnosis, decision: Decision, progress: Progress | None = None) -> Fit:
    """Raises UnfittableError."""
    counts, fitter = counts_of(diagnosis), Fitter(diagnosis.study, diagnosis.ledger.corrections, progress)
    if model == "covariate":
        return fit_by_covariates(diagnosis, decision.found, counts, fitter)
    if model == "stratified":
        return _stratified(diagnosis, decision, counts, fitter)
    return _darroch(diagnosis, decision, fitter) if model == "darroch" else fitter.pooled(counts)
