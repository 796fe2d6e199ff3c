"""The tests of a mark-recapture experiment's assumptions, and the decision that follows from them."""

from os import PathLike
from pathlib import Path
from typing import Any

from mrcli.analyses.diagnose import wording
from mrcli.analyses.diagnose.recovery_rates import recovery_rates
from mrcli.analyses.diagnose.tables import consistency_tables, decision_table, recovery_table, selectivity_table
from mrcli.analyses.shared import bearing
from mrcli.analyses.shared.experiment import consistency
from mrcli.analyses.shared.experiment.admission import admit_experiment
from mrcli.analyses.shared.experiment.diagnosis import diagnosis_of
from mrcli.analyses.shared.experiment.explanations import outcome_of_pooling, outcome_of_tests
from mrcli.analyses.shared.experiment.figures import length_chart, weekly_chart
from mrcli.analyses.shared.experiment.matrices import from_file
from mrcli.ledger import weight_notes
from mrcli.ledger.ledger import ledger_of
from mrcli.reading.matrix import read_matrix
from mrcli.results import Result
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.study_file import overridden


def diagnose(season: Season) -> Result:
    findings = admit_experiment(season, bearing.DIAGNOSIS)
    ledger, study, diagnosis = ledger_of(season), season.study, diagnosis_of(season)
    return Result(
        "diagnose",
        season.name,
        tables=[
            decision_table(diagnosis.selectivity, diagnosis.consistency),
            selectivity_table(diagnosis.selectivity, diagnosis.events.weighted),
            *consistency_tables(diagnosis.consistency, radio_only=bool(ledger.sites)),
            recovery_table(recovery_rates(ledger, study.seed)),
        ],
        summary=[wording.headline(diagnosis, study.alpha), f"{outcome_of_tests(diagnosis)}.", *diagnosis.reasons],
        methods=wording.methods_of(diagnosis),
        notes=weight_notes.notes(ledger.weighing.counted) if diagnosis.events.weighted else [],
        findings=[*findings, *diagnosis.small_sample_warnings, *diagnosis.findings()],
        charts=[*length_chart(diagnosis.events, season.length_type), *weekly_chart(ledger)],
    )


def diagnose_matrix(path: str | PathLike[str], **settings: Any) -> Result:
    """The consistency tests on a matrix in the SPAS layout."""
    study, file = overridden(Study(), settings), read_matrix(Path(path))
    movements = from_file(file)
    mixing = consistency.assess(movements.pooled(*movements.groups(study)), study.alpha, study.seed)
    return Result(
        "diagnose",
        Path(path).name,
        tables=[decision_table([], mixing), *consistency_tables(mixing)],
        summary=[mixing.reason, f"{outcome_of_pooling(mixing)}."],
        methods=[wording.CONSISTENCY_METHOD],
        notes=["A matrix holds no sexes or lengths, so selectivity is untested."],
        findings=list(file.findings),
    )
