"""Tables and charts that a report has and no one command does. They join their analysis, and so the workbook."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from mrcli.analyses.timing.catch import catch_chart, catch_of, catch_tables
from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.book import Recapture
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.report.phrases import FEWEST_FISH
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import SEX_NAMES, natural_order
from mrcli.results.tables import ALL, DATE, TENTHS, TERM, WHOLE, Column, Record, Result, Table
from mrcli.season.season import Season

GROUPS = ("marked", "examined", "recaptured")
UNRECORDED = "not recorded"


def _by_day(fish: Iterable[tuple[dt.date | None, int]]) -> dict[dt.date | None, int]:
    days = Counter[dt.date | None]()
    for when, count in fish:
        days[when] += count
    return dict(days)


def daily_numbers(ledger: Ledger) -> Table:
    """The fish as the crews handled them, before any length limit or radio correction. Undated fish come last."""
    marked = _by_day((row.date, row.fish) for row in ledger.marking.released)
    examined = _by_day((when, count) for (when, _), count in ledger.checked.counts.items())
    recaptured = dict.fromkeys(examined, 0) | _by_day((found.date, found.fish) for found in ledger.matched)
    rows = [
        {"date": when, "marked": marked.get(when), "examined": examined.get(when), "recaptured": recaptured.get(when)}
        for when in sorted({*marked, *recaptured}, key=lambda when: when or dt.date.max)
    ]
    columns = [Column("date", "Date", DATE), *(Column(key, key.capitalize(), WHOLE) for key in GROUPS)]
    return Table("daily_numbers", "Fish marked, examined and recaptured each day", columns, rows)


def _daily_chart(rows: Sequence[Record]) -> list[Chart]:
    dated = [row for row in rows if row["date"]]
    days = [row["date"] for row in dated]
    panels = [
        Panel("columns", "Date", f"Fish {key}", [Series(key.capitalize(), days, [row[key] or 0 for row in dated])])
        for key in GROUPS
        if any(row[key] for row in dated)
    ]
    return [Chart("daily_numbers", "Fish marked, examined and recaptured each day", panels)] if len(days) > 2 else []


def _lengths_of(fish: Iterable[Tagging | Sample | Recapture]) -> Record:
    pairs = [(one.length, one.fish) for one in fish if one.length is not None and one.fish]
    if not pairs:
        return {"n": 0}
    lengths = np.repeat([length for length, _ in pairs], [count for _, count in pairs])
    sd = float(lengths.std(ddof=1)) if len(lengths) > 1 else None
    return {
        "n": len(lengths),
        "mean": float(lengths.mean()),
        "se": None if sd is None else sd / len(lengths) ** 0.5,
        "sd": sd,
        "minimum": float(lengths.min()),
        "maximum": float(lengths.max()),
    }


def event_lengths(ledger: Ledger) -> Table:
    """Unweighted. A recapture has its length at marking, where that is known."""
    samples: dict[str, Sequence[Tagging | Sample | Recapture]] = {
        "marked": ledger.marked,
        "examined": ledger.examining.samples,
        "recaptured": ledger.recaptures,
    }
    rows = [
        {"group": group, "sex": sex, **_lengths_of(one for one in fish if sex in (ALL, one.sex))}
        for sex in (*SEX_NAMES, ALL)
        for group, fish in samples.items()
    ]
    columns = [
        *(Column("sex", "Sex", TERM), Column("group", "Fish", TERM), Column("n", "Measured", WHOLE)),
        *(Column("mean", "Mean", WHOLE), Column("se", "SE", TENTHS), Column("sd", "SD", WHOLE)),
        *(Column("minimum", "Shortest", WHOLE), Column("maximum", "Longest", WHOLE)),
    ]
    title = "Lengths (mm) of the fish marked, examined and recaptured"
    return Table("event_lengths", title, columns, [row for row in rows if row["n"]], stubs=2)


def returns_by_place(ledger: Ledger) -> Table:
    places = defaultdict(list)
    for row in ledger.returns:
        places[row.source or UNRECORDED, row.site or UNRECORDED].append(row)
    rows = []
    for source, site in sorted(places, key=lambda key: (key[0], key[1] == UNRECORDED, natural_order(key[1]))):
        own = places[source, site]
        dates = [row.date for row in own if row.date]
        when = {"first": min(dates, default=None), "last": max(dates, default=None)}
        rows.append({"source": source, "site": site, "count": sum(row.fish for row in own), **when})
    columns = [
        *(Column("source", "Fishery", TERM), Column("site", "Place"), Column("count", "Fish", WHOLE)),
        *(Column("first", "First", DATE), Column("last", "Last", DATE)),
    ]
    return Table("returns_by_place", "Tags returned from fisheries, by place", columns, rows, stubs=2)


def firm_survival(row: Record, overall: Record) -> bool:
    """Whether enough fish stand behind a class's survival. None recaptured is firm if every recapture was known."""
    known = row["recaptured"] if row is overall else row["recaptured_known"]
    truly_none = known == 0 and overall["recaptured_known"] == overall["recaptured"]
    return bool(row["marked"] >= FEWEST_FISH and (known >= FEWEST_FISH or truly_none))


def _survival_chart(rows: Sequence[Record]) -> list[Chart]:
    firm = {
        (row["sex"], row["history"]): row for row in rows if row["marine_age"] == ALL and firm_survival(row, rows[0])
    }
    histories = [history for history in (*HISTORIES, ALL) if (ALL, history) in firm]
    sexes = {sex: name for sex, name in {**SEX_NAMES, ALL: "All"}.items() if (sex, ALL) in firm}

    def bars(label: str, names: list[str], keys: list[tuple[str, str]]) -> Series:
        own = [firm.get(key, {}) for key in keys]
        return Series(label, names, [row.get("survival") for row in own], [row.get("se") for row in own])

    if len(histories) > 2:
        none = {history: "" if firm[ALL, history]["survival"] else "\n(none recaptured)" for history in histories}
        names = [history.capitalize() + none[history] for history in histories]
        drawn = [bars(name, names, [(sex, history) for history in histories]) for sex, name in sexes.items()]
        panel = Panel("bars", "Spawning history", "Survival", drawn)
    else:
        panel = Panel("bars", "Sex", "Survival", [bars("Survival", [*sexes.values()], [(sex, ALL) for sex in sexes])])
    return (
        [Chart("by_class", "Survival to the weir, with bars of one standard error", [panel])]
        if len(sexes) > 1 or len(histories) > 2
        else []
    )


def told_with_marking(season: Season) -> bool:
    """Whether the daily catch goes with the marking. With no second event it goes with run timing."""
    return bool(season.tagging and (season.asl or (season.weir and season.recoveries)))


def add_to(result: Result, season: Season) -> None:
    if result.command == "abundance":
        ledger = ledger_of(season)
        daily = daily_numbers(ledger)
        made = [daily, event_lengths(ledger), returns_by_place(ledger)]
        result.tables += [table for table in made if table.rows]
        result.charts += _daily_chart(daily.rows)
        catch = season.derive(catch_of)
        result.charts += filter(None, [catch_chart(catch)] if catch.tells_more else [])
        if not (season.weir or season.radio) and (catch.tells_more or catch.conditions):
            result.tables += catch_tables(catch)  # there is no run timing to hold them
    elif result.command == "timing" and told_with_marking(season):
        result.charts = [chart for chart in result.charts if chart.name != "catch"]
    elif result.command == "survival":
        result.charts += _survival_chart(result.table("survival").rows)
