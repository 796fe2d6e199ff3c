"""Daily and cumulative figures for each species and site."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mrcli.checks.weir import Dated, crews_estimate
from mrcli.forms.counts import WeirDay
from mrcli.passage.expanded import with_error
from mrcli.passage.missed import MissedRun
from mrcli.passage.runs import RunKey, run_name
from mrcli.season.days import whole
from mrcli.season.periods import ONE_DAY
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.schedule import Schedule

CONDITIONS = ("stage", "temp_am", "temp_pm", "clarity", "boats", "hours_missed", "comments")
CRAFT = ("rafts", "canoes")
DAILY_COLUMNS = [
    *("date", "species", "count", "cumulative", "samples_due", "site", "expanded", "harvest", "cumulative_harvest"),
    *("escapement", "share_of_lower_goal", "share_of_upper_goal", "samples", "cumulative_samples"),
    *("share_female", "fish_per_sample", *CONDITIONS),
    *("projection", "estimated", *CRAFT, "missed", "cumulative_missed", "passage"),
    *("escapement_lower", "escapement_upper", "counted", "se", "cumulative_se"),
]
_CARRIED = ("cumulative", "cumulative_harvest", "cumulative_se", "cumulative_counted")
_TOTALS = (
    *("cumulative_missed", "passage", "escapement", "escapement_lower", "escapement_upper"),
    *("share_of_lower_goal", "share_of_upper_goal"),
)


@dataclass(frozen=True)
class Run:
    """One species at one site, with a record for every day from its first row to the day reported on.

    Where missed fish are estimated, `days` begins with the run, and `later` holds the days that end it.
    """

    species: str | None
    site: str | None
    study: Study
    goal: tuple[float, ...]
    days: list[dict[str, Any]]
    later: list[dict[str, Any]] = field(default_factory=list)

    @property
    def key(self) -> RunKey:
        return self.species, self.site

    @property
    def name(self) -> str:
        return run_name(self.key)

    @property
    def latest(self) -> dict[str, Any]:
        """The day reported on, with the totals of any later days."""
        return self.days[-1] | {key: self.later[-1][key] for key in _TOTALS if self.later}


def _escapement(fish: float, goal: Sequence[float]) -> dict[str, float | None]:
    lower, upper = (*goal, None, None)[:2]
    return {
        "escapement": fish,
        "share_of_lower_goal": fish / lower if lower else None,
        "share_of_upper_goal": fish / upper if upper else None,
    }


def _samples_due(study: Study, start: dt.date | None, date: dt.date, counted: int, taken: int) -> int | None:
    """What is owed on the morning after `date`: all that has fallen due, less all that was taken."""
    if study.sampling is None:
        return None
    weeks = max((date + ONE_DAY - start).days // (study.period_days or 7) + 1, 0) if start else 0
    return max(Schedule.parse(study.sampling).required(counted, min(weeks, study.periods or weeks)) - taken, 0)


def _sample_sheet(season: Season, species: str | None, site: str | None) -> Counter[tuple[dt.date | None, str | None]]:
    """The sample form's fish by date and sex."""
    sheet: Counter[tuple[dt.date | None, str | None]] = Counter()
    for row in season.asl.rows:
        if season.species_of(row.species) == species and (site is None or row.site == site):
            sheet[row.date, row.sex] += row.fish
    return sheet


