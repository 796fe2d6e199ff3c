"""The tables of tests."""

from mrcli.analyses.diagnose.recovery_rates import RecoveryRates
from mrcli.analyses.shared.experiment.consistency import Consistency
from mrcli.analyses.shared.experiment.explanations import QUESTIONS
from mrcli.analyses.shared.experiment.selectivity import Selectivity
from mrcli.prose import SEX_NAMES, listing
from mrcli.results import (
    HUNDREDTHS,
    P_VALUE,
    PERCENT,
    TALLY,
    TERM,
    THOUSANDTHS,
    WHOLE,
    Cell,
    Column,
    Layout,
    Record,
    Table,
)

P_COLUMNS = [
    Column("df", "df", WHOLE),
    Column("p_value", "P", P_VALUE),
    Column("monte_carlo_p", "Monte Carlo P", P_VALUE),
]
CHI_SQUARE = Column("statistic", "Chi-square", HUNDREDTHS)
_SPARSE = "Monte Carlo P is given where an expected count is below 5. The decision goes by P."
_VARIABLES = {"sex": "sex", "history": "spawning history", "release_week": "release week"}


def _sparse_note(rows: list[Record]) -> list[str]:
    return [_SPARSE] if any(row.get("monte_carlo_p") is not None for row in rows) else []


def decision_table(selectivity: list[Selectivity], mixing: Consistency, of_capture: Record | None = None) -> Table:
    """The reports' decisions, and under the full procedure the one that follows from the tests of capture."""
    rows: list[Record] = [
        {"variable": test.variable, "action": test.action, "reason": test.reason}
        | (test.verdict._asdict() if test.verdict else {})
        for test in selectivity
    ]
    rows.append({"variable": "consistency", "action": mixing.action, "reason": mixing.reason})
    footnotes = []
    if of_capture:
        rows.append(of_capture)
        if of_capture["overrules"]:
            footnotes.append("The last row takes the place of the others, which --procedure plan would follow.")
    columns = [Column("variable", "Test", TERM), Column("case", "Case"), Column("action", "Action")]
    columns += map(Column, ("reason", "treated_as", "rule", "model", "overrules"))
    return Table("decision", "Decisions from the tests", columns, rows, footnotes=footnotes)


def selectivity_table(tests: list[Selectivity], weighted: bool) -> Table:
    rows: list[Record] = [
        {"variable": test.variable, **c._asdict()} for test in tests for c in test.comparisons if c.n1 and c.n2
    ]
    columns = [
        Column("variable", "Variable", TERM),
        Column("comparison", "Samples"),
        Column("n1", "n1", WHOLE),
        Column("n2", "n2", WHOLE),
        Column("statistic", "Statistic", THOUSANDTHS),
        *P_COLUMNS,
        Column("method"),
        Column("unweighted_statistic"),
        Column("unweighted_p_value", "P, unweighted", P_VALUE),
    ]
    footnotes = [
        "M-R tests the second event and C-R the first; M-C corroborates. The statistic is Kolmogorov-Smirnov D "
        "for length and chi-square for sex.",
    ]
    if weighted:
        footnotes.append(
            "C is weighted by the fish that each sample stands for, and its n is the effective sample size."
        )
    footnotes += _sparse_note(rows)
    return Table("selectivity", "Tests for length and sex selectivity", columns, rows, stubs=2, footnotes=footnotes)


def consistency_tables(mixing: Consistency, radio_only: bool = False) -> list[Table]:
    rows: list[Record] = [{"test": t.test, **(t.result._asdict() if t.result else {})} for t in mixing.tables]
    moves = mixing.movements
    footnotes = [f"Marking strata are by {moves.row_basis} and recovery strata by {moves.column_basis}."]
    if radio_only:
        footnotes.append("Only radio-tagged fish are counted as marks, because their passage is known.")
    if not all(table.result for table in mixing.tables):
        footnotes.append("A test left blank is not applicable.")
    footnotes += _sparse_note(rows)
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
                title,
                [table.stub, *table.column_labels],
                body,
                footnotes=[f"Tests whether {QUESTIONS[table.test]}."],
                on_screen=False,
            )
        )
    tidy = [Column(key) for key in ("test", "stratum", "outcome", "count")]
    return [
        Table("consistency", "Tests of consistency for the pooled estimator", columns, rows, footnotes=footnotes),
        Table("contingency", "Counts for the consistency tests", tidy, cells, layouts=layouts),
    ]


def recovery_table(tested: list[RecoveryRates], cautions: list[str]) -> Table:
    """Each variable's test is printed beside its first group."""
    test_columns = [CHI_SQUARE, *P_COLUMNS]
    rows: list[Record] = []
    printed: list[list[Cell]] = []
    for rates in tested:
        test = rates.test._asdict()
        for place, (group, marked) in enumerate(rates.marked.items()):
            recovered = rates.recovered[group]
            rate = recovered / marked
            rows.append(
                {"variable": rates.variable, "group": group, "marked": marked, "recaptured": recovered, "rate": rate}
                | test
            )
            name = group.capitalize() if rates.variable == "history" else SEX_NAMES.get(group, group)
            beside = [Cell(test[column.key] if place == 0 else None, column.style) for column in test_columns]
            printed.append([Cell(name), Cell(marked, WHOLE), Cell(recovered, WHOLE), Cell(rate, PERCENT), *beside])
    title = f"Recovery by {listing(_VARIABLES[rates.variable] for rates in tested)}"
    header = ["Group", "Marked", "Recovered", "Rate", *(column.label or "" for column in test_columns)]
    footnotes = ["Recaptures of unknown group count as not recovered.", *cautions]
    layout = Layout(title, header, printed, footnotes=footnotes, on_screen=False)
    columns = [*map(Column, ("variable", "group", "marked", "recaptured", "rate")), *test_columns]
    return Table("recovery_rates", title, columns, rows, layouts=[layout])
