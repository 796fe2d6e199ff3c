"""The morning summary, in sentences."""

import datetime as dt
from collections.abc import Sequence

from mrcli.analyses.weir.worksheet import Run, hours_missed, missing_days
from mrcli.findings import Finding
from mrcli.prose import day, full_day, listing, number, percent, percentage, plural
from mrcli.results import Record, Result
from mrcli.season.checks.weir_rows import hours_text
from mrcli.season.periods import ONE_DAY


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
    filled = {run.name: sum(record["count"] or 0 for record in run.days if record["estimated"]) for run in runs}
    if estimates := [f"{fish:,} {name}" for name, fish in filled.items() if fish]:
        sentences.append(f"The totals include {listing(estimates)} estimated for days when none was seen.")
    if doubted := sum(found.code == "weir-comment" for found in findings):
        sentences.append(f"Comments cast doubt on the counts of {plural(doubted, 'day')}.")
    if any(found.code == "doubtful-zeros" for found in findings):
        sentences.append("Some days of 0 may not have been counted.")
    if sentences:
        return [" ".join(sentences)]
    if any(record.get("missed") is not None for run in runs for record in (*run.days, *run.later)):
        return []
    return ["The form records no missed day or hour between the first count and the last."]


def escapement_sentence(run: Run) -> str:
    latest = run.latest
    text = f"Escapement of {run.name} was {number(latest['escapement'])}"
    if latest["cumulative_missed"] and latest["escapement_lower"] is not None:
        lower, upper = number(latest["escapement_lower"]), number(latest["escapement_upper"])
        text += f" ({percent(run.study.confidence)} limits {lower} to {upper})"
    share, goal = percentage(latest["share_of_lower_goal"], 0), " to ".join(map(number, run.goal))
    return f"{text}, or {share} of the lower end of the goal ({goal})."


def add_count_sentences(result: Result, runs: Sequence[Run], as_of: dt.date, passage: Sequence[str]) -> None:
    """`passage` are the sentences on the runs whose missed fish were estimated."""
    totals = (
        listing(f"{run.latest['cumulative']:,} {run.name}" for run in runs if run.latest["cumulative"]) or "no fish"
    )
    result.summary.append(f"By {full_day(as_of)}, the count was {totals}.")
    result.summary += [*passage, *_trust(runs, result.findings)]


def add_timed_counts(result: Result, runs: Sequence[Run]) -> None:
    timed = {run.name: sum(record["expanded"] or 0 for record in run.days) for run in runs}
    if expanded := [f"{fish:,} {name}" for name, fish in timed.items() if fish]:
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
