"""Run timing at the weirs and by stock, and migration rates between towers."""

import datetime as dt
from collections import Counter, defaultdict

from mrcli.analyses.shared.audit import MARK_RECAPTURE_FORMS, admit, require_one_species
from mrcli.analyses.shared.periods import calendar_periods
from mrcli.analyses.timing.migration import add_migration, migration_rows
from mrcli.charts import Chart, Panel, Spread
from mrcli.findings import DataError, error
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.telemetry import RadioFish
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import day, natural_order, sentence, span
from mrcli.results import ALL, DATE, WHOLE, WHOLE_PERCENT, Cell, Column, Layout, Record, Result, Table, lay_out
from mrcli.season.season import Season
from mrcli.season.tower_legs import find_passages
from mrcli.stats.breaks import percentile_index

Dates = Counter[dt.date]
PERCENTILES = {"p10": 0.10, "p25": 0.25, "p50": 0.50, "p75": 0.75, "p90": 0.90}

_TIMING_COLUMNS = [
    Column("group", "Group"),
    Column("n", "Fish", WHOLE),
    Column("first", "First", DATE),
    *(Column(key, "Median" if share == 0.5 else f"{share:.0%}", DATE) for key, share in PERCENTILES.items()),
    Column("last", "Last", DATE),
    Column("place"),
]


def _timing(group: str, place: str, counts: Dates) -> Record:
    dates = sorted(+counts)
    fish = [counts[date] for date in dates]
    quantiles = {key: dates[percentile_index(fish, share)] for key, share in PERCENTILES.items()}
    return {"group": group, "place": place, "n": sum(fish), "first": dates[0], "last": dates[-1], **quantiles}


def _shown(group: str) -> str:
    """Under a title that says "weir", the site or species is enough."""
    return sentence(group.removeprefix("weir, ").replace(" weir", ""))


def _weir_timing(season: Season) -> list[Record]:
    """Every species, unless one was asked for."""
    days = season.days if season.options.get("species") else season.weir.rows
    several = len({row.species for row in days}) > 1
    groups: defaultdict[str, Dates] = defaultdict(Counter)
    for row in days:
        if row.date and (fish := season.passage(row)):
            species = season.species_of(row.species) if several else None
            groups[", ".join(filter(None, ("weir" if row.site is None else f"{row.site} weir", species)))][
                row.date
            ] += fish
    return [_timing(name, "weir", counts) for name, counts in groups.items()]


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


def _stock_dates(season: Season) -> dict[str, Dates]:
    """Tagging dates of the radio fish, and of other tags read at a site that the study puts in a stock."""
    stocks: defaultdict[str, Dates] = defaultdict(Counter)
    dates = {row.key: row.released.date() for row in season.radio.rows if row.released}
    if season.tagging:
        ledger = ledger_of(season)
        dates |= {fish.record.key: fish.date for fish in ledger.tracked if fish.date}
        radio_rows = {fish.release.key for fish in ledger.tracked if fish.release}
        for found in ledger.sighted:
            release = found.release
            if (
                release
                and release.date
                and release.key not in radio_rows
                and (name := _named_stock(season, found.site))
            ):
                stocks[name][release.date] += 1
    for fish in season.radio.rows:
        if fish.key in dates and (name := _stock(season, fish)):
            stocks[name][dates[fish.key]] += 1
    order = [name for name in season.study.radio.stocks if name in stocks] or sorted(stocks, key=natural_order)
    return {name: stocks[name] for name in order}


def _stock_shares(stocks: dict[str, Dates]) -> Table:
    weeks = calendar_periods("week", (date for dates in stocks.values() for date in dates))
    tally: Counter[tuple[int, str]] = Counter()
    for name, dates in stocks.items():
        for date, fish in dates.items():
            tally[weeks.index(date), name] += fish
    rows, body = [], []
    for index, (start, end) in enumerate(weeks.bounds):
        total = sum(tally[index, name] for name in stocks)
        own = [
            {"start": start, "end": end, "group": s, "n": tally[index, s], "proportion": tally[index, s] / total}
            for s in stocks
        ]
        rows += own
        body.append([Cell(span(start, end)), Cell(total, WHOLE), *(Cell(r["proportion"], WHOLE_PERCENT) for r in own)])
    title = "Stock shares at the tagging site, by week"
    columns = [Column(key) for key in ("start", "end", "group", "n", "proportion")]
    return Table("stock_shares", title, columns, rows, layouts=[Layout(title, ["Week", "Fish", *stocks], body)])


def timing(season: Season) -> Result:
    findings = admit(season, "Run timing", [("weir", "radio")], (*MARK_RECAPTURE_FORMS, "towers", "detections"))
    if season.options.get("species"):
        require_one_species(season)
    stocks = _stock_dates(season)
    by_stock = [_timing(name, "tagging site", dates) for name, dates in stocks.items()]
    if len(stocks) > 1:
        by_stock.append(_timing(ALL, "tagging site", sum(stocks.values(), Dates())))
    at_weirs = _weir_timing(season)
    stock_of = {fish.key: _stock(season, fish) for fish in season.radio.rows}
    migration = migration_rows(season.derive(find_passages), stock_of, list(stocks))
    if not (at_weirs or by_stock or migration):
        message = "There is no dated weir count, and no radio fish with a date and a stock, to give timing for."
        raise DataError(*findings, error("missing-column", message))
    footnotes = ["Each date is the first on which that share of the fish had passed."]
    layouts = [
        lay_out(title, _TIMING_COLUMNS, [{**r, "group": _shown(r["group"])} for r in rows], footnotes=footnotes)
        for title, rows in (
            ("Run timing at the weir", at_weirs),
            ("Run timing of each stock at the tagging site", by_stock),
        )
    ]
    result = Result("timing", season.name, findings=findings)
    result.tables = [Table("timing", "Run timing", _TIMING_COLUMNS, [*at_weirs, *by_stock], layouts=layouts)]
    result.methods = ["Run timing was described by the first dates on which given shares of the fish had passed."]
    for row in [*(at_weirs[:1] if len(at_weirs) == 1 or not by_stock else ()), *by_stock[-1:]]:
        whose = f" for {_shown(row['group'])}" * (row in at_weirs and len(at_weirs) > 1)
        result.summary.append(
            f"The median date at the {row['place']}{whose} was {day(row['p50'])}; "
            "the central 50% of the fish passed from "
            f"{day(row['p25'])} to {day(row['p75'])}, and the central 80% from {day(row['p10'])} to {day(row['p90'])}."
        )
    if season.study.min_length:
        result.notes.append("Timing is of fish of every length; the minimum length is not applied.")
    if stocks:
        result.tables.append(_stock_shares(stocks))
        placed = sum(map(bool, stock_of.values()))
        result.notes.append(
            f"Stocks hold the {placed:,} of {len(season.radio.rows):,} radio fish that stayed and have a stock, and "
            "any other tags read at a stock's weirs."
        )
    if len(drawn := by_stock or at_weirs) > 1:
        spreads = [Spread(f"{_shown(r['group'])} ({r['n']:,})", [r[key] for key in PERCENTILES]) for r in drawn]
        where = "of each stock at the tagging site" if by_stock else "at the weir"
        caption = f"Run timing {where}: median, central 50% (box) and central 80% (line), with numbers of fish"
        result.charts.append(Chart("timing", caption, [Panel("spreads", "Date", "", spreads=spreads)]))
    if migration:
        add_migration(result, migration)
    elif season.forms.get("detections"):
        result.notes.append(
            "No fish was heard at two neighbouring towers on the towers form, so there are no migration rates."
        )
    return result
