"""The tables and figures of run timing and migration."""

from itertools import groupby

from mrcli.analyses.timing.estimates import PERCENTILES, Timing
from mrcli.analyses.timing.wording import short_name
from mrcli.charts import Chart, Panel, Series, Spread
from mrcli.prose import listing, number, percent, span
from mrcli.results import ALL, DATE, TENTHS, WHOLE, WHOLE_PERCENT, Cell, Column, Layout, Record, Table, lay_out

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


def tables(found: Timing) -> list[Table]:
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


def charts(found: Timing) -> list[Chart]:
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
