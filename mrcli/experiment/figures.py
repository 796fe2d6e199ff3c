"""Figures for the mark-recapture experiment."""

import datetime as dt
from collections import Counter

import numpy as np

from mrcli.experiment.events import Events
from mrcli.experiment.fits import Fit
from mrcli.ledger.ledger import Ledger
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import number
from mrcli.season.periods import week_start


def length_chart(events: Events, length_type: str | None) -> list[Chart]:
    series = []
    for name, group in zip(("Marked", "Examined", "Recaptured"), events, strict=True):
        lengths = group.lengths()
        if lengths.size:
            grid = np.unique(lengths.values)
            x, y = [grid[0], *grid.tolist()], [0.0, *lengths.cdf(grid).tolist()]
            series.append(Series(f"{name} (n = {number(lengths.size)})", x, y))
    panel = Panel("steps", f"Length ({length_type + ', ' if length_type else ''}mm)", "Cumulative proportion", series)
    caption = "Cumulative length distributions of the fish marked, examined and recaptured"
    weighted = ", with examined fish weighted by the count" if events.weighted else ""
    return [Chart("cumulative_lengths", caption + weighted, [panel])] if series else []


def weekly_chart(ledger: Ledger) -> list[Chart]:
    examined, marked = Counter[dt.date](), Counter[dt.date]()
    for (date, _), count in ledger.checked.counts.items():
        if date and count:
            examined[week_start(date)] += count
    for found in ledger.matched:
        if found.date:
            marked[week_start(found.date)] += found.fish
    if not (examined and marked):
        return []
    weeks = sorted({*examined, *marked})
    label = "Week beginning"
    unmarked = Series("Unmarked", weeks, [max(examined[week] - marked[week], 0) for week in weeks])
    panels = [
        Panel("columns", label, "Unmarked fish", [unmarked]),
        Panel("columns", label, "Marked fish seen", [Series("Marked", weeks, [marked[week] for week in weeks])]),
    ]
    return [Chart("weekly_marks", "Unmarked and marked fish at the second event, by week", panels)]


def bootstrap_chart(fit: Fit) -> list[Chart]:
    if (draws := fit.bootstrap) is None:
        return []
    counts, edges = draws.histogram
    bars = Series("Replicates", ((edges[:-1] + edges[1:]) / 2).tolist(), (100 * counts / draws.replicates).tolist())
    rules = [draws.interval.lower, fit.total.estimate, draws.interval.upper]
    panel = Panel("columns", "Abundance", "Percent of replicates", [bars], (), rules, "Estimate and limits")
    caption = (
        f"Bootstrap distribution of the {fit.description} abundance estimate ({draws.replicates:,} replicates; "
        "the highest 0.5% are not drawn)"
    )
    return [Chart(f"bootstrap_{fit.model}", caption, [panel])]
