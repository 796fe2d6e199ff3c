"""The jackknife ratio estimator of bycatch (Begich 1997, equations 1 to 12)."""

from dataclasses import dataclass
from typing import Literal

from scipy.special import gammaincinv

from mrcli.stats.arrays import Floats
from mrcli.stats.composition import unsampled_share
from mrcli.stats.intervals import Interval

Fallback = Literal["one unit", "one holder", "negative"]


@dataclass(frozen=True)
class Ratio:
    """Bycatch for each target fish. `fallback` says why the plain ratio stands in for the jackknife's."""

    value: float
    variance: float | None
    fallback: Fallback | None = None


def jackknife_ratio(bycatch: Floats, salmon: Floats, permits: int | None) -> Ratio:
    """One element for each sampled permit, of `permits` in all. Some salmon must have been sampled."""
    n = len(salmon)
    plain = float(bycatch.sum() / salmon.sum())
    if n == 1:
        return Ratio(plain, None, "one unit")
    others = salmon.sum() - salmon
    if (others == 0).any():
        return Ratio(plain, None, "one holder")
    left_out = (bycatch.sum() - bycatch) / others
    variance = unsampled_share(n, permits) * (n - 1) * float(left_out.var())
    ratio = n * plain - (n - 1) * float(left_out.mean())
    return Ratio(plain, variance, "negative") if ratio < 0 else Ratio(ratio, variance)


def gamma_interval(
    estimate: float, variance: float, observed: float, weight: float, confidence: float
) -> Interval:
    """An interval for an expanded count of rare fish, after Fay and Feuer (1997).

    The fish beyond those `observed` get a gamma distribution. `weight` is how many of them one more sampled
    fish would stand for; half such a fish is added, so that a sample with none still has an upper limit.
    """
    mean = max(estimate - observed, 0.0) + weight / 2
    spread = variance + weight**2 / 2
    if mean <= 0 or spread <= 0:
        return Interval(min(estimate, observed), max(estimate, observed), "gamma")
    tail = (1 - confidence) / 2
    lower, upper = (float(gammaincinv(mean**2 / spread, p)) * spread / mean for p in (tail, 1 - tail))
    return Interval(min(observed + lower, estimate), max(observed + upper, estimate), "gamma")
