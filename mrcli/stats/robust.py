"""Draws for robust limits, which assume nothing about which event was selective.

A test that does not reject proves little with 20 or 30 classed recaptures, and when both events favour the same fish, M
and C agree with each other and are both wrong. So nothing is tested here: each event's selectivity is estimated, and
its error is carried into the limits. Arrays have a column for each draw.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mrcli.stats.arrays import Floats
from mrcli.stats.huggins import Fitted, Terms, fit_terms
from mrcli.stats.model_average import Catch, design_effect
from mrcli.stats.stratified import Apportioned, Stratified

DRAWS = 2000
JEFFREYS = 0.5
TAIL = 0.01
"""Lengths are held within the range that leaves out this share of the fish at each end."""


def limits(draws: Floats, confidence: float) -> Floats:
    """The lower and upper percentiles of each row."""
    tail = (1 - confidence) / 2
    found: Floats = np.quantile(draws, [tail, 1 - tail], axis=-1).T
    return found


# --- By sex: the stratified estimate, with every share and rate drawn from its Jeffreys posterior.


def _shared_out(part: Apportioned, rng: Generator) -> Floats:
    """The fish of known sex, and the rest in proportions drawn from those."""
    known = part.known * min(part.total / part.known.sum(), 1.0)
    shared: Floats = known[:, None] + (part.total - known.sum()) * rng.dirichlet(known + JEFFREYS, DRAWS).T
    return shared


def _counts(design: Stratified, rng: Generator) -> list[Floats]:
    return [_shared_out(part, rng) for part in (design.marked, design.examined, design.recaptured)]


def _rates(hits: Floats, trials: Floats, rng: Generator) -> Floats:
    return rng.beta(hits + JEFFREYS, np.maximum(trials - hits, 0) + JEFFREYS)


def sizes_by_sex(design: Stratified, rng: Generator) -> Floats:
    """Each sex's marks, over the share of that sex that was marked."""
    marked, examined, recaptured = _counts(design, rng)
    return marked / _rates(recaptured, examined, rng)


def survival_by_sex(design: Stratified, rng: Generator) -> Floats:
    """Rows for each sex, and then for the population: the fish that reached the weir over those that they stand for."""
    marked, examined, recaptured = _counts(design, rng)
    rates = _rates(recaptured, marked, rng)
    return np.vstack([rates, examined.sum(axis=0) / (examined / rates).sum(axis=0)])


# --- By length: a straight logit in each event, whatever the tests say.


class Chances(NamedTuple):
    """Each event's chance of catching each of the `catch`'s kinds of fish."""

    catch: Catch
    first: Floats
    second: Floats

    @property
    def sizes(self) -> Floats:
        sizes: Floats = self.catch.seen.fish @ (1 / (self.first + self.second - self.first * self.second))
        return sizes


def _logits(catch: Catch, fitted: Fitted, rng: Generator) -> Floats:
    """By event, kind and draw. The coefficients' covariance allows for the fish that were not measured."""
    model = fitted.model
    covariance = model.covariance + catch.sampling_covariance(model.scores @ model.covariance)
    coefficients = rng.multivariate_normal(model.coefficients, covariance, DRAWS, method="eigh").T
    logits = np.zeros((2, len(catch.seen.fish), DRAWS))
    for term, drawn in zip(fitted.columns, coefficients, strict=True):
        logits[("first", "second").index(term.part)] += term.values * drawn
    return logits


def chances_by_kind(catch: Catch, by_sex: bool, rng: Generator) -> Chances | None:
    """None if the model does not converge. Where curved logits have the better AIC, half of the draws are theirs.

    The logits run over the lengths of all the fish, since the small fish that gave no recapture are the ones in doubt.
    """
    lengths = np.concatenate([np.repeat(own.lengths, own.fish.astype(np.intp)) for own in catch.samples[:2]])
    shortest, longest = np.quantile(lengths, [TAIL, 1 - TAIL]).tolist()
    catch = replace(catch, span=(shortest, longest))
    if shortest == longest or (straight := fit_terms(catch.seen, Terms(1, 1, by_sex))) is None:
        return None
    logits = _logits(catch, straight, rng)
    if curved := fit_terms(catch.seen, Terms(2, 2, by_sex), near=straight):
        gain = (curved.model.log_likelihood - straight.model.log_likelihood) / design_effect(catch, curved)
        if gain > curved.parameters - straight.parameters:
            logits[:, :, ::2] = _logits(catch, curved, rng)[:, :, ::2]
    first, second = 1 / (1 + np.exp(-np.clip(logits, -30, 30)))
    return Chances(catch, first, second)


def class_shares(weights: Floats, squares: Floats, stands_for: Floats, rng: Generator) -> Floats:
    """The share of each class, with the sampled fish drawn again.

    `weights` and their `squares` are summed over the fish sampled, by kind and class. A fish of each kind `stands_for`
    a number that differs by draw. Each class gains half an average fish, as under Jeffreys' prior.
    """
    kinds, classes = np.nonzero(weights)
    scale = squares[kinds, classes] / weights[kinds, classes]
    shape = weights[kinds, classes] / scale
    each = scale[:, None] * stands_for[kinds]
    members = np.eye(weights.shape[1])[:, classes]
    sums = members @ (rng.standard_gamma(shape[:, None], (len(kinds), DRAWS)) * each)
    average = (members * shape) @ each / (members @ shape)[:, None]
    sums += rng.standard_gamma(JEFFREYS, sums.shape) * average
    shares: Floats = sums / sums.sum(axis=0)
    return shares
