"""The morning summary and the worksheet, as they are worded and printed."""

import datetime as dt
from collections.abc import Sequence

from mrcli.analyses.weir.worksheet import CONDITIONS, CRAFT, Run, hours_missed, missing_days
from mrcli.checks.weir import fish_text, hours_text
from mrcli.findings import Finding
from mrcli.passage.expanded import with_error
from mrcli.results.phrases import day, full_day, listing, number, percent, percentage, plural, sentence
from mrcli.results.tables import (
    DATE,
    HUNDREDTHS,
    WHOLE,
    WHOLE_PERCENT,
    Cell,
    Column,
    Layout,
    Record,
    Result,
    Style,
    Table,
    lay_out,
)
from mrcli.season.periods import ONE_DAY

# --- The morning summary, in sentences.


def _conditions_sentence(record: Record) -> list[str]:
    readings = {
        "stage": "stage {:g}",
        "temp_am": "water {:.3g} °C in the morning",
        "temp_pm": "{:.3g} °C in the evening",
    }
    readings |= {"clarity": "clarity {}", "boats": "boats {:,}", "rafts": "rafts {:,}", "canoes": "canoes {:,}"}
    readings |= {"comments": 'crew\'s comment "{}"'}
    parts = [pattern.format(record[name]) for name, pattern in readings.items() if record[name] is not None]
    return [f"On {day(record['date'])}: {', '.join(parts)}."] if parts else []


def _trust(runs: Sequence[Run], findings: Sequence[Finding]) -> list[str]:
    """One line on how complete the counts are. What is estimated as missed has a sentence of its own."""
    gaps, sentences = [], []
    as_counted = [run for run in runs if run.latest["cumulative_missed"] is None]
    if hours := hours_missed(as_counted):
        gaps.append(f"{hours_text(hours)} hours were missed")
    if missing := missing_days(runs):
        gaps.append(
            f"no count was made on {plural(len(missing), 'day' if len(as_counted) == len(runs) else 'other day')}"
        )
    if gaps:
        whose = "counts" if len(as_counted) in (0, len(runs)) else f"counts of {listing(r.name for r in as_counted)}"
        sentences.append(f"The {whose} are biased low: {listing(gaps)}, and nothing is added for that.")
    filled = {run.name: sum(record.get("filled") or 0 for record in run.days) for run in runs}
    if estimates := [f"{fish_text(fish)} {name}" for name, fish in filled.items() if fish]:
        in_part = any(record.get("filled") and not record["estimated"] for run in runs for record in run.days)
        when = "beside those counted" if in_part else "for days when none was seen"
        sentences.append(f"The totals include {listing(estimates)} estimated {when}.")
    if doubted := sum(found.code == "weir-comment" for found in findings):
        sentences.append(f"Comments cast doubt on the counts of {plural(doubted, 'day')}.")
    if any(found.code == "doubtful-zeros" for found in findings):
        sentences.append("Some days of 0 may not have been counted.")
    if sentences:
        return [" ".join(sentences)]
    if any(run.latest["cumulative_se"] for run in runs):
        return []
    if any(record.get("missed") is not None for run in runs for record in (*run.days, *run.later)):
        return []
    return ["The form records no missed day or hour between the first count and the last."]


def escapement_sentence(run: Run) -> str:
    latest = run.latest
    text = f"Escapement of {run.name} was {number(latest['escapement'])}"
    if (latest["cumulative_missed"] or latest["cumulative_se"]) and latest["escapement_lower"] is not None:
        lower, upper = number(latest["escapement_lower"]), number(latest["escapement_upper"])
        text += f" ({percent(run.study.confidence)} limits {lower} to {upper})"
    share, goal = percentage(latest["share_of_lower_goal"], 0), " to ".join(map(number, run.goal))
    return f"{text}, or {share} of the lower end of the goal ({goal})."


def _expanded_sentence(run: Run, as_of: dt.date) -> str:
    latest, confidence = run.latest, run.study.confidence
    fish, se = latest["cumulative"], latest["cumulative_se"]
    lower, upper = with_error(fish, se**2, confidence).limits or (0, 0)
    return (
        f"By {full_day(as_of)}, passage was {number(fish)} {run.name} (SE {number(se)}, {percent(confidence)} limits "
        f"{number(max(lower, 0) if fish >= 0 else lower)} to {number(upper)}), expanded from "
        f"{number(latest['cumulative_counted'])} counted."
    )


def _directions(runs: Sequence[Run]) -> list[str]:
    down = [(run, sum(record.get("down") or 0 for record in run.days)) for run in runs]
    ways = [
        f"{number(run.latest['cumulative_counted'] + fish)} up less {number(fish)} down"
        + (f" for {run.name}" if len(runs) > 1 else "")
        for run, fish in down
        if fish
    ]
    return [f"Counts are net: {listing(ways, most=3)}."] if ways else []


