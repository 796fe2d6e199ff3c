"""Several seasons' results in one table."""

import datetime as dt
import statistics
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from mrcli.analyses.weir.surveys import add_surveys
from mrcli.results.charts import Chart, Panel, Series, Spread
from mrcli.results.phrases import day, natural_order, number, percentage, plural, sentence
from mrcli.results.tables import (
    ALL,
    DATE,
    HUNDREDTHS,
    PERCENT,
    TALLY,
    TERM,
    WHOLE,
    Column,
    Record,
    Result,
    Table,
    lay_out,
)
from mrcli.season.archive import year_ranges
from mrcli.season.season import Season

# --- One table from the results of several seasons.

Name = TypeVar("Name", int, str)


def stacked_table(results: Mapping[Name, Result], name: str, which: Column) -> Table:
    """The table `name` of every season that has it, with a first column that says which."""
    tables = {season: table for season, result in results.items() for table in result.tables if table.name == name}
    first: Table = next(iter(tables.values()))
    rows = [{**row, which.key: season} for season, table in tables.items() for row in table.rows]
    layouts = [
        replace(layout, title=f"{layout.title}, {season}", on_screen=False)
        for season, table in tables.items()
        for layout in table.printed()
    ]
    return Table(name, first.title, [which, *first.columns], rows, layouts=layouts)


# --- What one year's result contributes to the `seasons` table.

_CLASSES = ("stratum", "sex", "age", "history", "marine_age")


def abundance(result: Result) -> list[Record]:
    return [row for row in result.table("abundance").rows if row["selected"]]


def _composition(result: Result) -> list[Record]:
    """Of the first population described: the spawners, else weir passage, else the sample."""
    rows = result.table("composition").rows
    population = rows[0]["population"]

    def split_by(name: str | None) -> list[Record]:
        others = [key for key in _CLASSES if key != name]
        own = [row for row in rows if row["population"] == population and all(row[key] == ALL for key in others)]
        return [row for row in own if name is None or row[name] != ALL]

    everyone, sexes, ages = split_by(None)[0], split_by("sex"), split_by("age")
    record = {key: everyone.get(key) for key in ("population", "abundance", "n")}
    weighted = "weighted_" if everyone.get("weighted_mean_length") is not None else ""
    record |= {key: everyone.get(weighted + key) for key in ("mean_length", "mean_length_se")}
    record |= {"sexed": sum(row["n"] for row in sexes), "aged": sum(row["n"] for row in ages)}
    if sexes:
        females = next((row for row in sexes if row["sex"] == "F"), {"n": 0, "proportion": 0.0})
        record |= {"females": females["n"], "female": females["proportion"], "female_se": females.get("proportion_se")}
    return [record | {f"age_{row['age']}": row["proportion"] for row in ages}]


def survival(result: Result) -> list[Record]:
    by_sex = {row["sex"]: row for row in result.table("survival").rows if row["history"] == row["marine_age"] == ALL}
    record = dict(by_sex[ALL])
    for sex, prefix in ((ALL, ""), ("F", "female_"), ("M", "male_")):
        own = by_sex.get(sex, {})
        record |= {f"{prefix}survival": own.get("survival"), f"{prefix}survival_se": own.get("se")}
    return [record]


def _timing(result: Result) -> list[Record]:
    return list(result.table("timing").rows)


def _weir(result: Result) -> list[Record]:
    runs: defaultdict[tuple[str, str], list[Record]] = defaultdict(list)
    for row in result.table("daily").rows:
        runs[row["species"], row["site"]].append(row)
    records: list[Record] = []
    for (species, site), days in runs.items():
        counted, last = [row["date"] for row in days if row["count"] is not None], days[-1]
        if counted:
            records.append(
                {"species": species, "site": site, "count": last["cumulative"], "cumulative": last["cumulative"]}
                | {"harvest": last["cumulative_harvest"], "escapement": last["escapement"]}
                | {"missed": last["cumulative_missed"], "se": last["cumulative_se"]}
                | {"counted": last.get("cumulative_counted") if last["cumulative_se"] else None}
                | {key: last.get(key) for key in ("passage", "escapement_lower", "escapement_upper")}
                | {"first": counted[0], "last": counted[-1], "sampled": last["cumulative_samples"]}
                | {"days_missed": (counted[-1] - counted[0]).days + 1 - len(counted)}
            )
    return records


