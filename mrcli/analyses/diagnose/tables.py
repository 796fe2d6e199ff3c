"""The tables and figure of the tests."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mrcli.experiment import decision_wording, diagnosis_wording, selectivity_wording
from mrcli.experiment.capture import EVENTS, Capture, CaptureTest
from mrcli.experiment.diagnosis import Diagnosis
from mrcli.experiment.diagnosis_wording import QUESTIONS
from mrcli.experiment.fits import Covariates
from mrcli.experiment.mixing import Consistency, Pairing
from mrcli.experiment.models import Models
from mrcli.experiment.selectivity import Selectivity
from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.growth import LengthScale
from mrcli.ledger.ledger import Ledger
from mrcli.results.charts import Chart, Panel, Point, Series
from mrcli.results.phrases import SEX_NAMES, listing, percent
from mrcli.results.tables import (
    HUNDREDTHS,
    P_VALUE,
    PERCENT,
    TALLY,
    TENTHS,
    TERM,
    THOUSANDTHS,
    WHOLE,
    Cell,
    Column,
    Layout,
    Record,
    Table,
)
from mrcli.season.periods import calendar_periods
from mrcli.stats.arrays import Floats
from mrcli.stats.chapman import Chapman
from mrcli.stats.contingency import TableTest, chi_square
from mrcli.stats.intervals import wilson
from mrcli.stats.logit import logit_curve
from mrcli.stats.model_average import chances_by_length

# --- Recovery rates by sex, spawning history and release week, as Begich (1997) tests them.


@dataclass(frozen=True)
class RecoveryRates:
    """The marks released and recovered in each group of one variable, and the test that the rates are equal."""

    variable: str
    marked: dict[str, int]
    recovered: dict[str, int]
    test: TableTest


def recovery_rates(ledger: Ledger, seed: int) -> list[RecoveryRates]:
    """For each variable that can be tested. A recapture of unknown group counts as not recovered."""
    weeks = calendar_periods("week", (row.date for row in ledger.marked if row.date))
    week_names = weeks.labels

    def week(fish: Tagging | Sample) -> str | None:
        return week_names[weeks.index(fish.date)] if isinstance(fish, Tagging) and fish.date else None

    groupings: dict[str, tuple[list[str], Callable[[Tagging | Sample], str | None]]] = {
        "sex": (list(SEX_NAMES), lambda fish: fish.sex),
        "history": (list(HISTORIES), lambda fish: fish.age.history if fish.age else None),
        "release_week": (week_names, week),
    }
    tested = []
    for variable, (groups, group_of) in groupings.items():
        marked, recovered = Counter[str | None](), Counter[str | None]()
        for row in ledger.marked:
            marked[group_of(row)] += row.fish
        for found in ledger.recaptures:
            recovered[group_of(found.record) if found.record else None] += found.fish
        held = [group for group in groups if marked[group]]
        counts = [[recovered[group], max(marked[group] - recovered[group], 0)] for group in held]
        if held and (test := chi_square(counts, seed)):
            tested.append(RecoveryRates(variable, {g: marked[g] for g in held}, {g: recovered[g] for g in held}, test))
    return tested


# --- The tables of tests.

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


def decision_table(selectivity: list[Selectivity], mixing: Consistency, final: Record | None = None) -> Table:
    """What each of the reports' tests would call for by itself, and the `final` decision."""
    rows: list[Record] = [
        {
            "variable": test.variable,
            "action": selectivity_wording.action(test),
            "reason": selectivity_wording.reason(test),
        }
        | (test.verdict._asdict() if test.verdict else {})
        for test in selectivity
    ]
    rows.append(
        {
            "variable": "consistency",
            "action": diagnosis_wording.pooling_action(mixing),
            "reason": diagnosis_wording.pooling_reason(mixing),
        }
    )
    footnotes = []
    if final:
        if final["overrules"]:
            rows = [{**row, "action": f"By this test alone: {row['action']}"} for row in rows]
        rows.append(final)
        footnotes.append("The last row is what abundance, asl and the report do.")
    columns = [Column("variable", "Test", TERM), Column("case", "Case"), Column("action", "Action")]
    columns += map(
        Column, ("reason", "treated_as", "rule", "model", "overrules", "events", "model_rule", "events_rule")
    )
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


# --- The tables of the tests that go beyond the reports': capture, growth, and consistency over other strata.

_DF_AND_P = [Column("df", "df", WHOLE), Column("p_value", "P", P_VALUE)]


def _result(test: TableTest) -> dict[str, object]:
    return {"statistic": test.statistic, "df": test.df, "p_value": test.p_value}


