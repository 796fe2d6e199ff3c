"""Where a run is heading: the forecast, with its sentences, tables and figure."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mrcli.analyses.weir.worksheet import Run
from mrcli.findings import Finding, note, warning
from mrcli.passage.missed import MissedRun
from mrcli.passage.runs import CountedRun, UsualRun
from mrcli.results.charts import Band, Chart, Panel, Point, Series
from mrcli.results.phrases import day, listing, number, percent, percentage, plural, sentence
from mrcli.results.tables import DATE, PERCENT, WHOLE, WHOLE_PERCENT, Column, Record, Table, lay_out
from mrcli.season.periods import ONE_DAY
from mrcli.stats.forecast import FEWEST_YEARS, LEVEL, Forecast, Projection, TrackRecord, forecast, project, track_record
from mrcli.stats.gaps import added

# --- Where a run is heading: the forecast, the chance of reaching the goal, and the plain projection.

OVER = 0.01
"""With under this share of the forecast still to come, the run is as good as over."""


@dataclass(frozen=True)
class Outlook:
    """The forecast is made on the last day counted, since the days after it are not zeros.

    `missed` are the estimated fish in the forecast's count, and `left_out` those of gaps that it does without.
    """

    run: Run
    counted: CountedRun
    usual: UsualRun
    projection: Projection
    forecast: Forecast | None
    record: TrackRecord | None
    missed: float
    left_out: float

    @property
    def made_on(self) -> dt.date:
        return self.counted.series.last

    @property
    def limits(self) -> tuple[float, float] | None:
        """Never below the fish already counted."""
        limits = self.forecast.limits() if self.forecast else None
        return None if limits is None else (max(limits[0], self.run.latest["cumulative"]), limits[1])

    @property
    def is_over(self) -> bool:
        """Whether there is no more to forecast: the run has passed, or its end is estimated as missed."""
        if self.run.later:
            return True
        if self.forecast is None:
            return False
        if self.forecast.total == 0:
            return self.usual.share_by(self.made_on) > 1 - OVER
        return self.forecast.to_come < OVER * self.forecast.total

    @property
    def harvest(self) -> int:
        return int(self.run.latest["cumulative_harvest"] or 0)

    @property
    def goal(self) -> float | None:
        """The lower end."""
        return self.run.goal[0] if self.run.goal else None

    @property
    def goal_chance(self) -> float | None:
        """The chance that escapement reaches the goal, with no more harvest above the weir."""
        if self.forecast is None or self.goal is None:
            return None
        if self.run.latest["cumulative"] - self.harvest >= self.goal:
            return 1.0
        return self.forecast.chance_of(self.goal + self.harvest)

    @property
    def goal_chance_with_harvest(self) -> float | None:
        """The same, if anglers take the same share of the fish to come as of those that have passed."""
        if self.forecast is None or self.goal is None or not self.harvest or self.goal_chance == 1:
            return self.goal_chance
        if self.harvest >= self.forecast.count:
            return None
        return self.forecast.chance_of(self.goal / (1 - self.harvest / self.forecast.count))

    @property
    def is_weak(self) -> bool:
        """Whether nine in ten of the other years had passed more fish by now."""
        days = self.usual.calendar.number(self.made_on) + 1
        low = float(np.quantile([daily[:days].sum() for daily in self.usual.years.values()], 0.1))
        return self.forecast is not None and self.forecast.count + self.left_out < low


def outlook(run: Run, counted: CountedRun, usual: UsualRun, missed: MissedRun | None) -> Outlook:
    """The fish to come always allow for gaps. The gaps' own fish are in the total only if they are to be estimated."""
    series, calendar = counted.series, usual.calendar
    days, on_form = calendar.number(series.last) + 1, float(series.counts.sum())
    daily = calendar.spread(series, series.filled())
    left_out, earlier, se = float(daily.sum()) - on_form, added([]), None
    if missed:
        for stretch in missed.of_kind("before"):
            np.add.at(daily, [calendar.number(date) for date in stretch.daily], list(stretch.daily.values()))
        left_out, earlier = 0.0, missed.through(series.last)
        se = earlier.se(missed.confidence)
    found = forecast(daily[:days], usual.years, usual.year)
    if found:
        found = replace(found, count=on_form + earlier.estimate, count_se=math.sqrt((se or 0) ** 2 + series.variance))
    today = run.days[-1]
    projection = project(today["passage"], usual.shares_by(today["date"]).tolist())
    return Outlook(run, counted, usual, projection, found, track_record(days, usual.years), earlier.estimate, left_out)


# --- The forecast, in sentences.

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
    if outlook.forecast is None or outlook.is_over or _not_begun(outlook):
        return []
    return [_headline(outlook, outlook.forecast), *_goal(outlook), *_record(outlook)]


def _not_begun(outlook: Outlook) -> bool:
    """No fish has come, and next to none was to be expected."""
    return not outlook.run.latest["cumulative"] and outlook.projection.share < 0.01


