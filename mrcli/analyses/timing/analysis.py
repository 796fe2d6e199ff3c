"""Run timing at the weirs and by stock, and migration rates between towers."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from mrcli.analyses.timing.catch import add_catch, catch_of
from mrcli.analyses.timing.tracks import add_tracks
from mrcli.audit import MARK_RECAPTURE_FORMS, admit, require_one_species
from mrcli.findings import DataError, error
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.counts import WeirDay
from mrcli.forms.telemetry import RadioFish
from mrcli.ledger.ledger import ledger_of
from mrcli.passage.expanded import with_error
from mrcli.passage.missed import MissedRun, Stretch
from mrcli.passage.missed_wording import missed_passage
from mrcli.passage.runs import RunKey
from mrcli.results.charts import Chart, Panel, Series, Spread
from mrcli.results.phrases import day, listing, natural_order, number, percent, sentence, span
from mrcli.results.tables import (
    ALL,
    DATE,
    TENTHS,
    WHOLE,
    WHOLE_PERCENT,
    Cell,
    Column,
    Layout,
    Record,
    Result,
    Table,
    lay_out,
)
from mrcli.season.days import variance_of
from mrcli.season.periods import calendar_periods
from mrcli.season.season import Season
from mrcli.season.tower_legs import Passages, find_passages
from mrcli.stats.breaks import percentile_index
from mrcli.stats.gaps import Missed, percentile_limits

# --- The dates by which each share of a run had passed, the weekly shares of its stocks, and their speeds.

Dates = Counter[dt.date]
PERCENTILES = {"p10": 0.10, "p25": 0.25, "p50": 0.50, "p75": 0.75, "p90": 0.90}


@dataclass(frozen=True)
class Timing:
    """`by_stock` ends with all stocks together, where there are several. `placed` radio fish have a stock."""

    at_weirs: list[Record]
    by_stock: list[Record]
    stock_shares: list[Record]
    migration: list[Record]
    placed: int


def _timing(group: str, place: str, counts: Dates) -> Record:
    dates = sorted(date for date, fish in counts.items() if fish)
    fish = [counts[date] for date in dates]
    quantiles = {key: dates[percentile_index(fish, share)] for key, share in PERCENTILES.items()}
    return {"group": group, "place": place, "n": sum(fish), "first": dates[0], "last": dates[-1], **quantiles}


def _with_missed(counts: Dates, stretches: Sequence[Stretch], errors: Sequence[tuple[dt.date, Missed]] = ()) -> Record:
    """The percentiles of passage, with their limits. The fish, and the first and last days, stay as counted.

    `errors` are those of the days whose counts were expanded.
    """
    missed = {date: fish for stretch in stretches for date, fish in stretch.daily.items()}
    dates = sorted({*counts, *missed, *(date for date, _ in errors)})
    daily = np.array([counts[date] + missed.get(date, 0.0) for date in dates])
    parts = [(np.array([own.shares.get(date, 0.0) for date in dates]), own.missed) for own in stretches]
    parts += [(np.array([float(date == day) for date in dates]), error) for day, error in errors]
    record: dict[str, object] = {"missed": sum(missed.values())} if stretches else {}
    for key, share in PERCENTILES.items():
        record[key] = dates[percentile_index(daily.tolist(), share)]
        if limits := percentile_limits(daily, parts, share):
            record[f"{key}_lower"], record[f"{key}_upper"] = (dates[index] for index in limits)
    return record


def _weir_days(season: Season) -> list[WeirDay]:
    """Every species, unless one was asked for."""
    return season.days if season.options.get("species") else season.so_far(season.weir.rows)


def _weir_timing(season: Season, missed: Sequence[MissedRun]) -> list[Record]:
    days = _weir_days(season)
    several = len({row.species for row in days}) > 1
    runs: defaultdict[RunKey, Dates] = defaultdict(Counter)
    errors: defaultdict[RunKey, list[tuple[dt.date, Missed]]] = defaultdict(list)
    for row in days:
        if row.date and (variance := variance_of(row)):
            error = with_error(0, variance, season.study.confidence)
            errors[season.species_of(row.species), row.site].append((row.date, error))
        if row.date and (fish := season.passage(row)):
            runs[season.species_of(row.species), row.site][row.date] += fish  # type: ignore[assignment]
    stretches = {own.run.key: own.stretches for own in missed if own.total.estimate}
    rows: list[Record] = []
    for (species, site), counts in runs.items():
        if counts.total() > 0:
            weir = "weir" if site is None else f"{site} weir"
            record = _timing(f"{weir}, {species}" if species and several else weir, "weir", counts)
            gaps, sampling = stretches.get((species, site), []), errors[species, site]
            rows.append({**record, **_with_missed(counts, gaps, sampling)} if gaps or sampling else record)
    return rows


def _named_stock(season: Season, *places: str | None) -> str | None:
    wanted = {name_key(place) for place in places if place}
    stocks = season.study.radio.stocks
    return next((name for name, members in stocks.items() if wanted & {name_key(m) for m in members}), None)


def _stock(season: Season, fish: RadioFish) -> str | None:
    """By the study's stocks, else the Stock column, else where the fish ended. Fish that left have none."""
    if season.stayed(fish) is False:
        return None
    if season.study.radio.stocks:
        return _named_stock(season, fish.stock, fish.final_location, fish.site)
    return fish.stock if any(row.stock for row in season.radio.rows) else fish.final_location or fish.site


