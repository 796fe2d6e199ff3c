"""Estimating the fish that passed before a weir went in or after it came out, from other years' runs.

Each is a forecast from the days that were counted: forward for the end of the run, and backward for its start.
"""

from mrcli.stats.arrays import Floats
from mrcli.stats.forecast import Years, forecast
from mrcli.stats.gaps import Missed


def tail(daily: Floats, others: Years, year: int, counted: range, wanted: range, confidence: float) -> Missed | None:
    """The fish on the `wanted` days, which adjoin the `counted` ones. All arrays are on the same calendar.

    None if no other year has fish on the counted days.
    """
    days = [*counted, *wanted] if wanted.start >= counted.stop else [*reversed(counted), *reversed(wanted)]
    found = forecast(daily[days[: len(counted)]], {other: own[days] for other, own in others.items()}, year)
    if found is None:
        return None
    if (limits := found.limits(confidence)) is None:
        return Missed(found.to_come, None)
    lower, upper = limits
    return Missed(found.to_come, (lower - found.count, upper - found.count))
