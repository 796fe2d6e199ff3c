"""Figures as data. An analysis says what to show; `output.figures` draws it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Series:
    """`errors` are half-widths of error bars. A missing value is None, and is drawn as a gap."""

    label: str
    x: Sequence[float] | Sequence[dt.date] | Sequence[str]
    y: Sequence[float | None]
    errors: Sequence[float | None] = ()


@dataclass(frozen=True)
class Spread:
    """A distribution by its 10th, 25th, 50th, 75th and 90th percentiles."""

    label: str
    percentiles: Sequence[float] | Sequence[dt.date]


@dataclass(frozen=True)
class Panel:
    """`bars` stand side by side over categories, and `columns` on a number or date axis.

    `rules` are upright lines at the given x values, named in the legend by `rule_label`.
    """

    kind: Literal["lines", "steps", "bars", "columns", "points", "spreads"]
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    spreads: Sequence[Spread] = ()
    rules: Sequence[float] | Sequence[dt.date] = ()
    rule_label: str = ""
    title: str = ""


@dataclass(frozen=True)
class Chart:
    """Panels are stacked from top to bottom.

    `name` is its key: a report draws one figure of each name for each species.
    """

    name: str
    caption: str
    panels: Sequence[Panel]