def _in_order(season: Season, stocks: dict[str, Dates]) -> dict[str, Dates]:
    order = [name for name in season.study.radio.stocks if name in stocks] or sorted(stocks, key=natural_order)
    return {name: stocks[name] for name in order}


def _radio_dates(season: Season) -> dict[str, Dates]:
    """Tagging dates of each stock's radio fish."""
    stocks: defaultdict[str, Dates] = defaultdict(Counter)
    dates = {row.key: row.released.date() for row in season.radio.rows if row.released}
    if season.tagging:
        dates |= {fish.record.key: fish.date for fish in ledger_of(season).tracked if fish.date}
    for fish in season.radio.rows:
        if fish.key in dates and (name := _stock(season, fish)):
            stocks[name][dates[fish.key]] += 1
    return _in_order(season, stocks)


def _with_other_tags(season: Season, radio: dict[str, Dates]) -> dict[str, Dates]:
    """Add the tagging dates of other tags read at a site that the study puts in a stock."""
    stocks = defaultdict(Dates, {name: dates.copy() for name, dates in radio.items()})
    if season.tagging:
        ledger = ledger_of(season)
        radio_rows = {fish.release.key for fish in ledger.tracked if fish.release}
        for found in ledger.sighted:
            release, name = found.release, _named_stock(season, found.site)
            if name and release and release.date and release.key not in radio_rows:
                stocks[name][release.date] += 1
    return _in_order(season, stocks)


def _stock_shares(stocks: dict[str, Dates]) -> list[Record]:
    """For radio fish alone (Smith and Liller 2017, Table 15): other tags are found only where a stock has a weir."""
    weeks = calendar_periods("week", (date for dates in stocks.values() for date in dates))
    tally: Counter[tuple[int, str]] = Counter()
    for name, dates in stocks.items():
        for date, fish in dates.items():
            tally[weeks.index(date), name] += fish
    rows: list[Record] = []
    for index, (start, end) in enumerate(weeks.bounds):
        total = sum(tally[index, name] for name in stocks)
        for name in stocks:
            fish = tally[index, name]
            rows.append({"start": start, "end": end, "group": name, "n": fish, "proportion": fish / total})
    return rows


def _quartiles(unit: str, values: Sequence[float]) -> dict[str, float]:
    first, median, third = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    return {f"q1_{unit}": first, f"median_{unit}": median, f"q3_{unit}": third}


def _migration(passages: Passages, stock_of: Mapping[int, str | None], stocks: Sequence[str]) -> list[Record]:
    """Quartiles for each reach, overall and by stock. `stock_of` goes by the row on the radio form."""
    rows: list[Record] = []
    for reach in passages.reaches:
        legs = [leg for leg in passages.legs if leg.reach == reach]
        for group in (ALL, *stocks):
            if own := [leg for leg in legs if group in (ALL, stock_of[leg.fish.key])]:
                days = _quartiles("days", [leg.days for leg in own])
                speeds = _quartiles("km_per_day", [leg.km / leg.days for leg in own])
                rows.append({"reach": reach, "group": group, "n": len(own), "km": own[0].km, **days, **speeds})
    return rows


def _estimate_timing(season: Season, missed: Sequence[MissedRun] = ()) -> Timing:
    radio = _radio_dates(season)
    stocks = _with_other_tags(season, radio)
    by_stock = [_timing(name, "tagging site", dates) for name, dates in stocks.items()]
    if len(stocks) > 1:
        by_stock.append(_timing(ALL, "tagging site", sum(stocks.values(), Dates())))
    stock_of = {fish.key: _stock(season, fish) for fish in season.radio.rows}
    migration = _migration(season.derive(find_passages), stock_of, list(stocks))
    placed = sum(stock is not None for stock in stock_of.values())
    return Timing(_weir_timing(season, missed), by_stock, _stock_shares(radio), migration, placed)


