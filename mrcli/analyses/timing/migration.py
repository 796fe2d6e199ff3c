"""Travel time and migration rate between towers."""

from collections.abc import Mapping, Sequence

import numpy as np

from mrcli.charts import Chart, Panel, Series
from mrcli.results import ALL, TENTHS, WHOLE, Column, Record, Result, Table, lay_out
from mrcli.season.tower_legs import Passages

MOST_STOCKS_DRAWN = 5

_COLUMNS = [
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


def migration_rows(passages: Passages, stock_of: Mapping[int, str | None], stocks: Sequence[str]) -> list[Record]:
    """Quartiles for each reach, overall and by stock. `stock_of` goes by the row on the radio form."""
    rows: list[Record] = []
    for reach in passages.reaches:
        legs = [leg for leg in passages.legs if leg.reach == reach]
        for group in (ALL, *stocks):
            if own := [leg for leg in legs if group in (ALL, stock_of[leg.fish.key])]:
                row = {"reach": reach, "group": group, "n": len(own), "km": own[0].km}
                for unit, values in (
                    ("days", [leg.days for leg in own]),
                    ("km_per_day", [leg.km / leg.days for leg in own]),
                ):
                    quartiles = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
                    row |= {
                        f"{name}_{unit}": value for name, value in zip(("q1", "median", "q3"), quartiles, strict=True)
                    }
                rows.append(row)
    return rows


def add_migration(result: Result, rows: list[Record]) -> None:
    title = "Travel time and migration rate between towers"
    footnotes = ["Medians, each followed by its quartiles, from first detections."]
    overall, by_stock = ([row for row in rows if (row["group"] == ALL) == pooled] for pooled in (True, False))
    layouts = [
        lay_out(title, [c for c in _COLUMNS if c.key != "group"], overall, footnotes=footnotes),
        lay_out(f"{title}, by stock", _COLUMNS, by_stock, stubs=2, footnotes=footnotes, on_screen=False),
    ]
    result.tables.append(Table("migration", title, _COLUMNS, rows, layouts=layouts))
    reaches = [row["reach"] for row in overall]
    labels = [reach.replace(" ", "\n") if len(reaches) > 5 else reach for reach in reaches]
    rates = {(row["group"], row["reach"]): row["median_km_per_day"] for row in rows}
    stocks = list(dict.fromkeys(row["group"] for row in by_stock))
    series = [
        Series("All fish" if group == ALL else group, labels, [rates.get((group, reach)) for reach in reaches])
        for group in (stocks if 0 < len(stocks) <= MOST_STOCKS_DRAWN else [ALL])
    ]
    panel = Panel("points", "Reach", "Median km/day", series)
    result.charts.append(Chart("migration_rate", "Median migration rate of radio-tagged fish in each reach", [panel]))
    slowest, fastest = (pick(overall, key=lambda row: row["median_km_per_day"]) for pick in (min, max))
    result.summary.append(
        f"Median migration rates ran from {slowest['median_km_per_day']:.0f} km/day ({slowest['reach']}) to "
        f"{fastest['median_km_per_day']:.0f} km/day ({fastest['reach']})."
    )
    result.methods.append(
        "Migration rate was the distance between neighbouring towers divided by the time between first detections."
    )
