"""Abundance stratified by sex or by length."""

from dataclasses import dataclass

import numpy as np

from mrcli.analyses.shared.experiment import fit_wording
from mrcli.analyses.shared.experiment.events import SEXES, Events, Like, Variable
from mrcli.analyses.shared.experiment.fit_tables import retest_table
from mrcli.analyses.shared.experiment.fits import Fit, Fitter
from mrcli.analyses.shared.experiment.selectivity import Selectivity, assess
from mrcli.analyses.shared.lengths import class_labels
from mrcli.forms.fish import Sample, Tagging
from mrcli.prose import listing
from mrcli.season.study import Study
from mrcli.stats.breaks import best_length_break, length_class
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.stratified import Apportioned, Stratified

MOST_SPLITS = 3
"""An automatic length stratum is halved at most this many times."""
RESPLIT_ALPHA = 0.2
"""The share of alpha at which a stratum is split again. A break fitted to noise biases the estimate upward."""


@dataclass(frozen=True)
class _Classes:
    """The two sexes, or the length classes between `breaks`."""

    variable: Variable
    labels: list[str]
    breaks: list[float]

    def index(self, fish: Like | Tagging | Sample) -> int:
        if self.variable == "sex":
            return 1 if fish.sex == "M" else 0
        return length_class(fish.length or 0, self.breaks)

    def of(self, fish: Like | Tagging | Sample) -> int | None:
        return None if getattr(fish, self.variable) is None else self.index(fish)


def _automatic_breaks(events: Events, study: Study, splits: int = MOST_SPLITS) -> list[float]:
    """Split where the distributions differ most, and again within any part still selective in both events."""
    cut = best_length_break(*(group.lengths() for group in events))
    if cut is None:
        return []
    breaks = [cut]
    for above in (False, True):
        part = events.within(lambda like: None if like.length is None else like.length >= cut, above)
        if splits > 1 and assess("length", part, study.alpha * RESPLIT_ALPHA, study.seed).treated_as == "IV":
            breaks += _automatic_breaks(part, study, splits - 1)
    return sorted(breaks)


def _classes(variable: Variable, events: Events, study: Study) -> _Classes:
    if variable == "sex":
        return _Classes("sex", list(SEXES), [])
    breaks = list(study.length_breaks) or _automatic_breaks(events, study)
    if not breaks:
        raise UnfittableError(
            f"no break leaves {FEW_RECAPTURES} measured recaptures on each side; give --length-breaks"
        )
    return _Classes("length", class_labels(breaks), breaks)


def _retests(classes: _Classes, events: Events, study: Study) -> dict[str, list[Selectivity]]:
    """Stratifying works only if at least one event is no longer selective within each stratum."""
    variables: list[Variable] = ["length"] if classes.variable == "sex" else ["length", "sex"]
    retests = {}
    for index, label in enumerate(classes.labels):
        part = events.within(classes.of, index)
        tests = [assess(variable, part, study.alpha, study.seed) for variable in variables]
        retests[label] = [test for test in tests if test.verdict]
    return retests


def _sizes(events: Events, counts: Chapman) -> tuple[float, float, float]:
    """What the fish of known stratum are a sample of.

    The bootstrap already redraws the marks available, so M is measured against the fish released.
    """
    return sum(like.fish for like in events.marked.tallies), counts.examined, counts.recaptured


def _apportion(classes: _Classes, events: Events, counts: Chapman) -> tuple[Stratified, list[int]]:
    """M, C and R shared among the strata like their fish of known stratum, and which strata hold any fish."""
    known = np.array([group.counts(classes.variable, classes.index, len(classes.labels)) for group in events])
    held = [index for index in range(len(classes.labels)) if known[:, index].any()]
    totals = (counts.marked, counts.examined, counts.recaptured)
    parts = [
        Apportioned(total, row[held], min(float(row.sum()) / size + 1e-12, 1.0))
        for total, size, row in zip(totals, _sizes(events, counts), known, strict=True)
    ]
    return Stratified(*parts), held


def _explain(fit: Fit, classes: _Classes, design: Stratified, events: Events, counts: Chapman, study: Study) -> None:
    variable, labels = classes.variable, [line.stratum for line in fit.strata]
    if variable == "length" and not study.length_breaks:
        fit.notes.append(fit_wording.automatic_breaks(classes.breaks))
        fit.findings.append(fit_wording.BREAKS_FITTED)
    if empty := [label for label in classes.labels if label not in labels]:
        fit.notes.append(fit_wording.empty_strata(empty))
    parts = (design.marked, design.examined, design.recaptured)
    partly = {
        name: (group.known(variable), size)
        for name, group, part, size in zip("MCR", events, parts, _sizes(events, counts), strict=True)
        if part.sampled < 1
    }
    if partly:
        fit.notes.append(fit_wording.shared_out(variable, partly))
    recaptures = dict(zip(labels, design.recaptured.known.tolist(), strict=True))
    fit.findings += fit_wording.class_doubts(variable, recaptures, fit.retests)
    fit.tables.append(retest_table(fit.retests))


def fit_by_class(variable: Variable, events: Events, counts: Chapman, fitter: Fitter) -> Fit:
    """Raises UnfittableError when the fish cannot be put into strata."""
    if lacking := [name for name, group in zip("MCR", events, strict=True) if not group.known(variable)]:
        raise UnfittableError(f"no fish in {listing(lacking, 'or')} has a {variable}")
    classes = _classes(variable, events, fitter.study)
    design, held = _apportion(classes, events, counts)
    labels = [classes.labels[index] for index in held]
    try:
        fit = fitter.chapman("stratified", f"stratified by {variable}", design, labels)
    except ValueError as problem:
        raise UnfittableError(f"in one stratum {problem}; use fewer strata") from None
    places: dict[int | None, int] = {index: place for place, index in enumerate(held)}
    fit.stratum_of = lambda row: places.get(classes.of(row))
    fit.variable, fit.retests = variable, _retests(classes, events, fitter.study)
    _explain(fit, classes, design, events, counts, fitter.study)
    return fit
