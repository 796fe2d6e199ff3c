"""A run's total from the count so far and other years' counts, and how well that would have done."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import stdtrit

from mrcli.stats.arrays import Floats

# --- Projecting a run's total from the count so far and the timing of other years.

HINDCAST_YEARS = 3
"""Fewer years than this say nothing useful about past errors."""


@dataclass(frozen=True)
class Projection:
    """`low` and `high` come from the earliest and latest years; `central` spans the middle 80% of years.

    `errors` holds each year's relative error when it is projected from all the others.
    """

    share: float
    total: float
    low: float
    high: float
    central: tuple[float, float]
    errors: tuple[float, ...]

    @property
    def typical_error(self) -> float | None:
        return statistics.median(map(abs, self.errors)) if self.errors else None


def project(count: float, shares: Sequence[float]) -> Projection:
    """Divide the count by the mean share of the run that had passed by this date in other years."""

    def scaled(share: float) -> float:
        return count / share if share > 0 else math.inf

    total, years = math.fsum(shares), len(shares)
    errors: tuple[float, ...] = ()
    if years >= HINDCAST_YEARS and total > max(shares):
        errors = tuple(share / ((total - share) / (years - 1)) - 1 for share in shares)
    late, early = np.quantile(shares, [0.1, 0.9]).tolist()
    mean = total / years
    central = (scaled(early), scaled(late))
    return Projection(mean, scaled(mean), scaled(max(shares)), scaled(min(shares)), central, errors)


# --- Forecasting a run's total from the count so far and other years' daily counts.
# Two forecasts are blended. The ratio divides the count by the mean share passed, and is right when runs differ in size
# but not in timing. A regression for the fish still to come is right when a high count may only be an early run.  In
# the arrays of this module the other years come first, each predicted from all the rest, and this year comes last.

Years = Mapping[int, Floats]
"""Each year's daily counts, all starting on the same day of the season and ending on the same day."""

LEVEL = 0.8
FEWEST_YEARS = 5
"""With fewer years the forecast is the ratio, and it has no limits."""
HALF_LIFE = 15
"""Runs and weirs change, so a year this far from the one forecast has half the weight."""
RECENT_DAYS = 7
OFFSET_SHARE = 0.02
"""This share of the usual run is added before logs are taken, so that a count near zero has no great pull."""

# The regression's terms: a constant, the count so far, the part of it that came lately, and last year's run.
# Ridge penalties draw their slopes toward these values, which are the ratio's.
_RATIO_SLOPES = np.array([0.0, 1.0, 0.0, 0.0])
_PENALTIES = np.diag([0.0, 0.1, 1.0, 1.0])
_TINY = 1e-9


@cache
def _t_quantiles(df: float, points: int) -> Floats:
    return np.asarray(stdtrit(df, (np.arange(points) + 0.5) / points), dtype=np.float64)


@dataclass(frozen=True)
class Forecast:
    """`spread` is the scale of a t distribution for log(fish to come + `offset`), or None with too few years.

    `count_se` is the error of a count that is partly estimated.
    """

    count: float
    to_come: float
    ratio_weight: float = 1.0
    spread: float | None = None
    df: int = 0
    offset: float = 0.0
    count_se: float = 0.0

    @property
    def total(self) -> float:
        return self.count + self.to_come

    def _outcomes(self, spread: float) -> Floats:
        """Equally likely totals."""
        factors = np.exp(spread * _t_quantiles(self.df, 1000))
        totals = self.count + np.maximum((self.to_come + self.offset) * factors - self.offset, 0)
        if self.count_se and self.count > 0:
            # An error in the count is carried into the fish to come in proportion.
            totals = np.outer(totals, np.exp(self.count_se / self.count * _t_quantiles(math.inf, 100))).ravel()
        return totals

    def limits(self, level: float = LEVEL) -> tuple[float, float] | None:
        if self.spread is None:
            return None
        tails = [(1 - level) / 2, (1 + level) / 2]
        lower, upper = np.quantile(self._outcomes(self.spread), tails, method="hazen").tolist()
        return lower, upper

    def chance_of(self, total: float) -> float | None:
        """The chance that the run reaches `total`."""
        return None if self.spread is None else float(np.mean(self._outcomes(self.spread) >= total))


def _usual_shares(shares: Floats, weights: Floats) -> Floats:
    left_out = (weights @ shares - weights * shares) / (weights.sum() - weights)
    return np.append(left_out, np.average(shares, weights=weights))


def _terms(to_date: Floats, last_run: Floats, offset: float) -> Floats:
    """A row for each year."""
    count = np.log(np.maximum(to_date.sum(axis=1), 0) + offset)
    recent = np.log(np.maximum(to_date[:, -RECENT_DAYS:].sum(axis=1), 0) + offset)
    return np.column_stack([np.ones(len(count)), count, recent - count, last_run])


def _regression(terms: Floats, outcomes: Floats, weights: Floats) -> Floats:
    """Weighted ridge regression. Dividing a residual by 1 - leverage is the same as refitting without its year."""
    past, own = terms[:-1], terms[-1]
    weighted = past.T * weights
    inverse = np.linalg.inv(weighted @ past + _PENALTIES)
    slopes = _RATIO_SLOPES + inverse @ weighted @ (outcomes - past @ _RATIO_SLOPES)
    leverage = np.diag(past @ inverse @ weighted)
    return np.append(outcomes - (outcomes - past @ slopes) / (1 - leverage), own @ slopes)


