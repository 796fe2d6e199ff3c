"""All of the tests together, and the model and samples that they call for."""

from dataclasses import dataclass

from mrcli.analyses.shared.experiment import consistency, selectivity
from mrcli.analyses.shared.experiment.consistency import Consistency
from mrcli.analyses.shared.experiment.events import VARIABLES, Events, Variable, events_of
from mrcli.analyses.shared.experiment.matrices import as_observed
from mrcli.analyses.shared.experiment.selectivity import EventChoice, Selectivity
from mrcli.analyses.shared.experiment.strata import marking_strata, recovery_strata
from mrcli.findings import Finding, warning
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import listing
from mrcli.season.season import Season
from mrcli.stats.cases import NOT_LARGE_P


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
        findings = []
        if self.crossed:
            message = (
                "One event was selective by length and the other by sex. Composition from either is biased, and "
                "so is abundance if the sexes differ in length. Compare --model stratified."
            )
            findings.append(warning("selectivity-remains", message))
        for test in self.selectivity:
            if test.nearly_both and test.variable != stratified_by:
                message = (
                    f"Both events may be selective by {test.variable}: M-R and C-R each have P of {NOT_LARGE_P:g} or "
                    "less. The tests miss mild selectivity, which makes the pooled interval miss more often. "
                    f"Compare --by {test.variable}."
                )
                findings.append(warning("pooling-doubtful", message))
        if self.consistency.untested and any(table.result for table in self.consistency.tables):
            findings.append(
                warning("consistency-unmet", f"{self.consistency.reason} The pooled estimate may be biased.")
            )
        return findings

    @property
    def small_sample_warnings(self) -> list[Finding]:
        return [
            warning(
                "small-sample",
                f"Few fish have a known {test.variable}: {listing(test.small_samples)}. The tests may miss "
                "real selectivity.",
            )
            for test in self.selectivity
            if test.verdict and test.small_samples
        ]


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
