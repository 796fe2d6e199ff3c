"""More than two events: the closed models and Jolly-Seber, with the fish of each event."""

from collections import Counter
from typing import Any

from mrcli.analyses.abundance.designs import shared
from mrcli.analyses.abundance.precision import add_precision
from mrcli.experiment import many_events
from mrcli.experiment.fits import Line
from mrcli.experiment.many_events import CLOSED_MODELS, OPEN, Assessment, assessment_of
from mrcli.findings import DataError, Finding, Level, choices, error, warning
from mrcli.ledger.encounters import EventLedger
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import listing, number, percent, plural, row_ranges
from mrcli.results.tables import ALL, HUNDREDTHS, WHOLE, Column, Record, Result, Table, lay_out
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats import closed
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.jolly_seber import JollySeber, jolly_seber

MUCH_OF_THE_CATCH = 0.2
MUCH_REMOVED = 0.02
NAMES = {
    "closed": "Closed",
    "schnabel": "Schnabel",
    "schumacher-eschmeyer": "Schumacher-Eschmeyer",
    OPEN: "Jolly-Seber",
}
_METHODS = {
    "closed": "Abundance was estimated by maximum likelihood for a closed population with a capture probability for "
    "each event (Seber 1982), and its limits came from the profile likelihood.",
    "schnabel": "Abundance was estimated with Chapman's form of the Schnabel estimator, and also by the method of "
    "Schumacher and Eschmeyer (Seber 1982). Their limits came from a score test of the recaptures.",
    OPEN: "Abundance and survival at each event were estimated with the Jolly-Seber model, in its bias-adjusted form "
    "(Seber 1982). The total added the fish present at the first event and those that entered later, with the "
    "capture probability at the first and last events taken as the mean of the others. "
    "Limits came from resampling the capture histories {:,} times.",
}

# --- The tables.

_CATCH = [
    *(Column("event", "Event"), Column("caught", "Caught", WHOLE), Column("recaptured", "Recaptured", WHOLE)),
    Column("released", "Released", WHOLE),
]
_OPEN = [
    *(Column("estimate", "Estimate", WHOLE), Column("se", "SE", WHOLE)),
    *(Column("survival", "Survival", HUNDREDTHS), Column("survival_se", "SE", HUNDREDTHS)),
]
_MARKS = [Column("removed", "Removed", WHOLE), Column("at_large", "Marks before", WHOLE)]
_MORE = ("lower", "upper", "survival_lower", "survival_upper", "expected", "reason")


def _why_blank(found: Assessment, fit: JollySeber, place: int) -> str | None:
    """`place` is among the events that caught fish."""
    last = len(fit.abundance) - 1
    if place in (0, last):
        return "the first event has no marks to find" if place == 0 else "no later event shows who survived"
    if fit.abundance[place] is None:
        recaptured = [
            count for count, caught in zip(found.ledger.recaptured, found.ledger.caught, strict=True) if caught
        ]
        return "none of its fish was caught again" if recaptured[place] else "it has no recaptures"
    if fit.survival[place] is None:
        return (
            "survival to the last event cannot be told from capture"
            if place == last - 1
            else "the next event has no estimate of its marks"
        )
    return None


def _event_rows(found: Assessment, fit: JollySeber | None) -> list[dict[str, Any]]:
    ledger, catches, rows = found.ledger, found.ledger.catches, []
    places = iter(range(len(ledger.names)))
    for at, (name, released) in enumerate(zip(ledger.names, ledger.released, strict=True)):
        row: dict[str, Any] = {"event": name, "caught": ledger.caught[at], "recaptured": ledger.recaptured[at]}
        row |= {"released": released, "removed": ledger.removed[at], "at_large": int(catches.marked[at])}
        if found.closed:
            row["expected"] = float(
                catches.caught[at] * catches.marked[at] / max(found.closed["closed"].value - catches.removed[at], 1)
            )
        if not ledger.caught[at]:
            row["reason"] = "no fish were caught"
        elif fit:
            place = next(places)
            if own := fit.abundance[place]:
                row |= {"estimate": own.value, "se": own.se, "lower": own.interval.lower, "upper": own.interval.upper}
            if own := fit.survival[place]:
                row |= {"survival": own.value, "survival_se": own.se}
                row |= {"survival_lower": own.interval.lower, "survival_upper": own.interval.upper}
            row["reason"] = _why_blank(found, fit, place)
        rows.append(row)
    return rows


