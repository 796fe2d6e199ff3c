"""The terms that a covariate model may have, and one model's fit."""

from itertools import product
from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats
from mrcli.stats.huggins import Design, Huggins, Seen, huggins
from mrcli.stats.special import xlogy

SLOPE_PENALTY = 0.25
"""A slope on sex or standardised length costs this times β² / 2: a normal prior with a standard deviation of 2."""
STRATUM_PENALTY = 0.5
"""The cost of a stratum's departure from its event's logit, and for how its fish differ in length and sex."""
LEAST_BESIDE_STEP = 0.1
"""The share of the fish seen that a step must leave on each side."""


class Terms(NamedTuple):
    """The degree of each event's logit in length: 0, 1 or 2. With `sex`, each event has a term for that too.

    With a `step`, each logit also jumps at that place on the grid of lengths.
    """

    first: int
    second: int
    sex: bool
    step: int | None = None


class Term(NamedTuple):
    """`part` is "first" or "second" for an event's logit, or "size" for a cell's size."""

    part: str
    name: str
    values: Floats
    penalty: float


def best_step(seen: Seen) -> int | None:
    """The first place on the grid of the longer of two classes that, each with its own chances, fit the fish best."""
    histories = np.column_stack([seen.first_only.sum(axis=1), seen.second_only.sum(axis=1), seen.both.sum(axis=(1, 2))])
    by_length = histories.reshape(3, -1, 3).sum(axis=0)  # the grid comes once for each sex
    shorter = np.cumsum(by_length, axis=0)[:-1]
    classes = np.maximum([shorter, by_length.sum(axis=0) - shorter], 0)  # by class, place of the step, and history
    fish = classes.sum(axis=2)
    allowed = fish.min(axis=0) >= LEAST_BESIDE_STEP * by_length.sum()
    log_likelihoods = xlogy(classes, classes).sum(axis=(0, 2)) - xlogy(fish, fish).sum(axis=0)
    return int(np.where(allowed, log_likelihoods, -np.inf).argmax()) + 1 if allowed.any() else None


def candidates(degree: int, sex: bool, step: int | None = None) -> list[Terms]:
    """Every model up to this degree in length, and any with the step, from the plainest to the fullest curve."""
    found = []
    for by_sex in (False, True) if sex else (False,):
        plainest, *curves = (Terms(first, second, by_sex) for first, second in product(range(degree + 1), repeat=2))
        found += [plainest, *([Terms(0, 0, by_sex, step)] if step else []), *curves]
    return found


def _of_events(seen: Seen, terms: Terms, penalty: float) -> list[Term]:
    lengths, sexes = seen.lengths[:, None], seen.sexes[:, None]
    found = []
    for event, degree in (("first", terms.first), ("second", terms.second)):
        found.append(Term(event, "constant", np.ones((1, 1)), 0.0))
        if degree >= 1:
            found.append(Term(event, "length", lengths, penalty))
        if degree >= 2:
            found.append(Term(event, "length²", lengths**2, penalty))
        if terms.step:
            found.append(Term(event, "step", 1.0 * (lengths >= lengths[terms.step]), penalty))
        if terms.sex:
            found.append(Term(event, "sex", sexes, penalty))
    return found


def _of_strata(seen: Seen) -> list[Term]:
    """Each stratum has its own chance of capture, and its own mix of lengths and sexes: large fish may run early."""
    rows, columns = seen.cells
    found = [Term("size", f"cell {cell}", np.eye(len(rows))[[cell]], 0.0) for cell in range(1, len(rows))]
    for event, strata in (("first", rows), ("second", columns)):
        for stratum in np.unique(strata) if strata.any() else ():
            within = (strata == stratum)[None, :].astype(np.float64)
            found.append(Term(event, f"stratum {stratum}", within, STRATUM_PENALTY))
            for name, values in (("length", seen.lengths), ("sex", seen.sexes)):
                if np.ptp(values):
                    found.append(
                        Term("size", f"{name} in {event} {stratum}", values[:, None] * within, STRATUM_PENALTY)
                    )
    return found


def _design(seen: Seen, terms: list[Term]) -> Design:
    shape = (len(seen.lengths), len(seen.cells[0]), len(terms))
    parts = {"first": np.zeros(shape), "second": np.zeros(shape), "size": np.zeros(shape)}
    for index, term in enumerate(terms):
        parts[term.part][:, :, index] = term.values
    return Design(parts["first"], parts["second"], parts["size"], np.array([term.penalty for term in terms]))


class Fitted(NamedTuple):
    terms: Terms
    columns: list[Term]
    model: Huggins

    @property
    def parameters(self) -> int:
        """A step's place was chosen from the data, so it counts as one."""
        return len(self.columns) + bool(self.terms.step)

    @property
    def coefficients(self) -> dict[tuple[str, str], float]:
        values = self.model.coefficients.tolist()
        return {(term.part, term.name): value for term, value in zip(self.columns, values, strict=True)}


def fit_terms(seen: Seen, terms: Terms, penalty: float = SLOPE_PENALTY, near: Fitted | None = None) -> Fitted | None:
    """None if the model does not converge. With no `penalty` it is the plain estimator. It starts from `near`."""
    columns = [*_of_events(seen, terms, penalty), *_of_strata(seen)]
    both, first_only, second_only = (float(part.sum()) for part in (seen.both, seen.first_only, seen.second_only))
    if min(both, first_only, second_only) <= 0:
        return None
    known = {("first", "constant"): np.log(both / second_only), ("second", "constant"): np.log(both / first_only)}
    if near:
        known |= near.coefficients
    start = np.array([known.get((term.part, term.name), 0.0) for term in columns])
    model = huggins(seen, _design(seen, columns), start)
    return Fitted(terms, columns, model) if model else None
