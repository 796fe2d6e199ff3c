"""Huggins' (1989) model of capture for two events: its likelihood, its terms and one fit."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from mrcli.stats.arrays import Floats
from mrcli.stats.logit import Surface, maximise

# --- Huggins' (1989) conditional likelihood for two events.
# A fish's odds of capture are exp(first) and exp(second), each linear in its terms. Given that it was seen, its history
# is 10, 01 or 11 in the ratio exp(first) : exp(second) : exp(first + second). On that scale the history 00 has 1, so
# each fish seen stands for 1 / (their sum) fish never seen.  With strata of time or place, fish fall into cells by
# where they were at each event, and each cell has a size of its own. A fish seen once shows only its row or its column,
# so the chance of its record is a sum over cells, as in Darroch's model. With one cell this is Huggins' model as he
# gave it.


@dataclass(frozen=True)
class Seen:
    """The fish seen, with a row for each kind of fish. `lengths` are standardised, and `sexes` centred.

    `first_only` has a column for each marking stratum, and `second_only` for each recovery stratum. `both` is by
    kind, marking stratum and recovery stratum. The counts may be weighted.
    """

    lengths: Floats
    sexes: Floats
    first_only: Floats
    second_only: Floats
    both: Floats

    @cached_property
    def cells(self) -> tuple[NDArray[np.intp], ...]:
        """The rows and the columns of the cells that hold a recapture."""
        return np.nonzero(self.both.sum(axis=0))

    @cached_property
    def counts(self) -> Floats:
        """By kind and record. The records are 10 in each row, 01 in each column, and 11 in each cell."""
        rows, columns = self.cells
        return np.hstack([self.first_only, self.second_only, self.both[:, rows, columns]])

    @cached_property
    def fish(self) -> Floats:
        fish: Floats = self.counts.sum(axis=1)
        return fish

    @cached_property
    def members(self) -> Floats:
        """A row for each record, with a 1 under each history and cell that it may have come from."""
        rows, columns = self.cells
        in_row, in_column = np.eye(self.both.shape[1])[:, rows], np.eye(self.both.shape[2])[:, columns]
        in_cell = np.eye(len(rows))
        return np.block(
            [
                [in_row, 0 * in_row, 0 * in_row],
                [0 * in_column, in_column, 0 * in_column],
                [0 * in_cell, 0 * in_cell, in_cell],
            ]
        )


class Design(NamedTuple):
    """The value of each term by kind, cell and term: in each event's logit, and in the log of the cell's size.

    A term adds its `penalties` * β² / 2 to the negative log likelihood.
    """

    first: Floats
    second: Floats
    size: Floats
    penalties: Floats


@dataclass(frozen=True)
class Huggins:
    """A fitted model. Arrays have a row for each kind of fish.

    `unseen` is the fish never seen for each one seen, 1 / p* - 1, and `gradients` its derivatives. `chances` are
    those of each record, given that the fish was seen, and `scores` what one such record adds to the score.
    """

    seen: Seen
    coefficients: Floats
    covariance: Floats
    log_likelihood: float
    unseen: Floats
    gradients: Floats
    chances: Floats
    scores: Floats

    @property
    def never_seen(self) -> float:
        return float(self.seen.fish @ self.unseen)

    @property
    def estimate(self) -> float:
        """N = Σ 1 / p*."""
        return float(self.seen.fish.sum()) + self.never_seen

    @property
    def variance(self) -> float:
        """Σ (1 - p*) / p*², for the chance in which fish were seen, and the delta method's for the coefficients."""
        gradient = self.seen.fish @ self.gradients
        return float(self.seen.fish @ (self.unseen * (1 + self.unseen)) + gradient @ self.covariance @ gradient)


def _huggins(seen: Seen, design: Design, start: Floats) -> Huggins | None:
    """Fit by Fisher scoring, which with one cell is Newton's method. None if it does not converge."""
    first, second, size, penalties = design
    terms = np.concatenate([size + first, size + second, size + first + second], axis=1)

    def records(terms: Floats, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """Each record's chance and score, and the terms' mean over a kind's records."""
        odds = np.exp(terms @ coefficients)
        of_record = odds @ seen.members.T
        chances = of_record / of_record.sum(axis=1, keepdims=True)
        own_mean = seen.members @ (odds[:, :, None] * terms) / of_record[:, :, None]
        mean = (chances[:, None, :] @ own_mean)[:, 0]
        return chances, own_mean - mean[:, None, :], mean

    held = seen.counts.any(axis=1)
    held_terms, counts, fish = terms[held], seen.counts[held], seen.fish[held]

    def surface_at(coefficients: Floats) -> Surface:
        chances, scores, _ = records(held_terms, coefficients)
        flat, expected = scores.reshape(-1, len(coefficients)), (fish[:, None] * chances).ravel()
        return Surface(
            float((counts * np.log(chances)).sum() - penalties @ coefficients**2 / 2),
            counts.ravel() @ flat - penalties * coefficients,
            (flat.T * expected) @ flat + np.diag(penalties),
        )

    with np.errstate(all="ignore"):
        coefficients, surface, converged = maximise(surface_at, start, tolerance=1e-4)
    if not converged or np.linalg.eigvalsh(surface.information).min() <= 1e-8:
        return None
    chances, scores, mean = records(terms, coefficients)
    missed = np.exp(size @ coefficients) / np.exp(terms @ coefficients).sum(axis=1, keepdims=True)
    unseen = missed.sum(axis=1)
    gradients = (missed[:, None, :] @ size)[:, 0] - unseen[:, None] * mean
    log_likelihood = float((seen.counts * np.log(chances)).sum())
    covariance = np.linalg.inv(surface.information).astype(np.float64)
    return Huggins(seen, coefficients, covariance, log_likelihood, unseen, gradients, chances, scores)


# --- The terms that a covariate model may have, and one model's fit.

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
    model = _huggins(seen, _design(seen, columns), start)
    return Fitted(terms, columns, model) if model else None