def _run_of(season: Season, rows: list[Dated], as_of: dt.date, several_sites: bool) -> Run:
    """Samples and females come from the daily report where it has them, and otherwise from the sample form."""
    first_date, first_row = rows[0]
    species, site = season.species_of(first_row.species), first_row.site
    study, by_date = season.study_for(species), dict(rows)
    sheet = _sample_sheet(season, species, site if several_sites else None)
    reports_samples = any(row.samples is not None for _, row in rows)
    reports_females = reports_samples and any(row.females is not None for _, row in rows)
    reports_harvest = any(row.harvest is not None for _, row in rows)
    start = study.period_start or next((date for date, row in rows if season.passage(row)), None)
    goal = () if several_sites else study.escapement_goal
    days = []
    harvested = taken = females = sexed = 0
    counted: float = 0
    seen: float = 0
    variance, expanded = 0.0, False
    for date in (first_date + n * ONE_DAY for n in range((as_of - first_date).days + 1)):
        row = whole(by_date.get(date) or WeirDay())
        fish = season.passage(row)
        on_sheet = sum(sheet[date, sex] for sex in ("F", "M", None)) if sheet else None
        samples = on_sheet if row.samples is None else row.samples
        counted += fish or 0
        variance, expanded = variance + (row.variance or 0), expanded or bool(row.expansion)
        in_sight = 0 if season.filled_in(row) else (row.count or 0) + (row.timed_count or 0)
        seen += in_sight + (row.unused or 0)
        lower, upper = with_error(counted - harvested - (row.harvest or 0), variance, study.confidence).limits or (0, 0)
        harvested += row.harvest or 0
        taken += samples or 0
        if not reports_females:
            females, sexed = females + sheet[date, "F"], sexed + sheet[date, "F"] + sheet[date, "M"]
        elif row.females is not None and row.samples:
            females, sexed = females + row.females, sexed + row.samples
        record = {
            "date": date,
            "species": species or "all",
            "site": site or "all",
            "count": fish,
            "estimated": season.filled_in(row),
            "expanded": None if row.timed_count is None else row.timed_count * study.timed_expansion,
            "cumulative": counted,
            "harvest": row.harvest,
            "cumulative_harvest": harvested if reports_harvest else None,
            "cumulative_missed": None,
            "passage": counted,
            **_escapement(counted - harvested, goal),
            "samples": samples,
            "cumulative_samples": taken if reports_samples or sheet else None,
            "share_female": females / sexed if sexed else None,
            "fish_per_sample": counted / taken if taken else None,
            "samples_due": _samples_due(study, start, date, round(counted), taken),
            "counted": row.unused if fish is None else in_sight,
            "se": None if row.variance is None else math.sqrt(row.variance),
            "cumulative_se": math.sqrt(variance) if variance or expanded else None,
            **({"escapement_lower": max(lower, 0), "escapement_upper": upper} if variance else {}),
            # For the wording alone.
            "cumulative_counted": seen,
            "filled": crews_estimate(season, row),
            "down": row.down,
        }
        days.append(record | {name: getattr(row, name) for name in (*CONDITIONS, *CRAFT)})
    return Run(species, site, study, goal, days)


def runs_of(season: Season, rows: Sequence[WeirDay], as_of: dt.date) -> list[Run]:
    """Those that have begun. Where a day has a row with the species and one without, the one with fish is used."""
    grouped: defaultdict[RunKey, list[Dated]] = defaultdict(list)
    for row in rows:
        if row.date:
            grouped[season.species_of(row.species), row.site].append((row.date, row))
    several_sites = len({row.site for row in rows}) > 1
    in_order = [sorted(own, key=lambda pair: (pair[0], season.passage(pair[1]) or 0)) for own in grouped.values()]
    return [_run_of(season, own, as_of, several_sites) for own in in_order if own[0][0] <= as_of]


def with_missed(run: Run, missed: MissedRun) -> Run:
    """The estimated fish have columns of their own, and are added to passage and escapement."""
    on_form = {record["date"]: record for record in run.days}
    as_of, blank = max(on_form), dict.fromkeys(DAILY_COLUMNS) | {key: run.latest[key] for key in ("species", "site")}
    before: dict[str, Any] = blank | {"cumulative": 0}
    after: dict[str, Any] = blank | {key: run.latest[key] for key in _CARRIED}
    records = []
    for date in sorted({*on_form, *missed.daily}):
        record: dict[str, Any] = on_form.get(date) or (after if date > as_of else before) | {"date": date}
        so_far, escaped = missed.through(date), record["cumulative"] - (record["cumulative_harvest"] or 0)
        lower, upper = missed.with_count(escaped, (record["cumulative_se"] or 0) ** 2, so_far).limits or (None, None)
        records.append(
            record
            | {"missed": missed.daily.get(date), "cumulative_missed": so_far.estimate}
            | {"passage": record["cumulative"] + so_far.estimate, "escapement_lower": lower, "escapement_upper": upper}
            | _escapement(escaped + so_far.estimate, run.goal)
        )
    days = [record for record in records if record["date"] <= as_of]
    return replace(run, days=days, later=records[len(days) :])


def missing_days(runs: Sequence[Run]) -> set[tuple[str | None, dt.date]]:
    """The days with neither a count nor an estimate of some species, by site.

    After a species' last count, a day is missing only if nothing was counted.
    """
    worked = {(run.site, record["date"]) for run in runs for record in run.days if record["count"] is not None}
    missing = set()
    for run in runs:
        counted = [record["date"] for record in run.days if record["count"] is not None]
        blank = [record["date"] for record in run.days if record["count"] is None and record.get("missed") is None]
        for date in blank if counted else ():
            if min(counted) < date and (date < max(counted) or (run.site, date) not in worked):
                missing.add((run.site, date))
    return missing


def hours_missed(runs: Sequence[Run]) -> float:
    """Each site's hours count once, however many species it has, and not on a day whose count was filled in."""
    filled = {(run.site, record["date"]) for run in runs for record in run.days if record["estimated"]}
    by_day = {(run.site, record["date"]): record["hours_missed"] or 0 for run in runs for record in run.days}
    return float(sum(hours for day, hours in by_day.items() if day not in filled))
