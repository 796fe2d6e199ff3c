"""Brood tables, and next year's run from its siblings and from recent years, with limits from past errors."""

import math
import statistics
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy import special

Returns = Mapping[tuple[int, int], float]
"""Fish by the year of their run and their total age. What is not known is absent, and is never 0."""

# --- The brood table.

MINOR = 0.01
"""Ages that together make less than this share of the usual run do not matter."""


def usual_shares(returns: Returns) -> dict[int, float]:
    """Each age's share of the average run, youngest first. An age that never had a fish is left out."""
    ages = sorted({age for (_, age), fish in returns.items() if fish})
    means = {age: statistics.fmean(fish for (_, own), fish in returns.items() if own == age) for age in ages}
    return {age: mean / math.fsum(means.values()) for age, mean in means.items()}


def covers(ages: Iterable[int], shares: Mapping[int, float]) -> bool:
    """Whether these are all of the ages that matter."""
    return math.fsum(shares[age] for age in shares.keys() - set(ages)) < MINOR


class Brood(NamedTuple):
    """`fish` has the ages whose return is known."""

    year: int
    spawners: float | None
    fish: dict[int, float]
    complete: bool

    @property
    def returned(self) -> float | None:
        """So far, if the brood is not complete."""
        return math.fsum(self.fish.values()) if self.fish else None

    @property
    def per_spawner(self) -> float | None:
        return math.fsum(self.fish.values()) / self.spawners if self.complete and self.spawners else None


def brood_table(spawners: Mapping[int, float], returns: Returns) -> list[Brood]:
    """A fish of age a in the run of year t is of the brood of t - a."""
    shares = usual_shares(returns)
    years = {*spawners, *(year - age for (year, age), fish in returns.items() if fish)}
    broods = []
    for year in range(min(years), max(years) + 1):
        fish = {age: returns[year + age, age] for age in shares if (year + age, age) in returns}
        broods.append(Brood(year, spawners.get(year), fish, bool(fish) and covers(fish, shares)))
    return broods


# --- Forecasts of one age. Each is made on the log scale, and so is a median.

SIBLING, MEAN, BLEND = MODELS = ("sibling", "mean", "blend")
LEVEL = 0.8
RECENT_YEARS = 5
FEWEST_RECENT = 3
FEWEST_PAIRS = 5
FEWEST_ERRORS = 3
FEWEST_YEARS = 10
"""With fewer usable years than this, a forecast has no limits."""


def _log(fish: float) -> float:
    """No fish has no logarithm, so under one fish is taken as one."""
    return math.log(max(fish, 1.0))


class Regression(NamedTuple):
    """ln(fish of an age) = intercept + slope ln(their siblings a year younger), over `pairs` broods."""

    intercept: float
    slope: float
    residual_se: float
    r_squared: float
    pairs: int
    fewest: float
    most: float
    """The range of the siblings that it was fitted to."""

    def predict(self, siblings: float) -> float | None:
        """None where the siblings lie further outside the fitted range than that range is wide."""
        low, high, x = _log(self.fewest), _log(self.most), _log(siblings)
        return math.exp(self.intercept + self.slope * x) if 2 * low - high <= x <= 2 * high - low else None


def sibling_regression(returns: Returns, year: int, age: int) -> Regression | None:
    """Least squares, on the runs before `year`."""
    years = [t for t, own in returns if own == age and t < year and (t - 1, age - 1) in returns]
    younger = [returns[t - 1, age - 1] for t in years]
    x, y = list(map(_log, younger)), [_log(returns[t, age]) for t in years]
    if len(years) < FEWEST_PAIRS or len(set(x)) < 2 or len(set(y)) < 2:
        return None
    slope, intercept = statistics.linear_regression(x, y)
    squares = math.fsum((b - intercept - slope * a) ** 2 for a, b in zip(x, y, strict=True))
    spread, fit = math.sqrt(squares / (len(x) - 2)), statistics.correlation(x, y) ** 2
    return Regression(intercept, slope, spread, fit, len(x), min(younger), max(younger))


