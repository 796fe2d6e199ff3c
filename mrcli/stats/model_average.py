"""The covariate estimate: Huggins' models averaged by their AICc weights (Burnham and Anderson 2002)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mrcli.stats.arrays import Floats
from mrcli.stats.capture_terms import Fitted, Terms, fit_terms
from mrcli.stats.catch import Catch
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.intervals import Interval, z_value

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


def _inflation(catch: Catch, fullest: Fitted) -> float:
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
    inflation = _inflation(catch, models[-1].fitted)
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
