"""The figure of daily and cumulative weir passage."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate

from mrcli.checks.weir import crews_estimate
from mrcli.passage.missed import MissedRun
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import number
from mrcli.season.days import whole
from mrcli.season.season import Season


def _running(name: str, dates: Sequence[dt.date], fish: Mapping[dt.date, float]) -> Series:
    total = sum(fish.values())
    shares = [100 * so_far / total for so_far in accumulate(fish.get(date, 0) for date in dates)]
    return Series(f"{name} ({number(total)})", dates, shares)


def passage_chart(
    season: Season,
    strata_ends: Sequence[dt.date] = (),
    as_of: dt.date = dt.date.max,
    missed: Sequence["MissedRun"] = (),
) -> list[Chart]:
    """All sites together, with the samples taken and the ends of any time strata.

    Fish that were `missed`, that the crew filled in, or that expand a partial count, stand hollow on those counted.
    """
    counted, sampled, estimated = (defaultdict[dt.date, float](int) for _ in range(3))
    for row in season.days:
        if row.date and row.date <= as_of and (fish := season.passage(row)) is not None:
            unseen = crews_estimate(season, row) + whole(row).expansion
            estimated[row.date] += unseen
            counted[row.date] += round(fish - unseen)
            sampled[row.date] += 0 if season.samples else row.samples or 0
    for sample in season.samples:
        if sample.date and sample.date <= as_of:
            sampled[sample.date] += sample.fish
    for own in (own for own in missed if own.run.key[0] == season.species):
        for date, unseen in own.daily.items():
            estimated[date] += unseen
    if not sum(counted.values()):
        return []
    dates = sorted({*counted, *sampled, *estimated})
    heights = [counted[date] for date in dates]
    daily, running = [Series("Counted", dates, heights)], [_running("Counted", dates, counted)]
    if any(sampled.values()):
        daily.append(Series("Sampled", dates, [sampled[date] for date in dates]))
        running.append(_running("Sampled", dates, sampled))
    if any(estimated.values()):
        daily.append(Series("Estimated", dates, [estimated[date] for date in dates], base=heights))
        running.append(_running("With estimated", dates, {date: counted[date] + estimated[date] for date in dates}))
    panels = [
        Panel("columns", "Date", "Fish each day", daily, rules=strata_ends, rule_label="End of a stratum"),
        Panel("lines", "Date", "Cumulative percent", running, rules=strata_ends),
    ]
    extras = ", with the fish sampled" if any(sampled.values()) else ""
    if strata_ends:
        extras += " and the time strata"
    return [Chart("passage", f"Daily and cumulative passage of {season.species or 'fish'} at the weir{extras}", panels)]
