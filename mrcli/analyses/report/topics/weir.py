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

APPENDIX = "Weir Counts and Run Timing"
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


def _gaps(runs: Sequence[Run]) -> str:
    days = {day["date"] for run in runs for day in run.missed}
    hours = {(run.site, day["date"]): day["hours_missed"] for run in runs for day in run.days if day["hours_missed"]}
    gaps = []
    if days:
        gaps.append(f"no count was made{' at one weir or more' if runs[0].site else ''} on {plural(len(days), 'day')}")
    if hours:
        gaps.append(f"fish could pass uncounted for {sum(hours.values()):,g} hours on {plural(len(hours), 'day')}")
    if not gaps:
        return "The records showed no gap in counting between the first day and the last."
    adjusted = any(day.get("missed") is not None for run in runs for day in run.days)
    return f"{sentence(series(gaps))}{'' if adjusted else ', so the counts were minimums'}."


def _not_seen(runs: Sequence[Run]) -> str | None:
    """Fish in the counts that nobody counted one by one."""
    parts = []
    for run in runs:
        if filled := sum(day["count"] or 0 for day in run.days if day.get("estimated")):
            parts.append(f"{number(filled)} {run.fish} that the crew estimated for days with no count")
        if expanded := sum(day["expanded"] or 0 for day in run.days):
            parts.append(f"{number(expanded)} {run.fish} expanded from timed counts")
    return f"The totals included {series(parts)}." if parts else None


def _escapement(source: Source, run: Run) -> str | None:
    last = run.days[-1]
    so_far = f" through {date(source.season.as_of)}" if source.season.as_of else ""
    goal = source.season.study_for(run.species).escapement_goal if last.get("share_of_lower_goal") is not None else ()
    if not (goal or last["cumulative_harvest"]):
        return None
    fish = last["escapement"]
    figures = {"estimate": fish, "lower": last.get("escapement_lower"), "upper": last.get("escapement_upper")}
    amount = estimate(figures, "fish", source.study.confidence)
    text = f"the {'estimated ' if run.unseen else ''}escapement of {run.name}{so_far} was {amount}"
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
    return checked.from_weir and not runs[0].unseen and checked.counts.total() == runs[0].total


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
        Sentence(_gaps(runs), about=[key("gaps")]),
        _not_seen(runs),
    )
    made.abstract.append(totals)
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
