"""The tests of a mark-recapture experiment's assumptions, and the decision that follows from them."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from mrcli.analyses.diagnose.recovery_rates import CHI_SQUARE, P_COLUMNS, recovery_rates
from mrcli.analyses.shared.experiment import consistency
from mrcli.analyses.shared.experiment.admission import admit_experiment
from mrcli.analyses.shared.experiment.consistency import QUESTIONS, Consistency
from mrcli.analyses.shared.experiment.diagnosis import diagnosis_of
from mrcli.analyses.shared.experiment.figures import length_chart, weekly_chart
from mrcli.analyses.shared.experiment.matrices import from_file
from mrcli.analyses.shared.experiment.selectivity import Selectivity
from mrcli.ledger.ledger import ledger_of
from mrcli.reading.matrix import read_matrix
from mrcli.results import TALLY, TERM, THOUSANDTHS, WHOLE, Cell, Column, Layout, Record, Result, Table
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.study_file import overridden

_SPARSE = "Monte Carlo P is given where an expected count is below 5. The decision goes by P."
_MODELS = {"pooled": "the pooled model", "stratified": "a stratified model", "darroch": "Darroch's model"}
_CONSISTENCY_METHOD = (
    "Three chi-square tests (Seber 1982) showed whether the data could be pooled over time and place, which "
    "needs only one of them not to reject."
)


def _sparse_note(rows: list[Record]) -> list[str]:
    return [_SPARSE] * any(row.get("monte_carlo_p") is not None for row in rows)


def _decision(selectivity: list[Selectivity], mixing: Consistency) -> Table:
    rows: list[Record] = [
        {"variable": test.variable, "action": test.action, "reason": test.reason}
        | (asdict(test.verdict) if test.verdict else {})
        for test in selectivity
    ]
    rows.append({"variable": "consistency", "action": mixing.action, "reason": mixing.reason})
    columns = [Column("variable", "Test", TERM), Column("case", "Case"), Column("action", "Action")]
    return Table(
        "decision", "Decisions from the tests", [*columns, *map(Column, ("reason", "treated_as", "rule"))], rows
    )


def _selectivity(tests: list[Selectivity], weighted: bool) -> Table:
    rows: list[Record] = [
        {"variable": test.variable, **asdict(c)} for test in tests for c in test.comparisons if c.n1 and c.n2
    ]
    columns = [
        Column("variable", "Variable", TERM),
        Column("comparison", "Samples"),
        Column("n1", "n1", WHOLE),
        Column("n2", "n2", WHOLE),
        Column("statistic", "Statistic", THOUSANDTHS),
        *P_COLUMNS,
        Column("method"),
    ]
    footnotes = [
        "M-R tests the second event and C-R the first; M-C corroborates. The statistic is Kolmogorov-Smirnov D "
        "for length and chi-square for sex.",
        *["C is weighted by each site's count, and its n is the effective sample size."] * weighted,
        *_sparse_note(rows),
    ]
    return Table("selectivity", "Tests for length and sex selectivity", columns, rows, stubs=2, footnotes=footnotes)


def _consistency(mixing: Consistency, radio_only: bool = False) -> list[Table]:
    rows: list[Record] = [{"test": t.test, **(asdict(t.result) if t.result else {})} for t in mixing.tables]
    moves = mixing.movements
    footnotes = [
        f"Marking strata are by {moves.row_basis} and recovery strata by {moves.column_basis}.",
        *["Only radio-tagged fish are counted as marks, because their passage is known."] * radio_only,
        *["A test left blank is not applicable."] * (not all(table.result for table in mixing.tables)),
        *_sparse_note(rows),
    ]
    columns = [Column("test", "Test", TERM), CHI_SQUARE, *P_COLUMNS]
    cells, layouts = [], []
    for table in (table for table in mixing.tables if table.result):
        body = []
        for label, counts in zip(table.row_labels, table.counts.tolist(), strict=True):
            body.append([Cell(label), *(Cell(count, TALLY) for count in counts)])
            cells += [
                {"test": table.test, "stratum": label, "outcome": outcome, "count": count}
                for outcome, count in zip(table.column_labels, counts, strict=True)
            ]
        title = f"Counts for the {table.test.replace('_', ' ')} test"
        layouts.append(
            Layout(
                title, [table.stub, *table.column_labels], body, footnotes=[f"Tests whether {QUESTIONS[table.test]}."]
            )
        )
    tidy = [Column(key) for key in ("test", "stratum", "outcome", "count")]
    return [
        Table("consistency", "Tests of consistency for the pooled estimator", columns, rows, footnotes=footnotes),
        Table("contingency", "Counts for the consistency tests", tidy, cells, layouts=layouts),
    ]


def diagnose(season: Season) -> Result:
    findings = admit_experiment(season, "Testing the assumptions")
    ledger, study, diagnosis = ledger_of(season), season.study, diagnosis_of(season)
    events = {"both": "both events", "first": "the first event", "second": "the second event"}
    methods = [
        "M denotes the fish marked at the first event, C those examined at the second, and R the marked "
        "fish among them."
    ]
    tested = [test.variable for test in diagnosis.selectivity if test.verdict]
    if "length" in tested:
        methods.append("Selectivity by length was tested by comparing M, C and R with Kolmogorov-Smirnov tests.")
    if "sex" in tested:
        methods.append("Selectivity by sex was tested by comparing M, C and R with chi-square tests.")
    if tested:
        methods.append("The outcomes were read by the decision table of Polum and Reimer (2018).")
    if any(table.result for table in diagnosis.consistency.tables):
        methods.append(_CONSISTENCY_METHOD)
    return Result(
        "diagnose",
        season.name,
        tables=[
            _decision(diagnosis.selectivity, diagnosis.consistency),
            _selectivity(diagnosis.selectivity, diagnosis.events.weighted),
            *_consistency(diagnosis.consistency, radio_only=bool(ledger.sites)),
            recovery_rates(ledger, study.seed),
        ],
        summary=[
            f"At a significance level of {study.alpha:g}, the tests call for {_MODELS[diagnosis.model]}, and for "
            f"composition from {events[diagnosis.composition_events]}.",
            *diagnosis.reasons,
        ],
        methods=methods,
        findings=[*findings, *diagnosis.small_sample_warnings, *diagnosis.findings()],
        charts=[*length_chart(diagnosis.events, season.length_type), *weekly_chart(ledger)],
    )


def diagnose_matrix(path: str | PathLike[str], **settings: Any) -> Result:
    """The consistency tests on a matrix in the SPAS layout."""
    study, movements = overridden(Study(), settings), from_file(read_matrix(Path(path)))
    mixing = consistency.assess(movements.pooled(*movements.groups(study)), study.alpha, study.seed)
    return Result(
        "diagnose",
        Path(path).name,
        tables=[_decision([], mixing), *_consistency(mixing)],
        summary=[mixing.reason],
        methods=[_CONSISTENCY_METHOD],
        notes=["A matrix holds no sexes or lengths, so selectivity is untested."],
    )
