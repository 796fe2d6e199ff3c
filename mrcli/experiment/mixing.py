"""Whether marked fish mixed with the others, so that the pooled estimator is consistent."""

from typing import NamedTuple

import numpy as np

from mrcli.experiment.capture import Capture
from mrcli.experiment.events import Whereabouts
from mrcli.experiment.strata import (
    BY_TIME,
    MarkingChoice,
    Movements,
    RecoveryChoice,
    Strata,
    as_observed,
    marking_parts,
    marking_strata,
    recovery_strata,
)
from mrcli.ledger.ledger import Ledger
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.contingency import TableTest, chi_square

# --- The three tests of whether the pooled estimator is consistent (Seber 1982).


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


# --- Each way of setting marking strata against recovery strata: by place and by time, so that neither hides the other.

RECAPTURES_FOR_QUARTERS = 100
"""With fewer recaptures than this, the covariate model cuts time into thirds."""


class Pairing(NamedTuple):
    """One choice of marking strata and one of recovery strata, with Seber's tests on them."""

    marking: MarkingChoice
    recovery: RecoveryChoice
    rows: Strata
    columns: Strata
    tests: Consistency

    @property
    def kind(self) -> str:
        by_place = {self.rows.basis == "area", self.columns.basis == "site"}
        if len(by_place) == 2:
            return "time and place"
        return "place" if by_place.pop() else "time"


class Apart(NamedTuple):
    """The covariate model's `coarse` strata, and P-values: that fish mixed over them, and that each event was even."""

    coarse: tuple[Strata, Strata]
    mixed: float
    first: float
    second: float


def pairings(ledger: Ledger, where: Whereabouts, study: Study) -> list[Pairing]:
    """The reports' strata come first. Where those are places and the analyst chose none, time is tried as well."""
    markings = {study.marking_strata: marking_strata(ledger, where, study.marking_strata)}
    recoveries = {study.recovery_strata: recovery_strata(ledger, study.recovery_strata)}
    if None in markings and markings[None].basis == "area" and not study.pool_rows:
        markings[BY_TIME] = marking_strata(ledger, where, BY_TIME)
    if None in recoveries and recoveries[None].basis == "site" and not study.pool_columns:
        recoveries[BY_TIME] = recovery_strata(ledger, BY_TIME)
    found: list[Pairing] = []
    for marking, rows in markings.items():
        for recovery, columns in recoveries.items():
            if found and min(len(rows.labels), len(columns.labels)) < 2:
                continue
            movements = as_observed(where, (rows, columns))
            tests = assess(movements.pooled(*movements.groups(study)), study.alpha)
            found.append(Pairing(marking, recovery, rows, columns, tests))
    return found


def _p_values(pairing: Pairing, capture: Capture) -> tuple[float, float]:
    """Each event's test over these strata. Batches have no test of capture, so Seber's stands in."""
    first = capture.p_value("first", "place" if pairing.columns.basis == "site" else "date")
    if pairing.rows.basis == "batch mark":
        by_batch = next(table.result for table in pairing.tests.tables if table.test == "complete_mixing")
        return first, by_batch.p_value if by_batch else 1.0
    return first, capture.p_value("second", "place" if pairing.rows.basis == "area" else "date")


def _coarse(pairing: Pairing, ledger: Ledger, where: Whereabouts, study: Study) -> tuple[Strata, Strata]:
    """The analyst's strata and places are kept. Other time is cut into a few equal parts."""
    parts = 4 if ledger.total_recaptured >= RECAPTURES_FOR_QUARTERS else 3
    rows, columns = pairing.rows, pairing.columns
    if not (study.marking_strata or study.pool_rows or rows.basis in ("area", "batch mark")):
        rows = marking_parts(where, parts)
    if not study.pool_columns:
        columns = recovery_strata(ledger, pairing.recovery, parts, every_part=True)
    return rows.pooled(study.pool_rows), columns.pooled(study.pool_columns)


def apart(pairing: Pairing, capture: Capture, ledger: Ledger, where: Whereabouts, study: Study) -> Apart:
    if min(len(pairing.rows.labels), len(pairing.columns.labels)) == 0:
        return Apart((pairing.rows, pairing.columns), 1.0, *_p_values(pairing, capture))
    coarse = _coarse(pairing, ledger, where, study)
    spread = chi_square(as_observed(where, coarse).matrix.recaptures, None)
    return Apart(coarse, spread.p_value if spread else 1.0, *_p_values(pairing, capture))
