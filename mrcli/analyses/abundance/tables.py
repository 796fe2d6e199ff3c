"""The tables of estimates."""

from mrcli.analyses.abundance.sensitivity import Alternative
from mrcli.analyses.shared.experiment.choice import Choice
from mrcli.analyses.shared.experiment.fits import Fit, Line
from mrcli.prose import NO_BREAK, SEX_NAMES, percent
from mrcli.results import ALL, PERCENT, TALLY, TERM, TEXT, WHOLE, Column, Record, Table, lay_out
from mrcli.stats.intervals import relative_precision

_ESTIMATE_COLUMNS = [
    Column("stratum"),
    Column("marked", "M", TALLY),
    Column("examined", "C", TALLY),
    Column("recaptured", "R", TALLY),
    Column("estimate", "Estimate", WHOLE),
    Column("se", "SE", WHOLE),
    Column("cv"),
    Column("lower", "Lower", WHOLE),
    Column("upper", "Upper", WHOLE),
    *map(Column, ("interval", "selected", "relative_precision", "confidence")),
]
_BOOTSTRAP_COLUMNS = [
    Column("model", "Model", TERM),
    Column("replicates", "Replicates", WHOLE),
    Column("seed", "Seed", TEXT),
    Column("mean", "Mean", WHOLE),
    Column("bias", "Bias", WHOLE),
    Column("relative_bias", "Relative bias", PERCENT),
    Column("se", "SE", WHOLE),
    *map(Column, ("lower", "upper")),
]


def _record(fit: Fit, line: Line, selected: bool, confidence: float) -> Record:
    interval = line.interval
    return {
        "model": fit.model,
        "stratum": line.stratum,
        "marked": line.marked,
        "examined": line.examined,
        "recaptured": line.recaptured,
        "estimate": line.estimate,
        "se": line.se,
        "cv": line.se / line.estimate if line.estimate else None,
        "lower": interval.lower if interval else None,
        "upper": interval.upper if interval else None,
        "interval": interval.method if interval else None,
        "selected": selected,
        "relative_precision": relative_precision(line.estimate, line.se, confidence),
        "confidence": confidence,
    }


def _row_heading(row: Record, several: bool) -> str:
    """A model's name, with its strata indented beneath it."""
    if row["stratum"] != ALL:
        return 2 * NO_BREAK + SEX_NAMES.get(row["stratum"], str(row["stratum"]))
    name: str = row["model"].capitalize()
    return f"{name} *" if row["selected"] and several else name


def abundance_table(choice: Choice, confidence: float) -> Table:
    rows = [
        _record(fit, line, fit is choice.selected and line is fit.total, confidence)
        for fit in choice.fits
        for line in (fit.total, *fit.strata)
    ]
    several = len(choice.fits) > 1
    printed = [{**row, "model": _row_heading(row, several)} for row in rows]
    methods = "; ".join(f"{fit.description}, {fit.total.interval.method}" for fit in choice.fits if fit.total.interval)
    key = f"M marked, C examined, R recaptured. Limits are {percent(confidence)} ({methods})."
    footnotes = [f"{key} * The selected estimate." if several else key]
    title = "Abundance estimates"
    layout = lay_out(title, [Column("model", "Model"), *_ESTIMATE_COLUMNS], printed, footnotes=footnotes)
    return Table("abundance", title, [Column("model", "Model", TERM), *_ESTIMATE_COLUMNS], rows, layouts=[layout])


def bootstrap_tables(choice: Choice) -> list[Table]:
    """One table, or none if no model was bootstrapped."""
    rows = []
    for fit in choice.fits:
        if draws := fit.bootstrap:
            bias = draws.mean - fit.total.estimate
            rows.append(
                {
                    "model": fit.model,
                    "replicates": draws.replicates,
                    "seed": draws.seed,
                    "mean": draws.mean,
                    "bias": bias,
                    "relative_bias": bias / fit.total.estimate,
                    "se": draws.se,
                    "lower": draws.interval.lower,
                    "upper": draws.interval.upper,
                }
            )
    if not rows:
        return []
    return [Table("bootstrap", "Bootstrap of the abundance estimate", _BOOTSTRAP_COLUMNS, rows, on_screen=False)]


def sensitivity_table(found: list[Alternative], exact: bool) -> Table:
    """`exact` is whether the selected estimate is Chapman's from the counts as they stand."""
    columns = [
        Column("question", "Question"),
        Column("estimate", "Estimate", WHOLE),
        Column("change", "Change", PERCENT),
        *map(Column, ("change_in_marked", "change_in_examined", "change_in_recaptured", "code", "file", "row")),
    ]
    rows = [
        {
            "question": f"What if {other.question.otherwise}?",
            "estimate": other.estimate,
            "change": other.change,
            "change_in_marked": other.question.marked,
            "change_in_examined": other.question.examined,
            "change_in_recaptured": other.question.recaptured,
            "code": other.code,
            "file": other.finding.place.file if other.finding else None,
            "row": other.finding.place.row if other.finding else None,
        }
        for other in found
    ]
    footnotes = (
        [] if exact else ["The selected estimate is moved in proportion to the pooled one, so these are guides."]
    )
    title = "The estimate under the other answer to each open question"
    return Table("sensitivity", title, columns, rows, footnotes=footnotes, on_screen=False)
