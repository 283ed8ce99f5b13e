"""Charts as PNG, SVG or PDF files, through the `figures` extra."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.charts import Chart, Heatmap, Plot, Series
from fncore.basics.errors import InputError, import_extra
from fncore.runs.reporting.export import write_file

FORMATS = ("png", "svg", "pdf")
MARKERS = "os^Dv<>ph"
MOST_TICKS = 40


def write_figure(chart: Chart, path: Path) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise InputError(f"A chart's file name ends in .png, .svg or .pdf, not {path.name!r}.")
    matplotlib = import_extra("matplotlib", "figures", "Saving a chart")
    from matplotlib.figure import Figure

    tall = isinstance(chart, Heatmap) and len(chart.rows) > 20
    content = io.BytesIO()
    with matplotlib.rc_context({"font.size": 9}):
        figure = Figure(figsize=(7, 7 if tall else 4.6), layout="constrained")
        axes = figure.subplots()
        if isinstance(chart, Heatmap):
            _draw_heatmap(axes, chart)
        else:
            _draw_plot(axes, chart)
        axes.set(title=_text(chart.title), xlabel=_text(chart.x_label), ylabel=_text(chart.y_label))
        if chart.caption:
            figure.supxlabel(_text(chart.caption), fontsize=8, wrap=True)
        figure.savefig(content, format=kind, dpi=200)
    write_file(path, content.getvalue())


def _text(text: str) -> str:
    """Matplotlib would read text between dollar signs as a formula."""
    return text.replace("$", r"\$")


def _draw_plot(axes: Any, plot: Plot) -> None:
    for index, series in enumerate(plot.series):
        shade = index if series.shade is None else series.shade
        _draw_series(axes, series, f"C{shade % 10}", MARKERS[shade % len(MARKERS)])
    for axis, log, set_scale in (
        ("x", plot.log_x, axes.set_xscale),
        ("y", plot.log_y, axes.set_yscale),
    ):
        if log and any((getattr(series, axis) > 0).any() for series in plot.series):
            set_scale("log", nonpositive="mask")
    if plot.spatial:
        axes.set_aspect("equal")
    if any(series.label for series in plot.series):
        axes.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_series(axes: Any, series: Series, color: str, marker: str) -> None:
    x, y, label = series.x, series.y, _text(series.label) or None
    if series.style == "segments":
        axes.plot(x.reshape(-1, 2).T, y.reshape(-1, 2).T, color="0.7", linewidth=0.5, zorder=0)
    elif series.style == "dots":
        axes.plot(x, y, ".", color=color, markersize=2, label=label)
    elif series.style == "steps":
        axes.step(x, y, where="mid", color=color, label=label)
    elif series.style == "line":
        axes.plot(x, y, color=color, linewidth=1, label=label)
    else:
        line = "-" if series.style == "curve" else "none"
        style = {"color": color, "marker": marker, "markersize": 5}
        face = color if series.filled is None else "white"
        axes.plot(x, y, linestyle=line, linewidth=1, markerfacecolor=face, label=label, **style)
        if series.error is not None:
            axes.errorbar(x, y, series.error, fmt="none", color=color, capsize=2, zorder=1)
        if series.filled is not None:
            axes.plot(x[series.filled], y[series.filled], linestyle="none", **style)


def _draw_heatmap(axes: Any, chart: Heatmap) -> None:
    low, high = chart.scale
    image = axes.imshow(
        chart.values, "RdBu_r" if chart.two_sided else "viridis", vmin=low, vmax=high, aspect="auto"
    )
    if chart.text is None:
        axes.figure.colorbar(image)
    for set_ticks, names in ((axes.set_xticks, chart.columns), (axes.set_yticks, chart.rows)):
        step = 1 if len(names) <= MOST_TICKS else -(-len(names) // 20)
        set_ticks(range(0, len(names), step), [_text(name) for name in names[::step]])
    if sum(map(len, chart.columns)) > 70:
        axes.tick_params("x", labelrotation=90)
    for (row, column), text in np.ndenumerate(np.array(chart.text or [[]])):
        dark = abs(chart.values[row, column]) > 0.6 * high
        color = "white" if dark else "black"
        axes.text(column, row, _text(str(text)), ha="center", va="center", size=7, color=color)
