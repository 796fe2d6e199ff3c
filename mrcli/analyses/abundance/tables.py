"""The tables of estimates, and of where M, C and R came from."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from mrcli.analyses.abundance.sensitivity import Alternative
from mrcli.experiment.fits import Fit, Line
from mrcli.experiment.models import WRITTEN, Models
from mrcli.ledger.book import Step
from mrcli.ledger.ledger import Ledger
from mrcli.ledger.lost_marks import TagLoss
from mrcli.results.phrases import NO_BREAK, SEX_NAMES, percent, row_ranges
from mrcli.results.tables import (
    ALL,
    DATE,
    PERCENT,
    TALLY,
    TERM,
    TEXT,
    THOUSANDTHS,
    WHOLE,
    Column,
    Record,
    Table,
    lay_out,
)
from mrcli.season.study import Study
from mrcli.stats.corrections import share_stayed
from mrcli.stats.intervals import relative_precision

# --- The tables of estimates.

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
    *map(Column, ("interval", "selected", "relative_precision", "confidence", "written_procedure")),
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


def _record(models: Models, fit: Fit, line: Line, confidence: float) -> Record:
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
        "selected": fit is models.selected and line is fit.total,
        "relative_precision": relative_precision(line.estimate, line.se, confidence),
        "confidence": confidence,
        "written_procedure": fit is models.written and line is fit.total,
    }


def _row_heading(row: Record, several: bool) -> str:
    """A model's name, with its strata indented beneath it."""
    if row["stratum"] != ALL:
        return 2 * NO_BREAK + SEX_NAMES.get(row["stratum"], str(row["stratum"]))
    name: str = "Written procedure" if row["model"] == WRITTEN else row["model"].capitalize()
    marks = "*" * row["selected"] + "+" * (row["written_procedure"] and row["model"] != WRITTEN)
    return f"{name} {marks}" if marks and several else name


def abundance_table(models: Models, study: Study) -> Table:
    rows = [_record(models, fit, line, study.confidence) for fit in models.fits for line in (fit.total, *fit.strata)]
    several = len(models.fits) > 1
    printed = [{**row, "model": _row_heading(row, several)} for row in rows]
    methods = "; ".join(
        f"{fit.description}, {fit.total.interval.method}"
        for fit in models.fits
        if fit.total.interval and fit.model != WRITTEN
    )
    key = f"M marked, C examined, R recaptured. Limits are {percent(study.confidence)} ({methods})."
    if study.abundance_formula == "bailey":
        key += " Pooled and stratified estimates are Bailey's."
    written = f" +{NO_BREAK}By the written procedure."
    if models.written and models.written.model == WRITTEN:
        written = f" The written procedure's estimate is {models.written.description}, as --procedure plan gives it."
    footnotes = [f"{key} *{NO_BREAK}Selected.{written}" if several else key]
    title = "Abundance estimates"
    layout = lay_out(title, [Column("model", "Model"), *_ESTIMATE_COLUMNS], printed, footnotes=footnotes)
    return Table("abundance", title, [Column("model", "Model", TERM), *_ESTIMATE_COLUMNS], rows, layouts=[layout])


def bootstrap_tables(models: Models) -> list[Table]:
    """One table, or none if no model was bootstrapped."""
    rows = []
    for fit in models.fits:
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


# --- The tables that show where M, C and R came from.

AS_GIVEN = ("As given", "Total of the matrix")
_TOTALS = {"M": "Marked (M)", "C": "Examined (C)", "R": "Recaptured (R)"}
_LEDGER_COLUMNS = [
    Column("quantity", ""),
    Column("step", "Step"),
    Column("count", "Fish", TALLY),
    Column("file", "File"),
    Column("rows", "Rows"),
]


def ledger_table(steps: Sequence[Step]) -> Table:
    """The printed form adds each quantity's total, and shortens long lists of rows.

    The screen has only the fish that were left out or added by a correction.
    """

    def record(step: Step, most: int | None) -> Record:
        rows = row_ranges(step.rows, most) or None
        if rows and most:
            rows = rows.replace(" ", NO_BREAK).replace("-", "–")  # Excel would read 2-13 as a date
        return {"quantity": step.quantity, "step": step.step, "count": step.count, "file": step.file, "rows": rows}

    printed: list[Record] = []
    for quantity, name in _TOTALS.items():
        own = [step for step in steps if step.quantity == quantity]
        printed += [record(step, 2) for step in own]
        printed.append({"quantity": quantity, "step": f"Total: {name}", "count": sum(step.count for step in own)})
    title = "Ledger of the fish marked, examined and recaptured"
    adjusted: defaultdict[tuple[str, str], float] = defaultdict(float)
    for step in steps:
        if step.count <= 0 or not (step.rows or step.step in AS_GIVEN):
            adjusted[step.quantity, step.step] += step.count
    brief = [{"quantity": quantity, "step": step, "count": count} for (quantity, step), count in adjusted.items()]
    return Table(
        "ledger",
        title,
        _LEDGER_COLUMNS,
        [record(step, None) for step in steps],
        layouts=[lay_out(title, _LEDGER_COLUMNS, printed, stubs=2, on_screen=False)],
        brief=lay_out("Fish left out or adjusted", _LEDGER_COLUMNS, brief, stubs=2),
    )