def by_siblings(returns: Returns, year: int, age: int) -> float | None:
    regression, siblings = sibling_regression(returns, year, age), returns.get((year - 1, age - 1))
    return None if regression is None or siblings is None else regression.predict(siblings)


def years_between(shares: Mapping[int, float]) -> int:
    """Where every fish is two years old, as pink salmon are, the odd and the even years are separate stocks."""
    return 2 if covers([2], shares) else 1


def by_recent_years(returns: Returns, year: int, age: int, step: int = 1) -> float | None:
    """The geometric mean of those of the last five runs that are known."""
    years = (year - step * back for back in range(1, RECENT_YEARS + 1))
    recent = [returns[t, age] for t in years if (t, age) in returns]
    if len(recent) < FEWEST_RECENT:
        return None
    return math.exp(statistics.fmean(map(_log, recent))) if any(recent) else 0.0


# --- Scoring forecasts by what came.


class Past(NamedTuple):
    """A forecast that was made from earlier years only."""

    year: int
    forecast: float
    actual: float

    @property
    def log_error(self) -> float:
        return _log(self.actual) - _log(self.forecast)

    @property
    def error(self) -> float | None:
        """As a share of what came."""
        return self.forecast / self.actual - 1 if self.actual else None


def mean_square(record: Iterable[Past]) -> float:
    """About zero, so that a model's bias counts against it."""
    return statistics.fmean(past.log_error**2 for past in record)


def mean_absolute_error(record: Iterable[Past]) -> float | None:
    errors = [abs(past.error) for past in record if past.error is not None]
    return statistics.fmean(errors) if errors else None


def sibling_weight(siblings: Sequence[Past], means: Sequence[Past]) -> float:
    """Inverse to the mean square error, in the years that both models forecast. Until there are some, a half."""
    shared = {past.year for past in siblings} & {past.year for past in means}
    if len(shared) < FEWEST_ERRORS:
        return 0.5
    own, other = (mean_square(past for past in record if past.year in shared) for record in (siblings, means))
    return other / (own + other) if own + other else 0.5


@dataclass(frozen=True)
class Forecast:
    """`record` holds what the same method gave in earlier years, and `usable` the years whose whole run is known."""

    year: int
    estimate: float
    record: Sequence[Past]
    usable: Sequence[int]

    @property
    def spread(self) -> float | None:
        """The root mean square of the past errors, on the log scale, if there are enough to give limits."""
        enough = sum(year < self.year for year in self.usable) >= FEWEST_YEARS and len(self.record) >= FEWEST_ERRORS
        return math.sqrt(mean_square(self.record)) if enough else None

    @property
    def limits(self) -> tuple[float, float] | None:
        """The next error over the root mean square of n earlier ones is Student's t on n degrees of freedom."""
        if self.spread is None:
            return None
        factor = math.exp(float(special.stdtrit(len(self.record), 0.5 + LEVEL / 2)) * self.spread)
        return self.estimate / factor, max(self.estimate, 1.0) * factor

    def chance_below(self, fish: float) -> float | None:
        if self.spread is None:
            return None
        if not self.spread:
            return float(self.estimate < fish)
        return float(special.stdtr(len(self.record), (_log(fish) - _log(self.estimate)) / self.spread))

    def replayed(self) -> list[tuple["Forecast", Past]]:
        """Each forecast on the record as it stood then, with the limits that it would have had."""
        return [
            (Forecast(past.year, past.forecast, self.record[:index], self.usable), past)
            for index, past in enumerate(self.record)
        ]


# --- Every model's forecast, for next year and for each year before it.


