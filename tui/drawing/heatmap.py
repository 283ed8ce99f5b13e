"""A heatmap: in colour where the terminal has enough, and else in shaded characters."""

import itertools
import math
import textwrap

import numpy as np
from rich.style import Style
from rich.text import Text

from fncore.basics.arrays import Array, ratio
from fncore.basics.charts import Heatmap
from fncore.basics.wording import number
from tui.drawing.alphabet import ascii_only
from tui.drawing.colors import color_at, full_color
from tui.drawing.text import one_line
from tui.drawing.trim import fitted

SHADES = "·░▒▓█"
COLOR_STEPS = 33
MARGIN = 5  # cells for the names of rows


def draw_heatmap(chart: Heatmap, width: int, height: int) -> list[Text]:
    """Draw a heatmap as lines of text: its cells' text if it has any, else colours or shades."""
    if chart.text is not None:
        return _draw_with_text(chart, width)
    return (
        _draw_colored(chart, width, height) if _in_color() else _draw_shaded(chart, width, height)
    )


def _in_color() -> bool:
    return full_color() and not ascii_only()


def _draw_with_text(chart: Heatmap, width: int) -> list[Text]:
    """Draw a heatmap as a table of its cells' text, each coloured by its value."""
    assert chart.text is not None
    longest = max(len(word) for name in chart.columns for word in name.split())
    longest = max(longest, *(len(text) for row in chart.text for text in row))
    margin = max(8, min(max(map(len, chart.rows)) + 1, width - (longest + 1) * len(chart.columns)))
    cell_width = max(2, min(longest + 2, (width - margin) // len(chart.columns)))
    headings = [textwrap.wrap(name, cell_width - 1)[::-1] for name in chart.columns]
    lines = [
        Text.assemble(
            " " * margin, *(fitted(word, cell_width, "bold", right=True) for word in words)
        )
        for words in itertools.zip_longest(*headings, fillvalue="")
    ][::-1]
    for name, texts, values in zip(chart.rows, chart.text, chart.values, strict=True):
        cells = [
            fitted(text, cell_width, _style(value / chart.scale[1]), right=True)
            for text, value in zip(texts, values, strict=True)
        ]
        lines.append(Text.assemble(fitted(f"{name} ", margin, right=True), *cells))
    return lines


def _style(scaled_value: float) -> str:
    """Return the style of a cell whose value is scaled to run from -1 to 1."""
    if math.isnan(scaled_value):
        return "dim"
    if _in_color():
        ink = "#ffffff" if abs(scaled_value) > 0.7 else "#000000"
        return f"{ink} on {color_at((1 + scaled_value) / 2, two_sided=True).name}"
    if abs(scaled_value) <= 0.25:
        return ""
    return "red" if scaled_value > 0 else "blue"


def _draw_shaded(chart: Heatmap, width: int, height: int) -> list[Text]:
    """Draw a heatmap in shaded block characters, for terminals with few colours."""
    rows = min(len(chart.rows), max(2, height - 2))
    scaled, low, high = _scaled_values(chart, rows, min(width - MARGIN - 1, 2 * rows))
    levels = np.clip(scaled * len(SHADES), 0, len(SHADES) - 1)
    body = [
        Text("".join(" " if np.isnan(level) else SHADES[int(level)] for level in row))
        for row in levels
    ]
    return _add_axes(chart, body, Text(SHADES), low, high)


def _draw_colored(chart: Heatmap, width: int, height: int) -> list[Text]:
    """Draw a heatmap in colour, with two square cells in each character.

    The upper cell is the foreground of a half block, and the lower cell is its background.
    """
    max_side = min(2 * max(2, height - 2), width - MARGIN - 1)
    side = max_side // len(chart.rows) * len(chart.rows) or max_side
    scaled, low, high = _scaled_values(chart, side, side)
    scale = [color_at(fraction) for fraction in np.linspace(0, 1, COLOR_STEPS)]
    levels = np.clip(scaled * (COLOR_STEPS - 1), 0, COLOR_STEPS - 1)
    colors = [[None if np.isnan(level) else scale[round(level)] for level in row] for row in levels]
    body = []
    for upper, lower in itertools.zip_longest(colors[::2], colors[1::2], fillvalue=[None] * side):
        line = Text()
        for top, bottom in zip(upper, lower, strict=True):
            if top:
                line.append("▀", Style(color=top, bgcolor=bottom))
            else:
                line.append("▄" if bottom else " ", Style(color=bottom))
        body.append(line)
    color_bar = Text.assemble(*(("█", Style(color=color)) for color in scale[:: COLOR_STEPS // 8]))
    return _add_axes(chart, body, color_bar, low, high)


def _scaled_values(chart: Heatmap, rows: int, columns: int) -> tuple[Array, float, float]:
    """Resample the values to (rows, columns), scaled from 0 to 1, with what 0 and 1 stand for."""
    values = _resample(_resample(chart.values, rows).T, columns).T
    defined = values[np.isfinite(values)]
    low, high = chart.limits or ((defined.min(), defined.max()) if defined.size else (np.nan,) * 2)
    return np.where(np.isnan(values), np.nan, ratio(values - low, high - low, empty=1)), low, high


def _add_axes(
    chart: Heatmap, body: list[Text], color_bar: Text, low: float, high: float
) -> list[Text]:
    """Add the names of rows, the x axis and the colour bar to a heatmap's lines."""
    lines, last_named_row = [], None
    for index, line in enumerate(body):
        row = index * len(chart.rows) // len(body)
        name = "" if row == last_named_row else chart.rows[row]
        last_named_row = row
        lines.append(Text.assemble(fitted(name, MARGIN, "dim", right=True), " ", line))
    first, last, indent = chart.columns[0], chart.columns[-1], " " * (MARGIN + 1)
    between = max(1, body[0].cell_len - len(first) - len(last))
    axis = Text(one_line(f"{indent}{first}{chart.x_label:^{between}}{last}"), "dim")
    scale = Text.assemble(
        indent, f"{number(low, 3)} ", color_bar, f" {number(high, 3)}; blank: undefined"
    )
    return [*lines, axis, scale]


def _resample(values: Array, count: int) -> Array:
    """Resample an array to `count` rows, each the mean of the defined values that it covers."""
    starts, defined = np.arange(count) * len(values) // count, np.isfinite(values)
    sums = np.add.reduceat(np.where(defined, values, 0), starts)
    return ratio(sums, np.add.reduceat(defined.astype(int), starts))
