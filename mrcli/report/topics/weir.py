"""What the draft says of the counts at the weir."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mrcli.ledger.ledger import ledger_of
from mrcli.report.phrases import (
    FEWEST_FISH,
    RANGE,
    date,
    doubled_up,
    during,
    estimate,
    limits,
    percent_of,
    series,
    tabulate,
    under,
)
from mrcli.report.topic import Source, Topic, common_name
from mrcli.report.topics import expanded, forecast
from mrcli.results.draft import Equations, Objective, Sentence
from mrcli.results.phrases import number, percent, percentage, plural, sentence, span
from mrcli.results.tables import ALL, DATE, HUNDREDTHS, TENTHS, WHOLE, Column, Layout, Record

# --- The daily weir rows, gathered by species and site.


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
        """The fish that were counted."""
        if self.days[-1].get("cumulative_se"):
            return round(sum(day.get("counted") or 0 for day in self.days))
        return round((self.days[-1]["cumulative"] or 0) - self.filled_in)

    @property
    def se(self) -> float | None:
        """That of its passage, if the counts were expanded."""
        return self.days[-1].get("cumulative_se")

    @property
    def filled_in(self) -> float:
        """The crew's own estimate of fish that it did not see."""
        return sum(day.get("filled") or 0 for day in self.days)

    @property
    def unseen(self) -> float:
        """The fish estimated to have passed when no count was made."""
        return float(self.days[-1].get("cumulative_missed") or 0)

    @property
    def name(self) -> str:
        return self.fish + (f" at {self.site}" if self.site else "")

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


def _runs_in(source: Source) -> list[Run]:
    """The report's own species first, and then the others from most fish to fewest."""
    days: dict[tuple[str, str], list[Record]] = {}
    for row in source.rows("daily"):
        days.setdefault((row["species"], row["site"]), []).append(row)
    runs = [Run(_named(species), _named(site), own) for (species, site), own in days.items()]
    if len({run.site for run in runs}) == 1:
        runs = [replace(run, site=None) for run in runs]
    runs = [run for run in runs if run.counted]
    runs = [run for run in runs if run.total or run.filled_in or run.species == source.setting.species] or runs
    one_site = len({run.site for run in runs}) == 1
    return sorted(runs, key=lambda run: (run.species != source.setting.species, -run.total if one_site else 0))


# --- The tables of weir counts and river conditions.

_SCARCE = 10
"""A species with fewer fish has its total given, but not its days."""


def _name(run: Run, runs: Sequence[Run]) -> str:
    several_species = len({own.species for own in runs}) > 1
    return sentence(", ".join(filter(None, (run.fish if several_species or not run.site else None, run.site))))


def _totals_layout(runs: Sequence[Run]) -> Layout:
    rows = []
    for run in runs:
        last, seen = run.days[-1], [day["date"] for day in run.counted if day["count"]]
        harvest = {"harvest": last["cumulative_harvest"], "escapement": last["escapement"]}
        rows.append(
            {
                "name": _name(run, runs),
                "count": run.total,
                **({"expanded": last["cumulative"], "se": run.se} if run.se else {}),
                "missed": len(run.missed) or None,
                "unseen": round(run.unseen + run.filled_in) or None,
            }
            | {"first": min(seen, default=None), "last": max(seen, default=None)}
            | (harvest if last["cumulative_harvest"] else {})
        )
    columns = [Column("name", "Weir" if runs[0].site else "Species"), Column("count", "Count", WHOLE)]
    columns += [Column("expanded", "Expanded", WHOLE), Column("se", "SE", WHOLE)]
    columns.append(Column("unseen", "Estimated unseen", WHOLE))
    columns += [Column("harvest", "Harvest above the weir", WHOLE), Column("escapement", "Escapement", WHOLE)]
    columns += [Column("first", "First fish", DATE), Column("last", "Last fish", DATE)]
    return tabulate([*columns, Column("missed", "Days with no count", WHOLE)], rows if len(rows) > 1 else [])


