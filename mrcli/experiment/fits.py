"""A fitted abundance model, and its precision."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, field
from typing import NamedTuple

import numpy as np

from mrcli.experiment.measured import Sampled
from mrcli.experiment.selectivity import Selectivity
from mrcli.forms.fish import Sample, Tagging
from mrcli.results.tables import ALL
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.bootstrap import Bootstrap, Progress, bootstrap
from mrcli.stats.chapman import FORMULAS, Chapman, exact_interval
from mrcli.stats.corrections import Corrections
from mrcli.stats.darroch import Pooling
from mrcli.stats.intervals import Interval, normal, of_sum
from mrcli.stats.model_average import Average
from mrcli.stats.stratified import Apportioned, Stratified


class Line(NamedTuple):
    """One row of the abundance table."""

    stratum: str
    marked: float
    examined: float | None
    recaptured: float
    estimate: float
    se: float
    interval: Interval | None


class RecoveryStrata(NamedTuple):
    """Darroch's estimate divided among the recovery strata, and how to place a second-event fish in one."""

    labels: list[str]
    sizes: Floats
    covariance: Floats
    stratum_of: Callable[[Sample], int | None]


class Covariates(NamedTuple):
    """The covariate model, and the fish `sampled` for it, of which `measured` recaptures count.

    `other_cv2` is the squared CV that corrections to the counts add to the fish never seen.
    """

    averaged: Average
    sampled: Sampled
    other_cv2: float
    measured: float


class ByClassFit(NamedTuple):
    """Complete strata `by` sex, length or site. `recaptures` of known stratum and `retests` go by each one's label.

    `partly` gives, for M, C or R, its fish of known stratum and all its fish. `breaks` are set if they were chosen from
    the data, by sex or under None. `empty` strata held no fish, and `moved` is the share recaptured at another site.
    """

    by: tuple[str, ...]
    recaptures: dict[str, float]
    retests: dict[str, list[Selectivity]]
    partly: dict[str, tuple[float, float]]
    breaks: dict[str | None, list[float]] | None = None
    empty: Sequence[str] = ()
    moved: float = 0.0


class DarrochFit(NamedTuple):
    """`repooled` is whether the `pooling` goes beyond the strata given, and `problem` why those could not be fitted.

    `apportioned` is the share of R with no known stratum, and `bare` are the recovery strata with no recaptures.
    """

    pooling: Pooling
    repooled: bool
    problem: str | None
    apportioned: float
    bare: list[str]
    bases: tuple[str, str]


@dataclass(eq=False)
class Fit:
    """`covariance` is that of the `strata`, and `stratum_of` places a sampled fish among them.

    `estimated` is whether any count is itself an estimate. The pooled model keeps its `counts`. Where the limits were
    widened, the model's are in `own_interval`.
    """

    model: str
    description: str
    total: Line
    strata: list[Line] = field(default_factory=list)
    covariance: Floats | None = None
    stratum_of: Callable[[Tagging | Sample], int | None] | None = None
    bootstrap: Bootstrap | None = None
    estimated: bool = False
    counts: Chapman | None = None
    detail: Covariates | ByClassFit | DarrochFit | None = None
    by_recovery: RecoveryStrata | None = None
    own_interval: Interval | None = None

    @property
    def covariates(self) -> Covariates | None:
        return self.detail if isinstance(self.detail, Covariates) else None

    @property
    def stratified_by(self) -> tuple[str, ...]:
        return self.detail.by if isinstance(self.detail, ByClassFit) else ()

    @property
    def retests(self) -> dict[str, list[Selectivity]]:
        return self.detail.retests if isinstance(self.detail, ByClassFit) else {}


class Fitter(NamedTuple):
    """What every model is fitted under."""

    study: Study
    corrections: Corrections = Corrections()
    progress: Progress | None = None

    @property
    def formula(self) -> type[Chapman]:
        return FORMULAS[self.study.abundance_formula]

    def _stratum_interval(self, fit: Chapman) -> Interval:
        if self.study.interval != "normal":
            return exact_interval(fit, self.study.confidence)
        return normal(fit.estimate, fit.se, self.study.confidence)

    def chapman(self, model: str, description: str, design: Stratified, labels: Sequence[str]) -> Fit:
        """The SE is the bootstrap's whenever a count is itself an estimate, and the formula's otherwise."""
        design = design._replace(formula=self.formula)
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
        whole = self.formula(design.marked.total, design.examined.total, design.recaptured.total)
        total = _line(ALL, whole, estimate, se, interval, any(fit.recaptured == 0 for fit in strata))
        lines = []
        for index, (label, fit) in enumerate(zip(labels, strata, strict=False)):
            own_se, own = draws.strata[index] if draws and estimated else (fit.se, limits[index])
            if estimated and method != "bootstrap":
                own = limits[index] if limits else normal(fit.estimate, own_se, study.confidence)
            lines.append(_line(label, fit, fit.estimate, own_se, own, fit.recaptured == 0))
        return Fit(model, description, total, lines, covariance, bootstrap=draws, estimated=estimated)

    def pooled(self, counts: Chapman) -> Fit:
        marked, examined, recaptured = (Apportioned(n, np.ones(1)) for n in astuple(counts))
        fit = self.chapman("pooled", "pooled", Stratified(marked, examined, recaptured), ())
        fit.counts = counts
        return fit


def _line(label: str, counts: Chapman, estimate: float, se: float, interval: Interval | None, unbounded: bool) -> Line:
    if interval:
        interval = interval.at_least(counts.handled)
        if unbounded:
            interval = Interval(interval.lower, math.inf, interval.method)
    return Line(label, counts.marked, counts.examined, counts.recaptured, estimate, se, interval)
