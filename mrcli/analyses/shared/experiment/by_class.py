"""Abundance stratified by sex or by length."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mrcli.analyses.shared.experiment.events import SEXES, Events, Like, Variable
from mrcli.analyses.shared.experiment.fits import Fit, Fitter
from mrcli.analyses.shared.experiment.selectivity import Selectivity, assess
from mrcli.analyses.shared.lengths import class_labels
from mrcli.findings import warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.prose import SEX_NAMES, listing
from mrcli.results import P_VALUE, TERM, WHOLE, Column, Table
from mrcli.season.study import Study
from mrcli.stats.breaks import best_length_break, length_class
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.stratified import Apportioned, Stratified

MOST_SPLITS = 3
"""An automatic length stratum is halved at most this many times."""
RESPLIT_ALPHA = 0.2
"""The share of alpha at which a stratum is split again. A break fitted to noise biases the estimate upward."""

_RETEST_COLUMNS = [
    Column("stratum", "Stratum", TERM),
    Column("variable", "Variable", TERM),
    Column("recaptures", "Recaptures", WHOLE),
    *(Column(f"p_{name.replace('-', '_').lower()}", f"P, {name}", P_VALUE) for name in ("M-R", "C-R", "M-C")),
    Column("case", "Case"),
]


@dataclass(frozen=True)
class _Classes:
    variable: Variable
    labels: list[str]
    index: Callable[[Like | Tagging | Sample], int]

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


def _classes(variable: Variable, events: Events, study: Study, notes: list[str]) -> _Classes:
    if variable == "sex":
        return _Classes("sex", list(SEXES), lambda fish: fish.sex == "M")
    breaks = list(study.length_breaks) or _automatic_breaks(events, study)
    if not breaks:
        raise UnfittableError(
            f"no break leaves {FEW_RECAPTURES} measured recaptures on each side; give --length-breaks"
        )
    if not study.length_breaks:
        notes.append(
            f"Length strata break at {listing(f'{cut:g}' for cut in breaks)} mm, where the recaptures' lengths "
            f"differ most from M and C with at least {FEW_RECAPTURES} recaptures in each stratum."
        )
    return _Classes("length", class_labels(breaks), lambda fish: length_class(fish.length or 0, breaks))


def _retest(fit: Fit, classes: _Classes, events: Events, study: Study) -> None:
    """Stratifying works only if at least one event is no longer selective within each stratum."""
    variables: list[Variable] = ["length"] if classes.variable == "sex" else ["length", "sex"]
    tests: list[tuple[str, Selectivity]] = []
    for index, label in enumerate(classes.labels):
        part = events.within(classes.of, index)
        tests += [(label, test) for v in variables if (test := assess(v, part, study.alpha, study.seed)).verdict]
    rows = [
        {"stratum": label, "variable": test.variable, "recaptures": test.sizes[2], "case": test.treated_as or "V"}
        | {f"p_{c.comparison.replace('-', '_').lower()}": c.p_value for c in test.comparisons}
        for label, test in tests
    ]
    fit.tables.append(Table("within_strata", "Selectivity tested again within strata", _RETEST_COLUMNS, rows, stubs=2))
    if remaining := [f"by {test.variable} within {label}" for label, test in tests if test.treated_as == "IV"]:
        message = (
            f"Both events are still selective {listing(remaining)}, so some bias remains in the stratified estimate."
        )
        fit.findings.append(warning("selectivity-remains", message))


def fit_by_class(variable: Variable, events: Events, counts: Chapman, fitter: Fitter) -> Fit:
    """Raises UnfittableError when the fish cannot be put into strata."""
    if lacking := [name for name, group in zip("MCR", events, strict=True) if not group.known(variable)]:
        raise UnfittableError(f"no fish in {listing(lacking, 'or')} has a {variable}")
    notes: list[str] = []
    classes = _classes(variable, events, fitter.study, notes)
    known = np.array([group.counts(variable, classes.index, len(classes.labels)) for group in events])
    held = [index for index in range(len(classes.labels)) if known[:, index].any()]
    if empty := [label for index, label in enumerate(classes.labels) if index not in held]:
        notes.append(f"No fish falls in the stratum {listing(empty, 'or')}, so it is left out.")
    totals = (counts.marked, counts.examined, counts.recaptured)
    # The bootstrap already redraws the marks available, so M is measured against the fish released.
    sizes = (sum(like.fish for like in events.marked.tallies), *totals[1:])
    parts = [
        Apportioned(total, row[held], min(float(row.sum()) / size + 1e-12, 1.0))
        for total, size, row in zip(totals, sizes, known, strict=True)
    ]
    labels = [classes.labels[index] for index in held]
    try:
        fit = fitter.chapman("stratified", f"stratified by {variable}", Stratified(*parts), labels)
    except ValueError as problem:
        raise UnfittableError(f"in one stratum {problem}; use fewer strata") from None
    places: dict[int | None, int] = {index: place for place, index in enumerate(held)}
    fit.stratum_of = lambda row: places.get(classes.of(row))
    if partly := [
        f"{name} by {group.known(variable):,} of {size:,.0f}"
        for name, group, part, size in zip("MCR", events, parts, sizes, strict=True)
        if part.sampled < 1
    ]:
        notes.append(
            f"Not every fish has a {variable}, so each total is shared among the strata by the fish that do "
            f"({listing(partly)}). The bootstrap carries that sampling error."
        )
    fit.notes += notes
    if variable == "length" and not fitter.study.length_breaks:
        message = (
            "The length breaks were chosen from these same fish, which the interval does not allow for, so it may be "
            "a little too narrow. Try other --length-breaks to see how far the estimate moves."
        )
        fit.findings.append(warning("interval-too-narrow", message))
    if len(labels) == 1:
        message = f"Every fish is in one stratum of {variable}, so this is the pooled estimate."
        fit.findings.append(warning("strata-pooled", message + " Breaks are in mm." * (variable == "length")))
    if sparse := [
        f"{SEX_NAMES.get(label, label).lower()}: {n:.0f}"
        for label, n in zip(labels, parts[2].known, strict=True)
        if n < FEW_RECAPTURES
    ]:
        message = (
            f"Each stratum needs {FEW_RECAPTURES} recaptures of known {variable}, but there are fewer "
            f"({listing(sparse)}). The "
            "stratified estimate and its SE are unreliable; use fewer strata or the pooled model."
        )
        fit.findings.append(warning("few-recaptures", message))
    _retest(fit, classes, events, fitter.study)
    return fit