def _day(day: Record, apart: bool) -> Record:
    """With `apart`, fish that the crew filled in or that were estimated later have a column of their own."""
    filled = day["count"] if day.get("estimated") else day.get("filled") or None
    counted = "ND" if day["count"] is None or (apart and day.get("estimated")) else day["count"] - (filled or 0)
    estimated = None if filled is None and day.get("missed") is None else (filled or 0) + (day.get("missed") or 0)
    figures = {"count": counted, "estimated": estimated, "seen": day.get("counted"), "se": day.get("se")}
    return figures | {"cumulative": day["passage"] if apart else day["cumulative"]}


def _daily_layout(runs: Sequence[Run]) -> Layout:
    shown = [run for run in runs if run.total >= _SCARCE] or runs[:1]
    days: dict[object, dict[str, object]] = {}
    columns, short = [Column("date", "Date", DATE)], len(shown) > 1
    for index, run in enumerate(shown):
        apart = run.unseen >= FEWEST_FISH or run.filled_in > 0
        own = [Column("count", "Counted" if apart else "Daily", WHOLE)]
        if run.se:
            own = [Column("seen", "Counted", WHOLE), Column("count", "Expanded", WHOLE), Column("se", "SE", WHOLE)]
        own += [Column("estimated", "Est." if short else "Estimated", WHOLE)] if apart else []
        own.append(Column("cumulative", "Cum." if short else "Cumulative", WHOLE))
        columns += under(_name(run, runs) if len(runs) > 1 else "", own, f"{index} ")
        for day in run.days:
            if run.counted[0]["date"] <= day["date"] <= run.counted[-1]["date"] or (day.get("missed") or 0) >= 0.5:
                row = days.setdefault(day["date"], {"date": day["date"]})
                row |= {f"{index} {key}": value for key, value in _day(day, apart).items()}
    any_estimated = any(column.key.endswith("estimated") for column in columns)
    notes = [
        f"Cum. is cumulative{', and Est. estimated' if any_estimated else ''}." if short else None,
        "Cumulative numbers include the estimated fish, which are rounded." if any_estimated else None,
        "ND is a day with no count." if any("ND" in row.values() for row in days.values()) else None,
        f"Species with fewer than {_SCARCE} fish are not shown." if len(shown) < len(runs) else None,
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


# --- Fish estimated to have passed a weir unseen.

_GAP = Equations(
    {
        "gap": r"\hat{m}_d = u_d \frac{\sum_j{w_{dj} c_j}}{\sum_j{w_{dj} (1 - u_j)}}",
        "gap weight": r"w_{dj} = \text{exp}(-\frac{D_{dj}}{h})",
    },
    {
        r"\hat{m}_d": "the estimated number of fish missed on day d",
        "u_d": "the fraction of that day on which fish could pass unseen",
        "c_j": "the count on day j",
        "w_{dj}": "the weight of day j in the estimate for day d",
        "D_{dj}": "the number of days between the two",
        "h": "0.5, 1, 2, or 4 days; the four estimates were averaged by their accuracy on counted days",
    },
)
_PERIODS = {"before": "Before counting began", "gap": "Gap in counting", "after": "After counting ended"}


def _rows(source: Source, run: Run) -> list[Record]:
    """Its stretches, and then its total."""
    rows = source.rows("missed", species=run.species or ALL)
    return [row for row in rows if run.site is None or row["site"] == run.site]


def _missed_sentences(source: Source, runs: Sequence[Run]) -> list[str]:
    said, confidence = [], source.study.confidence
    for run in (run for run in runs if run.unseen >= FEWEST_FISH):
        *_, total = _rows(source, run)
        ends = {end: None if total[end] is None else total["counted"] + total[end] for end in ("lower", "upper")}
        if run.se:
            last = run.days[-1]
            harvest = last["cumulative_harvest"] or 0
            ends = {end: None if total[end] is None else last[f"escapement_{end}"] + harvest for end in ends}
            ends["se"] = None if total["se"] is None else math.hypot(total["se"], run.se)
        passage = estimate({**total, **ends}, "fish", confidence, "passage")
        unseen = estimate({"estimate": total["estimate"]}, run.name, confidence)
        crews = f", which includes the {number(run.filled_in)} that the crew estimated" if run.filled_in else ""
        there = " there" if run.site else ""
        said.append(f"An estimated {unseen} passed unseen, for a total passage{there} of {passage}{crews}.")
    if any(0.5 <= run.unseen < FEWEST_FISH for run in runs):
        few = series(run.name for run in runs if 0.5 <= run.unseen < FEWEST_FISH)
        said.append(f"No more than a few {few} were estimated to have passed unseen.")
    return said


def _missed_layout(source: Source, runs: Sequence[Run]) -> Layout:
    rows: list[Record | str] = []
    for run in runs:
        rows += [sentence(run.name)] if len(runs) > 1 else []
        own = _rows(source, run)
        for row in own if len(own) > 2 else own[:1]:
            dates = "Total" if row["start"] == ALL else span(row["start"], row["end"])
            interval = limits(row["lower"], row["upper"])
            rows.append({**row, "dates": dates, "period": _PERIODS.get(row["kind"]), "limits": interval})
    columns = [Column("dates", "Dates"), Column("period", "Period"), Column("days", "Days missed", TENTHS)]
    columns += [Column("estimate", "Estimate", WHOLE), Column("se", "SE", WHOLE)]
    columns.append(Column("limits", f"{percent(source.study.confidence)} CI", RANGE))
    note = "The limits do not allow for fish moving in greater numbers during high water."
    return tabulate(columns, rows, [note if source.rows("missed", kind="gap") else None])


def _add_missed(topic: Topic, source: Source, runs: Sequence[Run], fish: str) -> None:
    if source.rows("missed", kind="gap"):
        topic.equations("The fish missed on a day within the counting period were estimated as follows:", _GAP)
    said = _missed_sentences(source, runs)
    if said:
        topic.result(Sentence(said[0], [source.key("missed")], [source.key("missed")]), *said[1:])
    topic.abstract += said[:1]
    caption = source.setting.caption(f"Estimated numbers of {fish} that passed the weir unseen")
    topic.show(source.key("missed"), caption, _missed_layout(source, [run for run in runs if run.unseen >= 0.5]))


# --- Peak survey counts against the weir's.


def _survey_sentences(years: list[Record], mean: Record, fish: str) -> list[str]:
    latest = years[-1]
    text = f"The peak survey count in {latest['year']} was {number(latest['survey'])} {fish}"
    if latest["share"] is not None:
        text += f", or {percentage(latest['share'])} of the escapement{'' if latest['whole'] else ' that was counted'}"
    if not mean:
        return [f"{text}."]
    share = f"{percentage(mean['share'])} (SD = {percentage(mean['share_sd'])})"
    factor = ""
    if mean.get("factor") is not None:
        factor = (
            f", and the mean expansion factor was {number(mean['factor'], 2)} (SD = {number(mean['factor_sd'], 2)})"
        )
    return [f"{text}.", f"Over {mean['years']} years, surveys counted a mean of {share} of the escapement{factor}."]


def _survey_layout(years: list[Record], mean: Record) -> Layout:
    rows: list[Record] = [{**row, "share": percent_of(row["share"]), "missed": row["missed"] or None} for row in years]
    for name, ending in (("Mean", ""), ("SD", "_sd")) if mean else ():
        rows.append({"year": name, "share": percent_of(mean[f"share{ending}"]), "factor": mean.get(f"factor{ending}")})
    columns = [Column("year", "Year"), Column("date", "Survey date", DATE), Column("survey", "Survey count", WHOLE)]
    columns += [Column("weir_count", "Weir count", WHOLE), Column("missed", "Passed unseen", WHOLE)]
    columns += [Column("escapement", "Escapement", WHOLE), Column("share", "Percent surveyed", TENTHS)]
    partial = series(str(row["year"]) for row in years if not row["whole"])
    fewer = series(str(row["year"]) for row in years if row["reaches"] < max(own["reaches"] for own in years))
    notes = [
        f"The weir did not count the whole run in {partial}, which is left out of the means." if partial else None,
        f"Fewer reaches were surveyed in {fewer}." if fewer else None,
    ]
    return tabulate([*columns, Column("factor", "Expansion factor", HUNDREDTHS)], rows if len(years) > 1 else [], notes)


def _add_surveys(topic: Topic, source: Source) -> None:
    every_species = dict.fromkeys(row["species"] for row in source.rows("survey"))
    if every_species:
        topic.objectives.append(Objective(source.key("surveyed"), "Compare the peak survey count with the escapement."))
    for species in every_species:
        years = [row for row in source.rows("survey", species=species) if row["year"] != ALL]
        mean, key = source.row("survey", species=species, year=ALL), source.key(f"survey.{species}")
        fish = common_name(None if species == ALL else species)
        first, *rest = _survey_sentences(years, mean, fish)
        topic.result(Sentence(first, [key], [source.key("expansion")]), *rest)
        topic.abstract.append(first)
        what = f"Peak survey counts of {fish} compared with the escapement past the weir"
        topic.show(key, source.setting.over(years).caption(what), _survey_layout(years, mean))


# --- Weir counts: the totals, the gaps in them, and escapement against its goal.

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
    what = "passage" if run.se else "count"
    return f"The highest daily {what} was {number(most['count'])} {run.fish} on {date(most['date'])}."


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
    if not gaps and any(run.se for run in runs):
        return []
    if not gaps:
        spans = {(run.counted[0]["date"], run.counted[-1]["date"]) for run in runs if run.site and run.counted}
        unbroken = not filled and len(runs[0].counted) > 1 and len(spans) < 2
        return ["The records showed no gap in counting between the first day and the last."] if unbroken else []
    adjusted = any(day.get("missed") is not None for run in runs for day in run.days)
    return [f"{sentence(series(gaps))}{'' if adjusted else ', so the counts were minimums'}."]


def _not_counted_singly(runs: Sequence[Run]) -> list[str]:
    timed = {run.name: sum(day["expanded"] or 0 for day in run.days) for run in runs}
    multiplied = series(f"{number(fish)} {name}" for name, fish in timed.items() if fish)
    sentences = [f"The counts included {multiplied} expanded from timed counts."] if multiplied else []
    for run in (run for run in runs if run.filled_in):
        days = plural(sum(bool(day.get("estimated") or day.get("filled")) for day in run.days), "day")
        count = "no full count" if any(day.get("filled") and not day["estimated"] for day in run.days) else "no count"
        sentences.append(
            f"For {days} on which it made {count}, the crew estimated a further {number(run.filled_in)} {run.name}, "
            f"which brought the total to {number(run.days[-1]['cumulative'])}."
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
    estimated = "estimated " if run.unseen or run.filled_in or run.se else ""
    text = f"the {estimated}escapement of {run.name}{so_far} was {amount}"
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
    return (
        checked.from_weir
        and not (runs[0].unseen or runs[0].filled_in or runs[0].se)
        and checked.counts.total() == runs[0].total
    )


def topic(source: Source) -> Topic:
    made, runs, key = Topic("Weir Counts", [source], APPENDIX, "weir counts"), _runs_in(source), source.key
    names = list(dict.fromkeys(run.fish for run in runs))
    fish = series(names) if len(names) < _MOST_NAMED else f"{names[0]} and other species"
    weir = "each weir" if len({run.site for run in runs}) > 1 else "the weir"
    made.objectives.append(Objective(key("objective"), f"Count the {fish} that passed {weir}."))
    made.method(*source.section.result.methods)
    totals, escapements = _totals(runs), list(filter(None, (_escapement(source, run) for run in runs)))
    figures = [key("passage.figure"), "asl.passage.figure", *(f"asl_{run.species}.passage.figure" for run in runs)]
    daily = "abundance.daily" if _all_examined(source, runs) else key("daily")
    confidence = source.study.confidence
    passages = list(filter(None, (expanded.passage_sentence(run.days[-1], run.name, confidence) for run in runs)))
    made.result(
        Sentence(totals, [key("totals"), daily, *figures], [key("count"), key("answer")]),
        *(Sentence(text, [key("hourly.figure")]) for text in passages),
        _peak(runs[0]) if weir == "the weir" else None,
        *(Sentence(text, about=[key("gaps")]) for text in (*_gaps(runs), *_not_counted_singly(runs))),
    )
    made.abstract += [totals, *_not_counted_singly(runs)]
    expanded.add_to(made, source, passages)
    _add_missed(made, source, runs, fish)
    made.result(*(Sentence(text, about=[key("harvest")]) for text in escapements))
    made.abstract += escapements
    forecast.add_to(made, source)
    _add_surveys(made, source)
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
