"""A fitted abundance model, and its precision."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mrcli.experiment import fit_wording
from mrcli.experiment.events import Variable
from mrcli.experiment.selectivity import Selectivity
from mrcli.findings import Finding
from mrcli.forms.fish import Sample, Tagging
from mrcli.results.phrases import percent, percentage, plural
from mrcli.results.tables import ALL, PERCENT, TERM, WHOLE, Column, Record, Result, Table
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.bootstrap import Bootstrap, Progress, bootstrap
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman, exact_interval
from mrcli.stats.corrections import Corrections
from mrcli.stats.intervals import Interval, normal, of_sum, relative_precision
from mrcli.stats.model_average import Average
from mrcli.stats.planning import round_up, sample_for_precision
from mrcli.stats.stratified import Apportioned, Stratified

# --- A fitted abundance model, and Chapman's estimator with the interval that its counts call for.

NOTABLE_BIAS = 0.02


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
    """The covariate model. `strata` names the bases of its marking and recovery strata, if it has any.

    `other_cv2` is the squared CV that corrections to the counts add to the fish never seen.
    """

    averaged: Average
    by_sex: bool
    strata: tuple[str, str] | None
    other_cv2: float


@dataclass(eq=False)
class Fit:
    """`covariance` is that of the `strata`, and `stratum_of` places a sampled fish among them.

    `retests` holds the selectivity tests within each stratum of sex or length, by its label.
    """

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
    stratified_by: tuple[Variable, ...] = ()
    covariates: Covariates | None = None
    by_recovery: RecoveryStrata | None = None
    retests: dict[str, list[Selectivity]] = field(default_factory=dict)


class Fitter(NamedTuple):
    """What every model is fitted under."""

    study: Study
    corrections: Corrections = Corrections()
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
            own = None if estimated else limits[index]
            own_se = math.sqrt(max(covariance[index, index], 0))
            lines.append(_line(label, fit, fit.estimate, own_se, own, fit.recaptured == 0))
        fitted = Fit(model, description, total, lines, covariance, bootstrap=draws)
        if estimated and method == "exact":
            fitted.findings.append(fit_wording.EXACT_TOO_NARROW)
        if draws and design.recaptured.sampled < 1 and draws.mean > (1 + NOTABLE_BIAS) * estimate:
            fitted.findings.append(fit_wording.few_tags_read(description, draws.mean / estimate - 1))
        return fitted

    def pooled(self, counts: Chapman) -> Fit:
        totals = (counts.marked, counts.examined, counts.recaptured)
        fit = self.chapman("pooled", "pooled", Stratified(*(Apportioned(n, np.ones(1)) for n in totals)), ())
        if counts.recaptured < FEW_RECAPTURES:
            fit.findings.append(fit_wording.few_recaptures(counts.recaptured))
        return fit


def _line(label: str, counts: Chapman, estimate: float, se: float, interval: Interval | None, unbounded: bool) -> Line:
    if interval:
        interval = interval.at_least(counts.handled)
        if unbounded:
            interval = Interval(interval.lower, math.inf, interval.method)
    return Line(label, counts.marked, counts.examined, counts.recaptured, estimate, se, interval)


# --- The abundance estimate against its precision objective.

_COLUMNS = [
    Column("variable"),
    Column("objective", "Objective (±)", PERCENT),
    Column("confidence"),
    Column("achieved", "Achieved (±)", PERCENT),
    Column("met", "Met", TERM),
    Column("more_marked", "More marks needed", WHOLE),
    Column("more_examined", "Or more examined", WHOLE),
]


def _judge(total: Line, objective: float, confidence: float) -> Record:
    """With no recaptures the SE means nothing, so no precision was achieved."""
    achieved = relative_precision(total.estimate, total.se, confidence) if total.recaptured else None
    met = achieved is not None and achieved <= objective
    row = {"variable": "abundance", "objective": objective, "confidence": confidence, "achieved": achieved, "met": met}
    for key, sample in (("more_marked", total.marked), ("more_examined", total.examined)):
        if achieved and not met and sample and sample < total.estimate:
            row[key] = round_up(sample_for_precision(total.estimate, sample, achieved, objective) - sample)
    return row


def _sentence(row: Record) -> str:
    aim = f"The objective of ±{percent(row['objective'])} at {percent(row['confidence'])} confidence was"
    if row["achieved"] is None:
        return f"{aim} not met: there were no recaptures."
    text = f"{aim} {'met' if row['met'] else 'not met'} (±{percentage(row['achieved'])})."
    ways = []
    if "more_marked" in row:
        ways.append(plural(row["more_marked"], "more mark"))
    if "more_examined" in row:
        ways.append(f"{row['more_examined']:,} more fish examined")
    return f"{text} About {', or '.join(ways)}{',' if len(ways) > 1 else ''} would have met it." if ways else text


def add_precision(result: Result, total: Line, study: Study) -> None:
    """Add the `objective` table and a sentence, if the study has a `precision`."""
    if study.precision is not None:
        row = _judge(total, study.precision, study.confidence)
        title = "Precision against the objective"
        result.tables.append(Table("objective", title, _COLUMNS, [row], stubs=0, on_screen=False))
        result.summary.append(_sentence(row))