def _events_table(rows: list[dict[str, Any]], is_open: bool) -> Table:
    """Jolly-Seber's figures are printed only when it is the model in use."""
    footnotes = ["Released counts the fish let go with a mark, old or new."]
    if is_open:
        footnotes[0] += " Survival is to the next event with a catch, and counts fish that left as dead."
    ends = [row for row in rows if row["caught"]]
    blank: dict[str, list[str]] = {}
    for row in (row for row in rows if row.get("reason") and (is_open or not row["caught"])):
        if not (row["caught"] and (row is ends[0] or row is ends[-1] or (row is ends[-2] and row.get("estimate")))):
            blank.setdefault(row["reason"], []).append(row["event"])
    footnotes += ["The model gives no abundance at the first or last event, nor survival to the last."] * is_open
    footnotes += [f"Blank at {listing(names)}: {why}." for why, names in blank.items()]
    shown = [*_CATCH, *(_MARKS[:1] if any(row["removed"] for row in rows) else ()), *(_OPEN if is_open else _MARKS[1:])]
    title = "Jolly-Seber estimates by event" if is_open else "Catch by event"
    columns = [*_CATCH, *_OPEN, *_MARKS, *map(Column, _MORE)]
    return Table("events", title, columns, rows, layouts=[lay_out(title, shown, rows, footnotes=footnotes)])


def _ledger_table(ledger: EventLedger) -> Table:
    """The screen has only the fish that were left out, over all events."""
    columns = [Column("quantity", ""), Column("step", "Step"), Column("count", "Fish", WHOLE), Column("file", "File")]
    rows = [
        {"event": event, "quantity": step.quantity, "step": step.step, "count": step.count, "file": step.file}
        | {"rows": row_ranges(step.rows) or None}
        for event, step in ledger.steps
    ]
    left: Counter[tuple[str, str]] = Counter()
    for _, step in ledger.steps:
        if step.count <= 0:
            left[step.quantity, step.step] += round(step.count)
    brief = [{"quantity": quantity, "step": step, "count": count} for (quantity, step), count in left.items()]
    title, event = "Ledger of the fish at each event", Column("event", "Event")
    layouts = [
        lay_out(title, [event, *columns], rows, stubs=3, on_screen=False),
        lay_out("Fish left out or adjusted", columns, brief, stubs=2),
    ]
    return Table("ledger", title, [*columns, Column("rows"), event], rows, layouts=layouts)


def _estimates(found: Assessment, fit: JollySeber | None, model: str, study: Study) -> Table:
    ledger, confidence = found.ledger, study.confidence
    counts = (sum(ledger.newly_marked) - sum(ledger.marks_removed), sum(ledger.caught), sum(ledger.recaptured))
    none = {"lower": closed.at_least(ledger.catches, confidence), "reason": "no recaptures"}
    rows = [
        shared.record(name, ALL, counts, confidence, **shared.figures(found.closed.get(name), confidence) or none)
        for name in CLOSED_MODELS
    ]
    if fit or model == OPEN:
        blank = {"reason": "too few events have recaptures"}
        rows.append(
            shared.record(OPEN, ALL, counts, confidence, **shared.figures(fit and fit.total, confidence) or blank)
        )
    for row in rows:
        row["selected"] = row["model"] == model
    starred = [{**row, "model": NAMES[row["model"]] + " *" * row["selected"]} for row in rows]
    footnotes = [f"Limits are {percent(confidence)}. * The selected estimate."]
    footnotes[0] += " Jolly-Seber's is the total that ever entered." * (len(rows) > len(CLOSED_MODELS))
    if found.closed and sum(ledger.removed[:-1]) > MUCH_REMOVED * found.closed["closed"].value:
        footnotes[0] += " With fish removed, the two simpler formulas give the average number, and not the first."
    footnotes[0] += " The others need a closed population, which this was not." * found.is_open
    title = "Abundance estimates"
    layout = lay_out(title, [Column("model", "Model"), *shared.ESTIMATE, shared.REASON], starred, footnotes=footnotes)
    return Table("abundance", title, shared.COLUMNS, rows, layouts=[layout])


def _chart(rows: list[dict[str, Any]], is_open: bool) -> list[Chart]:
    x = [row["event"] for row in rows]

    def series(label: str, key: str, errors: str = "") -> Series:
        return Series(label, x, [row.get(key) for row in rows], [row.get(errors) for row in rows] if errors else ())

    if is_open:
        drawn = [series("Abundance", "estimate", "se"), series("Survival", "survival", "survival_se")]
        panels = [Panel("bars", "Event", own.label, [own]) for own in drawn if any(own.y)]
        caption = "Jolly-Seber abundance at each event and survival to the next, with bars of one standard error"
    else:
        drawn = [series("Recaptured", "recaptured"), series("Expected if closed", "expected")]
        panels = [Panel("bars", "Event", "Marked fish in the catch", drawn)] if any(drawn[0].y) else []
        caption = "Recaptures at each event, and the number expected in a closed population"
    return [Chart("events", caption, panels)] if panels else []


