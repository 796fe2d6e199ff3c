"""The terms that a covariate model may have, and one model's fit."""

from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats
from mrcli.stats.huggins import Design, Huggins, Seen, huggins

SLOPE_PENALTY = 0.25
"""A slope on sex or standardised length costs this times β² / 2: a normal prior with a standard deviation of 2."""
STRATUM_PENALTY = 0.5
"""The cost of a stratum's departure from its event's logit, and for how its fish differ in length and sex."""


class Terms(NamedTuple):
    """The degree of each event's logit in length: 0, 1 or 2. With `sex`, each event has a term for that too."""

    first: int
    second: int
    sex: bool


class Term(NamedTuple):
    """`part` is "first" or "second" for an event's logit, or "size" for a cell's size."""

    part: str
    name: str
    values: Floats
    penalty: float


def candidates(degree: int, sex: bool) -> list[Terms]:
    """Every model up to this degree in length, from the plainest to the fullest."""
    degrees, sexes = range(degree + 1), (False, True) if sex else (False,)
    return [Terms(first, second, by_sex) for by_sex in sexes for first in degrees for second in degrees]


def _of_events(seen: Seen, terms: Terms, penalty: float) -> list[Term]:
    lengths, sexes = seen.lengths[:, None], seen.sexes[:, None]
    found = []
    for event, degree in (("first", terms.first), ("second", terms.second)):
        found.append(Term(event, "constant", np.ones((1, 1)), 0.0))
        if degree >= 1:
            found.append(Term(event, "length", lengths, penalty))
        if degree >= 2:
            found.append(Term(event, "length²", lengths**2, penalty))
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