def _bycatch(result: Result) -> list[Record]:
    *fisheries, total = [row for row in result.table("bycatch").rows if row["disposition"] == row["stratum"] == ALL]
    return [{**total, **{f"fishery_{row['fishery']}": row["estimate"] for row in fisheries if len(fisheries) > 1}}]


def _with_own_columns(rows: list[Record]) -> tuple[list[Record], list[Column]]:
    """A column for each age or fishery that any year has. An age that a year's aged fish lack is 0."""
    keys = sorted({key for row in rows for key in row if key.startswith(("age_", "fishery_"))}, key=natural_order)
    ages = [key for key in keys if key.startswith("age_")]
    columns = [
        Column(key, f"Age {key.removeprefix('age_')}", PERCENT)
        if key in ages
        else Column(key, key.removeprefix("fishery_"), WHOLE)
        for key in keys
    ]
    return [{**dict.fromkeys(ages if row.get("aged") else (), 0.0), **row} for row in rows], columns


def in_one_year(row: Record, key: str) -> dt.date:
    """A row's date in a year that all seasons share, so that they can be compared."""
    date: dt.date = row[key]
    return dt.date(2000, 1, 1) + (date - dt.date(row["year"], 3, 1)) + dt.timedelta(days=60)


# --- The `seasons` table and its figure: a row for each year, as in Tables 15 and 16 of Begich (1997).

_YEAR = Column("year", "Year")
_LIMITS = [Column("se", "SE", WHOLE), Column("lower", "Lower", WHOLE), Column("upper", "Upper", WHOLE)]
_PERCENTILES = ("p10", "p25", "p50", "p75", "p90")
MOST_PANELS = 4


@dataclass(frozen=True)
class _Summary:
    """`main` is the column that is drawn, with the SE in `error`. `averaged` get a mean beneath the printed table."""

    title: str
    rows: Callable[[Result], list[Record]]
    columns: list[Column]
    main: Column
    error: str = ""
    averaged: tuple[str, ...] = ()


