"""The figure of this year's run over the other years', with the forecast and the goal."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from mrcli.analyses.weir.outlook import Outlook
from mrcli.analyses.weir.outlook_wording import not_begun
from mrcli.charts import Band, Chart, Panel, Point, Series
from mrcli.prose import listing, percent, sentence
from mrcli.season.periods import ONE_DAY
from mrcli.stats.forecast import FEWEST_YEARS, LEVEL

STRAGGLERS = 0.005
"""The days on which this share of the usual run passes, at each end, are not drawn."""


def _other_years(outlook: Outlook, dates: list[dt.date]) -> tuple[Series, list[Band]]:
    usual = outlook.usual
    numbers = [usual.calendar.number(date) for date in dates]
    passed = np.array([daily.cumsum()[numbers] for daily in usual.years.values()])
    if len(passed) == 1:
        return Series(str(*usual.years), dates, passed[0].tolist()), []
    label, ends = "Middle 80% of other years", [0.1, 0.9]
    if len(passed) < FEWEST_YEARS:
        label, ends = "Range of other years", [0, 1]
    lower, upper = np.quantile(passed, ends, axis=0).tolist()
    return Series("Their median", dates, np.median(passed, axis=0).tolist()), [Band(label, dates, lower, upper)]


def _panel(outlook: Outlook, titled: bool) -> Panel:
    run, usual = outlook.run, outlook.usual
    begun = [record["date"] for record in run.days if record["passage"]]
    first = min([usual.date_of(STRAGGLERS), *begun[:1], outlook.made_on])
    last = max(usual.date_of(1 - STRAGGLERS), run.days[-1]["date"])
    median, bands = _other_years(outlook, [first + n * ONE_DAY for n in range((last - first).days + 1)])
    days = [record for record in (*run.days, *run.later) if first <= record["date"] <= last]
    counted = [record for record in days if record["date"] <= outlook.made_on]
    seen = np.cumsum([0 if record["estimated"] else record["count"] or 0 for record in counted]).tolist()
    series = [Series(f"Counted in {usual.year}", [record["date"] for record in counted], seen), median]
    if days[-1]["passage"] - seen[-1] >= 0.5:
        passed = days if run.latest["cumulative_missed"] else counted
        series.append(Series("With estimated fish", [r["date"] for r in passed], [r["passage"] for r in passed]))
    points = []
    if outlook.forecast and not outlook.is_over:
        label = f"Forecast, with {percent(LEVEL)} limits" if outlook.limits else "Forecast"
        points.append(Point(label, last, outlook.forecast.total, *(outlook.limits or ())))
    return Panel(
        "lines",
        "Date",
        "Fish to date",
        series,
        title=sentence(run.name) if titled else "",
        bands=bands,
        points=points,
        levels=[end + outlook.harvest for end in run.goal],
        level_label="Goal plus harvest so far" if outlook.harvest else "Goal",
    )


def outlook_chart(outlooks: Sequence[Outlook]) -> list[Chart]:
    shown = [outlook for outlook in outlooks if not not_begun(outlook)]
    if not shown:
        return []
    panels = [_panel(outlook, len(shown) > 1) for outlook in shown]
    caption = f"Cumulative passage of {listing(outlook.run.name for outlook in shown)}, against other years"
    if any(panel.points for panel in panels):
        caption += ", with the forecast"
    return [Chart("forecast", caption, panels)]
