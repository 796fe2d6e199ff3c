"""The sampling error of counts made for part of each hour, how it is worded, and the figure of passage by hour."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import NormalDist

from mrcli.forms.counts import WeirDay
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import sentence
from mrcli.season.days import WholeDay
from mrcli.season.periods import ONE_DAY
from mrcli.season.season import HOURS_IN_A_DAY, Season
from mrcli.stats.gaps import Missed

MOST_PANELS = 3
_METHODS = {
    "shifts": (
        "Fish were counted for part of each hour. A shift's passage was its mean count times its possible periods, and "
        "a day's was the mean of its counted shifts times their number. A shift with under half of its counts was "
        "taken as uncounted, as was a day with under half of its shifts. Variance came from successive differences "
        "within shifts, and from the differences between shifts where one was uncounted, with "
        "finite population corrections."
    ),
    "series": (
        "Fish were counted for part of each hour. A day's passage was its mean count times its possible periods. "
        "Variance came from higher-order differences of the season's series of counts, with a finite population "
        "correction."
    ),
}


def with_error(fish: float, variance: float, confidence: float) -> Missed:
    """So many fish, with normal limits."""
    reach = NormalDist().inv_cdf((1 + confidence) / 2) * math.sqrt(variance)
    return Missed(fish, (fish - reach, fish + reach))


def expansion_methods(days: Iterable[WeirDay]) -> list[str]:
    designs = {day.design for day in days if isinstance(day, WholeDay)}
    return [text for design, text in _METHODS.items() if design in designs]


def hourly_chart(season: Season, days: Sequence[WeirDay], as_of: dt.date = dt.date.max) -> list[Chart]:
    """A panel for each of the largest runs that were counted by the hour."""
    runs: defaultdict[tuple[str | None, str | None], dict[dt.date, Sequence[float | None]]] = defaultdict(dict)
    for day in days:
        if isinstance(day, WholeDay) and day.date and day.date <= as_of and any(n is not None for n in day.hours):
            runs[season.species_of(day.species), day.site][day.date] = day.hours
    largest = sorted(runs, key=lambda key: -sum(rate or 0 for hours in runs[key].values() for rate in hours))
    panels = []
    for key in largest[:MOST_PANELS]:
        own = runs[key]
        dates = [min(own) + n * ONE_DAY for n in range((max(own) - min(own)).days + 1)]
        series = [
            Series(str(hour), dates, [own[date][hour] if date in own else None for date in dates])
            for hour in range(HOURS_IN_A_DAY)
        ]
        title = sentence(", ".join(filter(None, key))) if len(runs) > 1 else ""
        panels.append(Panel("grid", "Date", "Hour of the day", series, title=title, level_label="Fish an hour"))
    caption = "Passage by day and hour (hatched where not counted; a dash marks net movement downstream)"
    return [Chart("hourly", caption, panels)] if panels else []
