"""Huggins' (1989) conditional likelihood for two events.

A fish's odds of capture are exp(first) and exp(second), each linear in its terms. Given that it was seen, its history
is 10, 01 or 11 in the ratio exp(first) : exp(second) : exp(first + second). On that scale the history 00 has 1, so
each fish seen stands for 1 / (their sum) fish never seen.

With strata of time or place, fish fall into cells by where they were at each event, and each cell has a size of its
own. A fish seen once shows only its row or its column, so the chance of its record is a sum over cells, as in
Darroch's model. With one cell this is Huggins' model as he gave it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrcli.stats.arrays import Floats
from mrcli.stats.newton import Surface, maximise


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


def huggins(seen: Seen, design: Design, start: Floats) -> Huggins | None:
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
