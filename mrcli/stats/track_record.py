"""How the forecast would have done in the other years, on one day of the season."""

import statistics
from dataclasses import dataclass

from mrcli.stats.forecast import FEWEST_YEARS, Forecast, Years, forecast


@dataclass(frozen=True)
class Hindcast:
    """`total` is what the year's run came to."""

    year: int
    forecast: Forecast
    total: float

    @property
    def error(self) -> float:
        return self.forecast.total / self.total - 1

    @property
    def held(self) -> bool | None:
        """Whether the limits, in whole fish, held the total. None if there were no limits."""
        limits = self.forecast.limits()
        return None if limits is None else round(limits[0]) <= round(self.total) <= round(limits[1])


@dataclass(frozen=True)
class TrackRecord:
    hindcasts: list[Hindcast]
    earlier_only: bool

    @property
    def typical_error(self) -> float:
        return statistics.median(abs(own.error) for own in self.hindcasts)

    @property
    def held(self) -> int | None:
        """The number of years in which the limits held."""
        held = [own.held for own in self.hindcasts]
        return None if None in held else held.count(True)


def track_record(days: int, years: Years) -> TrackRecord | None:
    """Forecast each year after its first `days`: from earlier years, or in a short history from all the others.

    A year counts only if it was forecast as this year is: by the blend, or with few years by the ratio.
    """
    earlier_only = len(years) >= 2 * FEWEST_YEARS
    fewest = FEWEST_YEARS if len(years) >= FEWEST_YEARS else 2
    hindcasts = []
    for year, daily in years.items():
        known = {other: own for other, own in years.items() if other < year or (other > year and not earlier_only)}
        if len(known) >= fewest and (found := forecast(daily[:days], known, year)):
            hindcasts.append(Hindcast(year, found, float(daily.sum())))
    return TrackRecord(hindcasts, earlier_only) if hindcasts else None
