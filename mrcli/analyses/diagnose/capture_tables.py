"""The tables of the tests that go beyond the reports': capture, growth, and consistency over other strata."""

from mrcli.analyses.diagnose.tables import CHI_SQUARE
from mrcli.analyses.shared.experiment import capture_wording
from mrcli.analyses.shared.experiment.capture import Capture
from mrcli.analyses.shared.experiment.diagnosis import Diagnosis
from mrcli.analyses.shared.experiment.pairings import Pairing
from mrcli.analyses.shared.experiment.selectivity import events_allowed
from mrcli.ledger.growth import LengthScale
from mrcli.results import HUNDREDTHS, P_VALUE, TENTHS, TERM, WHOLE, Column, Record, Table
from mrcli.stats.contingency import TableTest

_DF_AND_P = [Column("df", "df", WHOLE), Column("p_value", "P", P_VALUE)]


def _result(test: TableTest) -> dict[str, object]:
    return {"statistic": test.statistic, "df": test.df, "p_value": test.p_value}


def capture_decision(diagnosis: Diagnosis, model: str) -> Record | None:
    """The decision table's row for the tests of capture."""
    if not (diagnosis.full and diagnosis.capture.tests):
        return None
    other_events = diagnosis.composition_events != events_allowed(diagnosis.selectivity)
    other_strata = diagnosis.darroch_by is not None and not diagnosis.consistency.needs_darroch
    return {
        "variable": "capture",
        "action": capture_wording.action(diagnosis, model),
        "reason": capture_wording.reason(diagnosis, model),
        "model": model,
        "overrules": model == "covariate" or other_events or other_strata,
    }


def capture_table(capture: Capture) -> Table:
    columns = [
        Column("event", "Event", TERM),
        Column("variable", "Variable", TERM),
        Column("n", "Fish", WHOLE),
        Column("caught", "Caught", WHOLE),
        Column("statistic", "Likelihood ratio", HUNDREDTHS),
        *_DF_AND_P,
    ]
    rows: list[Record] = [
        {"event": test.event, "variable": test.variable, "n": test.fish, "caught": test.caught} | _result(test.test)
        for test in capture.tests
    ]
    footnote = (
        "The first event is tested on examined fish (marked or not), and the second on marked fish (recaptured or "
        "not), by the date and place of the other event. Length and date have a square term. These tests find "
        "more than M-R and C-R, in which the recaptures are on both sides."
    )
    return Table("capture", "Tests of equal capture probability", columns, rows, stubs=2, footnotes=[footnote])


def other_strata_table(pairings: list[Pairing]) -> Table:
    columns = [
        Column("marking_strata", "Marking strata"),
        Column("recovery_strata", "Recovery strata"),
        Column("test", "Test", TERM),
        CHI_SQUARE,
        *_DF_AND_P,
    ]
    rows: list[Record] = [
        {"marking_strata": pairing.rows.basis, "recovery_strata": pairing.columns.basis, "test": table.test}
        | _result(table.result)
        for pairing in pairings
        for table in pairing.tests.tables
        if table.result
    ]
    on_screen = any(pairing.tests.needs_darroch for pairing in pairings)
    return Table("other_strata", "Tests of consistency over strata of time", columns, rows, 3, on_screen=on_screen)


def growth_table(scale: LengthScale) -> Table:
    columns = [
        Column("n", "Measured twice", WHOLE),
        Column("mean", "Mean gain (mm)", TENTHS),
        Column("se", "SE", TENTHS),
        Column("p_value", "P", P_VALUE),
        Column("corrected", "Corrected", TERM),
        *map(Column, ("intercept", "slope", "strays")),
    ]
    rows = [scale.growth._asdict() | {"corrected": scale.corrected}] if scale.growth else []
    return Table("growth", "Change in length between the events", columns, rows, stubs=0)
