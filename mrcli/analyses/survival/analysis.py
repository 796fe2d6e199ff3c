"""Survival of marked fish to the weir, overall and by class."""

from mrcli.analyses.shared.experiment.admission import admit_experiment
from mrcli.analyses.survival import wording
from mrcli.analyses.survival.estimates import estimate_survival
from mrcli.analyses.survival.tables import survival_table
from mrcli.analyses.survival.wording import CAVEAT
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.weight_notes import about_marks
from mrcli.results import Result
from mrcli.season.season import Season

__all__ = ["CAVEAT", "measures_survival", "survival"]

_ABOUT_C = ("unsampled", "unweighted")
"""Doubts about how a length limit cuts C, which is no part of survival."""


def measures_survival(season: Season) -> bool:
    """Whether the share of marks recaptured can be read as survival."""
    ledger = ledger_of(season)
    one_weir = ledger.examining.from_weir and len(ledger.examining.by_site()) == 1
    return one_weir and not (ledger.corrections.availability or ledger.corrections.detection)


def survival(season: Season) -> Result:
    findings = [found for found in admit_experiment(season, "Survival") if found.code not in _ABOUT_C]
    found = estimate_survival(ledger_of(season), season.study)
    return Result(
        "survival",
        season.name,
        tables=[survival_table(found, season.study.confidence)],
        summary=wording.summary(found, season.study),
        methods=wording.methods(found),
        notes=wording.notes(found) + (about_marks(ledger_of(season).weighing.of_marks) if found.shared else []),
        findings=findings + wording.doubts(found, measures_survival(season)),
    )
