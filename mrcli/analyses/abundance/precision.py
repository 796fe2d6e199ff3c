"""The abundance estimate against its precision objective."""

from mrcli.experiment.fits import Line
from mrcli.results.phrases import percent, percentage, plural
from mrcli.results.tables import PERCENT, TERM, WHOLE, Column, Record, Result, Table
from mrcli.season.study import Study
from mrcli.stats.intervals import relative_precision
from mrcli.stats.planning import round_up, sample_for_precision

_COLUMNS = [
    Column("variable"),
    Column("objective", "Objective (±)", PERCENT),
    Column("confidence"),
    Column("achieved", "Achieved (±)", PERCENT),
    Column("met", "Met", TERM),
    Column("more_marked", "More marks needed", WHOLE),
    Column("more_examined", "Or more examined", WHOLE),
]


def _judge(total: Line, objective: float, confidence: float) -> Record:
    """With no recaptures the SE means nothing, so no precision was achieved."""
    achieved = relative_precision(total.estimate, total.se, confidence) if total.recaptured else None
    met = achieved is not None and achieved <= objective
    row = {"variable": "abundance", "objective": objective, "confidence": confidence, "achieved": achieved, "met": met}
    for key, sample in (("more_marked", total.marked), ("more_examined", total.examined)):
        if achieved and not met and sample and sample < total.estimate:
            row[key] = round_up(sample_for_precision(total.estimate, sample, achieved, objective) - sample)
    return row


def _sentence(row: Record) -> str:
    aim = f"The objective of ±{percent(row['objective'])} at {percent(row['confidence'])} confidence was"
    if row["achieved"] is None:
        return f"{aim} not met: there were no recaptures."
    text = f"{aim} {'met' if row['met'] else 'not met'} (±{percentage(row['achieved'])})."
    ways = []
    if "more_marked" in row:
        ways.append(plural(row["more_marked"], "more mark"))
    if "more_examined" in row:
        ways.append(f"{row['more_examined']:,} more fish examined")
    return f"{text} About {', or '.join(ways)}{',' if len(ways) > 1 else ''} would have met it." if ways else text


def add_precision(result: Result, total: Line, study: Study) -> None:
    """Add the `objective` table and a sentence, if the study has a `precision`."""
    if study.precision is not None:
        row = _judge(total, study.precision, study.confidence)
        title = "Precision against the objective"
        result.tables.append(Table("objective", title, _COLUMNS, [row], stubs=0, on_screen=False))
        result.summary.append(_sentence(row))