def final_decision(diagnosis: Diagnosis, models: Models) -> Record:
    """The decision table's last row: what the other commands do. It is named for the tests of capture, if any."""
    decision, fit = models.decision, models.selected
    name = f"the model {fit.description}" if fit.model == "stratified" else decision_wording.NAMES[fit.model]
    events = decision_wording.EVENT_NAMES[decision.events]
    if decision.events_rule == "within-strata":
        events = "each stratum's own events"
    by_reports = "pooled"
    if diagnosis.consistency.needs_darroch or decision.found.case_iv:
        by_reports = "darroch" if diagnosis.consistency.needs_darroch else "stratified"
    other_events = any(test.verdict and test.events != decision.events for test in diagnosis.selectivity)
    return {
        "variable": "capture" if diagnosis.full and diagnosis.capture.tests else "overall",
        "action": f"Use {name}{', with wider limits' if fit.own_interval else ''}; take composition from {events}.",
        "reason": f"{decision_wording.why(diagnosis, models)} {decision_wording.composition(decision)}",
        "model": decision.model,
        "overrules": decision.model != by_reports or (other_events and decision.events_rule != "within-strata"),
        "events": decision.events,
        "model_rule": decision.rule,
        "events_rule": decision.events_rule,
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


# --- Capture probability against length for each event, over the binned data.

_TITLES = {"first": "First event: examined fish that were marked", "second": "Second event: marks that were recaptured"}
MOST_BINS = 10
RECAPTURES_IN_BIN = 6


def _points(values: Floats, hits: Floats, trials: Floats, recaptures: float, confidence: float) -> list[Point]:
    """Bins of about equal numbers of fish. Each interval goes by the recaptures that were really measured."""
    bins = int(np.clip(recaptures // RECAPTURES_IN_BIN, 3, MOST_BINS))
    places = np.minimum(((np.cumsum(trials) - trials / 2) / trials.sum() * bins).astype(np.intp), bins - 1)
    points: list[Point] = []
    for place in np.unique(places[trials > 0]):
        here = places == place
        fish = float(trials[here].sum())
        rate, size = min(float(hits[here].sum()) / fish, 1.0), max(fish * recaptures / hits.sum(), 2)
        limits = wilson(rate, rate * (1 - rate) / (size - 1), size, confidence)
        length = float(np.average(values[here], weights=trials[here]))
        points.append(Point("" if points else "Observed", length, rate, limits.lower, limits.upper))
    return points


def _panel(
    test: CaptureTest,
    fish: tuple[Floats, Floats],
    recaptured: float,
    model: Series | None,
    axis: str,
    confidence: float,
) -> Panel:
    """`fish` are the lengths of the sample on which the event is tested, and how many fish each stands for."""
    caught_at, (caught, _) = np.array(test.outcomes.values), test.outcomes.tallies()
    values, places = np.unique(np.append(fish[0], caught_at), return_inverse=True)
    trials = np.bincount(places[: len(fish[0])], fish[1], len(values)).astype(np.float64)
    hits = np.bincount(places[len(fish[0]) :], caught * recaptured / caught.sum(), len(values)).astype(np.float64)
    lines = [model] if model else []
    if model is None and (curve := logit_curve(values, hits, trials)):
        held = caught_at[caught > 0]
        x = np.linspace(held.min(), held.max(), 60)
        lines = [Series("Fitted curve", x.tolist(), curve.rate(x).tolist())]
    points = _points(values, hits, trials, test.caught, confidence)
    return Panel("lines", axis, "Capture probability", lines, title=_TITLES[test.event], points=points)


def capture_chart(
    diagnosis: Diagnosis, counts: Chapman, covariates: Covariates | None, length_type: str | None, confidence: float
) -> list[Chart]:
    """The curves are the covariate model's if that is given, and otherwise those of the tests."""
    models: list[Series | None] = [None, None]
    if covariates:
        lengths, *chances = chances_by_length(covariates.averaged)
        models = [Series("Covariate model", lengths.tolist(), own.tolist()) for own in chances]
    tested_on = ((diagnosis.events.examined, counts.examined), (diagnosis.events.marked, counts.marked))
    scale = "Length at tagging" if diagnosis.scale.corrected else "Length"
    axis, panels = f"{scale} ({length_type + ', ' if length_type else ''}mm)", []
    for event, (group, total), model in zip(EVENTS, tested_on, models, strict=True):
        sample = group.lengths()
        if sample.size and (test := diagnosis.capture.of(event, "length")):
            weights = sample.fish * sample.weights
            fish = sample.values, weights * total / weights.sum()
            panels.append(_panel(test, fish, counts.recaptured, model, axis, confidence))
    caption = (
        "Capture probability against length at each event. Points are bins of about equal numbers of fish, with "
        f"{percent(confidence)} limits, and curves span the lengths of the recaptures"
    )
    return [Chart("capture_probability", caption, panels)] if panels else []
