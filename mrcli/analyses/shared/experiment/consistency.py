"""The three tests of whether the pooled estimator is consistent (Seber 1982)."""

from typing import NamedTuple

import numpy as np

from mrcli.analyses.shared.experiment import explanations
from mrcli.analyses.shared.experiment.matrices import Movements
from mrcli.stats.arrays import Floats
from mrcli.stats.contingency import TableTest, chi_square


class Contingency(NamedTuple):
    """`result` is None when the table has too few strata to test."""

    test: str
    stub: str
    row_labels: list[str]
    column_labels: list[str]
    counts: Floats
    result: TableTest | None


class Consistency(NamedTuple):
    movements: Movements
    tables: list[Contingency]
    alpha: float

    @property
    def passed(self) -> list[tuple[str, float]]:
        """The tests that do not reject, with their P-values. One is enough for the pooled model."""
        return [(t.test, t.result.p_value) for t in self.tables if t.result and t.result.p_value >= self.alpha]

    @property
    def needs_darroch(self) -> bool:
        return not self.passed and all(table.result for table in self.tables)

    @property
    def untested(self) -> bool:
        return not self.passed and not self.needs_darroch

    @property
    def action(self) -> str:
        return explanations.pooling_action(self)

    @property
    def reason(self) -> str:
        return explanations.pooling_reason(self)


def assess(movements: Movements, alpha: float, seed: int | None = None) -> Consistency:
    """With a `seed`, sparse tables also get a Monte Carlo P-value, which is slow and decides nothing."""
    matrix, rows, columns = movements.matrix, movements.row_labels, movements.column_labels
    never, unseen = np.maximum(matrix.never_recovered, 0), np.maximum(matrix.marked - movements.recovered, 0)
    layouts = (
        ("mixing", "Marked", rows, [*columns, "Not recovered"], (matrix.recaptures, never)),
        ("equal_proportions", "Examined", columns, ["Marked", "Unmarked"], (movements.marks_seen, matrix.unmarked)),
        ("complete_mixing", "Marked", rows, ["Recovered", "Not recovered"], (movements.recovered, unseen)),
    )
    tables = []
    for test, stub, row_labels, column_labels, parts in layouts:
        counts = np.column_stack(parts)
        tables.append(Contingency(test, stub, row_labels, column_labels, counts, chi_square(counts, seed)))
    return Consistency(movements, tables, alpha)
