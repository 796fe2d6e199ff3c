"""A season's draws of selectivity by sex and by length, from which composition and survival take robust limits."""

import numpy as np

from mrcli.experiment.diagnosis import Diagnosis
from mrcli.experiment.measured import measured_fish
from mrcli.ledger.book import fish_in
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.darroch import UnfittableError
from mrcli.stats.robust import Chances, chances_by_kind
from mrcli.stats.stratified import Apportioned, Stratified


def design_by_sex(diagnosis: Diagnosis) -> Stratified | None:
    """M, C and R with their sexed fish. None unless both events hold both sexes, and some recaptures have one."""
    ledger = diagnosis.ledger
    marked, examined, recaptured = (group.sexes() for group in diagnosis.events)
    if diagnosis.evidence.poorly_sexed or not (marked.all() and examined.all() and recaptured.any()):
        return None
    # How the marks that stayed are shared between the sexes is known only from the radio fish.
    known = ledger.staying.radios if ledger.staying else fish_in(ledger.marked)
    return Stratified(
        Apportioned(ledger.total_marked, marked * min(known / marked.sum(), 1.0)),
        Apportioned(ledger.total_examined, examined),
        Apportioned(ledger.total_recaptured, recaptured),
    )


def chances_by_length(diagnosis: Diagnosis, rng: np.random.Generator) -> Chances | None:
    """None with too few measured recaptures to fit a slope."""
    if not diagnosis.evidence.measured or diagnosis.events.recaptured.known("length") < FEW_RECAPTURES:
        return None
    try:
        sampled = measured_fish(diagnosis.ledger, None, False, not diagnosis.evidence.poorly_sexed)
    except UnfittableError:
        return None
    return chances_by_kind(sampled.catch, sampled.by_sex, rng)