def add_count_sentences(result: Result, runs: Sequence[Run], as_of: dt.date, passage: Sequence[str]) -> None:
    """`passage` are the sentences on the runs whose missed fish were estimated."""
    expanded = [run for run in runs if run.latest["cumulative_se"] is not None]
    first = max(expanded, key=lambda run: run.latest["cumulative"], default=None)
    result.summary += [_expanded_sentence(first, as_of)] if first else []
    others = [run for run in runs if run.latest["cumulative"] and run is not first]
    totals = listing(
        f"{number(run.latest['cumulative'])} {run.name} (SE {number(se)})"
        if (se := run.latest["cumulative_se"])
        else f"{fish_text(run.latest['cumulative'])} {run.name}"
        for run in others
    )
    if not first:
        result.summary.append(f"By {full_day(as_of)}, the count was {totals or 'no fish'}.")
    elif totals:
        result.summary.append(f"Other totals were {totals}.")
    result.summary += [*_directions(runs), *passage, *_trust(runs, result.findings)]


def add_timed_counts(result: Result, runs: Sequence[Run]) -> None:
    timed = {run.name: sum(record["expanded"] or 0 for record in run.days) for run in runs}
    if expanded := [f"{fish_text(fish)} {name}" for name, fish in timed.items() if fish]:
        result.methods.append(
            "Where fish were too many to count singly, timed counts were multiplied by "
            f"{runs[0].study.timed_expansion}."
        )
        result.summary.append(
            f"The counts include {listing(expanded)} expanded from timed counts of one minute in "
            f"{runs[0].study.timed_expansion}."
        )


def add_morning_notes(result: Result, runs: Sequence[Run], as_of: dt.date) -> None:
    due = [f"{run.latest['samples_due']:,} {run.name} ({run.study.sampling})" for run in runs if run.study.sampling]
    if due:
        result.notes.append(f"Samples due on {day(as_of + ONE_DAY)}, with any shortfall: {listing(due)}.")
    else:
        result.notes.append('For samples due, give a scheme, such as --sampling "1 in 37".')
    for run in {run.site: run for run in reversed(runs)}.values():
        result.notes += _conditions_sentence(run.latest)


# --- The morning summary and the worksheet, as they are printed.

_READING = Style("tally", 1)
_DATE = Column("date", "Date", DATE)
_GOAL = [
    Column("escapement", "Escapement", WHOLE),
    Column("share_of_lower_goal", "Of lower goal", WHOLE_PERCENT),
    Column("share_of_upper_goal", "Of upper goal", WHOLE_PERCENT),
]
_SAMPLE_SHARES = [
    Column("share_female", "Female", WHOLE_PERCENT),
    Column("fish_per_sample", "Sample ratio, 1 in", WHOLE),
]
_COUNTS = [
    Column("seen", "Seen", WHOLE),
    Column("count", "Daily count", WHOLE),
    Column("se", "SE", WHOLE),
    Column("cumulative", "Cumulative", WHOLE),
    Column("cumulative_se", "SE", WHOLE),
    Column("missed", "Missed", WHOLE),
    Column("passage", "Cumulative with missed", WHOLE),
    Column("harvest", "Harvest above", WHOLE),
    *_GOAL,
    Column("projection", "Projection", WHOLE),
    Column("samples", "Sampled", WHOLE),
    *_SAMPLE_SHARES,
    Column("samples_due", "Due next day", WHOLE),
]
_CONDITIONS = [
    Column("stage", "Stage", HUNDREDTHS),
    Column("temp_am", "AM °C", _READING),
    Column("temp_pm", "PM °C", _READING),
    Column("clarity", "Clarity"),
    Column("boats", "Boats", WHOLE),
    Column("rafts", "Rafts", WHOLE),
    Column("canoes", "Canoes", WHOLE),
    Column("hours_missed", "Hours missed", _READING),
    Column("comments", "Comments"),
]
_MISSED = Column("cumulative_missed", "Missed (estimate)", WHOLE)
_SUMMARY = [
    Column("cumulative", "Count to date", WHOLE),
    _MISSED,
    Column("cumulative_harvest", "Harvest above weir", WHOLE),
    *_GOAL,
    Column("cumulative_samples", "Sampled to date", WHOLE),
    *_SAMPLE_SHARES,
    Column("samples_due", "Samples due next day", WHOLE),
]
_EXPANDED = [
    Column("cumulative_counted", "Counted to date", WHOLE),
    Column("cumulative", "Passage to date", WHOLE),
    Column("cumulative_se", "SE", WHOLE),
]