def _doubt(log_counts: Floats, by_ratio: Floats, by_regression: Floats) -> Floats:
    """What the regression's squared error is multiplied by.

    It pulls every year toward the usual run, which hides a collapse. So it is doubted 1 + z^2 times for a count z
    standard deviations below the usual one, and twice as much again where it promises more fish than the ratio.
    """
    past = log_counts[:-1]
    below = np.maximum(past.mean() - log_counts, 0) / (past.std() + _TINY)
    return np.asarray((1 + below**2) * np.where(by_regression > by_ratio, 2, 1), dtype=np.float64)


def _spread(errors: Floats, disagreement: Floats, weights: Floats) -> float:
    """The root mean square of the past errors, widened in a year when the two methods are far apart."""
    squares = disagreement**2
    widening = 1 + 0.3 * squares / (squares[:-1].mean() + _TINY)
    return math.sqrt(np.average(errors**2 / widening[:-1], weights=weights) * min(widening[-1], 4))


def forecast(so_far: Floats, others: Years, year: int) -> Forecast | None:
    """`so_far` holds this year's daily counts to date. None if no other year had passed a fish by then."""
    runs = {other: daily for other, daily in others.items() if daily.sum() > 0}
    if not runs:
        return None
    past = np.array(list(runs.values()))
    to_date = np.vstack([past[:, : len(so_far)], so_far])
    counts, totals = np.maximum(to_date.sum(axis=1), 0), past.sum(axis=1)
    count, shares = float(counts[-1]), np.minimum(counts[:-1] / totals, 1)
    if not shares.any():
        return None
    if len(runs) < FEWEST_YEARS:
        return Forecast(count, count / float(shares.mean()) - count)

    weights = 0.5 ** (np.abs(np.array(list(runs)) - year) / HALF_LIFE)
    weights /= weights.mean()
    offset = OFFSET_SHARE * float(np.median(totals)) + 1
    log_totals = np.log(totals + offset)
    came = np.log(np.maximum(totals - counts[:-1], 0) + offset)

    by_ratio = np.log(counts / np.maximum(_usual_shares(shares, weights), 1e-4) + offset)
    run_of = dict(zip(runs, log_totals - log_totals.mean(), strict=True))
    terms = _terms(to_date, np.array([run_of.get(own - 1, 0.0) for own in (*runs, year)]), offset)
    by_regression = np.log(counts + np.maximum(np.exp(_regression(terms, came, weights)), offset))

    # Each method is weighted by the inverse of its mean squared error.
    ratio_error = np.average((by_ratio[:-1] - log_totals) ** 2, weights=weights)
    regression_error = np.average((by_regression[:-1] - log_totals) ** 2, weights=weights) + _TINY
    doubted_error = regression_error * _doubt(np.log(counts + offset), by_ratio, by_regression)
    ratio_weights = doubted_error / (doubted_error + ratio_error)
    blended = np.exp(ratio_weights * by_ratio + (1 - ratio_weights) * by_regression) - offset
    coming = np.maximum(blended - counts, 0)

    to_come = float(coming[-1])
    spread = _spread(came - np.log(coming[:-1] + offset), by_ratio - by_regression, weights)
    # However alike the past years were, the fish still arrive by chance.
    by_chance = math.sqrt(to_come + to_come**2 / (count + offset)) / (to_come + offset)
    df = max(round(weights.sum() ** 2 / (weights**2).sum()) - 1, 2)
    return Forecast(count, to_come, float(ratio_weights[-1]), max(spread, by_chance), df, offset)


# --- How the forecast would have done in the other years, on one day of the season.


@dataclass(frozen=True)
class Hindcast:
    """`total` is what the year's run came to."""

    year: int
    forecast: Forecast
    total: float

    @property
    def error(self) -> float:
        return self.forecast.total / self.total - 1

    @property
    def held(self) -> bool | None:
        """Whether the limits, in whole fish, held the total. None if there were no limits."""
        limits = self.forecast.limits()
        return None if limits is None else round(limits[0]) <= round(self.total) <= round(limits[1])


@dataclass(frozen=True)
class TrackRecord:
    hindcasts: list[Hindcast]
    earlier_only: bool

    @property
    def typical_error(self) -> float:
        return statistics.median(abs(own.error) for own in self.hindcasts)

    @property
    def held(self) -> int | None:
        """The number of years in which the limits held."""
        held = [own.held for own in self.hindcasts]
        return None if None in held else held.count(True)


def track_record(days: int, years: Years) -> TrackRecord | None:
    """Forecast each year after its first `days`: from earlier years, or in a short history from all the others.

    A year counts only if it was forecast as this year is: by the blend, or with few years by the ratio.
    """
    earlier_only = len(years) >= 2 * FEWEST_YEARS
    fewest = FEWEST_YEARS if len(years) >= FEWEST_YEARS else 2
    hindcasts = []
    for year, daily in years.items():
        known = {other: own for other, own in years.items() if other < year or (other > year and not earlier_only)}
        if len(known) >= fewest and (found := forecast(daily[:days], known, year)):
            hindcasts.append(Hindcast(year, found, float(daily.sum())))
    return TrackRecord(hindcasts, earlier_only) if hindcasts else None
