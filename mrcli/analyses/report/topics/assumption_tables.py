"""The tables and figures of the tests of assumptions."""

from mrcli.analyses.report.layouts import WITHHELD, percent_of, tabulate
from mrcli.analyses.report.phrases import FEWEST_FISH
from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics.handling_tables import length_unit
from mrcli.analyses.shared.experiment.diagnosis import diagnosis_of
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.weight_notes import about_plain_rates
from mrcli.prose import SEX_NAMES, sentence
from mrcli.results import HUNDREDTHS, P_VALUE, TENTHS, WHOLE, Column, Layout, Record

PAIRS = {"M-R": "marked and recaptured", "C-R": "examined and recaptured", "M-C": "marked and examined"}
RECOVERY_GROUPS = {"sex": "sex", "history": "spawning history", "release_week": "week of release"}
P_COLUMNS = [
    Column("df", "df", WHOLE),
    Column("p_value", "P-value", P_VALUE),
    Column("monte_carlo_p", "Monte Carlo P-value", P_VALUE),
]
_CHI_SQUARE = Column("statistic", "χ²", HUNDREDTHS)
_HYPOTHESES = {
    "complete_mixing": "The proportion recaptured was equal among marking strata",
    "equal_proportions": "The proportion marked was equal among recovery strata",
    "mixing": "The pattern of recoveries was the same for all marking strata",
}
_COUNTS = {
    "complete_mixing": ("Marking stratum", "Marked {} that were and were not recaptured, by marking stratum"),
    "equal_proportions": ("Recovery stratum", "Marked and unmarked {} among those examined, by recovery stratum"),
    "mixing": ("Marking stratum", "Recaptures of marked {} by marking stratum (rows) and recovery stratum (columns)"),
}


def _sparse(rows: list[Record]) -> str | None:
    note = "A Monte Carlo P-value is given where an expected count was below 5; decisions did not rest on it."
    return note if any(row.get("monte_carlo_p") is not None for row in rows) else None


def _selectivity(source: Source) -> Layout:
    rows: list[Record | str] = []
    for variable, heading in (("length", "Length (Kolmogorov–Smirnov D)"), ("sex", "Sex (χ²)")):
        if own := [row for row in source.rows("selectivity", variable=variable) if row["p_value"] is not None]:
            rows += [heading, *({**row, "pair": sentence(PAIRS[row["comparison"]])} for row in own)]
    columns = [Column("pair", "Fish compared"), Column("n1", "First sample", WHOLE)]
    columns += [Column("n2", "Second sample", WHOLE), Column("statistic", "Statistic", HUNDREDTHS), *P_COLUMNS]
    notes = ["Marked against recaptured fish tests the second event, and examined against recaptured fish the first."]
    if diagnosis_of(source.season).events.weighted:
        notes.append("Examined fish were weighted to the counts, and their sample size is the effective one.")
    return tabulate(columns, rows, [*notes, _sparse(source.rows("selectivity"))])


def _basis(strata: str) -> str:
    return strata.replace("the given dates", "chosen dates")


def strata_in_words(source: Source) -> str:
    moves = diagnosis_of(source.season).consistency.movements
    bases = {"marking": (moves.row_labels, moves.row_basis), "recovery": (moves.column_labels, moves.column_basis)}
    return " and ".join(
        f"the {kind} strata were by {_basis(basis)}" if len(labels) > 1 else f"there was one {kind} stratum"
        for kind, (labels, basis) in bases.items()
    )


def _strata_notes(source: Source) -> list[str]:
    notes = [f"{sentence(strata_in_words(source))}."]
    if ledger_of(source.season).sites:
        notes.append("Only radio-tagged fish were counted as marked, because only their passage was known.")
    return notes


def _consistency(source: Source) -> Layout:
    tested = {row["test"]: row for row in source.rows("consistency") if row.get("p_value") is not None}
    rows: list[Record] = [{**tested[name], "null": text} for name, text in _HYPOTHESES.items() if name in tested]
    columns = [Column("null", "Null hypothesis"), _CHI_SQUARE, *P_COLUMNS]
    return tabulate(columns, rows, [*_strata_notes(source), _sparse(rows)])