# --- Run timing and migration rates in sentences.


def short_name(group: str) -> str:
    """Under a title that says "weir", the site or species is enough."""
    return sentence(group.removeprefix("weir, ").replace(" weir", ""))


def _dates(row: Record, whose: str = "") -> str:
    return (
        f"The median date at the {row['place']}{whose} was {day(row['p50'])}; "
        "the central 50% of the fish passed from "
        f"{day(row['p25'])} to {day(row['p75'])}, and the central 80% from {day(row['p10'])} to {day(row['p90'])}."
    )


def _median_limits(row: Record, confidence: float) -> list[str]:
    if "p50_lower" not in row:
        return []
    if row["p50_lower"] == row["p50_upper"]:
        return [f"Within their {percent(confidence)} limits, the fish not seen do not move the median."]
    dates = f"{day(row['p50_lower'])} to {day(row['p50_upper'])}"
    return [f"The {percent(confidence)} limits of the fish not seen allow a median from {dates}."]


def _summary(found: Timing, confidence: float) -> list[str]:
    sentences = []
    if len(found.at_weirs) == 1:
        sentences.append(_dates(found.at_weirs[0]))
    elif found.at_weirs and not found.by_stock:
        first = found.at_weirs[0]
        sentences.append(_dates(first, f" for {short_name(first['group'])}"))
    if sentences:
        sentences += _median_limits(found.at_weirs[0], confidence)
    if found.by_stock:
        *_, every_stock = found.by_stock
        sentences.append(_dates(every_stock))
    if reaches := [row for row in found.migration if row["group"] == ALL]:
        slowest = min(reaches, key=lambda row: row["median_km_per_day"])
        fastest = max(reaches, key=lambda row: row["median_km_per_day"])
        sentences.append(
            f"Median migration rates ran from {number(slowest['median_km_per_day'])} km/day ({slowest['reach']}) to "
            f"{number(fastest['median_km_per_day'])} km/day ({fastest['reach']})."
        )
    return sentences


def _methods(found: Timing) -> list[str]:
    sentences = ["Run timing was described by the first dates on which given shares of the fish had passed."]
    if found.migration:
        sentences.append(
            "Migration rate was the distance between neighboring towers divided by the time between first detections."
        )
    return sentences


def _notes(season: Season, found: Timing) -> list[str]:
    sentences = []
    if season.study.min_length:
        sentences.append("Timing is of fish of every length; the minimum length is not applied.")
    if found.by_stock:
        sentences.append(
            f"Stocks hold the {found.placed:,} of {len(season.radio.rows):,} radio fish that stayed and have a "
            "stock, and any other tags read at a stock's weirs. Stock shares are of the radio fish alone."
        )
    if season.forms.get("detections") and not found.migration:
        sentences.append(
            "No fish was heard at two neighbouring towers on the towers form, so there are no migration rates."
        )
    return sentences


# --- The tables and figures of run timing and migration.

MOST_STOCKS_DRAWN = 5

_TIMING_COLUMNS = [
    Column("group", "Group"),
    Column("n", "Fish", WHOLE),
    Column("first", "First", DATE),
    *(Column(key, "Median" if share == 0.5 else percent(share), DATE) for key, share in PERCENTILES.items()),
    Column("last", "Last", DATE),
    Column("place"),
    Column("missed"),
    *(Column(f"{key}_{end}") for key in PERCENTILES for end in ("lower", "upper")),
]
_MIGRATION_COLUMNS = [
    Column("reach", "Reach"),
    Column("group", "Stock"),
    Column("n", "n", WHOLE),
    Column("km"),
    Column("median_days", "Days", TENTHS),
    Column("q1_days", "25%", TENTHS),
    Column("q3_days", "75%", TENTHS),
    Column("median_km_per_day", "km/day", WHOLE),
    Column("q1_km_per_day", "25%", WHOLE),
    Column("q3_km_per_day", "75%", WHOLE),
]


def _timing_table(found: Timing) -> Table:
    def printed(title: str, rows: list[Record]) -> Layout:
        named = [{**row, "group": short_name(row["group"])} for row in rows]
        footnotes = ["Each date is the first on which that share of the fish had passed."]
        if any("missed" in row for row in rows):
            missed = listing(number(row.get("missed", 0)) for row in rows)
            footnotes.append(f"Fish, First and Last are as counted. The shares add the {missed} estimated as missed.")
        return lay_out(title, _TIMING_COLUMNS, named, footnotes=footnotes)

    layouts = [
        printed("Run timing at the weir", found.at_weirs),
        printed("Run timing of each stock at the tagging site", found.by_stock),
    ]
    return Table("timing", "Run timing", _TIMING_COLUMNS, [*found.at_weirs, *found.by_stock], layouts=layouts)


