"""The table of fish that passed unseen."""

from collections.abc import Sequence

from mrcli.analyses.shared.passage.missed import MissedRun
from mrcli.prose import percent, span
from mrcli.results import ALL, WHOLE, Column, Record, Style, Table, lay_out
from mrcli.season.season import HOURS_IN_A_DAY
from mrcli.stats.gaps import Missed

_KINDS = {"before": "Before the first count", "gap": "Gap", "after": "After the last count", ALL: ""}
_FIGURES = [
    Column("days", "Days missed", Style("tally", 1)),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("lower", "Lower", WHOLE),
    Column("upper", "Upper", WHOLE),
    Column("counted", "Counted", WHOLE),
    Column("passage", "Passage", WHOLE),
]
_COLUMNS = [*map(Column, ("start", "end", "species", "site", "kind")), *_FIGURES]


def _figures(missed: Missed, hours: float, confidence: float) -> Record:
    lower, upper = missed.limits or (None, None)
    figures = {"estimate": missed.estimate, "se": missed.se(confidence), "lower": lower, "upper": upper}
    return {"days": hours / HOURS_IN_A_DAY, **figures}


def _rows(missed: MissedRun) -> list[Record]:
    species, site = missed.run.key
    whose = {"species": species or ALL, "site": site or ALL}
    rows: list[Record] = [
        {"start": own.start, "end": own.end, "kind": own.kind, **whose}
        | dict(_figures(own.missed, own.hours, missed.confidence))
        for own in missed.stretches
    ]
    total = _figures(missed.total, sum(own.hours for own in missed.stretches), missed.confidence)
    passage = {"counted": missed.counted, "passage": missed.counted + missed.total.estimate}
    return [*rows, {"start": ALL, "end": ALL, "kind": ALL, **whose, **total, **passage}]


def _printed(row: Record) -> Record:
    dates = "Total" if row["start"] == ALL else span(row["start"], row["end"])
    return {**row, "dates": dates, "kind": _KINDS[row["kind"]]}


def missed_table(runs: Sequence[MissedRun]) -> Table:
    """A row for each stretch, and one for each run's total."""
    title, columns = "Fish estimated to have passed unseen", [Column("dates", "Dates"), Column("kind", "When")]
    layouts = [
        lay_out(
            f"{title}: {missed.run.name}" if any(missed.run.key) else title,
            [*columns, *_FIGURES],
            [_printed(row) for row in _rows(missed)],
            footnotes=[f"Lower and upper are {percent(missed.confidence)} limits of the estimate."],
            on_screen=False,
        )
        for missed in runs
        if missed.total.estimate >= 0.5 or (missed.stretches and len(runs) == 1)
    ]
    return Table("missed", title, _COLUMNS, [row for missed in runs for row in _rows(missed)], layouts=layouts)
