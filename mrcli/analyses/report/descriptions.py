"""Alternative text for a figure, worked out from what it draws."""

import datetime as dt

from mrcli.analyses.report.phrases import date, series
from mrcli.charts import Chart, Panel, Series
from mrcli.prose import number

_KINDS = {
    "lines": "Line chart",
    "steps": "Step chart",
    "bars": "Bar chart",
    "columns": "Column chart",
    "points": "Point chart",
    "spreads": "Box plot",
}
_MOST_NAMED = 6


def _value(value: float | dt.date | str) -> str:
    if isinstance(value, dt.date):
        return date(value)
    if isinstance(value, str):
        return value.partition("\n")[0]
    return number(value, 0 if abs(value) >= 10 or value == round(value) else 2)


def _shape(kind: str, own: Series) -> str:
    """A rising curve is told by where it is half way up, and any other series by its highest point."""
    points = [(y, x) for x, y in zip(own.x, own.y, strict=True) if y is not None]
    if not points:
        return f"{own.label} has no values"
    top, at = max(points, key=lambda point: point[0])
    heights = [y for y, _ in points]
    if kind in ("lines", "steps") and heights == sorted(heights) and heights[0] < top / 2:
        half = next(x for y, x in points if y >= top / 2)
        return f"{own.label} rises to {_value(top)}, and is half way there at {_value(half)}"  # type: ignore[arg-type]
    return f"{own.label} is highest, at {_value(top)}, for {_value(at)}"  # type: ignore[arg-type]


def _panel(panel: Panel) -> str:
    kind = _KINDS.get(panel.kind, "Chart") + (f" for {panel.title}" if panel.title else "")
    if panel.spreads:
        medians = (f"{s.label} {_value(s.percentiles[len(s.percentiles) // 2])}" for s in panel.spreads)
        return f"{kind}. The medians are {series(medians)}."
    shapes = "".join(f" {_shape(panel.kind, own)}." for own in panel.series[:_MOST_NAMED])
    return f"{kind}: {panel.y_label} against {panel.x_label}.{shapes}"


def description_of(chart: Chart) -> str:
    return " ".join(map(_panel, chart.panels))
