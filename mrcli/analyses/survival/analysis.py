"""Survival of marked fish to the weir, overall and by class."""

from mrcli.analyses.shared.experiment.admission import admit_experiment
from mrcli.analyses.survival import wording
from mrcli.analyses.survival.estimates import estimate_survival
from mrcli.analyses.survival.tables import survival_table
from mrcli.analyses.survival.wording import CAVEAT
from mrcli.ledger.ledger import ledger_of
from mrcli.results import Result
from mrcli.season.season import Season

__all__ = ["CAVEAT", "measures_survival", "survival"]


def measures_survival(season: Season) -> bool:
    """Whether the share of marks recaptured can be read as survival."""
    ledger = ledger_of(season)
    return ledger.examining.from_weir and len(ledger.examining.by_site()) == 1 and not ledger.corrections


def survival(season: Season) -> Result:
    findings = admit_experiment(season, "Survival")
    found = estimate_survival(ledger_of(season), season.study.confidence)
    return Result(
        "survival",
        season.name,
        tables=[survival_table(found, season.study.confidence)],
        summary=[wording.summary(found)],
        methods=wording.methods(found),
        notes=wording.notes(found),
        findings=findings + wording.doubts(found, measures_survival(season)),
    )
