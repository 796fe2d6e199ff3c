"""The forecast, in sentences."""

from collections.abc import Sequence

from mrcli.analyses.weir.outlook import Outlook
from mrcli.findings import Finding, note, warning
from mrcli.prose import day, number, percent, percentage, plural
from mrcli.stats.forecast import FEWEST_YEARS, LEVEL, Forecast

SMALL_SHARE = 0.5
"""Until this much of the usual run has passed, a late run cannot be told from a weak one."""
APART = 0.1
"""A projection this far below the forecast is worth giving beside it."""
SURE = 0.95
"""A few dozen years cannot show a chance to be nearer to certainty than this."""


def _chance(chance: float) -> str:
    if chance > SURE:
        return f"over {percent(SURE)}"
    return f"under {percent(1 - SURE)}" if chance < 1 - SURE else percentage(chance, 0)


def _headline(outlook: Outlook, forecast: Forecast) -> str:
    text = f"The forecast for the run is {number(forecast.total)} {outlook.run.name}"
    if outlook.limits:
        lower, upper = map(number, outlook.limits)
        text += f" ({percent(LEVEL)} limits {lower} to {upper})."
    else:
        share, years = outlook.usual.share_by(outlook.made_on), plural(len(outlook.usual.years), "other year")
        text += (
            f", since {percentage(share)} had passed by {day(outlook.made_on)} in {years}. "
            f"Limits need {FEWEST_YEARS} years."
        )
    if outlook.left_out >= 0.5:
        text += f" That leaves out about {number(outlook.left_out)} that passed unseen."
    return text


def _goal(outlook: Outlook) -> list[str]:
    chance, with_harvest = outlook.goal_chance, outlook.goal_chance_with_harvest
    if outlook.goal is None or chance is None or outlook.run.latest["cumulative"] - outlook.harvest >= outlook.goal:
        return []
    text = f"The chance of reaching the lower goal ({number(outlook.goal)}) is {_chance(chance)}"
    if outlook.harvest:
        text += " after harvest so far"
    if with_harvest is not None and _chance(with_harvest) != _chance(chance):
        text += f", or {_chance(with_harvest)} if harvest keeps pace with the run"
    return [text + "."]


def _record(outlook: Outlook) -> list[str]:
    if (record := outlook.record) is None:
        return ["There are too few years to show how well this forecast does."] if outlook.limits else []
    text = (
        f"Tried on {day(outlook.made_on)} in {plural(len(record.hindcasts), 'year')}, it was typically "
        f"{percentage(record.typical_error, 0)} off"
    )
    return [text + ("." if record.held is None else f"; its limits held in {record.held}.")]


def outlook_sentences(outlook: Outlook) -> list[str]:
    """None for a run that is over, or that has not begun."""
    if outlook.forecast is None or outlook.is_over or not_begun(outlook):
        return []
    return [_headline(outlook, outlook.forecast), *_goal(outlook), *_record(outlook)]


def not_begun(outlook: Outlook) -> bool:
    """No fish has come, and next to none was to be expected."""
    return not outlook.run.latest["cumulative"] and outlook.projection.share < 0.01


def outlook_findings(outlook: Outlook) -> list[Finding]:
    name, forecast, share = outlook.run.name, outlook.forecast, outlook.usual.share_by(outlook.made_on)
    findings = []
    if share < SMALL_SHARE:
        message = f"Only {percentage(share)} of the {name} run has usually passed by {day(outlook.made_on)}, so "
        if forecast is None or not_begun(outlook):
            report = note if not_begun(outlook) else warning
            return [report("early-projection", message + "there is no forecast yet.")]
        message += "a late run cannot yet be told from a weak one."
        findings.append(warning("early-projection", message + (" Go by the limits." if outlook.limits else "")))
    projection = outlook.projection.total
    if forecast and outlook.limits and outlook.is_weak and projection < (1 - APART) * forecast.total:
        message = (
            f"Fewer {name} have passed than by {day(outlook.made_on)} in nine other years of ten, and the forecast "
            f"runs high in a collapse. If the run is weak and not late, it will be near {number(projection)}."
        )
        findings.append(warning("weak-run", message))
    return findings


def outlook_methods(outlooks: Sequence[Outlook]) -> list[str]:
    running = [outlook for outlook in outlooks if outlook.forecast and not outlook.is_over]
    methods = []
    if running:
        methods.append(
            "The run was projected as the count to date divided by the mean share that had passed by that date "
            "in other years."
        )
    if any(outlook.limits for outlook in running):
        methods.append(
            "The forecast blended that ratio with a regression of the fish still to come on the count to date, the "
            "last week's count and the year before's run, on the log scale. Each was weighted by its error when "
            "each other year was predicted from the rest, and the limits came from the blend's own such errors."
        )
    return methods
