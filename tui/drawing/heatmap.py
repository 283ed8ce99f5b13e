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
MARGIN = 5


def draw_heatmap(chart: Heatmap, width: int, height: int) -> list[Text]:
    if chart.text is not None:
        return _written(chart, width)
    return _colored(chart, width, height) if _in_color() else _shaded(chart, width, height)


def _in_color() -> bool:
    return full_color() and not ascii_only()


def _written(chart: Heatmap, width: int) -> list[Text]:
    assert chart.text is not None
    longest = max(len(word) for name in chart.columns for word in name.split())
    longest = max(longest, *(len(text) for row in chart.text for text in row))
    margin = max(8, min(max(map(len, chart.rows)) + 1, width - (longest + 1) * len(chart.columns)))
    cell = max(2, min(longest + 2, (width - margin) // len(chart.columns)))
    headings = [textwrap.wrap(name, cell - 1)[::-1] for name in chart.columns]
    lines = [
        Text.assemble(" " * margin, *(fitted(word, cell, "bold", right=True) for word in words))
        for words in itertools.zip_longest(*headings, fillvalue="")
    ][::-1]
    for name, texts, values in zip(chart.rows, chart.text, chart.values, strict=True):
        cells = [
            fitted(text, cell, _style(value / chart.scale[1]), right=True)
            for text, value in zip(texts, values, strict=True)
        ]
        lines.append(Text.assemble(fitted(f"{name} ", margin, right=True), *cells))
    return lines


def _style(share: float) -> str:
    """`share` runs from -1 to 1."""
    if math.isnan(share):
        return "dim"
    if _in_color():
        ink = "#ffffff" if abs(share) > 0.7 else "#000000"
        return f"{ink} on {color_at((1 + share) / 2, two_sided=True).name}"
    if abs(share) <= 0.25:
        return ""
    return "red" if share > 0 else "blue"


def _shaded(chart: Heatmap, width: int, height: int) -> list[Text]:
    rows = min(len(chart.rows), max(2, height - 2))
    shares, low, high = _shares(chart, rows, min(width - MARGIN - 1, 2 * rows))
    levels = np.clip(shares * len(SHADES), 0, len(SHADES) - 1)
    body = [Text("".join(" " if np.isnan(v) else SHADES[int(v)] for v in row)) for row in levels]
    return _framed(chart, body, Text(SHADES), low, high)


def _colored(chart: Heatmap, width: int, height: int) -> list[Text]:
    """A character is two square cells: its upper half in the ink, its lower in the background."""
    most = min(2 * max(2, height - 2), width - MARGIN - 1)
    side = most // len(chart.rows) * len(chart.rows) or most
    shares, low, high = _shares(chart, side, side)
    scale = [color_at(share) for share in np.linspace(0, 1, COLOR_STEPS)]
    levels = np.clip(shares * (COLOR_STEPS - 1), 0, COLOR_STEPS - 1)
    colors = [[None if np.isnan(v) else scale[round(v)] for v in row] for row in levels]
    body = []
    for upper, lower in itertools.zip_longest(colors[::2], colors[1::2], fillvalue=[None] * side):
        line = Text()
        for top, bottom in zip(upper, lower, strict=True):
            if top:
                line.append("▀", Style(color=top, bgcolor=bottom))
            else:
                line.append("▄" if bottom else " ", Style(color=bottom))
        body.append(line)
    key = Text.assemble(*(("█", Style(color=color)) for color in scale[:: COLOR_STEPS // 8]))
    return _framed(chart, body, key, low, high)


def _shares(chart: Heatmap, rows: int, columns: int) -> tuple[Array, float, float]:
    """The values at that size, from 0 to 1, and what 0 and 1 stand for."""
    values = _resample(_resample(chart.values, rows).T, columns).T
    defined = values[np.isfinite(values)]
    low, high = chart.limits or ((defined.min(), defined.max()) if defined.size else (np.nan,) * 2)
    return np.where(np.isnan(values), np.nan, ratio(values - low, high - low, empty=1)), low, high


def _framed(chart: Heatmap, body: list[Text], key: Text, low: float, high: float) -> list[Text]:
    lines, named = [], None
    for index, line in enumerate(body):
        row = index * len(chart.rows) // len(body)
        name, named = "" if row == named else chart.rows[row], row
        lines.append(Text.assemble(fitted(name, MARGIN, "dim", right=True), " ", line))
    first, last, indent = chart.columns[0], chart.columns[-1], " " * (MARGIN + 1)
    between = max(1, body[0].cell_len - len(first) - len(last))
    axis = Text(one_line(f"{indent}{first}{chart.x_label:^{between}}{last}"), "dim")
    scale = Text.assemble(
        indent, f"{number(low, 3)} ", key, f" {number(high, 3)}; blank: undefined"
    )
    return [*lines, axis, scale]


def _resample(values: Array, count: int) -> Array:
    """`count` rows, each the mean of the defined values that it covers."""
    starts, defined = np.arange(count) * len(values) // count, np.isfinite(values)
    sums = np.add.reduceat(np.where(defined, values, 0), starts)
    return ratio(sums, np.add.reduceat(defined.astype(int), starts))
