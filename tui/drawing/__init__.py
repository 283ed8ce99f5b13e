"""Charts as terminal text."""

import dataclasses
import itertools
import math

from rich.text import Text

from fncore.basics.charts import Chart, Heatmap, Panels, VerdictMap
from tui.drawing.alphabet import ascii_only, to_ascii
from tui.drawing.heatmap import draw_heatmap
from tui.drawing.plot import draw_plot, legend_of
from tui.drawing.trim import fitted, wrap
from tui.drawing.verdicts import draw_verdicts

PANEL_WIDTH, PANEL_HEIGHT = 25, 10  # the smallest size at which a plot can be read


def draw(chart: Chart, width: int, height: int, scrolls: bool = True) -> Text:
    """Draw any kind of chart as text, at most `width` cells wide.

    If the widget `scrolls`, maps and panels can be taller than `height` lines.
    """
    width, height = max(width, 20), max(height, 7)
    title = wrap(Text(chart.title, "bold"), width)[:1]
    caption = wrap(Text(chart.caption, "dim"), width) if chart.caption and height > 12 else []
    body_height = height - len(title) - len(caption)
    if isinstance(chart, VerdictMap):
        body = draw_verdicts(chart, width, None if scrolls else height - 1)
        lines = [*title, *body, *(caption if scrolls else [])]
    elif isinstance(chart, Heatmap):  # the caption is its key, so it goes where scrolling starts
        lines = [*title, *caption, *draw_heatmap(chart, width, body_height)]
    elif isinstance(chart, Panels):
        lines = [*title, *_panels(chart, width, body_height), *caption]
    else:
        lines = [*title, *draw_plot(chart, width, body_height), *caption]
    return in_alphabet(Text("\n", no_wrap=True, overflow="crop").join(lines))


def in_alphabet(text: Text) -> Text:
    """Convert the text to ASCII in place if the terminal needs that, and return it."""
    if ascii_only():
        text.plain = to_ascii(text.plain)
    return text


def _panels(chart: Panels, width: int, height: int) -> list[Text]:
    """Draw plots in a grid under one legend, or in a single column if the grid is too wide."""
    columns = chart.columns if chart.columns * PANEL_WIDTH <= width else 1
    lines = legend_of(chart.plots[0], width)
    rows = math.ceil(len(chart.plots) / columns)
    panel_width, panel_height = (
        width // columns - 1,
        max(PANEL_HEIGHT, (height - len(lines)) // rows),
    )
    for first in range(0, len(chart.plots), columns):
        plots = chart.plots[first : first + columns]
        lines.append(fitted(f"↑ {plots[0].y_label}   → {plots[0].x_label}", width, "bold"))
        drawn = []
        for plot in plots:
            unlabelled = [dataclasses.replace(series, label="") for series in plot.series]
            unlabelled_plot = dataclasses.replace(plot, series=unlabelled, x_label="")
            heading = [fitted(plot.title, panel_width)] if plot.title else []
            drawn.append(
                [
                    *heading,
                    *draw_plot(unlabelled_plot, panel_width, panel_height - 1 - len(heading)),
                ]
            )
        for parts in itertools.zip_longest(*drawn, fillvalue=Text()):
            for part in parts:
                part.align("left", panel_width)
            lines.append(Text(" ").join(parts))
    return lines
