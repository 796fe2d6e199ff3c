"""Abundance under the covariate model, which lets each event's capture vary with length, sex, and time or place."""

import math
from contextlib import suppress

import numpy as np

from mrcli.experiment.decide import Found
from mrcli.experiment.diagnosis import Diagnosis
from mrcli.experiment.fits import Covariates, Fit, Fitter, Line
from mrcli.experiment.measured import SEX_CODES, Sampled, measured_fish
from mrcli.ledger.ledger import Ledger
from mrcli.results.tables import ALL
from mrcli.stats.bootstrap import correction_cv2
from mrcli.stats.chapman import FEW_RECAPTURES, Chapman
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.huggins import best_step, candidates
from mrcli.stats.intervals import normal
from mrcli.stats.model_average import Average, average, by_kind


def _sampled(diagnosis: Diagnosis, found: Found) -> Sampled:
    ledger, sexes = diagnosis.ledger, ("sex" in found.suspect, not diagnosis.evidence.poorly_sexed)
    if found.kept is not None:
        with suppress(UnfittableError):
            sampled = measured_fish(ledger, diagnosis.apart[found.kept].coarse, *sexes)
            if min(sampled.catch.strata) > 1 and sampled.catch.recaptured.fish.sum() >= FEW_RECAPTURES:
                return sampled
    return measured_fish(ledger, None, *sexes)


def _staying_cv2(ledger: Ledger, averaged: Average) -> float:
    """The squared CV from the marks' chances of staying. A mark of a kind that was seldom marked counts for more."""
    assert ledger.staying
    rows, kinds = [row for period in ledger.periods for row in period.marked], by_kind(averaged)
    lengths = np.array([row.length for row in rows], dtype=np.float64)
    lengths[np.isnan(lengths)] = np.nanmean(lengths)
    kind = averaged.catch.kinds(lengths, np.array([SEX_CODES[row.sex] for row in rows], dtype=np.intp))
    stands_for = ((1 + kinds.unseen) / kinds.first)[kind] * [row.fish for row in rows]
    return float(((stands_for @ ledger.staying.errors) ** 2).sum() / (stands_for @ list(ledger.stays.values())) ** 2)


def fit_by_covariates(diagnosis: Diagnosis, found: Found, counts: Chapman, fitter: Fitter) -> Fit:
    """Raises UnfittableError when too few fish were measured, or when no model converges."""
    study, ledger, sampled = fitter.study, diagnosis.ledger, _sampled(diagnosis, found)
    catch = sampled.catch
    if catch.recaptured.fish.sum() < FEW_RECAPTURES:
        raise UnfittableError(f"fewer than {FEW_RECAPTURES} recaptures were measured")
    distinct_lengths = len(set(catch.recaptured.lengths.tolist()))
    step = best_step(catch.seen) if distinct_lengths > 3 else None
    averaged = average(catch, candidates(min(distinct_lengths - 1, 2), sampled.by_sex, step))

    corrections, of_estimate = fitter.corrections, 0.0
    if ledger.staying:
        corrections, of_estimate = corrections._replace(availability=()), _staying_cv2(ledger, averaged)
    if corrections:
        of_estimate += correction_cv2(corrections, counts.recaptured, study.seed)
    other_cv2 = of_estimate * (averaged.estimate / averaged.never_seen) ** 2
    se = averaged.never_seen * math.sqrt(averaged.log_variance + other_cv2)
    if study.interval == "normal":
        interval = normal(averaged.estimate, se, study.confidence).at_least(counts.handled)
    else:
        interval = averaged.interval(study.confidence, other_cv2)

    total = Line(ALL, counts.marked, counts.examined, counts.recaptured, averaged.estimate, se, interval)
    measured = min(float(catch.recaptured.fish.sum()), diagnosis.events.recaptured.effective("length"))
    return Fit("covariate", "covariate", total, detail=Covariates(averaged, sampled, other_cv2, measured))
