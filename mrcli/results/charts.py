"""Figures as data. An analysis says what to show; `output.figures` draws it."""

import datetime as dt
from collections.abc import Sequence
from typing import Literal, NamedTuple


class Series(NamedTuple):
    """`errors` are half-widths of error bars. A missing value is None, and is drawn as a gap.

    With a `base`, a series of columns is drawn hollow and stands on those heights, as estimated fish on counted ones.
    With `dots`, a series among lines is drawn as dots that are not joined.
    """

    label: str
    x: Sequence[float] | Sequence[dt.date] | Sequence[str]
    y: Sequence[float | None]
    errors: Sequence[float | None] = ()
    base: Sequence[float] = ()
    dots: bool = False


class Band(NamedTuple):
    """A shaded range behind the series."""

    label: str
    x: Sequence[dt.date]
    lower: Sequence[float]
    upper: Sequence[float]


class Point(NamedTuple):
    """One value, with limits that need not be even."""

    label: str
    x: dt.date | float
    y: float
    lower: float | None = None
    upper: float | None = None


class Spread(NamedTuple):
    """A distribution by its 10th, 25th, 50th, 75th and 90th percentiles."""

    label: str
    percentiles: Sequence[float] | Sequence[dt.date]


class Panel(NamedTuple):
    """`bars` stand side by side over categories, and `columns` on a number or date axis.

    A `grid` has a row of shaded cells for each series, from the top down. `level_label` names its scale.

    `rules` are upright lines at the given x values, named in the legend by `rule_label`. `levels` are lines
    across, at the given y values. With `by_year`, the x values are years.
    """

    kind: Literal["lines", "steps", "bars", "columns", "points", "spreads", "grid"]
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    spreads: Sequence[Spread] = ()
    rules: Sequence[float] | Sequence[dt.date] = ()
    rule_label: str = ""
    title: str = ""
    bands: Sequence[Band] = ()
    points: Sequence[Point] = ()
    levels: Sequence[float] = ()
    level_label: str = ""
    by_year: bool = False


class Chart(NamedTuple):
    """Panels are stacked from top to bottom.

    `name` is its key: a report draws one figure of each name for each species.
    """

    name: str
    caption: str
    panels: Sequence[Panel]
