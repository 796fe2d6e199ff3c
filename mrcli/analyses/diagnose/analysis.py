"""The tests of a mark-recapture experiment's assumptions, and the decision that follows from them."""

from os import PathLike
from pathlib import Path
from typing import Any

from mrcli import audit
from mrcli.analyses.diagnose.classes import add_classes
from mrcli.analyses.diagnose.designs import diagnose_design
from mrcli.analyses.diagnose.tables import (
    capture_chart,
    capture_table,
    consistency_tables,
    decision_table,
    final_decision,
    growth_table,
    other_strata_table,
    recovery_rates,
    recovery_table,
    selectivity_table,
)
from mrcli.experiment import decision_wording, selectivity
from mrcli.experiment import mixing as consistency
from mrcli.experiment.admission import admit_experiment
from mrcli.experiment.decide import ENOUGH_RECAPTURES, HINT_BELOW
from mrcli.experiment.designs import other_design
from mrcli.experiment.diagnosis import Diagnosis, diagnosis_of
from mrcli.experiment.diagnosis_wording import (
    account,
    outcome_of_pooling,
    outcome_of_tests,
    pooling_reason,
    small_sample_warnings,
)
from mrcli.experiment.figures import length_chart, weekly_chart
from mrcli.experiment.fitting import counts_of
from mrcli.experiment.models import models_of
from mrcli.experiment.strata import from_file
from mrcli.ledger import weight_notes
from mrcli.ledger.ledger import ledger_of
from mrcli.reading.matrix import read_matrix
from mrcli.results.phrases import listing
from mrcli.results.tables import Result
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.study_file import overridden

# --- What the tests call for, and how they were made, in sentences.

CONSISTENCY_METHOD = (
    "Three chi-square tests (Seber 1982) showed whether the data could be pooled over time and place, which "
    "needs only one of them not to reject."
)


def _methods_of(diagnosis: Diagnosis) -> list[str]:
    methods = []
    tested = [test.variable for test in diagnosis.selectivity if test.verdict]
    if "length" in tested:
        methods.append("Selectivity by length was tested by comparing M, C and R with Kolmogorov-Smirnov tests.")
    if "sex" in tested:
        methods.append("Selectivity by sex was tested by comparing M, C and R with chi-square tests.")
    if tested:
        methods.append("The outcomes were read by the decision table of Polum and Reimer (2018).")
    if any(table.result for table in diagnosis.consistency.tables):
        methods.append(CONSISTENCY_METHOD)
    if diagnosis.full and diagnosis.capture.tests:
        variables = listing(dict.fromkeys(test.variable for test in diagnosis.capture.tests))
        methods.append(
            f"Equal capture probability by {variables} was also tested with likelihood-ratio tests of logistic "
            "regressions: for the first event on whether examined fish were marked, and for the second on whether "
            "marked fish were recaptured. Capture probability was to be modeled if both events had P below "
            f"{diagnosis.study.alpha:g} for one variable, and at least {ENOUGH_RECAPTURES} recaptures were measured."
        )
        if not diagnosis.evidence.by_radio:
            methods.append(f"If both had P below {HINT_BELOW:g}, only the confidence interval was to allow for it.")
    if diagnosis.full and diagnosis.scale.growth:
        methods.append("Growth between the events was tested with a paired t-test on the fish measured at both.")
    return methods


# --- The tests of a mark-recapture experiment's assumptions, and the decision that follows from them.


def diagnose(season: Season) -> Result:
    if other := other_design(season):
        return diagnose_design(other)
    findings = admit_experiment(season, audit.DIAGNOSIS)
    ledger, study, diagnosis = ledger_of(season), season.study, diagnosis_of(season)
    models = models_of(season)
    decision = models.decision
    outcome = [decision_wording.why(diagnosis, models), decision_wording.composition(decision)]
    # The reports' chi-square tests are made again, this time with their Monte Carlo P-values.
    by_length, _ = diagnosis.selectivity
    by_sex = selectivity.assess("sex", diagnosis.events, study.alpha, study.seed)
    mixing = consistency.assess(diagnosis.consistency.movements, study.alpha, study.seed)
    tables = [
        decision_table(diagnosis.selectivity, diagnosis.consistency, final_decision(diagnosis, models)),
        selectivity_table([by_length, by_sex], diagnosis.events.weighted),
        *consistency_tables(mixing, radio_only=bool(ledger.sites)),
        recovery_table(recovery_rates(ledger, study.seed), weight_notes.about_plain_rates(ledger.weighing.of_marks)),
    ]
    charts = [*length_chart(diagnosis.events, season.length_type), *weekly_chart(ledger)]
    if diagnosis.full:
        tables += [other_strata_table(diagnosis.pairings[1:]), capture_table(diagnosis.capture)]
        charts[1:1] = capture_chart(
            diagnosis, counts_of(diagnosis), models.selected.covariates, season.length_type, study.confidence
        )
    if diagnosis.full or ledger.scale.corrected:
        tables.append(growth_table(ledger.scale))
    of_samples = weight_notes.notes(ledger.weighing.counted) if diagnosis.events.weighted and diagnosis.full else []
    result = Result(
        "diagnose",
        season.name,
        tables=tables,
        summary=[
            *outcome,
            f"{outcome_of_tests(diagnosis)}.",
            *account(diagnosis, decision),
            *decision_wording.quiet_gaps(diagnosis, decision.model),
        ],
        methods=_methods_of(diagnosis),
        notes=[*of_samples, *weight_notes.about_marks(ledger.weighing.of_marks)],
        findings=[*findings, *small_sample_warnings(diagnosis), *decision_wording.doubts(season, diagnosis, models)],
        charts=charts,
    )
    add_classes(result, season)
    return result


def diagnose_matrix(path: str | PathLike[str], **settings: Any) -> Result:
    """The consistency tests on a matrix in the SPAS layout."""
    study, file = overridden(Study(), settings), read_matrix(Path(path))
    movements = from_file(file)
    mixing = consistency.assess(movements.pooled(*movements.groups(study)), study.alpha, study.seed)
    return Result(
        "diagnose",
        Path(path).name,
        tables=[decision_table([], mixing), *consistency_tables(mixing)],
        summary=[pooling_reason(mixing), f"{outcome_of_pooling(mixing)}."],
        methods=[CONSISTENCY_METHOD],
        notes=["A matrix holds no sexes or lengths, so selectivity is untested."],
        findings=list(file.findings),
    )