_ESTIMATE = Column("estimate", "Estimate", WHOLE)
_SURVIVAL = Column("survival", "Survival", HUNDREDTHS)
_FEMALES = Column("female", "Females", PERCENT)
_COUNT = Column("count", "Count", WHOLE)
_MISSED = Column("missed", "Missed", WHOLE)
_MEDIAN = Column("p50", "Median", DATE)
SUMMARIES = {
    "abundance": _Summary(
        "Abundance",
        abundance,
        [
            Column("model", "Model", TERM),
            *(Column(key, label, TALLY) for key, label in (("marked", "M"), ("examined", "C"), ("recaptured", "R"))),
            _ESTIMATE,
            *_LIMITS,
        ],
        _ESTIMATE,
        "se",
        ("estimate",),
    ),
    "asl": _Summary(
        "Age, sex and length",
        _composition,
        [
            *(Column("population"), Column("abundance", "Total", WHOLE), Column("n", "Sampled", WHOLE)),
            *(Column("sexed"), Column("females"), _FEMALES, Column("female_se", "SE", PERCENT)),
            *(Column("mean_length", "Mean length", WHOLE), Column("mean_length_se"), Column("aged", "Aged", WHOLE)),
        ],
        _FEMALES,
        "female_se",
        ("abundance", "female", "mean_length"),
    ),
    "survival": _Summary(
        "Survival to the weir",
        survival,
        [
            *(Column("marked", "Marked", WHOLE), Column("recaptured", "Recaptured", WHOLE)),
            *(_SURVIVAL, Column("survival_se", "SE", HUNDREDTHS)),
            *(Column("female_survival", "Females", HUNDREDTHS), Column("female_survival_se", "SE", HUNDREDTHS)),
            *(Column("male_survival", "Males", HUNDREDTHS), Column("male_survival_se", "SE", HUNDREDTHS)),
        ],
        _SURVIVAL,
        "survival_se",
        ("survival", "female_survival", "male_survival"),
    ),
    "timing": _Summary(
        "Run timing",
        _timing,
        [
            *(Column("group", "Group"), Column("n", "Fish", WHOLE), _MISSED, Column("first", "First", DATE)),
            *(_MEDIAN if key == "p50" else Column(key, f"{key[1:]}%", DATE) for key in _PERCENTILES),
            Column("last", "Last", DATE),
        ],
        _MEDIAN,
    ),
    "weir": _Summary(
        "Weir counts",
        _weir,
        [
            *(Column("species", "Species"), Column("site", "Site"), _COUNT, Column("cumulative")),
            *(_MISSED, Column("passage"), Column("escapement_lower"), Column("escapement_upper")),
            *(Column("harvest", "Harvest above", WHOLE), Column("escapement", "Escapement", WHOLE)),
            *(Column("first", "First day", DATE), Column("last", "Last day", DATE)),
            *(Column("days_missed", "Days missed", WHOLE), Column("sampled", "Sampled", WHOLE)),
        ],
        _COUNT,
        "se",
        averaged=("count", "harvest", "escapement"),
    ),
    "bycatch": _Summary(
        "Bycatch",
        _bycatch,
        [
            *(Column("salmon", "Salmon", WHOLE), Column("observed", "Seen", WHOLE), _ESTIMATE, *_LIMITS),
            Column("share_left_out", "Unsampled", PERCENT),
        ],
        _ESTIMATE,
        "se",
        ("estimate",),
    ),
}


def _series(rows: Sequence[Record]) -> dict[str, list[Record]]:
    """The rows of each species, site or stock. One that never had a fish is left out, unless none had."""
    series: dict[str, list[Record]] = {}
    for row in (row for row in rows if row["status"] == "done"):
        names = (row.get(key) for key in ("group", "species", "site"))
        series.setdefault(", ".join(name for name in names if name not in (None, "all", "weir")), []).append(row)
    return {name: own for name, own in series.items() if any(row.get("count") != 0 for row in own)} or series


def _printed(summary: _Summary, columns: list[Column], name: str, rows: list[Record]) -> Table:
    means = {
        key: statistics.fmean(values)
        for key in (*summary.averaged, *(column.key for column in columns if column.key.startswith("age_")))
        if len(values := [row[key] for row in rows if row.get(key) is not None]) == len(rows) > 1
    }
    shown = [{**row, "year": str(row["year"])} for row in rows] + ([{"year": "Mean", **means}] if means else [])
    repeating = ["group", "species", "site"]
    if not any(row.get("harvest") for row in rows):
        repeating += ["harvest", "escapement"]
    title = f"{summary.title} by year" + (f": {name}" if name else "")
    layout = lay_out(title, [column for column in columns if column.key not in repeating], shown)
    return Table("seasons", title, columns, rows, layouts=[layout])


def _panel(summary: _Summary, name: str, rows: list[Record], years: Sequence[int]) -> Panel:
    if summary.main is _MEDIAN:
        spreads = [Spread(str(row["year"]), [in_one_year(row, key) for key in _PERCENTILES]) for row in rows]
        return Panel("spreads", "Date", "", spreads=spreads, title=sentence(name))
    own = {row["year"]: row for row in rows}
    values, errors = ([own.get(year, {}).get(key) for year in years] for key in (summary.main.key, summary.error))
    label = (
        "Proportion female" if summary.main is _FEMALES else "Fish counted" if summary.main is _COUNT else summary.title
    )
    series = Series(label, list(map(str, years)), values, errors if any(errors) else ())
    return Panel("bars", "Year", label, [series], title=sentence(name))


