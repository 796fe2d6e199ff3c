"""Drawing charts with matplotlib: print resolution, and told apart by shade, dash and marker, never by colour."""

import datetime as dt
import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from PIL import Image

from mrcli.output.display import printable
from mrcli.results.charts import Chart, Panel, Point, Series
from mrcli.results.phrases import day
from mrcli.stats.arrays import Floats

WIDTH_INCHES = 6.5
DPI = 300
_LEGEND_ROW = 14
"""Points. A title goes above the legend."""
_SHADES = ("0.68", "0.15", "white", "0.42", "0.88")
_DASHES = ("-", "--", ":", "-.")
_MARKERS = ("o", "s", "^", "D", "v")
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "legend.frameon": False,
    "text.parse_math": False,
    "svg.hashsalt": "mrcli",
    "svg.fonttype": "none",
}


def _numbers(values: Sequence[Any]) -> Floats:
    return np.array(
        [v.toordinal() if isinstance(v, dt.date) else np.nan if v is None else v for v in values], dtype=np.float64
    )


def _grouped(axes: Axes, panel: Panel) -> None:
    """Bars or points side by side over categories."""
    labels = [printable(str(label)) for label in panel.series[0].x]
    step = (0.8 if panel.kind == "bars" else 0.45) / len(panel.series)
    for index, series in enumerate(panel.series):
        x = np.arange(len(labels)) + (index - (len(panel.series) - 1) / 2) * step
        y, errors = _numbers(series.y), _numbers(series.errors) if series.errors else None
        shade, label = _SHADES[index % len(_SHADES)], printable(series.label)
        if panel.kind == "bars":
            axes.bar(x, y, step, color=shade, edgecolor="black", linewidth=0.5, label=label)
            if errors is not None:
                axes.errorbar(x, y, errors, fmt="none", ecolor="black", elinewidth=0.8, capsize=2)
        else:
            marker = _MARKERS[index % len(_MARKERS)]
            axes.errorbar(x, y, errors, fmt=marker, color="black", mfc=shade, elinewidth=0.8, capsize=2, label=label)
    crowded = len(labels) * max(len(line) + 1 for label in labels for line in label.split("\n")) > 88
    if crowded:
        axes.set_xticks(range(len(labels)), [label.replace("\n", " ") for label in labels], rotation=40, ha="right")
    else:
        axes.set_xticks(range(len(labels)), labels)
    axes.set_xlim(-0.6, len(labels) - 0.4)


def _columns(axes: Axes, series: Series, index: int) -> None:
    """One collection draws far faster than a bar for each day. A later series stands inside the first."""
    x, y = _numbers(series.x), _numbers(series.y)
    spacing = np.diff(x).min() if len(x) > 1 else 1.0
    half = spacing * (0.25 if index and not series.base else 0.43)
    bases = _numbers(series.base) if series.base else np.zeros(len(x))
    boxes = [
        [(at - half, base), (at - half, base + height), (at + half, base + height), (at + half, base)]
        for at, base, height in zip(x, bases, y, strict=True)
        if height > 0 or not series.base
    ]
    style: dict[str, Any] = {"facecolors": _SHADES[index % 2], "linewidths": 0}
    if series.base:
        style = {"facecolors": "white", "edgecolors": "black", "linewidths": 0.5}
    axes.add_collection(PolyCollection(boxes, label=printable(series.label), **style))
    axes.autoscale_view()


def _point(axes: Axes, point: Point) -> None:
    reach = None
    if point.lower is not None and point.upper is not None:
        reach = [[max(point.y - point.lower, 0)], [max(point.upper - point.y, 0)]]
    x, label = _numbers([point.x]), printable(point.label)
    axes.errorbar(x, [point.y], reach, fmt="o", color="black", elinewidth=0.8, capsize=3, clip_on=False, label=label)


def _continuous(axes: Axes, panel: Panel) -> None:
    for band in panel.bands:
        x, lower, upper = _numbers(band.x), _numbers(band.lower), _numbers(band.upper)
        axes.fill_between(x, lower, upper, color="0.88", linewidth=0, zorder=0, label=printable(band.label))
    for index, series in enumerate(panel.series):
        if panel.kind == "columns":
            _columns(axes, series, index)
        elif series.dots:
            axes.plot(_numbers(series.x), _numbers(series.y), "o", color="black", ms=4, label=printable(series.label))
        else:
            x, y, label = _numbers(series.x), _numbers(series.y), printable(series.label)
            style = "steps-post" if panel.kind == "steps" else "default"
            axes.plot(x, y, _DASHES[index % len(_DASHES)], color="black", linewidth=1.2, drawstyle=style, label=label)
    for point in panel.points:
        _point(axes, point)
    for index, rule in enumerate(_numbers(panel.rules)):
        axes.axvline(rule, color="0.3", linestyle=(0, (2, 3)), linewidth=0.8, label="" if index else panel.rule_label)
    for index, level in enumerate(panel.levels):
        axes.axhline(level, color="0.3", linestyle="-.", linewidth=0.8, label="" if index else panel.level_label)


