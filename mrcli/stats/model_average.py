"""The covariate estimate: Huggins' models, fitted to kinds of fish and averaged."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrcli.stats.arrays import Floats
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.huggins import Fitted, Seen, Terms, fit_terms
from mrcli.stats.intervals import Interval, z_value

# --- The measured fish of both events, grouped into kinds for the covariate model.

Indices = NDArray[np.intp]

LENGTH_STEPS = 80
LENGTH_STEPS_WITH_STRATA = 24
"""Lengths are rounded to this many steps across the range of the recaptures, so more fish make no more work."""
FEMALE, MALE, UNSEXED = 0, 1, 2


class Measured(NamedTuple):
    """One entry for each set of like `fish`, each of which stands for `weights` fish.

    `sexes` holds FEMALE, MALE or UNSEXED. `rows` and `columns` are the marking and recovery strata, counted from 0.
    """

    lengths: Floats
    sexes: Indices
    rows: Indices
    columns: Indices
    fish: Floats
    weights: Floats

    @property
    def total(self) -> Floats:
        return self.fish * self.weights

    def only(self, kept: NDArray[np.bool_]) -> "Measured":
        return Measured._make(values[kept] for values in self)


@dataclass(frozen=True)
class Catch:
    """Samples of M, C and R. Unless `examined_holds_marks`, the `examined` are the unmarked fish of C alone."""

    marked: Measured
    examined: Measured
    recaptured: Measured
    examined_holds_marks: bool = False
    span: tuple[float, float] | None = None
    """The lengths that fish are held within, if not those of the recaptures."""

    @property
    def samples(self) -> tuple[Measured, Measured, Measured]:
        return self.marked, self.examined, self.recaptured

    @property
    def strata(self) -> tuple[int, int]:
        return int(self.recaptured.rows.max()) + 1, int(self.recaptured.columns.max()) + 1

    @cached_property
    def grid(self) -> Floats:
        """The lengths of the kinds. A fish beyond the recaptures is held at the length of the nearest."""
        shortest, longest = self.span or (self.recaptured.lengths.min(), self.recaptured.lengths.max())
        steps = LENGTH_STEPS if self.strata == (1, 1) and not self.span else LENGTH_STEPS_WITH_STRATA
        return np.unique(np.linspace(shortest, longest, steps + 1))

    def kinds(self, lengths: Floats, sexes: Indices) -> Indices:
        """The kinds run through the grid for females, then for males, then for fish of unknown sex."""
        nearest = np.searchsorted((self.grid[:-1] + self.grid[1:]) / 2, lengths)
        return sexes * len(self.grid) + nearest

    def _added(self, sample: Measured, *strata: tuple[Indices, int]) -> Floats:
        sums = np.zeros((3 * len(self.grid), *(count for _, count in strata)))
        np.add.at(sums, (self.kinds(sample.lengths, sample.sexes), *(places for places, _ in strata)), sample.total)
        return sums

    @cached_property
    def seen(self) -> Seen:
        """A fish of unknown sex is given the mean of the others, so that it says nothing about sex."""
        marked, examined, recaptured, (rows, columns) = self.marked, self.examined, self.recaptured, self.strata
        both = self._added(recaptured, (recaptured.rows, rows), (recaptured.columns, columns))
        first_only = self._added(marked, (marked.rows, rows)) - both.sum(axis=2)
        second_only = self._added(examined, (examined.columns, columns))
        if self.examined_holds_marks:
            second_only -= both.sum(axis=1)

        lengths, weights = np.append(marked.lengths, examined.lengths), np.append(marked.total, examined.total)
        centre = np.average(lengths, weights=weights)
        spread = np.sqrt(np.average((lengths - centre) ** 2, weights=weights)) or 1.0
        females, males, _ = np.bincount(np.append(marked.sexes, examined.sexes), weights, 3)
        male_share = males / (females + males) if females + males else 0.0
        sexes = np.array([-male_share, 1 - male_share, 0.0]) if females and males else np.zeros(3)
        standardised = (self.grid - centre) / spread
        return Seen(np.tile(standardised, 3), np.repeat(sexes, len(self.grid)), first_only, second_only, both)

    def sampling_covariance(self, effects: Floats) -> Floats:
        """The covariance that measuring only some fish adds to sums over the fish seen.

        `effects` holds what one fish adds to each sum, by kind and record. Each stratum's total is known, so a fish
        counts by how far it lies from its stratum's mean.
        """
        (rows, columns), recaptured = self.strata, self.recaptured
        cell_of = np.zeros((rows, columns), dtype=np.intp)
        cell_of[self.seen.cells] = np.arange(len(self.seen.cells[0]))

        def effect(sample: Measured, records: Indices) -> Floats:
            found: Floats = effects[self.kinds(sample.lengths, sample.sexes), records]
            return found

        # One more recapture is one fewer fish that was seen only at the first event.
        of_recapture = effect(recaptured, rows + columns + cell_of[recaptured.rows, recaptured.columns])
        of_recapture = of_recapture - effect(recaptured, recaptured.rows)
        if self.examined_holds_marks:
            of_recapture -= effect(recaptured, rows + recaptured.columns)
        covariance = np.zeros((effects.shape[2], effects.shape[2]))
        for sample, strata, own in (
            (self.marked, self.marked.rows, effect(self.marked, self.marked.rows)),
            (self.examined, self.examined.columns, effect(self.examined, rows + self.examined.columns)),
            (recaptured, recaptured.columns, of_recapture),
        ):
            for stratum in np.unique(strata):
                here = strata == stratum
                total = sample.total[here]
                departures = own[here] - np.average(own[here], axis=0, weights=total)
                covariance += (departures.T * (total * np.maximum(sample.weights[here] - 1, 0))) @ departures
        return covariance

    @property
    def all_measured(self) -> bool:
        return all(sample.weights.max() <= 1 + 1e-9 for sample in self.samples)


# --- The covariate estimate: Huggins' models averaged by their AICc weights (Burnham and Anderson 2002).

WIDEST_LOG_SE = 3.0
"""A model whose fish never seen are less certain than this, on the log scale, has found no maximum worth the name."""


class Candidate(NamedTuple):
    """One model. `variance` is that of `never_seen`, and so of its estimate."""

    fitted: Fitted
    never_seen: float
    variance: float
    aicc: float = 0.0
    weight: float = 0.0

    @property
    def log_variance(self) -> float:
        return self.variance / self.never_seen**2


@dataclass(frozen=True)
class Average:
    """`models` run from the plainest to the fullest, and `failed` are those that did not converge.

    `log_variance` is the variance of log(`never_seen`). `inflation` is the factor by which measuring only some fish
    widens the slopes' variances, and by which the deviances were divided.
    """

    catch: Catch
    models: list[Candidate]
    failed: list[Terms]
    never_seen: float
    log_variance: float
    inflation: float

    @property
    def seen(self) -> float:
        return float(self.catch.seen.fish.sum())

    @property
    def estimate(self) -> float:
        return self.seen + self.never_seen

    @property
    def se(self) -> float:
        return self.never_seen * math.sqrt(self.log_variance)

    def interval(self, confidence: float, other_cv2: float = 0.0) -> Interval:
        """Lognormal in the fish never seen. `other_cv2` is any further squared CV, from corrections to the counts.

        A curve too slight to earn its AICc weight still hides fish, so the upper limit is the fullest model's
        wherever that is higher.
        """

        def limit(never_seen: float, log_variance: float, z: float) -> float:
            return self.seen + never_seen * math.exp(z * math.sqrt(log_variance + other_cv2))

        z, fullest = z_value(confidence), self.models[-1]
        upper = max(limit(self.never_seen, self.log_variance, z), limit(fullest.never_seen, fullest.log_variance, z))
        return Interval(limit(self.never_seen, self.log_variance, -z), upper, "lognormal")


def _candidate(catch: Catch, fitted: Fitted) -> Candidate | None:
    model = fitted.model
    variance = model.variance
    if not catch.all_measured:
        # A fish adds its own share of the fish never seen, and moves the coefficients on which all shares rest.
        through_coefficients = model.scores @ (model.covariance @ (catch.seen.fish @ model.gradients))
        variance += catch.sampling_covariance((model.unseen[:, None] + through_coefficients)[:, :, None]).item()
    if model.never_seen <= 0 or not 0 < variance < (WIDEST_LOG_SE * model.never_seen) ** 2:
        return None
    return Candidate(fitted, model.never_seen, variance)


def design_effect(catch: Catch, fullest: Fitted) -> float:
    """The mean design effect of the slopes (Rao and Scott 1984): 1 when every fish was measured."""
    slopes = [index for index, term in enumerate(fullest.columns) if term.name in ("length", "length²", "sex")]
    if catch.all_measured or not slopes:
        return 1.0
    model = fullest.model
    added = catch.sampling_covariance(model.scores @ model.covariance[:, slopes])
    return 1 + float(np.trace(np.linalg.solve(model.covariance[np.ix_(slopes, slopes)], added))) / len(slopes)


def _aicc(fitted: Fitted, fish: float, inflation: float) -> float:
    k = fitted.parameters
    return -2 * fitted.model.log_likelihood / inflation + 2 * k + 2 * k * (k + 1) / max(fish - k - 1, 1)


def average(catch: Catch, wanted: list[Terms]) -> Average:
    """Average on the log of the fish never seen. Raises UnfittableError if no model converges."""
    models, failed = list[Candidate](), list[Terms]()
    for terms in wanted:
        fitted = fit_terms(catch.seen, terms, near=models[-1].fitted if models else None)
        if candidate := fitted and _candidate(catch, fitted):
            models.append(candidate)
        else:
            failed.append(terms)
    if not models:
        raise UnfittableError("none of its models converges")
    inflation = design_effect(catch, models[-1].fitted)
    fish = float(catch.marked.fish.sum() + catch.examined.fish.sum())
    aicc = np.array([_aicc(model.fitted, fish, inflation) for model in models])
    weights = np.exp((aicc.min() - aicc) / 2)
    weights /= weights.sum()
    # The reciprocal of an uncertain rate runs high by its squared CV. With constant rates, this is Chapman's + 1.
    logs = np.log([m.never_seen / (1 + m.fitted.model.variance / m.never_seen**2) for m in models])
    mean = float(weights @ logs)
    log_variance = float(weights @ (np.array([model.log_variance for model in models]) + (logs - mean) ** 2))
    pairs = zip(models, aicc.tolist(), weights.tolist(), strict=True)
    models = [model._replace(aicc=own, weight=weight) for model, own, weight in pairs]
    return Average(catch, models, failed, math.exp(mean), log_variance, inflation)


class ByKind(NamedTuple):
    """The averaged model for each kind of fish.

    `unseen` is the fish never seen for each one seen. `first`, `second` and `both` are the chances that a fish seen
    was caught at that event. Each row of `errors` is an independent error of one SE in `unseen`, so a sum over fish
    has the sum of their squared effects as the variance due to the fit.
    """

    unseen: Floats
    first: Floats
    second: Floats
    both: Floats
    errors: Floats


def by_kind(averaged: Average, other_cv2: float = 0.0) -> ByKind:
    """Each model shares out the averaged total of fish never seen, and those shares are averaged."""
    catch, models = averaged.catch, averaged.models
    fish, (rows, columns) = catch.seen.fish, catch.strata
    unseen = np.sum([m.weight * m.fitted.model.unseen * averaged.never_seen / m.never_seen for m in models], axis=0)
    chances = np.sum([m.weight * m.fitted.model.chances for m in models], axis=0)
    first_only, second_only, both = (part.sum(axis=1) for part in np.split(chances, [rows, rows + columns], axis=1))

    mean_log = np.sum([m.weight * np.log(m.fitted.model.unseen) for m in models], axis=0)
    relative = []
    for candidate in models:
        model, root = candidate.fitted.model, math.sqrt(candidate.weight)
        within = model.gradients @ np.linalg.cholesky(model.covariance) / model.unseen[:, None]
        relative += [root * within.T, root * (np.log(model.unseen) - mean_log)[None, :]]
    errors = np.vstack(relative) * unseen
    # Scaled so that all fish together have the variance of the estimate.
    of_fit = averaged.se**2 + other_cv2 * averaged.never_seen**2 - fish @ (unseen * (1 + unseen))
    errors *= math.sqrt(max(of_fit, 0.0) / ((errors @ fish) ** 2).sum())
    return ByKind(unseen, first_only + both, second_only + both, both, errors)


def chances_by_length(averaged: Average) -> tuple[Floats, Floats, Floats]:
    """Lengths, and each event's capture probability at them, with the sexes in their overall proportions."""
    kinds, catch = by_kind(averaged), averaged.catch
    of_sex = (catch.seen.fish * (1 + kinds.unseen)).reshape(3, -1).sum(axis=1)
    first, second = (
        np.average((seen_at / (1 + kinds.unseen)).reshape(3, -1), axis=0, weights=of_sex)
        for seen_at in (kinds.first, kinds.second)
    )
    return catch.grid, first, second