def outlook_findings(outlook: Outlook) -> list[Finding]:
    name, forecast, share = outlook.run.name, outlook.forecast, outlook.usual.share_by(outlook.made_on)
    findings = []
    if share < SMALL_SHARE:
        message = f"Only {percentage(share)} of the {name} run has usually passed by {day(outlook.made_on)}, so "
        if forecast is None or _not_begun(outlook):
            report = note if _not_begun(outlook) else warning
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


# --- The tables of the forecast and of its track record.

_FORECAST = [
    Column("forecast", "Forecast", WHOLE),
    Column("forecast_lower", "Lower", WHOLE),
    Column("forecast_upper", "Upper", WHOLE),
]
_COLUMNS = [
    Column("as_of", None, DATE),
    Column("species", "Species"),
    Column("site"),
    Column("cumulative", "Counted", WHOLE),
    Column("proportion", "Usual share", PERCENT),
    Column("projection", "Projection", WHOLE),
    *map(Column, ("low", "high", "central_low", "central_high", "years")),
    *map(Column, ("typical_error", "lowest_error", "highest_error")),
    Column("missed", "Missed", WHOLE),
    *_FORECAST,
    Column("goal_chance", "Chance of goal", WHOLE_PERCENT),
    *map(Column, ("goal_chance_with_harvest", "projection_weight", "forecast_error", "years_tried", "years_held")),
]
_RECORD_COLUMNS = [
    *map(Column, ("species", "site")),
    Column("year", "Year"),
    Column("cumulative", "To date", WHOLE),
    *_FORECAST,
    Column("total", "Run", WHOLE),
    Column("error", "Error", WHOLE_PERCENT),
    Column("held"),
]
_LIMITS = f"Lower and upper are {percent(LEVEL)} limits of the forecast."


def _projection(outlook: Outlook) -> Record:
    """One year of history gives no range."""
    fit, years = outlook.projection, len(outlook.usual.years)
    row = {"proportion": fit.share, "years": years, "typical_error": fit.typical_error}
    row |= {"lowest_error": min(fit.errors, default=None), "highest_error": max(fit.errors, default=None)}
    if fit.share:
        row["projection"] = fit.total
    if fit.share and years > 1:
        central_low, central_high = fit.central
        row |= {"low": fit.low, "high": fit.high, "central_low": central_low, "central_high": central_high}
    return row


def _row(outlook: Outlook) -> Record:
    today, forecast, record = outlook.run.days[-1], outlook.forecast, outlook.record
    row = {"as_of": today["date"], **{key: today[key] for key in ("species", "site", "cumulative")}}
    row |= {"missed": today["cumulative_missed"], **_projection(outlook)}
    if forecast:
        lower, upper = outlook.limits or (None, None)
        row |= {"forecast": forecast.total, "forecast_lower": lower, "forecast_upper": upper}
        row |= {"goal_chance": outlook.goal_chance, "goal_chance_with_harvest": outlook.goal_chance_with_harvest}
        row["projection_weight"] = forecast.ratio_weight
    if record:
        row |= {"forecast_error": record.typical_error, "years_tried": len(record.hindcasts), "years_held": record.held}
    return row


def _record_rows(outlook: Outlook) -> list[Record]:
    rows: list[Record] = []
    for past in outlook.record.hindcasts if outlook.record else ():
        lower, upper = past.forecast.limits() or (None, None)
        rows.append(
            {key: outlook.run.latest[key] for key in ("species", "site")}
            | {"year": past.year, "cumulative": past.forecast.count, "forecast": past.forecast.total}
            | {"forecast_lower": lower, "forecast_upper": upper}
            | {"total": past.total, "error": past.error, "held": past.held}
        )
    return rows


def outlook_tables(outlooks: Sequence[Outlook]) -> list[Table]:
    """They belong in a report only while a run is still to come."""
    running = not all(outlook.is_over for outlook in outlooks)
    footnotes = [f"The projection is passage to date over the usual share. {_LIMITS}"]
    rows = [_row(outlook) for outlook in outlooks]
    tables = [Table("projection", "Run forecast", _COLUMNS, rows, 1, footnotes, on_screen=False, in_document=running)]
    records = [(outlook, rows) for outlook in outlooks if (rows := _record_rows(outlook))]
    if records:
        layouts = [
            lay_out(
                f"Forecasts of {outlook.run.name} on {day(outlook.made_on)} in other years",
                _RECORD_COLUMNS,
                [{**row, "year": str(row["year"])} for row in rows],
                footnotes=[_LIMITS],
                on_screen=False,
            )
            for outlook, rows in records
        ]
        rows = [row for _, own in records for row in own]
        title = "The forecast's track record"
        tables.append(Table("track_record", title, _RECORD_COLUMNS, rows, in_document=False, layouts=layouts))
    return tables


# --- The figure of this year's run over the other years', with the forecast and the goal.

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
    shown = [outlook for outlook in outlooks if not _not_begun(outlook)]
    if not shown:
        return []
    panels = [_panel(outlook, len(shown) > 1) for outlook in shown]
    caption = f"Cumulative passage of {listing(outlook.run.name for outlook in shown)}, against other years"
    if any(panel.points for panel in panels):
        caption += ", with the forecast"
    return [Chart("forecast", caption, panels)]
