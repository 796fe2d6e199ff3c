"""Weir counts: the totals, the gaps in them, and escapement against its goal."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mrcli.analyses.report.layouts import doubled_up, tabulate, under
from mrcli.analyses.report.phrases import date, during, series
from mrcli.analyses.report.setting import common_name
from mrcli.analyses.report.topic import Source, Topic
from mrcli.draft import Objective, Sentence
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import number, plural, sentence
from mrcli.results import ALL, DATE, HUNDREDTHS, TENTHS, WHOLE, Column, Layout, Record

APPENDIX = "Weir Counts and Run Timing"
_MOST_NAMED = 4
_SCARCE = 10
"""A species with fewer fish has its total given, but not its days."""


@dataclass(frozen=True)
class Run:
    """The daily rows of one species at one site."""

    species: str | None
    site: str | None
    days: list[Record]

    @property
    def fish(self) -> str:
        return common_name(self.species)

    @property
    def total(self) -> int:
        return int(self.days[-1]["cumulative"] or 0)

    @property
    def counted(self) -> list[Record]:
        return [day for day in self.days if day["count"] is not None]

    @property
    def missed(self) -> list[Record]:
        """The days with no count, between the first count and the last."""
        first, last = self.counted[0]["date"], self.counted[-1]["date"]
        return [day for day in self.days if day["count"] is None and first < day["date"] < last]


def _named(name: str | None) -> str | None:
    return None if name == ALL else name


def _runs(source: Source) -> list[Run]:
    """The report's own species first, and then the others from most fish to fewest."""
    days: dict[tuple[str, str], list[Record]] = {}
    for row in source.rows("daily"):
        days.setdefault((row["species"], row["site"]), []).append(row)
    runs = [Run(_named(species), _named(site), own) for (species, site), own in days.items()]
    if len({run.site for run in runs}) == 1:
        runs = [replace(run, site=None) for run in runs]
    runs = [run for run in runs if run.counted]
    runs = [run for run in runs if run.total or run.species == source.setting.species] or runs
    one_site = len({run.site for run in runs}) == 1
    return sorted(runs, key=lambda run: (run.species != source.setting.species, -run.total if one_site else 0))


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
    if len(run.counted) < 3 or sum(day["count"] == most["count"] for day in run.counted) > 1:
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
    return f"{sentence(series(gaps))}, so the counts were minimums."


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
    goal = source.season.study_for(run.species).escapement_goal if last.get("share_of_lower_goal") is not None else ()
    if not (goal or last["cumulative_harvest"]):
        return None
    fish = last["escapement"]
    text = f"the escapement of {run.fish}{f' at {run.site}' if run.site else ''} was {number(fish)} fish"
    if last["cumulative_harvest"]:
        text = f"After a harvest of {number(last['cumulative_harvest'])} above the weir, {text}"
    if len(goal) == 2:
        standing = "below" if fish < goal[0] else "above" if fish > goal[1] else "within"
        text += f", which was {standing} the goal of {number(goal[0])}–{number(goal[1])}"
    elif goal:
        text += f", which {'met' if fish >= goal[0] else 'fell short of'} the goal of {number(goal[0])}"
    return f"{sentence(text)}."


def _name(run: Run, runs: Sequence[Run]) -> str:
    several_species = len({own.species for own in runs}) > 1
    return sentence(", ".join(filter(None, (run.fish if several_species or not run.site else None, run.site))))


def _totals_layout(runs: Sequence[Run]) -> Layout:
    rows = []
    for run in runs:
        last, seen = run.days[-1], [day["date"] for day in run.counted if day["count"]]
        harvest = {"harvest": last["cumulative_harvest"], "escapement": last["escapement"]}
        rows.append(
            {"name": _name(run, runs), "count": run.total, "missed": len(run.missed) or None}
            | {"first": min(seen, default=None), "last": max(seen, default=None)}
            | (harvest if last["cumulative_harvest"] else {})
        )
    columns = [Column("name", "Weir" if runs[0].site else "Species"), Column("count", "Count", WHOLE)]
    columns += [Column("harvest", "Harvest above the weir", WHOLE), Column("escapement", "Escapement", WHOLE)]
    columns += [Column("first", "First fish", DATE), Column("last", "Last fish", DATE)]
    return tabulate([*columns, Column("missed", "Days with no count", WHOLE)], rows if len(rows) > 1 else [])