def _shares_table(rows: list[Record]) -> Table:
    body = []
    for week, group in groupby(rows, key=lambda row: (row["start"], row["end"])):
        own = list(group)
        fish = Cell(sum(row["n"] for row in own), WHOLE)
        body.append([Cell(span(*week)), fish, *(Cell(row["proportion"], WHOLE_PERCENT) for row in own)])
    title = "Stock shares of the radio fish at the tagging site, by week"
    header = ["Week", "Fish", *dict.fromkeys(row["group"] for row in rows)]
    columns = [Column(key) for key in ("start", "end", "group", "n", "proportion")]
    return Table("stock_shares", title, columns, rows, layouts=[Layout(title, header, body, on_screen=False)])


def _migration_table(rows: list[Record]) -> Table:
    title = "Travel time and migration rate between towers"
    footnotes = ["Medians, each followed by its quartiles, from first detections."]
    overall = [row for row in rows if row["group"] == ALL]
    by_stock = [row for row in rows if row["group"] != ALL]
    layouts = [
        lay_out(title, [c for c in _MIGRATION_COLUMNS if c.key != "group"], overall, footnotes=footnotes),
        lay_out(f"{title}, by stock", _MIGRATION_COLUMNS, by_stock, stubs=2, footnotes=footnotes, on_screen=False),
    ]
    return Table("migration", title, _MIGRATION_COLUMNS, rows, layouts=layouts)


def _tables(found: Timing) -> list[Table]:
    made = [_timing_table(found)]
    if found.stock_shares:
        made.append(_shares_table(found.stock_shares))
    if found.migration:
        made.append(_migration_table(found.migration))
    return made


def _migration_chart(rows: list[Record]) -> Chart:
    reaches = [row["reach"] for row in rows if row["group"] == ALL]
    labels = [reach.replace(" ", "\n") if len(reaches) > 5 else reach for reach in reaches]
    rates = {(row["group"], row["reach"]): row["median_km_per_day"] for row in rows}
    stocks = list(dict.fromkeys(row["group"] for row in rows if row["group"] != ALL))
    series = [
        Series("All fish" if group == ALL else group, labels, [rates.get((group, reach)) for reach in reaches])
        for group in (stocks if 0 < len(stocks) <= MOST_STOCKS_DRAWN else [ALL])
    ]
    panel = Panel("points", "Reach", "Median km/day", series)
    return Chart("migration_rate", "Median migration rate of radio-tagged fish in each reach", [panel])


def _charts(found: Timing) -> list[Chart]:
    made = []
    if len(drawn := found.by_stock or found.at_weirs) > 1:
        spreads = [Spread(f"{short_name(r['group'])} ({r['n']:,})", [r[key] for key in PERCENTILES]) for r in drawn]
        where = "of each stock at the tagging site" if found.by_stock else "at the weir"
        caption = f"Run timing {where}: median, central 50% (box) and central 80% (line), with numbers of fish"
        if any(row.get("missed") for row in drawn):
            caption += " counted. The dates include fish estimated as missed"
        made.append(Chart("timing", caption, [Panel("spreads", "Date", "", spreads=spreads)]))
    if found.migration:
        made.append(_migration_chart(found.migration))
    return made


# --- Run timing at the weirs and by stock, and migration rates between towers.


def timing(season: Season) -> Result:
    reads = (*MARK_RECAPTURE_FORMS, "towers", "detections", "effort")
    findings = admit(season, "Run timing", [("weir", "radio", "tagging")], reads)
    if season.options.get("species"):
        require_one_species(season)
    passage = missed_passage(season, _weir_days(season))
    found = _estimate_timing(season, passage.runs)
    catch = season.derive(catch_of)
    if not (found.at_weirs or found.by_stock or found.migration or season.tracks or any(r["date"] for r in catch.days)):
        message = "There is no dated count or catch, and no radio fish with a date and a stock, to give timing for."
        raise DataError(*findings, error("missing-column", message))
    result = Result(
        "timing",
        season.name,
        tables=_tables(found),
        summary=[*_summary(found, season.study.confidence), *passage.sentences],
        methods=_methods(found),
        notes=_notes(season, found),
        findings=findings,
        charts=_charts(found),
    )
    passage.add_to(result)
    add_tracks(result, season)
    add_catch(result, catch)
    return result