# --- The answer.


def _open_doubts(found: Assessment, fit: JollySeber | None, rows: list[dict[str, Any]]) -> list[Finding]:
    findings = []
    if above := [f"{number(row['survival'], 2)} after {row['event']}" for row in rows if row.get("survival", 0) > 1]:
        message = (
            f"Survival is estimated above 1: {listing(above, most=6)}. It is shown as it is, since chance "
            "gives this where few fish die or few are caught again."
        )
        findings.append(warning("survival-above-one", message))
    if fit and found.histories:
        counts, names = found.histories.counts(), [row["event"] for row in rows if row["caught"]]
        thin = [
            names[at]
            for at in range(1, len(names) - 1)
            if min(counts.recaptured[at], counts.seen_again[at]) < FEW_RECAPTURES
        ]
        message = (
            f"At {listing(thin, most=8)}, fewer than {FEW_RECAPTURES} fish were recaptures, or were caught again "
            "later. Those estimates, and the total, may be biased and their limits too narrow."
        )
        weight = sum(row["caught"] for row in rows if row["event"] in thin) / counts.caught[1:-1].sum()
        level: Level = "warning" if weight > MUCH_OF_THE_CATCH else "note"
        findings += [Finding(level, "thin-events", message)] if thin else []
    return findings


def _summary(season: Season, found: Assessment, selected: Record, rows: list[dict[str, Any]]) -> list[str]:
    model, fish = selected["model"], season.species or "fish"
    name, why = NAMES[model] if model != "closed" else model, many_events.closure_sentence(found, season.study.alpha)
    asked = season.study.model != "auto"
    reason = f"as asked; {why}" if asked else f"by default; {why}" if found.closure_p is None else f"because {why}"
    subject = "The estimated total that ever entered" if model == OPEN else "Estimated abundance"
    said = [shared.headline(selected, subject, fish), f"The {name} model is used {reason}."]
    made = sorted((row for row in rows if "estimate" in row), key=lambda row: row["estimate"])
    if model == OPEN and made:
        low, high = (f"{number(row['estimate'])} (event {row['event']})" for row in (made[0], made[-1]))
        said.append(f"The number present {f'ranged from {low} to {high}' if len(made) > 1 else f'was {low}'}.")
    return said


def _notes(found: Assessment, model: str) -> list[str]:
    ledger, said = found.ledger, []
    if model == OPEN:
        said.append(
            "The total takes the first and last events to have had the mean capture rate of the others, and misses "
            "fish that came and went between two events."
        )
    elif model == "closed" and (removed := sum(ledger.removed[:-1])):
        said.append(f"The estimate is for the first event, before {plural(removed, 'fish', 'fish')} had been removed.")
    if found.catchability is None:
        said.append(
            "Equal catchability could not be tested. If some fish are easier to catch, every estimate is too low."
        )
    return said


def from_events(season: Season) -> Result:
    study, found = season.study, assessment_of(season)
    model = found.called_for if study.model == "auto" else study.model
    if model == OPEN and found.closed and not found.histories:
        message = "The Jolly-Seber model needs three events or more, and tags that tell which fish each recapture was."
        raise DataError(
            error("no-histories", message, choices=[choices.setting("closed", "Use the closed model", model="closed")])
        )
    fit = jolly_seber(found.histories, study.confidence, study.replicates, study.seed) if found.histories else None
    rows, estimates = _event_rows(found, fit), _estimates(found, fit, model, study)
    selected = next(row for row in estimates.rows if row["selected"])
    tests = many_events.tests_table(found, study.alpha, on_screen=False)
    result = Result(
        "abundance", season.name, [estimates, _events_table(rows, model == OPEN), _ledger_table(found.ledger), tests]
    )
    result.summary, result.notes = _summary(season, found, selected, rows), _notes(found, model)
    result.findings = many_events.doubts(season, found, model) + (
        _open_doubts(found, fit, rows) if model == OPEN else []
    )
    result.methods = [
        _METHODS[model].format(fit.replicates if fit else 0),
        *[many_events.METHOD] * (found.closure_p is not None),
    ]
    result.charts = _chart(rows, model == OPEN)
    if selected["estimate"] is not None:
        add_precision(
            result, Line(ALL, 0, None, selected["recaptured"], selected["estimate"], selected["se"], None), study
        )
    return result