def tag_loss_table(loss: TagLoss) -> Table:
    columns = [
        Column("recaptured", "Recaptures", WHOLE),
        Column("lost", "Lost tags", WHOLE),
        Column("rate", "Tag loss", PERCENT),
        Column("se", "SE", PERCENT),
        Column("checked", "Checked", WHOLE),
    ]
    rate = loss.rate
    footnotes = ["Tag loss is a share of the recaptures checked: those that had their second mark."]
    known = {"lost": loss.lost, "rate": rate.value, "se": rate.se} if rate else {}
    rows = [{"recaptured": loss.recaptured, "checked": loss.seen, **known}]
    return Table("tag_loss", "Tag loss", columns, rows, footnotes=footnotes, on_screen=False, in_document=False)


def _returns(ledger: Ledger) -> Table:
    columns = [
        Column("date", "Date", DATE),
        Column("tag", "Tag"),
        Column("source", "Fishery", TERM),
        Column("site", "Site"),
        Column("count", "Fish", WHOLE),
        Column("row", "Row"),
    ]
    rows = [
        {
            "date": r.date,
            "tag": str(r.mark) if r.mark else None,
            "source": r.source,
            "site": r.site,
            "count": r.fish,
            "row": r.row,
        }
        for r in ledger.returns
    ]
    brief = len(rows) <= 20
    title = "Tags returned from fisheries, which are not in R"
    return Table("fishery_returns", title, columns, rows, on_screen=False, in_document=brief)


def _fates(ledger: Ledger) -> Table:
    columns = [
        Column("fate", "Fate"),
        Column("stayed", "In the experiment", TERM),
        Column("count", "Fish", WHOLE),
        Column("proportion", "Share", PERCENT),
    ]
    tally = Counter((fish.record.outcome or "unknown", fish.stayed) for fish in ledger.tracked)
    rows: list[Record] = [
        {"fate": fate, "stayed": stayed, "count": count, "proportion": count / tally.total()}
        for (fate, stayed), count in tally.items()
    ]
    rows.sort(key=lambda row: (not row["stayed"], -row["count"], row["fate"]))
    rows.append({"fate": ALL, "count": tally.total(), "proportion": 1.0})
    return Table("fates", "Fates of radio-tagged fish", columns, rows, on_screen=False)


def _availability(ledger: Ledger) -> Table:
    columns = [
        Column("period", "Released"),
        Column("marked", "Marks", WHOLE),
        Column("radio", "Radio fish", WHOLE),
        Column("stayed", "Stayed", WHOLE),
        Column("proportion", "Share staying", THOUSANDTHS),
        Column("available", "Marks available", TALLY),
        Column("se", "SE of share", THOUSANDTHS),
    ]
    stays = ledger.stays
    rows: list[dict[str, Any]] = [
        {
            "period": period.name,
            "marked": period.share.fish,
            "radio": period.share.trials,
            "stayed": period.share.hits,
            "available": sum(row.fish * stays[row.key] for row in period.marked)
            if ledger.staying
            else period.share.kept,
            "se": share_stayed([period.share]).se,
        }
        for period in ledger.periods
    ]
    total: dict[str, Any] = {"period": ALL}
    total |= {key: sum(row[key] for row in rows) for key in ("marked", "radio", "stayed", "available")}
    total["se"] = share_stayed([period.share for period in ledger.periods]).se
    rows = [*rows, total] if len(rows) > 1 else [total]
    for row in rows:
        row["proportion"] = row["available"] / row["marked"]
    return Table("availability", "Marks available for recapture", columns, rows, on_screen=False)


def _worksheet(ledger: Ledger) -> Table:
    """The second event by site, with the detection correction where there is one."""
    examined, marks = ledger.examining.by_site(), Counter[str | None]()
    for found in ledger.recaptures:
        marks[found.site] += found.fish
    rows: list[dict[str, Any]] = [
        {"site": site or "not recorded", "examined": examined[site], "recaptured": marks[site]}
        for site in dict.fromkeys([*examined, *marks])
    ]
    if ledger.sites:
        rows = [
            {
                "site": site.site,
                "group": site.group,
                "examined": examined[site.site] if len(ledger.sites) > 1 else ledger.total_examined,
                "radio_passed": site.own.radio_passed,
                "radio_watched": site.own.watched,
                "radio_seen": site.own.seen,
                "detection": site.rate,
                "external_seen": site.own.external_seen,
                "recaptured": site.own.radio_passed + site.own.external_seen / site.rate,
            }
            for site in ledger.sites
        ]
    columns = [
        Column("site", "Site"),
        Column("group"),
        Column("examined", "Examined", TALLY),
        Column("radio_passed", "Radio passed", WHOLE),
        Column("radio_watched", "Radio watched", WHOLE),
        Column("radio_seen", "Radio seen", WHOLE),
        Column("detection", "Group rate", THOUSANDTHS),
        Column("external_seen", "Other tags", WHOLE),
        Column("recaptured", "R", TALLY),
    ]
    counts = [key for key, value in rows[0].items() if key != "detection" and isinstance(value, int | float)]
    rows.append({"site": ALL} | {key: sum(row[key] for row in rows) for key in counts})
    footnotes = [
        "Radio watched: radio fish that passed while the crew was recording tags. Group rate: the share of them "
        "seen, over the sites that share a rate. R is radio passed plus other tags divided by that rate."
    ]
    return Table(
        "sites", "Second event by site", columns, rows, footnotes=footnotes if ledger.sites else (), on_screen=False
    )


def supporting_tables(ledger: Ledger) -> list[Table]:
    """Those of the tables of fates, sites and fishery returns that the season has anything for."""
    several_sites = len(ledger.examining.by_site()) > 1
    wanted = (
        (ledger.tracked, _fates),
        (ledger.periods, _availability),
        (ledger.sites or several_sites, _worksheet),
        (ledger.returns, _returns),
    )
    return [build(ledger) for has_rows, build in wanted if has_rows]
