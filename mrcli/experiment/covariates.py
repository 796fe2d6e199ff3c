"""Abundance under the covariate model, which lets each event's capture vary with length, sex, and time or place."""

import math
from contextlib import suppress

from mrcli.experiment import covariate_wording
from mrcli.experiment.covariate_wording import covariate_table
from mrcli.experiment.diagnosis import ENOUGH_RECAPTURES, Diagnosis
from mrcli.experiment.events import held_note
from mrcli.experiment.fits import Covariates, Fit, Fitter, Line
from mrcli.experiment.measured import Sampled, measured_fish
from mrcli.ledger.ledger import Ledger
from mrcli.results.tables import ALL
from mrcli.stats.bootstrap import correction_cv2
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.huggins import best_step, candidates
from mrcli.stats.intervals import normal
from mrcli.stats.model_average import average


def _sampled(ledger: Ledger, diagnosis: Diagnosis) -> Sampled:
    """Once the model is being fitted, strata cost little, so one uneven event is reason enough to have them."""
    sex_matters = "sex" in diagnosis.varying
    if diagnosis.doubtful:
        with suppress(UnfittableError):
            sampled = measured_fish(ledger, diagnosis.doubtful[0].coarse, sex_matters)
            if min(sampled.catch.strata) > 1 and sampled.catch.recaptured.fish.sum() >= FEW_RECAPTURES:
                return sampled
    return measured_fish(ledger, None, sex_matters)


def fit_by_covariates(ledger: Ledger, diagnosis: Diagnosis, counts: Chapman, fitter: Fitter) -> Fit:
    """Raises UnfittableError when too few fish were measured, or when no model converges."""
    study, sampled = fitter.study, _sampled(ledger, diagnosis)
    catch = sampled.catch
    if catch.recaptured.fish.sum() < FEW_RECAPTURES:
        raise UnfittableError(f"fewer than {FEW_RECAPTURES} recaptures were measured")
    distinct_lengths = len(set(catch.recaptured.lengths.tolist()))
    step = best_step(catch.seen) if distinct_lengths > 3 else None
    averaged = average(catch, candidates(min(distinct_lengths - 1, 2), sampled.by_sex, step))

    other_cv2 = 0.0
    if fitter.corrections:
        of_estimate = correction_cv2(fitter.corrections, counts.recaptured, study.seed)
        other_cv2 = of_estimate * (averaged.estimate / averaged.never_seen) ** 2
    se = averaged.never_seen * math.sqrt(averaged.log_variance + other_cv2)
    if study.interval == "normal":
        interval = normal(averaged.estimate, se, study.confidence).at_least(counts.handled)
    else:
        interval = averaged.interval(study.confidence, other_cv2)

    total = Line(ALL, counts.marked, counts.examined, counts.recaptured, averaged.estimate, se, interval)
    fit = Fit(
        "covariate", "covariate", total, covariates=Covariates(averaged, sampled.by_sex, sampled.bases, other_cv2)
    )
    fit.tables.append(covariate_table(averaged))
    covariate_wording.explain(fit, averaged, sampled, study)
    if diagnosis.support:
        fit.notes.insert(1, held_note(diagnosis.support))
    measured = min(catch.recaptured.fish.sum(), diagnosis.events.recaptured.effective("length"))
    if measured < ENOUGH_RECAPTURES:
        fit.findings.append(covariate_wording.few_measured(measured, ENOUGH_RECAPTURES))
    return fit