class Forecaster:
    """Goes through the years in order, so that no forecast, weight or limit has seen its own year or a later one."""

    def __init__(self, returns: Returns, year: int) -> None:
        self.returns, self.year, self.shares = returns, year, usual_shares(returns)
        self.step = years_between(self.shares)
        self.years = range(min(t for t, _ in returns), year + 1)
        self.usable = [t for t in self.years if covers((a for a in self.shares if (t, a) in returns), self.shares)]
        self.weights: dict[tuple[int, int], float] = {}
        """The siblings' weight in the blend, by year and age."""
        self._made: dict[tuple[int, int, str], float] = {}
        for t in self.years:
            for age in self.shares:
                self._made |= {(t, age, model): fish for model, fish in self._models(t, age).items()}

    def _models(self, year: int, age: int) -> dict[str, float]:
        sibling, mean = by_siblings(self.returns, year, age), by_recent_years(self.returns, year, age, self.step)
        made = {model: fish for model, fish in ((SIBLING, sibling), (MEAN, mean)) if fish is not None}
        if sibling is not None and mean is not None:
            weight = sibling_weight(self._record({age: SIBLING}, year), self._record({age: MEAN}, year))
            made[BLEND] = math.exp(weight * _log(sibling) + (1 - weight) * _log(mean))
            self.weights[year, age] = weight
        return made

    def _sum(self, models: Mapping[int, str], year: int) -> float | None:
        """An age that lacks its model that year has its best one, so long as some other age does have the model."""
        used = {
            age: own
            for age, model in models.items()
            if (own := model if (year, age, model) in self._made else self.selected(age, year))
        }
        if set(models.values()) - set(used.values()) or not self._whole(used, models):
            return None
        return math.fsum(self._made[year, age, model] for age, model in used.items())

    def _whole(self, ages: Collection[int], wanted: Collection[int]) -> bool:
        return len(ages) == len(wanted) or covers(ages, self.shares)

    def _record(self, models: Mapping[int, str], before: int) -> list[Past]:
        record = []
        for year in range(self.years.start, before):
            came = {age: self.returns[year, age] for age in models if (year, age) in self.returns}
            if self._whole(came, models) and (fish := self._sum(models, year)) is not None:
                record.append(Past(year, fish, math.fsum(came.values())))
        return record

    def selected(self, age: int, year: int | None = None) -> str | None:
        """The blend, unless there is only one model to blend."""
        year = self.year if year is None else year
        return next((model for model in (BLEND, SIBLING, MEAN) if (year, age, model) in self._made), None)

    def mix(self, model: str) -> dict[int, str]:
        """The model of each age in that model's total. An age that lacks it, as the youngest does, has its best."""
        best = {age: own for age in self.shares if (own := self.selected(age))}
        return {age: model if (self.year, age, model) in self._made else own for age, own in best.items()}

    def forecast(self, models: Mapping[int, str]) -> Forecast:
        """The sum of these ages, each by its model. Limits come from the sum's own errors, since ages err together."""
        fish = math.fsum(self._made[self.year, age, model] for age, model in models.items())
        return Forecast(self.year, fish, self._record(models, self.year), self.usable)

    def by_age(self) -> dict[tuple[int, str], Forecast]:
        """Next year's, by age and model."""
        pairs = [(age, model) for age in self.shares for model in MODELS if (self.year, age, model) in self._made]
        return {(age, model): self.forecast({age: model}) for age, model in pairs}

    def totals(self) -> dict[str, Forecast]:
        """Next year's, for each model that some age has. The last is the one selected."""
        if not covers(self.mix(BLEND), self.shares):
            return {}
        mixes = {model: self.mix(model) for model in MODELS}
        best = mixes[BLEND]
        name = next(model for model in (BLEND, SIBLING, MEAN) if model in best.values())
        others = {model: mix for model, mix in mixes.items() if model in mix.values() and model != name}
        return {model: self.forecast(mix) for model, mix in (others | {name: best}).items()}


def one_in(forecast: float, lower_goal: float, samples: int) -> int:
    """Sample one fish in this many: enough at the goal's lower end, or at the forecast if lower (Hayes 2013)."""
    return max(int(min(forecast, lower_goal) // samples), 1)
