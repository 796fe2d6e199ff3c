"""The `seasons` table and its figure: a row for each year, as in Tables 15 and 16 of Begich (1997)."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mrcli.analyses.across_years import yearly_rows
from mrcli.analyses.shared.stacked import stacked_table
from mrcli.analyses.weir.survey_table import add_surveys
from mrcli.charts import Chart, Panel, Series, Spread
from mrcli.prose import day, number, percentage, plural, sentence
from mrcli.results import DATE, HUNDREDTHS, PERCENT, TALLY, TERM, WHOLE, Column, Record, Result, Table, lay_out
from mrcli.season.archive import year_ranges
from mrcli.season.season import Season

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
        yearly_rows.abundance,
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
        yearly_rows.composition,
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
        yearly_rows.survival,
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
        yearly_rows.timing,
        [
            *(Column("group", "Group"), Column("n", "Fish", WHOLE), _MISSED, Column("first", "First", DATE)),
            *(_MEDIAN if key == "p50" else Column(key, f"{key[1:]}%", DATE) for key in _PERCENTILES),
            Column("last", "Last", DATE),
        ],
        _MEDIAN,
    ),
    "weir": _Summary(
        "Weir counts",
        yearly_rows.weir,
        [
            *(Column("species", "Species"), Column("site", "Site"), _COUNT, Column("cumulative")),
            *(_MISSED, Column("passage"), Column("escapement_lower"), Column("escapement_upper")),
            *(Column("harvest", "Harvest above", WHOLE), Column("escapement", "Escapement", WHOLE)),
            *(Column("first", "First day", DATE), Column("last", "Last day", DATE)),
            *(Column("days_missed", "Days missed", WHOLE), Column("sampled", "Sampled", WHOLE)),
        ],
        _COUNT,
        averaged=("count", "harvest", "escapement"),
    ),
    "bycatch": _Summary(
        "Bycatch",
        yearly_rows.bycatch,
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
        spreads = [
            Spread(str(row["year"]), [yearly_rows.in_one_year(row, key) for key in _PERCENTILES]) for row in rows
        ]
        return Panel("spreads", "Date", "", spreads=spreads, title=sentence(name))
    own = {row["year"]: row for row in rows}
    values, errors = ([own.get(year, {}).get(key) for year in years] for key in (summary.main.key, summary.error))
    label = (
        "Proportion female" if summary.main is _FEMALES else "Fish counted" if summary.main is _COUNT else summary.title
    )
    series = Series(label, list(map(str, years)), values, errors if summary.error else ())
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

    ordered = sorted(known, key=lambda row: yearly_rows.in_one_year(row, key) if key == "p50" else row[key])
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
    rows, extra = yearly_rows.with_own_columns(rows)
    columns = [_YEAR, *summary.columns, *extra, *map(Column, ("season", "status", "cause"))]
    series = _series(rows)
    layouts = [layout for name, own in series.items() for layout in _printed(summary, columns, name, own).printed()]
    layouts.append(lay_out("Years with no result", [_YEAR, Column("cause", "Cause")], failed))
    every = sorted([*rows, *failed], key=lambda row: row["year"])
    tables = [Table("seasons", f"{summary.title} by year", columns, every, layouts=layouts)]
    names = dict.fromkeys(table.name for own in results.values() for table in own.tables)
    tables += [stacked_table(results, name, _YEAR) for name in names if name != "survey"]
    years = range(every[0]["year"], every[-1]["year"] + 1)
    result = Result(command, f"{season.name}: {year_ranges([*results, *causes])}", tables)
    result.summary = [_sentence(summary, name, own) for name, own in series.items()]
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
