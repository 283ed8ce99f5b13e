"""Charts as PNG, SVG or PDF files. Matplotlib is slow to import, so it is imported late."""

import dataclasses
import io
import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fncore.basics.charts import Chart, Heatmap, Panels, VerdictMap
from fncore.basics.errors import InputError
from fncore.runs.reporting.export import write_file
from fncore.runs.reporting.figure_parts import (
    MAX_COLUMNS_WITH_TEXT,
    draw_heatmap,
    draw_plot,
    draw_verdicts,
    escape_mathtext,
)

FORMATS = ("png", "svg", "pdf")
MAX_PIXELS = 2e8
TITLE_CHARS_PER_INCH, CAPTION_CHARS_PER_INCH = 11.5, 16
STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,  # TrueType, which journals ask for
}


@dataclass(frozen=True)
class FigureSize:
    """The size and resolution of a figure."""

    inches: tuple[float, float] | None = None  # by default, what suits the chart
    dpi: int = 200


def write_figure(chart: Chart, path: Path, look: FigureSize | None = None) -> None:
    """Write a chart to a PNG, SVG or PDF file, as the path's suffix says."""
    file_format = path.suffix.lower().lstrip(".")
    if file_format not in FORMATS:
        raise InputError(f"A chart's file name ends in .png, .svg or .pdf, not {path.name!r}.")
    write_file(path, render(chart, file_format, look or FigureSize()))


def render(chart: Chart, file_format: str, look: FigureSize) -> bytes:
    """Return the bytes of a chart in the format "png", "svg" or "pdf"."""
    import matplotlib

    content = io.BytesIO()
    with matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        make_figure(chart, look).savefig(content, format=file_format, dpi=look.dpi)
    return content.getvalue()


def make_figure(chart: Chart, look: FigureSize) -> Any:
    """Return a Matplotlib figure of any kind of chart, with its title and caption."""
    from matplotlib.figure import Figure

    width, height = look.inches or _natural_size(chart)
    if width * height * look.dpi**2 > MAX_PIXELS:
        raise InputError("That figure would have over 200 million pixels: lower --size or --dpi.")
    figure = Figure(figsize=(width, height), layout="constrained")
    if isinstance(chart, Panels):
        _draw_panels(figure, chart)
    elif isinstance(chart, VerdictMap):
        draw_verdicts(figure, chart)
    elif isinstance(chart, Heatmap):
        draw_heatmap(figure.subplots(), chart)
    else:
        axes = figure.subplots()
        draw_plot(axes, chart)
        if any(series.label for series in chart.series):
            axes.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    if chart.title:
        lines = textwrap.fill(chart.title, int(TITLE_CHARS_PER_INCH * width))
        figure.suptitle(escape_mathtext(lines), fontsize=10, fontweight="bold")
    if chart.caption:
        lines = textwrap.fill(chart.caption, int(CAPTION_CHARS_PER_INCH * width))
        figure.supxlabel(escape_mathtext(lines), fontsize=8)
    return figure


def _natural_size(chart: Chart) -> tuple[float, float]:
    """Return the (width, height) in inches that suits a chart."""
    if isinstance(chart, Panels):
        rows = math.ceil(len(chart.plots) / chart.columns)
        if rows == 1 and chart.columns == 2:
            return 9, 4.4
        return max(4.5, 1.2 + 2.3 * chart.columns), 1 + 2 * rows
    if isinstance(chart, VerdictMap):
        columns = sum(max(len(group.columns), 2) for group in chart.groups)
        inches_per_column = 0.62 if columns <= MAX_COLUMNS_WITH_TEXT else 0.3
        return min(max(6, 2.9 + inches_per_column * columns), 18), 1.9 + 0.18 * len(chart.rows)
    if isinstance(chart, Heatmap):
        return (7, 6) if len(chart.rows) > 12 else (7, 4.6)
    return (6, 5.4) if chart.spatial else (7.4, 4.4)


def _draw_panels(figure: Any, chart: Panels) -> None:
    """Draw a grid of lettered plots, with one legend and with axis labels only at its edges."""
    rows = math.ceil(len(chart.plots) / chart.columns)
    grid = figure.subplots(rows, chart.columns, sharey="row", squeeze=False)
    for index, (axes, plot) in enumerate(zip(grid.flat, chart.plots, strict=False)):
        row, column = divmod(index, chart.columns)
        x_label = plot.x_label if row == rows - 1 else ""
        y_label = textwrap.fill(plot.y_label, 26) if column == 0 else ""
        draw_plot(axes, dataclasses.replace(plot, x_label=x_label, y_label=y_label))
        name = textwrap.fill(plot.title, 28) if row == 0 else ""
        axes.set_title(escape_mathtext(f"({chr(ord('a') + index)}) {name}"), loc="left")
    grid[0, -1].legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
