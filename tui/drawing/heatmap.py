"""A heatmap in shaded characters, which read the same with or without colour."""

import math

import numpy as np
from rich.text import Text

from fncore.basics.arrays import Array, ratio
from fncore.basics.charts import Heatmap
from fncore.basics.wording import number
from tui.drawing.trim import fitted

SHADES = "·░▒▓█"


def draw_heatmap(chart: Heatmap, width: int, height: int) -> list[Text]:
    return _shaded(chart, width, height) if chart.text is None else _written(chart, width)


def _written(chart: Heatmap, width: int) -> list[Text]:
    assert chart.text is not None
    longest = max(len(text) for row in (chart.columns, *chart.text) for text in row)
    margin = min(max(map(len, chart.rows)), width // 3 + 2)
    cell = max(longest + 1, min(8, (width - margin) // len(chart.columns)))
    heading = [fitted(name, cell, "bold", right=True) for name in chart.columns]
    lines = [Text.assemble(fitted(chart.x_label, margin, "dim", right=True), *heading)]
    for name, texts, values in zip(chart.rows, chart.text, chart.values, strict=True):
        cells = [
            fitted(text, cell, _style(value / chart.scale[1]), right=True)
            for text, value in zip(texts, values, strict=True)
        ]
        lines.append(Text.assemble(fitted(name, margin, right=True), *cells))
    return lines


def _style(share: float) -> str:
    if math.isnan(share):
        return "dim"
    if share == 0:
        return "bold green"
    return ("red" if share > 0 else "blue") if abs(share) > 0.25 else ""


def _shaded(chart: Heatmap, width: int, height: int) -> list[Text]:
    rows = min(len(chart.rows), max(2, height - 2))
    columns = min(width - 6, 2 * rows)  # a character is twice as tall as it is wide
    values = _resample(_resample(chart.values, rows).T, columns).T
    defined = values[np.isfinite(values)]
    low, high = chart.limits or (
        (defined.min(), defined.max()) if defined.size else (np.nan, np.nan)
    )
    levels = np.clip(ratio(values - low, high - low, empty=1) * len(SHADES), 0, len(SHADES) - 1)
    lines = [
        Text.assemble(
            fitted(chart.rows[index * len(chart.rows) // rows], 4, "dim", right=True),
            " ",
            "".join(
                " " if np.isnan(value) else SHADES[int(level)]
                for value, level in zip(*row, strict=True)
            ),
        )
        for index, row in enumerate(zip(values, levels, strict=True))
    ]
    axis = f"     {chart.columns[0]}{chart.x_label:^{max(1, columns - 4)}}{chart.columns[-1]}"
    key = f"     {number(low, 3)} {SHADES} {number(high, 3)}; blank is undefined"
    return [*lines, Text(axis, "dim"), Text(key)]


def _resample(values: Array, count: int) -> Array:
    """`count` rows, each the mean of the defined values that it covers."""
    starts, defined = np.arange(count) * len(values) // count, np.isfinite(values)
    sums = np.add.reduceat(np.where(defined, values, 0), starts)
    return ratio(sums, np.add.reduceat(defined.astype(int), starts))
