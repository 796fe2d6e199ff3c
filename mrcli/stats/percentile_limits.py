"""How early or late a timing percentile could be, where part of the run is estimated."""

from collections.abc import Sequence

import numpy as np

from mrcli.stats.arrays import Floats
from mrcli.stats.gaps import Missed


def percentile_limits(daily: Floats, parts: Sequence[tuple[Floats, Missed]], share: float) -> tuple[int, int] | None:
    """The earliest and latest day, by number, on which `share` of the run could have been reached.

    `daily` is all passage. Each of the `parts` is an estimate within it, with the share of it that is on each day.
    A day has reached the share if the fish by then, less `share` of all, are not below zero. One more fish in a part
    moves that by the share of the part that has passed, less `share`; and the parts' errors add in quadrature.
    """
    surplus = daily.cumsum() - share * daily.sum()
    above, below = np.zeros(len(daily)), np.zeros(len(daily))
    for on_day, missed in parts:
        if missed.limits is None:
            return None
        effect = on_day.cumsum() - share
        at_limits = np.outer(np.array(missed.limits) - missed.estimate, effect)
        above += np.maximum(at_limits.max(axis=0), 0) ** 2
        below += np.minimum(at_limits.min(axis=0), 0) ** 2
    earliest, latest = surplus + np.sqrt(above) >= -1e-9, surplus - np.sqrt(below) >= -1e-9
    return int(np.argmax(earliest)), int(np.argmax(latest)) if latest.any() else len(daily) - 1
