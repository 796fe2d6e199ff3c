"""All of the tests together, and the model and samples that they call for."""

from dataclasses import dataclass

from mrcli.analyses.shared.experiment import consistency, explanations, selectivity
from mrcli.analyses.shared.experiment.consistency import Consistency
from mrcli.analyses.shared.experiment.events import VARIABLES, Events, Variable, events_of
from mrcli.analyses.shared.experiment.matrices import as_observed
from mrcli.analyses.shared.experiment.selectivity import EventChoice, Selectivity
from mrcli.analyses.shared.experiment.strata import marking_strata, recovery_strata
from mrcli.findings import Finding
from mrcli.ledger.ledger import ledger_of
from mrcli.season.season import Season


@dataclass(frozen=True)
class Diagnosis:
    events: Events
    selectivity: list[Selectivity]
    consistency: Consistency

    @property
    def stratify_by(self) -> list[Variable]:
        return [test.variable for test in self.selectivity if test.treated_as == "IV"]

    @property
    def unresolved(self) -> list[Variable]:
        return [test.variable for test in self.selectivity if test.unresolved]

    @property
    def model(self) -> str:
        if self.consistency.needs_darroch:
            return "darroch"
        return "stratified" if self.stratify_by else "pooled"

    @property
    def crossed(self) -> bool:
        """One event was selective for length and the other for sex, so neither sample is free of bias."""
        return {test.treated_as for test in self.selectivity} == {"II", "III"}

    @property
    def composition_events(self) -> EventChoice:
        """An event shown to be selective is never used alone; when in doubt, the first is."""
        cases = {test.treated_as for test in self.selectivity}
        if "II" in cases or "III" in cases:
            return "first" if "II" in cases else "second"
        return "first" if self.unresolved or cases == {None} else "both"

    @property
    def reasons(self) -> list[str]:
        return [*(test.reason for test in self.selectivity), self.consistency.reason]

    def findings(self, stratified_by: Variable | None = None) -> list[Finding]:
        """The doubts that remain about an estimate that is pooled, or else stratified by the variable given."""
        return explanations.remaining_doubts(self, stratified_by)

    @property
    def small_sample_warnings(self) -> list[Finding]:
        return explanations.small_sample_warnings(self)


def _diagnose(season: Season) -> Diagnosis:
    ledger, study, events = ledger_of(season), season.study, events_of(season)
    strata = marking_strata(ledger, study.marking_strata), recovery_strata(ledger, study.recovery_strata)
    movements = as_observed(ledger, strata)
    return Diagnosis(
        events,
        [selectivity.assess(variable, events, study.alpha, study.seed) for variable in VARIABLES],
        consistency.assess(movements.pooled(*movements.groups(study)), study.alpha, study.seed),
    )


def diagnosis_of(season: Season) -> Diagnosis:
    return season.derive(_diagnose)
