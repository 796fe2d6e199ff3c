"""A season's decision, with the fits that it needed and those that are shown beside it."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mrcli.experiment import mixing
from mrcli.experiment.admission import counts_to_fit
from mrcli.experiment.decide import Asked, Decision, Evidence, OverStrata, Trial, decide
from mrcli.experiment.diagnosis import Diagnosis, as_written, asked_in, diagnosis_of
from mrcli.experiment.fits import ByClassFit, Fit, Fitter
from mrcli.experiment.fitting import MODELS, design_of, fit_by_movement, fit_model
from mrcli.experiment.strata import Movements
from mrcli.season.season import Season
from mrcli.stats.bootstrap import Progress
from mrcli.stats.chapman import exact_interval
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.intervals import Interval, lognormal

WRITTEN = "written"
"""The model's name on a row for the written procedure, where that gives another estimate by a model already shown."""


class Models(NamedTuple):
    """`fits` starts with the pooled one, and holds `selected`. `problems` say why a model has no fit.

    `written` is the fit that the reports' procedure selects. It is None unless comparisons were asked for.
    """

    decision: Decision
    fits: list[Fit]
    selected: Fit
    written: Fit | None = None
    problems: dict[str, str] = {}  # noqa: RUF012


@dataclass
class _Bench:
    """Fits models on request. `kept` holds each outcome under what it was fitted to, so that none is made twice."""

    diagnosis: Diagnosis
    kept: dict[object, Fit | UnfittableError]
    progress: Progress | None
    tried: dict[str, Fit | UnfittableError] = field(default_factory=dict)

    def fit(self, model: str, decision: Decision) -> Fit | None:
        key = design_of(model, self.diagnosis, decision)
        if key not in self.kept:
            try:
                self.kept[key] = fit_model(model, self.diagnosis, decision, self.progress)
            except UnfittableError as problem:
                self.kept[key] = problem
        outcome = self.tried[model] = self.kept[key]
        return outcome if isinstance(outcome, Fit) else None

    def settle(self, asked: Asked) -> Decision:
        """Decide, fit what the decision needs, and decide again, until it needs nothing more."""
        trials: dict[str, Trial | None] = {}
        while True:
            decision = decide(self.diagnosis.evidence, asked, trials)
            wanted = [model for model in (decision.model, decision.widened_to) if model and model not in trials]
            if not wanted:
                return decision
            fit = self.fit(wanted[0], decision)
            trials[wanted[0]] = _trial(fit) if fit else None


def _trial(fit: Fit) -> Trial:
    total, fewest = fit.total, None
    if fit.covariates:
        upper = fit.covariates.averaged.interval(0.95).upper
    elif fit.counts:
        upper = exact_interval(fit.counts, 0.95).upper
    else:
        upper = lognormal(total.estimate, total.se, 0.95).upper
    if isinstance(fit.detail, ByClassFit):
        fewest = min(fit.detail.recaptures.values())
    return Trial(total.estimate, total.se, upper, fewest)


def _widened(fit: Fit, other: Fit) -> Fit:
    own, wider = fit.total.interval, other.total.interval
    assert own
    assert wider
    limits = Interval(min(own.lower, wider.lower), max(own.upper, wider.upper), "widened")
    return replace(fit, total=fit.total._replace(interval=limits), own_interval=own)


def _fitted_so_far(season: Season) -> dict[object, Fit | UnfittableError]:
    return {}


def _written(season: Season, bench: _Bench) -> Fit:
    plan = _Bench(as_written(season), bench.kept, bench.progress)
    decision = plan.settle(asked_in(season.study)._replace(model="auto"))
    fit = plan.fit(decision.model, decision)
    assert fit
    return fit


def models_of(season: Season, progress: Progress | None = None, comparisons: bool = False) -> Models:
    """With `comparisons`, also fit the models that are only to be shown beside the selected one."""
    study, bench = season.study, _Bench(diagnosis_of(season), season.derive(_fitted_so_far), progress)
    decision = bench.settle(asked_in(study))
    shown = {"pooled", decision.model, decision.widened_to}
    if comparisons:
        shown |= {*decision.compared, "darroch" if study.pool_rows else None}
    fits = {model: fit for model in MODELS if model in shown and (fit := bench.fit(model, decision))}
    written = None
    if comparisons:
        fit = _written(season, bench)
        same = math.isclose(fits.setdefault(fit.model, fit).total.estimate, fit.total.estimate, rel_tol=1e-9)
        written = fit.model if same else WRITTEN
        if not same:
            fits[WRITTEN] = Fit(WRITTEN, fit.description, fit.total)
    if decision.widened_to and study.interval is None:
        fits[decision.model] = _widened(fits[decision.model], fits[decision.widened_to])
    problems = {model: str(outcome) for model, outcome in bench.tried.items() if isinstance(outcome, UnfittableError)}
    return Models(decision, list(fits.values()), fits[decision.model], fits[written] if written else None, problems)


def decision_of(season: Season) -> Decision:
    """The one decision that `diagnose`, `abundance`, `asl` and the report all follow."""
    return models_of(season).decision


def models_of_counts(fitter: Fitter, marked: float, examined: float, recaptured: float) -> Models:
    fit = fitter.pooled(counts_to_fit(marked, examined, recaptured, fitter.formula))
    return Models(decide(Evidence()), [fit], fit, fit)


def models_of_matrix(movements: Movements, fitter: Fitter) -> Models:
    """Darroch's estimate is shown beside the pooled one unless the pooled model alone is asked for."""
    study, matrix = fitter.study, movements.matrix
    recaptured = float(matrix.recaptures.sum())
    totals = float(matrix.marked.sum()), float(matrix.unmarked.sum()) + recaptured, recaptured
    fits, problems = {"pooled": models_of_counts(fitter, *totals).selected}, {}
    rejected = mixing.assess(movements.pooled(*movements.groups(study)), study.alpha).needs_darroch
    if study.model != "pooled" or rejected:
        try:
            fits["darroch"] = fit_by_movement(movements, fitter)
        except UnfittableError as problem:
            problems["darroch"] = str(problem)
    evidence = Evidence(strata=[OverStrata("time", rejected)], alpha=study.alpha, full=False)
    decision, written = (decide(evidence, asked, dict.fromkeys(problems)) for asked in (asked_in(study), Asked()))
    return Models(decision, list(fits.values()), fits[decision.model], fits[written.model], problems)
