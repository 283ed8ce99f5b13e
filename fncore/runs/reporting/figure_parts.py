"""Drawing each kind of chart on Matplotlib's axes."""

import itertools
import math
import textwrap
from typing import Any

import numpy as np

from fncore.basics.charts import SYMBOLS, Heatmap, Plot, Series, VerdictMap

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv<>ph"
MAX_TICKS = 40
LEGEND_WIDTH_CHARS = 30
MAX_COLUMNS_WITH_TEXT = 8
FILLS = {"within": "#8fd3b6", "high": "#f4b98f", "low": "#a6cde8", "unknown": "#f0f0f0"}


def escape_mathtext(text: str) -> str:
    """Escape dollar signs, between which Matplotlib would read text as a formula."""
    return text.replace("$", r"\$")


def draw_plot(axes: Any, plot: Plot) -> None:
    """Draw a plot's series, ticks, point names and axis labels on Matplotlib axes."""
    for index, series in enumerate(plot.series):
        shade = index if series.shade is None else series.shade
        _draw_series(axes, series, COLORS[shade % len(COLORS)], MARKERS[shade % len(MARKERS)])
    if plot.log_x and any((series.x > 0).any() for series in plot.series):
        axes.set_xscale("log", nonpositive="mask")
    if plot.log_y and any((series.y > 0).any() for series in plot.series):
        axes.set_yscale("log", nonpositive="mask")
    for set_ticks, ticks in ((axes.set_xticks, plot.x_ticks), (axes.set_yticks, plot.y_ticks)):
        if ticks:
            set_ticks(
                [position for position, _ in ticks], [escape_mathtext(name) for _, name in ticks]
            )
    for x, y, name in plot.names:
        axes.annotate(escape_mathtext(name), (x, y), (4, 4), textcoords="offset points", size=7)
    if plot.spatial:
        axes.set_aspect("equal")
        axes.set_axis_off()
    axes.set(xlabel=escape_mathtext(plot.x_label), ylabel=escape_mathtext(plot.y_label))


def _draw_series(axes: Any, series: Series, color: str, marker: str) -> None:
    """Draw one series in its style, with its error bars or band."""
    x, y = series.x, series.y
    # Matplotlib leaves a label that starts with "_" out of the legend, so lead with nothing.
    label = (
        "\u200b" + escape_mathtext(textwrap.fill(series.label, LEGEND_WIDTH_CHARS))
        if series.label
        else None
    )
    if series.style == "segments":
        # A point of NaN after each pair breaks the line between segments.
        segments = np.column_stack(
            [x[::2], y[::2], x[1::2], y[1::2], np.full((len(x) // 2, 2), np.nan)]
        )
        color, width = ("0.6", 0.6) if series.shade is None else (color, 1.2)
        dashes = "--" if (series.shade or 0) > 1 else "-"
        axes.plot(*segments.reshape(-1, 2).T, dashes, color=color, lw=width, zorder=0, label=label)
    elif series.style == "dots":
        axes.plot(x, y, ".", color=color, markersize=2, label=label)
    elif series.style == "cells":
        axes.plot(x, y, marker, color=color, markersize=2.6, markeredgewidth=0, label=label)
    elif series.style == "steps":
        axes.step(x, y, where="mid", color=color, label=label)
    elif series.style in ("line", "theory"):
        dashes = "--" if series.style == "theory" else "-"
        axes.plot(x, y, dashes, color=color, linewidth=1, label=label)
    else:
        line = "none" if series.style == "points" else "-"
        style = {"color": color, "marker": marker, "markersize": 5}
        face = color if series.filled is None else "white"
        axes.plot(x, y, linestyle=line, linewidth=1, markerfacecolor=face, label=label, **style)
        if series.error is not None and series.style == "band":
            axes.fill_between(x, y - series.error, y + series.error, color=color, alpha=0.2, lw=0)
        elif series.error is not None:
            axes.errorbar(x, y, series.error, fmt="none", color=color, capsize=2, zorder=1, lw=0.8)
        if series.filled is not None:
            axes.plot(x[series.filled], y[series.filled], linestyle="none", **style)


def draw_heatmap(axes: Any, chart: Heatmap) -> None:
    """Draw a heatmap on Matplotlib axes, with text in its cells or else a colour bar."""
    low, high = chart.scale
    colormap = "RdBu_r" if chart.two_sided else "viridis"
    aspect = "auto" if chart.text else "equal"
    image = axes.imshow(chart.values, colormap, vmin=low, vmax=high, aspect=aspect)
    if chart.text is None:
        axes.figure.colorbar(image, label=escape_mathtext(chart.value_label))
    for set_ticks, names in ((axes.set_xticks, chart.columns), (axes.set_yticks, chart.rows)):
        step = 1 if len(names) <= MAX_TICKS else math.ceil(len(names) / 20)
        set_ticks(range(0, len(names), step), [escape_mathtext(name) for name in names[::step]])
    if sum(len(name) + 1 for name in chart.columns) > 70:
        axes.tick_params("x", labelrotation=90)
    for (row, column), text in np.ndenumerate(np.array(chart.text or [[]])):
        color = "white" if abs(chart.values[row, column]) > 0.6 * high else "black"
        axes.text(
            column, row, escape_mathtext(str(text)), ha="center", va="center", size=8, color=color
        )
    axes.set(xlabel=escape_mathtext(chart.x_label), ylabel=escape_mathtext(chart.y_label))


def draw_verdicts(figure: Any, chart: VerdictMap) -> None:
    """Draw a verdict map on a Matplotlib figure, with one set of axes for each group of columns."""
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    sizes = [len(group.columns) for group in chart.groups]
    row_of_axes = figure.subplots(1, len(sizes), sharey=True, squeeze=False, width_ratios=sizes)[0]
    cell_texts = chart.text if sum(sizes) <= MAX_COLUMNS_WITH_TEXT else None
    inches_per_column = (figure.get_figwidth() - 2.6) / sum(sizes)
    starts = itertools.accumulate(sizes, initial=0)
    for axes, group, start in zip(row_of_axes, chart.groups, starts, strict=False):
        signs = chart.signs[:, start : start + len(group.columns)]
        colors = [[to_rgb(FILLS[sign]) for sign in row] for row in signs]
        axes.pcolormesh(np.array(colors), edgecolors="white", linewidth=0.8)
        for (row, column), sign in np.ndenumerate(signs):
            text = SYMBOLS[sign] + (f" {cell_texts[row][start + column]}" if cell_texts else "")
            axes.text(column + 0.5, row + 0.55, text, ha="center", va="center", size=6.5)
        axes.set_xticks(np.arange(len(group.columns)) + 0.5, group.columns, size=7.5)
        label_width = max(6, int(13 * inches_per_column * len(group.columns)))
        label = textwrap.fill(group.label, label_width, break_long_words=False)
        axes.set_title(escape_mathtext(label), size=8)
        axes.set_xlabel(escape_mathtext(chart.x_label))
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    row_of_axes[0].set_yticks(np.arange(len(chart.rows)) + 0.5, chart.rows, size=8)
    row_of_axes[0].invert_yaxis()
    handles = [
        Patch(color=FILLS[sign], label=f"{SYMBOLS[sign]} {meaning}")
        for sign, meaning in chart.legend.items()
    ]
    figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize=8)
