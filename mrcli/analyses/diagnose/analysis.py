"""The tests of a mark-recapture experiment's assumptions, and the decision that follows from them."""

from os import PathLike
from pathlib import Path
from typing import Any

from mrcli.analyses.diagnose import wording
from mrcli.analyses.diagnose.capture_figure import capture_chart
from mrcli.analyses.diagnose.capture_tables import capture_decision, capture_table, growth_table, other_strata_table
from mrcli.analyses.diagnose.recovery_rates import recovery_rates
from mrcli.analyses.diagnose.tables import (
    consistency_tables,
    decision_table,
    recovery_table,
    selectivity_table,
)
from mrcli.analyses.shared import bearing
from mrcli.analyses.shared.experiment import consistency, selectivity
from mrcli.analyses.shared.experiment.admission import admit_experiment
from mrcli.analyses.shared.experiment.choice import choose, models_called_for
from mrcli.analyses.shared.experiment.diagnosis import Diagnosis, diagnosis_of
from mrcli.analyses.shared.experiment.explanations import outcome_of_pooling, outcome_of_tests
from mrcli.analyses.shared.experiment.figures import length_chart, weekly_chart
from mrcli.analyses.shared.experiment.fitting import counts_of
from mrcli.analyses.shared.experiment.matrices import from_file
from mrcli.charts import Chart
from mrcli.ledger import weight_notes
from mrcli.ledger.ledger import ledger_of
from mrcli.reading.matrix import read_matrix
from mrcli.results import Result
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.study_file import overridden


def _capture_chart(season: Season, diagnosis: Diagnosis, model: str) -> list[Chart]:
    """With the covariate model's curves, where that is the one selected."""
    study, covariates = season.study, None
    if study.model == "covariate" or (study.model == "auto" and model == "covariate"):
        covariates = choose(season, comparisons=False).selected.covariates
    return capture_chart(diagnosis, counts_of(season), covariates, season.length_type, study.confidence)


def diagnose(season: Season) -> Result:
    findings = admit_experiment(season, bearing.DIAGNOSIS)
    ledger, study, diagnosis = ledger_of(season), season.study, diagnosis_of(season)
    model = next(iter(models_called_for(season)), "pooled")
    # The reports' chi-square tests are made again, this time with their Monte Carlo P-values.
    by_length, _ = diagnosis.selectivity
    by_sex = selectivity.assess("sex", diagnosis.events, study.alpha, study.seed)
    mixing = consistency.assess(diagnosis.consistency.movements, study.alpha, study.seed)
    tables = [
        decision_table(diagnosis.selectivity, diagnosis.consistency, capture_decision(diagnosis, model)),
        selectivity_table([by_length, by_sex], diagnosis.events.weighted),
        *consistency_tables(mixing, radio_only=bool(ledger.sites)),
        recovery_table(recovery_rates(ledger, study.seed), weight_notes.about_plain_rates(ledger.weighing.of_marks)),
    ]
    charts = [*length_chart(diagnosis.events, season.length_type), *weekly_chart(ledger)]
    if diagnosis.full:
        tables += [other_strata_table(diagnosis.pairings[1:]), capture_table(diagnosis.capture)]
        charts[1:1] = _capture_chart(season, diagnosis, model)
    if diagnosis.full or ledger.scale.corrected:
        tables.append(growth_table(ledger.scale))
    of_samples = weight_notes.notes(ledger.weighing.counted) if diagnosis.events.weighted and diagnosis.full else []
    return Result(
        "diagnose",
        season.name,
        tables=tables,
        summary=[wording.headline(diagnosis, model), f"{outcome_of_tests(diagnosis)}.", *diagnosis.reasons(model)],
        methods=wording.methods_of(diagnosis),
        notes=[*of_samples, *weight_notes.about_marks(ledger.weighing.of_marks)],
        findings=[*findings, *diagnosis.small_sample_warnings, *diagnosis.findings(model)],
        charts=charts,
    )


def diagnose_matrix(path: str | PathLike[str], **settings: Any) -> Result:
    """The consistency tests on a matrix in the SPAS layout."""
    study, file = overridden(Study.model_construct(), settings), read_matrix(Path(path))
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