def _daily_layout(runs: Sequence[Run]) -> Layout:
    shown = [run for run in runs if run.total >= _SCARCE] or runs[:1]
    days: dict[object, dict[str, object]] = {}
    columns = [Column("date", "Date", DATE)]
    for index, run in enumerate(shown):
        own = [Column("count", "Daily", WHOLE), Column("cumulative", "Cum." if len(shown) > 1 else "Cumulative", WHOLE)]
        columns += under(_name(run, runs) if len(runs) > 1 else "", own, f"{index} ")
        for day in run.days:
            if run.counted[0]["date"] <= day["date"] <= run.counted[-1]["date"]:
                count = "ND" if day["count"] is None else day["count"]
                row = days.setdefault(day["date"], {"date": day["date"]})
                row |= {f"{index} count": count, f"{index} cumulative": day["cumulative"]}
    notes = [
        "Cum. is the cumulative count." if len(shown) > 1 else None,
        "ND is a day with no count." if any(run.missed for run in shown) else None,
        f"Counts of fewer than {_SCARCE} fish in all are not shown." if len(shown) < len(runs) else None,
    ]
    return doubled_up(tabulate(columns, [days[when] for when in sorted(days, key=str)], notes))


def _conditions_layout(source: Source, runs: Sequence[Run]) -> Layout:
    readings = [Column("temp_am", "Morning", TENTHS), Column("temp_pm", "Evening", TENTHS)]
    logged = [Column(key, key.capitalize(), TENTHS) for key in ("minimum", "mean", "maximum")]
    columns = [Column("stage", "Stage", HUNDREDTHS), *under("Water temperature (°C)", readings)]
    columns += [*under("Logged temperature (°C)", logged), Column("clarity", "Clarity")]
    days: dict[tuple[object, object], dict[str, object]] = {}
    for site, day in [*((r.site, d) for r in runs for d in r.days), *((None, d) for d in source.rows("temperatures"))]:
        if known := {column.key: day[column.key] for column in columns if day.get(column.key) is not None}:
            days.setdefault((site, day["date"]), {"site": site, "date": day["date"]}).update(known)
    rows = [days[key] for key in sorted(days, key=lambda key: (str(key[0]), str(key[1])))]
    return doubled_up(tabulate([Column("site", "Weir"), Column("date", "Date", DATE), *columns], rows, stubs=2))


def _all_examined(source: Source, runs: Sequence[Run]) -> bool:
    """Whether the daily counts are already printed, as the fish examined for marks."""
    if len(runs) > 1 or not (source.season.tagged and (source.season.recoveries or source.season.asl)):
        return False
    checked = ledger_of(source.season).checked
    return checked.from_weir and checked.counts.total() == runs[0].total


def topic(source: Source) -> Topic:
    made, runs, key = Topic("Weir Counts", [source], APPENDIX, "weir counts"), _runs(source), source.key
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
        *(Sentence(text, about=[key("harvest")]) for text in escapements),
    )
    made.abstract += [totals, *escapements]
    made.keywords += ["weir", *(["escapement"] if escapements else [])]
    caption, conditions = source.setting.caption, _conditions_layout(source, runs)
    made.show(key("totals"), caption(f"Total counts of {fish} at {weir}"), _totals_layout(runs))
    if daily == key("daily"):
        made.append(daily, caption(f"Daily and cumulative counts of {fish} at {weir}"), _daily_layout(runs))
    made.append(key("conditions"), caption(f"Daily river conditions while {fish} were counted at {weir}"), conditions)
    if conditions.body:
        made.result(Sentence("River conditions were recorded along with the counts.", [key("conditions")]))
    if chart := source.chart("passage"):
        made.show(key("passage.figure"), source.setting.caption_from(chart.caption), chart)
    return made
