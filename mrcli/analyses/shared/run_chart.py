"""The figure of daily and cumulative weir passage."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

from mrcli.charts import Chart, Panel, Series
from mrcli.season.season import Season


def passage_chart(season: Season, strata_ends: Sequence[dt.date] = (), as_of: dt.date = dt.date.max) -> list[Chart]:
    """All sites together, with the samples taken and the ends of any time strata."""
    passed, sampled = Counter[dt.date](), Counter[dt.date]()
    for row in season.days:
        if row.date and row.date <= as_of and (fish := season.passage(row)) is not None:
            passed[row.date] += fish
            sampled[row.date] += 0 if season.samples else row.samples or 0
    for sample in season.samples:
        if sample.date and sample.date <= as_of:
            sampled[sample.date] += sample.fish
    if not passed.total():
        return []
    dates = sorted({*passed, *sampled})
    daily, running = [], []
    for name, counts in (("Counted", passed), ("Sampled", sampled)):
        if total := counts.total():
            daily.append(Series(name, dates, [counts[date] for date in dates]))
            shares = [100 * so_far / total for so_far in accumulate(counts[date] for date in dates)]
            running.append(Series(f"{name} ({total:,})", dates, shares))
    panels = [
        Panel("columns", "Date", "Fish each day", daily, rules=strata_ends, rule_label="End of a stratum"),
        Panel("lines", "Date", "Cumulative percent", running, rules=strata_ends),
    ]
    extras = ", with the fish sampled" if sampled.total() else ""
    if strata_ends:
        extras += " and the time strata"
    return [Chart("passage", f"Daily and cumulative passage of {season.species or 'fish'} at the weir{extras}", panels)]
