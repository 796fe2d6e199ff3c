"""Weir counts: the totals, the gaps in them, and escapement against its goal."""

from collections.abc import Sequence

from mrcli.analyses.report.phrases import date, during, estimate, series
from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics import forecast, missed, surveys
from mrcli.analyses.report.topics.weir_runs import Run, runs_in
from mrcli.analyses.report.topics.weir_tables import conditions_layout, daily_layout, totals_layout
from mrcli.draft import Objective, Sentence
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import number, plural, sentence

APPENDIX = "Counts and Run Timing"
_MOST_NAMED = 4


def _totals(runs: Sequence[Run]) -> str:
    fish: dict[str, int] = {}
    for run in runs:
        fish[run.fish] = fish.get(run.fish, 0) + run.total
    named = [f"{number(total)} {name}" for name, total in list(fish.items())[:_MOST_NAMED]]
    if rest := list(fish.values())[_MOST_NAMED:]:
        named.append(f"{number(sum(rest))} fish of {plural(len(rest), 'other species', 'other species')}")
    sites = len({run.site for run in runs})
    where = f"at {sites} weirs" if sites > 1 else "at the weir"
    return f"Crews counted {series(named)} {where}{during(day['date'] for run in runs for day in run.counted)}."


def _peak(run: Run) -> str | None:
    most = max(run.counted, key=lambda day: day["count"])
    if len(run.counted) < 3 or most.get("estimated") or sum(day["count"] == most["count"] for day in run.counted) > 1:
        return None
    return f"The highest daily count was {number(most['count'])} {run.fish} on {date(most['date'])}."


def _gaps(runs: Sequence[Run]) -> list[str]:
    """Apart from the days that the crew filled in."""
    days = {day["date"] for run in runs for day in run.missed}
    filled = {(run.site, day["date"]) for run in runs for day in run.days if day.get("estimated")}
    hours = {(run.site, day["date"]): day["hours_missed"] for run in runs for day in run.days if day["hours_missed"]}
    hours = {day: missed for day, missed in hours.items() if day not in filled}
    gaps = []
    if days:
        gaps.append(f"no count was made{' at one weir or more' if runs[0].site else ''} on {plural(len(days), 'day')}")
    if hours:
        gaps.append(f"fish could pass uncounted for {sum(hours.values()):,g} hours on {plural(len(hours), 'day')}")
    if not gaps:
        spans = {(run.counted[0]["date"], run.counted[-1]["date"]) for run in runs if run.site and run.counted}
        unbroken = not filled and len(runs[0].counted) > 1 and len(spans) < 2
        return ["The records showed no gap in counting between the first day and the last."] if unbroken else []
    adjusted = any(day.get("missed") is not None for run in runs for day in run.days)
    return [f"{sentence(series(gaps))}{'' if adjusted else ', so the counts were minimums'}."]


def _not_counted_singly(runs: Sequence[Run]) -> list[str]:
    timed = {run.name: sum(day["expanded"] or 0 for day in run.days) for run in runs}
    expanded = series(f"{number(fish)} {name}" for name, fish in timed.items() if fish)
    sentences = [f"The counts included {expanded} expanded from timed counts."] if expanded else []
    for run in (run for run in runs if run.filled_in):
        days = plural(sum(bool(day.get("estimated")) for day in run.days), "day")
        sentences.append(
            f"For {days} on which it made no count, the crew estimated a further {number(run.filled_in)} {run.name}, "
            f"which brought the total to {number(run.total + run.filled_in)}."
        )
    return sentences


def _escapement(source: Source, run: Run) -> str | None:
    last = run.days[-1]
    so_far = f" through {date(source.season.as_of)}" if source.season.as_of else ""
    goal = source.season.study_for(run.species).escapement_goal if last.get("share_of_lower_goal") is not None else ()
    if not (goal or last["cumulative_harvest"]):
        return None
    fish = last["escapement"]
    figures = {"estimate": fish, "lower": last.get("escapement_lower"), "upper": last.get("escapement_upper")}
    amount = estimate(figures, "fish", source.study.confidence)
    text = f"the {'estimated ' if run.unseen or run.filled_in else ''}escapement of {run.name}{so_far} was {amount}"
    if last["cumulative_harvest"]:
        text = f"After a harvest of {number(last['cumulative_harvest'])} above the weir, {text}"
    if len(goal) == 2:
        standing = "below" if fish < goal[0] else "above" if fish > goal[1] else "within"
        text += f", which was {standing} the goal of {number(goal[0])}–{number(goal[1])}"
    elif goal:
        text += f", which {'met' if fish >= goal[0] else 'fell short of'} the goal of {number(goal[0])}"
    return f"{sentence(text)}."


def _all_examined(source: Source, runs: Sequence[Run]) -> bool:
    """Whether the daily counts are already printed, as the fish examined for marks."""
    if len(runs) > 1 or not (source.season.tagged and (source.season.recoveries or source.season.asl)):
        return False
    checked = ledger_of(source.season).checked
    return checked.from_weir and not (runs[0].unseen or runs[0].filled_in) and checked.counts.total() == runs[0].total


def topic(source: Source) -> Topic:
    made, runs, key = Topic("Weir Counts", [source], APPENDIX, "weir counts"), runs_in(source), source.key
    names = list(dict.fromkeys(run.fish for run in runs))
    fish = series(names) if len(names) < _MOST_NAMED else f"{names[0]} and other species"
    weir = "each weir" if len({run.site for run in runs}) > 1 else "the weir"
    made.objectives.append(Objective(key("objective"), f"Count the {fish} that passed {weir}."))
    made.method(*source.section.result.methods)
    totals, escapements = _totals(runs), list(filter(None, (_escapement(source, run) for run in runs)))
    figures = [key("passage.figure"), "asl.passage.figure", *(f"asl_{run.species}.passage.figure" for run in runs)]
    daily = "abundance.daily" if _all_examined(source, runs) else key("daily")
    made.result(
        Sentence(totals, [key("totals"), daily, *figures], [key("count"), key("answer")]),
        _peak(runs[0]) if weir == "the weir" else None,
        *(Sentence(text, about=[key("gaps")]) for text in (*_gaps(runs), *_not_counted_singly(runs))),
    )
    made.abstract += [totals, *_not_counted_singly(runs)]
    missed.add_to(made, source, runs, fish)
    made.result(*(Sentence(text, about=[key("harvest")]) for text in escapements))
    made.abstract += escapements
    forecast.add_to(made, source)
    surveys.add_to(made, source)
    made.keywords += ["weir", *(["escapement"] if escapements else [])]
    caption, conditions = source.setting.caption, conditions_layout(source, runs)
    made.show(key("totals"), caption(f"Total counts of {fish} at {weir}"), totals_layout(runs))
    if daily == key("daily"):
        made.append(daily, caption(f"Daily and cumulative counts of {fish} at {weir}"), daily_layout(runs))
    made.append(key("conditions"), caption(f"Daily river conditions while {fish} were counted at {weir}"), conditions)
    if conditions.body:
        made.result(Sentence("River conditions were recorded along with the counts.", [key("conditions")]))
    if chart := source.chart("passage"):
        made.show(key("passage.figure"), source.setting.caption_from(chart.caption), chart)
    return made
