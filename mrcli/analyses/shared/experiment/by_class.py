"""Abundance stratified by sex, by length, or by both."""

from typing import NamedTuple

import numpy as np

from mrcli.analyses.shared.experiment import fit_wording
from mrcli.analyses.shared.experiment.events import SEXES, Events, Like, Variable
from mrcli.analyses.shared.experiment.fit_tables import retest_table
from mrcli.analyses.shared.experiment.fits import Fit, Fitter
from mrcli.analyses.shared.experiment.selectivity import Selectivity, assess
from mrcli.analyses.shared.lengths import class_labels
from mrcli.forms.fish import Sample, Tagging
from mrcli.prose import SEX_NAMES, listing
from mrcli.season.study import Study
from mrcli.stats.breaks import best_length_break, length_class
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.stratified import Apportioned, Stratified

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


def fit_by_class(variables: tuple[Variable, ...], events: Events, counts: Chapman, fitter: Fitter) -> Fit:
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