def _sentence(summary: _Summary, name: str, rows: list[Record]) -> str:
    key = summary.main.key
    known = [row for row in rows if row.get(key) is not None]
    subject = {"female": "The share of females", "p50": "The median date", "count": "The count"}.get(key, summary.title)
    subject += f" ({name})" if name else ""
    if not known:
        return f"{subject} is not known for any year."

    def shown(row: Record) -> str:
        value = row[key]
        text = (
            day(value)
            if key == "p50"
            else percentage(value)
            if key == "female"
            else number(value, summary.main.style.decimals)
        )
        return f"{text} in {row['year']}"

    ordered = sorted(known, key=lambda row: in_one_year(row, key) if key == "p50" else row[key])
    if len(ordered) == 1:
        return f"{subject} was {shown(ordered[0])}."
    return f"{subject} ranged from {shown(ordered[0])} to {shown(ordered[-1])}, over {len(ordered)} years."


def seasons_result(command: str, season: Season, results: dict[int, Result], causes: dict[int, str]) -> Result:
    """The summary table comes first, and then each of the analysis's own tables with a year column."""
    summary = SUMMARIES[command]
    rows: list[Record] = [
        {"year": year, "season": str(year), **row, "status": "done"}
        for year, own in results.items()
        for row in summary.rows(own)
    ]
    failed = [{"year": year, "season": str(year), "status": "failed", "cause": why} for year, why in causes.items()]
    rows, extra = _with_own_columns(rows)
    columns = [_YEAR, *summary.columns, *extra, *map(Column, ("season", "status", "cause"))]
    columns += [Column("group")] * (command == "abundance" and any(row.get("group") for row in rows))
    if command == "weir" and any(row.get("se") for row in rows):
        columns += [Column("se", "SE of count", WHOLE), Column("counted", "Seen", WHOLE)]
    series = _series(rows)
    layouts = [layout for name, own in series.items() for layout in _printed(summary, columns, name, own).printed()]
    layouts.append(lay_out("Years with no result", [_YEAR, Column("cause", "Cause")], failed))
    every = sorted([*rows, *failed], key=lambda row: row["year"])
    tables = [Table("seasons", f"{summary.title} by year", columns, every, layouts=layouts)]
    names = dict.fromkeys(table.name for own in results.values() for table in own.tables)
    tables += [stacked_table(results, name, _YEAR) for name in names if name != "survey"]
    years = range(min([*results, *causes]), max([*results, *causes]) + 1)
    result = Result(command, f"{season.name}: {year_ranges([*results, *causes])}", tables)
    result.summary = [_sentence(summary, name, own) for name, own in series.items()]
    if not rows:
        result.summary.append("There are no counts to compare among years. Each year's own results are in the tables.")
    if causes:
        result.summary.append(f"{plural(len(causes), 'year')} had no result: {year_ranges(list(causes))}.")
    result.methods = list(dict.fromkeys(method for own in results.values() for method in own.methods))
    add_surveys(result, [row for own in results.values() for t in own.tables if t.name == "survey" for row in t.rows])
    drawn = {name: own for name, own in series.items() if any(row.get(summary.main.key) for row in own)}
    panels = [_panel(summary, name, own, years) for name, own in list(drawn.items())[:MOST_PANELS]]
    detail = {"p50": ": median, central 50% (box) and central 80% (line)"}.get(summary.main.key, "")
    caption = f"{summary.title} by year" + (", with bars of one standard error" if summary.error else detail)
    if summary.main is _MEDIAN:
        result.charts = [Chart(f"seasons_{n}" if n > 1 else "seasons", caption, [p]) for n, p in enumerate(panels, 1)]
    elif panels:
        result.charts = [Chart("seasons", caption, panels)]
    return result
