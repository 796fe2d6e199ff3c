"""A fitted abundance model, and Chapman's estimator with the interval that its counts call for."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mrcli.findings import Finding, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.prose import plural
from mrcli.results import ALL, Table
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.bootstrap import Bootstrap, Progress, bootstrap
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman, exact_interval
from mrcli.stats.corrections import Corrections
from mrcli.stats.intervals import Interval, normal, of_sum
from mrcli.stats.stratified import Apportioned, Stratified

NOTABLE_BIAS = 0.02


@dataclass(frozen=True)
class Line:
    """One row of the abundance table."""

    stratum: str
    marked: float
    examined: float | None
    recaptured: float
    estimate: float
    se: float
    interval: Interval | None


@dataclass(eq=False)
class Fit:
    """`covariance` is that of the `strata`, and `stratum_of` places a sampled fish among them."""

    model: str
    description: str
    total: Line
    strata: list[Line] = field(default_factory=list)
    covariance: Floats | None = None
    stratum_of: Callable[[Tagging | Sample], int | None] | None = None
    bootstrap: Bootstrap | None = None
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Fitter:
    """What every model is fitted under."""

    study: Study
    corrections: Corrections = field(default_factory=Corrections)
    progress: Progress | None = None

    def _stratum_interval(self, fit: Chapman) -> Interval:
        if self.study.interval != "normal":
            return exact_interval(fit, self.study.confidence)
        return normal(fit.estimate, fit.se, self.study.confidence)

    def chapman(self, model: str, description: str, design: Stratified, labels: Sequence[str]) -> Fit:
        """The SE is the bootstrap's whenever a count is itself an estimate, and Chapman's otherwise."""
        study, strata = self.study, design.strata
        estimated = bool(self.corrections) or not design.fully_known
        method = study.interval or ("bootstrap" if estimated else "exact")
        draws = None
        if estimated or method == "bootstrap":
            draws = bootstrap(
                design,
                self.corrections,
                replicates=study.replicates,
                seed=study.seed,
                confidence=study.confidence,
                progress=self.progress,
            )
        covariance = draws.covariance if draws and estimated else np.diag([fit.variance for fit in strata])
        estimate, se = math.fsum(fit.estimate for fit in strata), math.sqrt(max(covariance.sum(), 0))
        limits = [self._stratum_interval(fit) for fit in strata] if method == "exact" or not estimated else []
        if method == "bootstrap" and draws:
            interval = draws.interval
        elif method == "exact":
            interval = of_sum([fit.estimate for fit in strata], limits) if len(strata) > 1 else limits[0]
        else:
            interval = normal(estimate, se, study.confidence)
        whole = Chapman(design.marked.total, design.examined.total, design.recaptured.total)
        total = _line(ALL, whole, estimate, se, interval, any(fit.recaptured == 0 for fit in strata))
        lines = []
        for index, (label, fit) in enumerate(zip(labels, strata, strict=False)):
            own, own_se = None if estimated else limits[index], math.sqrt(max(covariance[index, index], 0))
            lines.append(_line(label, fit, fit.estimate, own_se, own, fit.recaptured == 0))
        fitted = Fit(model, description, total, lines, covariance, bootstrap=draws)
        if estimated and method == "exact":
            message = "The exact interval takes M, C and R as counted, but they are estimates, so it is too narrow."
            fitted.findings.append(warning("interval-too-narrow", message))
        if draws and design.recaptured.sampled < 1 and draws.mean > (1 + NOTABLE_BIAS) * estimate:
            message = (
                f"So few tags were read that the {description} estimate tends to be too high: by "
                f"{draws.mean / estimate - 1:.0%} in the bootstrap."
            )
            fitted.findings.append(warning("few-recaptures", message))
        return fitted

    def pooled(self, counts: Chapman) -> Fit:
        totals = (counts.marked, counts.examined, counts.recaptured)
        fit = self.chapman("pooled", "pooled", Stratified(*(Apportioned(n, np.ones(1)) for n in totals)), ())
        if counts.recaptured == 0:
            message = (
                "No marks were recaptured, so there is no upper limit and the estimate means little. "
                "Report only the lower limit."
            )
            fit.findings.append(warning("few-recaptures", message))
        elif counts.recaptured < FEW_RECAPTURES:
            message = (
                f"With only {plural(counts.recaptured, 'recapture')} (fewer than {FEW_RECAPTURES}), the estimate "
                "is imprecise and tends to be too low. Rely on the interval."
            )
            fit.findings.append(warning("few-recaptures", message))
        return fit


def _line(label: str, counts: Chapman, estimate: float, se: float, interval: Interval | None, unbounded: bool) -> Line:
    if interval:
        interval = interval.at_least(counts.handled)
        if unbounded:
            interval = Interval(interval.lower, math.inf, interval.method)
    return Line(label, counts.marked, counts.examined, counts.recaptured, estimate, se, interval)
