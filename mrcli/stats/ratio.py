"""The jackknife ratio estimator of bycatch (Begich 1997, equations 1 to 12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from scipy.special import gammaincinv, stdtrit

from mrcli.stats.arrays import Floats
from mrcli.stats.composition import unsampled_share
from mrcli.stats.intervals import Interval, z_value

Fallback = Literal["one unit", "one holder", "too low"]


@dataclass(frozen=True)
class Ratio:
    """Bycatch for each target fish. `fallback` says why the plain ratio stands in for the jackknife's."""

    value: float
    variance: float | None
    fallback: Fallback | None = None


def jackknife_ratio(bycatch: Floats, salmon: Floats, permits: int | None, harvest: float | None = None) -> Ratio:
    """One element for each sampled permit, of `permits` in all. Some salmon must have been sampled.

    Given the whole `harvest` of salmon, the bias correction shrinks as the sample nears a census, and the ratio
    never gives fewer fish than were seen. Without it, this is the report's formula.
    """
    n = len(salmon)
    plain = float(bycatch.sum() / salmon.sum())
    if n == 1:
        return Ratio(plain, None, "one unit")
    others = salmon.sum() - salmon
    if (others == 0).any():
        return Ratio(plain, None, "one holder")
    left_out = (bycatch.sum() - bycatch) / others
    variance = unsampled_share(n, permits) * (n - 1) * float(left_out.var())
    bias, least = (n - 1) * (float(left_out.mean()) - plain), 0.0
    if harvest:
        bias *= unsampled_share(n, permits) if salmon.sum() < harvest else 0.0
        least = min(float(bycatch.sum()) / harvest, plain)
    ratio = plain - bias
    return Ratio(plain, variance, "too low") if ratio < least - 1e-15 else Ratio(max(ratio, least), variance)


@dataclass(frozen=True)
class Expanded:
    """One stratum's bycatch. `weight` is how many unsampled fish each `observed` fish stands for."""

    estimate: float
    variance: float
    observed: float
    weight: float
    units: int

    @property
    def scattered_variance(self) -> float:
        """The variance if fish fell among permits independently, as Poisson counts. Real bycatch varies more."""
        return self.observed * self.weight * (self.weight + 1)


def gamma_interval(strata: Sequence[Expanded], weight: float, confidence: float) -> Interval:
    """An interval for an expanded count of rare fish, with a gamma distribution for those not observed.

    A jackknife variance from a few fish is often too small, so it is raised to the Poisson one and widened by
    Student's t on Satterthwaite's degrees of freedom. Half a fish of the overall `weight` is added, so that a
    sample with none still has an upper limit.
    """
    estimate, observed = sum(s.estimate for s in strata), sum(s.observed for s in strata)
    variances = [max(s.variance, s.scattered_variance) for s in strata]
    variance, tail = sum(variances), (1 - confidence) / 2
    if variance > 0:
        df = variance**2 / sum(own**2 / (s.units - 1) for own, s in zip(variances, strata, strict=True))
        variance *= float(stdtrit(df, 1 - tail) / z_value(confidence)) ** 2
    mean, spread = max(estimate - observed, 0.0) + weight / 2, variance + weight * (weight + 1) / 2
    if mean <= 0 or spread <= 0:
        return Interval(min(estimate, observed), max(estimate, observed), "gamma")
    lower, upper = (float(gammaincinv(mean**2 / spread, p)) * spread / mean for p in (tail, 1 - tail))
    return Interval(min(observed + lower, estimate), max(observed + upper, estimate), "gamma")