def _other_strata(source: Source) -> Layout:
    pairings: dict[str, list[Record]] = {}
    for row in source.rows("other_strata"):
        heading = (
            f"Marking strata by {_basis(row['marking_strata'])}, recovery strata by {_basis(row['recovery_strata'])}"
        )
        pairings.setdefault(heading, []).append({**row, "null": _HYPOTHESES[row["test"]]})
    rows: list[Record | str] = []
    for heading, own in pairings.items():
        rows += [heading, *own]
    return tabulate([Column("null", "Null hypothesis"), _CHI_SQUARE, *P_COLUMNS], rows)


def _counts(source: Source, test: str, stub: str) -> Layout:
    cells = source.rows("contingency", test=test)
    outcomes = list(dict.fromkeys(cell["outcome"] for cell in cells))
    rows: dict[str, dict[str, object]] = {}
    for cell in cells:
        rows.setdefault(cell["stratum"], {"stratum": cell["stratum"]})[f"n {cell['outcome']}"] = cell["count"]
    columns = [Column("stratum", stub), *(Column(f"n {outcome}", outcome, WHOLE) for outcome in outcomes)]
    unknown = None if test == "equal_proportions" else "A recapture of unknown origin was counted as not recovered."
    return tabulate(columns, list(rows.values()), [unknown, *_strata_notes(source)[1:]])


def _recovery_rates(source: Source) -> Layout:
    rows: list[Record | str] = []
    for variable in dict.fromkeys(row["variable"] for row in source.rows("recovery_rates")):
        rows.append(sentence(RECOVERY_GROUPS.get(variable, variable)))
        for place, row in enumerate(source.rows("recovery_rates", variable=variable)):
            firm = row["marked"] >= FEWEST_FISH and not 0 < row["recaptured"] < FEWEST_FISH
            counts = {"name": sentence(SEX_NAMES.get(row["group"]) or row["group"]), "marked": row["marked"]}
            counts |= {"recaptured": row["recaptured"], "percent": percent_of(row["rate"]) if firm else WITHHELD}
            rows.append(counts if place else {**row, **counts})
    columns = [Column("name", "Group"), Column("marked", "Marked", WHOLE), Column("recaptured", "Recovered", WHOLE)]
    columns += [Column("percent", "Percent", TENTHS), _CHI_SQUARE, *P_COLUMNS]
    notes = ["A recapture of unknown group was counted as not recovered.", _sparse(source.rows("recovery_rates"))]
    notes += about_plain_rates(ledger_of(source.season).weighing.of_marks)
    return tabulate(columns, rows, notes)


def add_to(topic: Topic, source: Source) -> None:
    fish, caption, key = source.setting.fish, source.setting.caption, source.key
    experiment = f"the mark–recapture experiment on {fish}"
    topic.show(key("selectivity"), caption(f"Tests for selective sampling in {experiment}"), _selectivity(source))
    pooling = f"Tests of the conditions for pooling over time and place in {experiment}"
    topic.show(key("consistency"), caption(pooling), _consistency(source))
    by_time = f"Tests of the conditions for pooling over strata of time in {experiment}"
    topic.append(key("other_strata"), caption(by_time), _other_strata(source))
    for test, (stub, what) in _COUNTS.items():
        topic.append(key(test), caption(what.format(fish)), _counts(source, test, stub))
    topic.append(key("recovery_rates"), caption(f"Recovery rates of marked {fish}, by group"), _recovery_rates(source))
    lengths = f"Cumulative length distributions ({length_unit(source)}) of {fish} marked, examined, and recaptured"
    weighted = "Examined fish were weighted to the counts." if diagnosis_of(source.season).events.weighted else ""
    topic.show(key("lengths.figure"), caption(lengths, weighted), source.chart("cumulative_lengths"))
    weekly = f"Weekly numbers of unmarked (top) and marked (bottom) {fish} seen in the second event"
    if (chart := source.chart("weekly_marks")) and len(chart.panels[0].series[0].x) > 1:
        topic.append(key("weekly.figure"), caption(weekly), chart)
    else:
        topic.left_out.append(chart)