def _spreads(axes: Axes, panel: Panel) -> None:
    for index, spread in enumerate(panel.spreads):
        p10, p25, p50, p75, p90 = _numbers(spread.percentiles)
        axes.plot([p10, p90], [index, index], "-|", color="black", linewidth=0.9, zorder=1)
        axes.barh(index, p75 - p25, 0.45, p25, color="0.8", edgecolor="black", linewidth=0.6, zorder=2)
        axes.plot(
            [p50, p50], [index - 0.225, index + 0.225], color="black", linewidth=2, solid_capstyle="butt", zorder=3
        )
    axes.use_sticky_edges = False
    axes.set_yticks(range(len(panel.spreads)), [printable(spread.label) for spread in panel.spreads])
    axes.set_ylim(len(panel.spreads) - 0.5, -0.5)


def _grid(axes: Axes, panel: Panel) -> None:
    """The hatched ground shows through where there is no value."""
    x, values = _numbers(panel.series[0].x), np.array([_numbers(series.y) for series in panel.series])
    edges, rows = np.append(x - 0.5, x[-1] + 0.5), np.arange(len(values) + 1)
    ground = {"facecolor": "white", "edgecolor": "0.45", "hatch": "////", "linewidth": 0, "zorder": 0}
    axes.fill_between(edges[[0, -1]], 0, len(values), **ground)  # type: ignore[arg-type]
    most = max(float(np.nanmax(values)), 1)
    shades = LinearSegmentedColormap.from_list("shades", ["0.96", "0"])
    cells = axes.pcolormesh(edges, rows, np.ma.masked_invalid(values), cmap=shades, vmin=0, vmax=most)
    below, at = np.nonzero(np.nan_to_num(values) < 0)
    axes.plot(x[at], below + 0.5, "_", color="black", ms=3)
    axes.set(ylim=(len(values), 0), xlim=edges[[0, -1]], yticks=rows[:: max(len(values) // 4, 1)])
    axes.set(xlabel=printable(panel.x_label), ylabel=printable(panel.y_label), title=printable(panel.title))
    axes.figure.colorbar(cells, ax=axes, label=printable(panel.level_label), fraction=0.04, pad=0.02)
    _date_axis(axes, x)


def _date_axis(axes: Axes, dates: Floats) -> None:
    """Ticks on whole weeks from the first date, so that they fall on weekly columns and never crowd."""
    days = dates.max() - dates.min()
    step = np.ceil(days / 8 / 7) * 7 if days > 13 else 2
    axes.set_xticks(
        ticks := np.arange(dates.min(), dates.max() + 1, step), [day(dt.date.fromordinal(int(t))) for t in ticks]
    )


def _draw(axes: Axes, panel: Panel) -> None:
    commas = FuncFormatter(lambda value, _: f"{value:,.10g}")
    x: list[Any] = [value for spread in panel.spreads for value in spread.percentiles]
    if panel.kind == "spreads":
        _spreads(axes, panel)
    else:
        (_grouped if panel.kind in ("bars", "points") else _continuous)(axes, panel)
        x = [value for series in panel.series for value in series.x]
        x += [value for band in panel.bands for value in band.x] + [point.x for point in panel.points]
        counts = all(isinstance(value, int) for series in panel.series for value in series.y)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=counts, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(commas)
        if panel.kind != "points":
            axes.set_ylim(bottom=0)
    if isinstance(x[0], dt.date):
        _date_axis(axes, _numbers(x))
    elif panel.by_year:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:.0f}")
    elif not isinstance(x[0], str):
        axes.xaxis.set_major_formatter(commas)
    axes.set(xlabel=printable(panel.x_label), ylabel=printable(panel.y_label), title=printable(panel.title))
    named_lines = (panel.rules and panel.rule_label) or (panel.levels and panel.level_label)
    if len(panel.series) > 1 or named_lines or panel.bands or panel.points:
        # Above the plot, a legend can never cover the data.
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0.1, columnspacing=1.2)
        entries = len(axes.get_legend_handles_labels()[1])
        axes.set_title(printable(panel.title), pad=6 + _LEGEND_ROW * math.ceil(entries / 3) if panel.title else None)


def _grey_png(canvas: FigureCanvasAgg) -> bytes:
    """One channel of grey is a quarter of the work, and of the file, that matplotlib's own four would be."""
    (pixels, size), data = canvas.print_to_buffer(), io.BytesIO()  # type: ignore[no-untyped-call]
    grey = Image.frombuffer("RGBA", size, pixels).getchannel("G")
    grey.save(data, "png", dpi=(DPI, DPI), compress_level=1)
    return data.getvalue()


def render(chart: Chart) -> dict[str, bytes]:
    """The chart as PNG and as SVG, by suffix."""
    rows = max((len(panel.spreads) for panel in chart.panels), default=0)
    height = min(0.8 + 0.35 * rows if rows else 1.3 + 1.7 * len(chart.panels), 8.0)
    if any(panel.bands for panel in chart.panels):
        height = max(height, 3.8)
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # a glyph that the font lacks is no reason to stop
        figure = Figure((WIDTH_INCHES, height), DPI)
        canvas, stack = FigureCanvasAgg(figure), figure.subplots(len(chart.panels), squeeze=False)[:, 0]
        for axes, panel in zip(stack, chart.panels, strict=True):
            (_grid if panel.kind == "grid" else _draw)(axes, panel)
            if axes is not stack[-1] and panel.x_label == chart.panels[-1].x_label:
                axes.set_xlabel("")
        figure.tight_layout(pad=0.5, h_pad=1.2)
        figure.set_layout_engine(None)
        png, svg = _grey_png(canvas), io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return {"png": png, "svg": svg.getvalue()}