def _shown(record: Record) -> Record:
    """Words for a count that is missing or filled in; no total where it only repeats the count."""
    shown = dict(record)
    if record["cumulative_harvest"] is None:
        shown["escapement"] = None
    if not record["cumulative_missed"]:
        shown |= {"cumulative_missed": None, "passage": None}
    if record.get("cumulative_se"):
        shown["seen"] = record["counted"]
    if record["count"] is None:
        shown["count"] = "no count"
    elif record["estimated"]:
        shown["count"] = f"est. {fish_text(record['count'])}"
    return shown


def _headings(runs: Sequence[Run]) -> list[str]:
    """With one species, the sites alone; with one site, the species."""
    one_species = len({run.species for run in runs}) == 1
    if not one_species and len({run.site for run in runs}) == 1:
        return [sentence(run.species or "fish") for run in runs]
    return [run.site if one_species and run.site else sentence(run.name) for run in runs]


def summary_table(runs: Sequence[Run], recent_days: int) -> Table:
    """Species across. One that has not yet been seen is left off, unless none has."""
    seen = [run for run in runs if run.latest["cumulative"]] or list(runs)
    latest = [_shown(run.latest) for run in seen]
    dates = [record["date"] for record in max((run.days for run in seen), key=len)[-recent_days:]]
    counts = [{record["date"]: _shown(record)["count"] for record in run.days} for run in seen]
    expanded = any(record["cumulative_se"] is not None for record in latest)
    totals = [*_EXPANDED, *_SUMMARY[1:]] if expanded else _SUMMARY
    word = "Passage" if expanded else "Count"
    body = [[Cell(f"{word} on {day(date)}"), *(Cell(own.get(date), WHOLE) for own in counts)] for date in dates]
    body += [
        [Cell(column.label), *(Cell(record.get(column.key), column.style) for record in latest)]
        for column in totals
        if any(record.get(column.key) is not None for record in latest)
    ]
    title = f"Weir counts to {full_day(dates[-1])}"
    columns = [*map(Column, ("date", "species", "site", "count")), *(own for own in _SUMMARY if own is not _MISSED)]
    columns += [_MISSED, *map(Column, ("passage", "escapement_lower", "escapement_upper", "cumulative_se"))]
    layout = Layout(title, ["", *_headings(seen)], body)
    return Table("summary", title, columns, [run.latest for run in runs], in_document=False, layouts=[layout])


def _running(latest: Record) -> list[str]:
    """A footnote on the columns that are season totals but whose headings do not say so."""
    names = {"escapement": "escapement", "share_female": "percent female", "fish_per_sample": "sample ratio"}
    shown = [name for key, name in names.items() if latest[key] is not None]
    return [f"For the season to date: {listing(shown)}."] if shown else []


def worksheet_layouts(runs: Sequence[Run]) -> list[Layout]:
    """A table for each species that is sampled, harvested or managed; one for the rest; one for the river."""
    layouts, plain = [], []
    detail = ["cumulative_missed", "cumulative_harvest", "share_of_lower_goal", "projection", "samples_due"]
    detail.append("cumulative_se")
    if len({run.site for run in runs}) == 1:
        detail.append("cumulative_samples")
    for run in runs:
        if len(runs) == 1 or any(_shown(run.latest).get(key) is not None for key in detail):
            rows = [_shown(record) for record in (*run.days, *run.later)]
            title = f"Daily weir worksheet: {run.name}" if run.species or run.site else "Daily weir worksheet"
            layouts.append(
                lay_out(title, [_DATE, *_COUNTS], rows, footnotes=_running(_shown(run.latest)), on_screen=False)
            )
        else:
            plain.append(run)
    if plain:
        cells = [{record["date"]: _shown(record) for record in run.days} for run in plain]
        body = [
            [
                Cell(date, DATE),
                *(Cell(own.get(date, {}).get(key), WHOLE) for own in cells for key in ("count", "cumulative")),
            ]
            for date in sorted({date for own in cells for date in own})
        ]
        spanners = [["", *(name for name in _headings(plain) for _ in range(2))]]
        title = "Daily and cumulative weir counts" + (" of other species" if layouts else "")
        layouts.append(Layout(title, ["Date", *["Daily", "Cum."] * len(plain)], body, 1, spanners, on_screen=False))
    for site in dict.fromkeys(run.site for run in runs):
        days = {
            r["date"]: r
            for run in runs
            if run.site == site
            for r in run.days
            if any(r[c] is not None for c in (*CONDITIONS, *CRAFT))
        }
        title = "River conditions and comments" + (f": {site}" if site else "")
        layouts.append(lay_out(title, [_DATE, *_CONDITIONS], [days[date] for date in sorted(days)], on_screen=False))
    return layouts
