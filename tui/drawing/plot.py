"""A plot, drawn by plotext. Series differ by symbol as well as by colour."""

import math
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from rich.text import Text

from fncore.basics.arrays import Array
from fncore.basics.charts import Plot, Series
from tui.drawing.alphabet import ascii_only
from tui.drawing.text import one_line
from tui.drawing.trim import fitted, flow

COLORS = (6, 3, 5, 2, 4, 1)  # of the terminal's own eight
GREY = 8
MAX_NAME_LETTERS = 4  # of a name in a drawing
MIN_CELLS_PER_NAME = 24  # with fewer, names would hide the drawing
VALUE, BAR_LOW, BAR_HIGH = range(3)  # the rows that `_with_bars` returns
SOLID_SHADE = 1  # of the one kind of labelled segments that is not dotted
SYMBOLS = ("●○", "■□", "▲△", "◆◇", "▼▽", "★☆")  # filled, then open
ASCII_SYMBOLS = ("Oo", "Xx", "Vv", "Ss", "Zz", "Ww")
_FIGURE_LOCK = threading.Lock()  # plotext has one, and it is global


@dataclass(frozen=True)
class _Axis:
    """The limits of an axis, which are base-10 logarithms if `log`."""

    low: float
    high: float
    log: bool

    def ticks(self, max_ticks: int) -> tuple[list[float], list[str]]:
        """Return the positions and labels of ticks at round values.

        They are powers of ten on a wide log axis, and else steps of 1, 2 or 5 times a power of ten.
        """
        if self.log and math.floor(self.high) > math.ceil(self.low):
            powers = range(math.ceil(self.low), math.floor(self.high) + 1)
            kept = powers[:: math.ceil(len(powers) / max_ticks)]
            return list(kept), [f"{10.0**power:g}" for power in kept]
        low, high = (10**self.low, 10**self.high) if self.log else (self.low, self.high)
        rough_step = (high - low) / max_ticks
        unit = 10 ** math.floor(math.log10(rough_step))
        step = next(unit * size for size in (1, 2, 5, 10) if unit * size >= rough_step)
        values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        return [math.log10(v) if self.log else v for v in values], [f"{v:.6g}" for v in values]


def draw_plot(plot: Plot, width: int, height: int) -> list[Text]:
    """Draw a plot with its axis labels and legend as text, in `width` by `height` cells."""
    shades, legend = _shades(plot), legend_of(plot, width)
    if len(legend) > (max_lines := max(2, height // 3)):
        legend = [*legend[: max_lines - 1], Text("… the rest of the legend needs more room", "dim")]
    axis_labels = (
        [fitted(f"↑ {plot.y_label}   → {plot.x_label}", width, "dim")] if plot.x_label else []
    )
    xs = [_scaled(series.x, plot.log_x) for series in plot.series]
    ys = [_scaled(_with_bars(series), plot.log_y) for series in plot.series]
    if not any(np.isfinite(x + y[VALUE]).any() for x, y in zip(xs, ys, strict=True)):
        return [Text("Nothing to draw: there are no defined values.", "dim")]
    height -= len(legend) + len(axis_labels)
    width = min(width, 2 * height) if plot.spatial else width
    axes = _axis(xs, plot.log_x), _axis([y.ravel() for y in ys], plot.log_y)

    with _FIGURE_LOCK:
        import plotext  # slow, and the first screen can do without it

        plotext.terminal.limit(False, False)
        figure = plotext.figure
        figure.clear()
        figure.theme("colorless")
        figure.plot_size(width, height)
        for name, axis, max_ticks in zip("xy", axes, (width // 9, height // 2), strict=True):
            figure.ruler(name).lim(axis.low, axis.high)
            if plot.spatial:
                figure.ruler(name).frequency(0)
            else:
                figure.ruler(name).ticks(*axis.ticks(min(10, max(3, max_ticks))))
        for name, ticks in (("x", plot.x_ticks), ("y", plot.y_ticks)):
            if ticks:
                positions, labels = zip(*ticks, strict=True)
                figure.ruler(name).ticks(
                    list(positions), [one_line(label)[:12] for label in labels]
                )
        figure.axes(not plot.spatial)
        pen = _Pen(plotext, axes, (2 * width, 4 * height))
        for layer in (pen.lines, pen.marks):  # marks go last, so that no line hides one
            for series, shade, x, y in zip(plot.series, shades, xs, ys, strict=True):
                layer(series, shade, x, y)
        if len(plot.names) * MIN_CELLS_PER_NAME <= width * height:
            for name_x, name_y, name in plot.names:
                pen.write(name_x, name_y, name)
        body = Text.from_ansi(figure.build().string().rstrip("\n"))
    return [*body.split("\n"), *axis_labels, *legend]


def _with_bars(series: Series) -> Array:
    """Return a (3, points) array: each value, and the low and high ends of its error bar."""
    error = 0 if series.error is None else np.nan_to_num(series.error)
    return np.array([series.y, series.y - error, series.y + error], float)


def _scaled(values: Array, log: bool) -> Array:
    """Return the values as floats, or with `log` their base-10 logarithms (NaN unless positive)."""
    values = np.asarray(values, float)
    return np.log10(np.where(values > 0, values, np.nan)) if log else values


def _axis(arrays: list[Array], log: bool) -> _Axis:
    """Return the axis that spans all the finite values, widened if they are all the same."""
    values = np.concatenate(arrays)
    low, high = float(values[np.isfinite(values)].min()), float(values[np.isfinite(values)].max())
    if high - low <= 1e-9 * abs(high):
        margin = 0.1 * abs(high) or 1
        low, high = low - margin, high + margin
    return _Axis(low, high, log)


def _symbols(shade: int) -> str:
    """Return the filled and the open marker of a shade, as two characters."""
    return (ASCII_SYMBOLS if ascii_only() else SYMBOLS)[shade % len(SYMBOLS)]


def _is_dotted(series: Series) -> bool:
    """Return whether segments are dotted, so that labelled kinds differ without colour too."""
    return bool(series.label) and series.shade != SOLID_SHADE


def _color(series: Series, shade: int) -> int:
    """Return the terminal's colour number for a series: grey for segments that have no shade."""
    is_faint = series.style == "segments" and series.shade is None
    return GREY if is_faint else COLORS[shade % len(COLORS)]


def _shades(plot: Plot) -> list[int]:
    """Return each series' shade, which picks its colour and marker; by default, its index."""
    return [
        index if series.shade is None else series.shade for index, series in enumerate(plot.series)
    ]


def legend_of(plot: Plot, width: int) -> list[Text]:
    """Return the legend of a plot's labelled series, as lines at most `width` wide."""
    entries = []
    for series, shade in zip(plot.series, _shades(plot), strict=True):
        if series.label:
            symbol = {"line": "─", "theory": "╌", "dots": "·"}.get(series.style, _symbols(shade)[0])
            if series.style == "segments":
                symbol = "·" if _is_dotted(series) else "*" if ascii_only() else "─"
            color = f"color({_color(series, shade)})"
            entries.append(Text.assemble((symbol, color), " ", series.label))
    return flow(entries, width)


@dataclass(frozen=True)
class _Pen:
    """Draws series on plotext's global figure. Coordinates are already scaled as the axes are."""

    plotext: Any
    axes: tuple[_Axis, _Axis]
    resolution: tuple[int, int]  # braille dots across and down

    def lines(self, series: Series, shade: int, x: Array, y: Array) -> None:
        """Draw a series' lines, dots and error bars. `y` is (3, points), from `_with_bars`."""
        fine_marker, color = "." if ascii_only() else "braille", _color(series, shade)
        if series.style == "segments":
            self._segments(series, x, y[VALUE], color)
        elif series.style == "dots":
            self._scatter(x, y[VALUE], fine_marker, color)
        elif series.style == "theory":
            self._dashes(x, y[VALUE], fine_marker, color)
        elif series.style not in ("points", "cells"):
            self._join(x, y[VALUE], fine_marker, color)
        if series.style == "band":
            for edge in (y[BAR_LOW], y[BAR_HIGH]):
                self._dashes(x, edge, fine_marker, color)
            return
        for bar_x, low, high in zip(x, y[BAR_LOW], y[BAR_HIGH], strict=True):
            if high > low:  # only a point with an error bar
                self._join(np.array([bar_x, bar_x]), np.array([low, high]), "│", color)

    def marks(self, series: Series, shade: int, x: Array, y: Array) -> None:
        """Draw a series' filled and open markers. `y` is (3, points), from `_with_bars`."""
        if series.style in ("curve", "band", "points", "cells", "steps"):
            filled = np.ones(len(x), bool) if series.filled is None else series.filled
            for symbol, mask in zip(_symbols(shade), (filled, ~filled), strict=True):
                self._scatter(x[mask], y[VALUE][mask], symbol, COLORS[shade % len(COLORS)])

    def write(self, x: float, y: float, name: str) -> None:
        """Write the first letters of a point's name in place of its marker."""
        short = one_line(name)[:MAX_NAME_LETTERS].encode("ascii", "replace").decode()
        self.plotext.figure.draw(self.plotext.figure.text(x, y, short, alignment="center"))

    def _segments(self, series: Series, x: Array, y: Array, color: int) -> None:
        """Draw a solid or dotted segment between each pair of consecutive points."""
        steps = np.linspace(0, 1, 8 if _is_dotted(series) else max(self.resolution))[:, None]
        along_x, along_y = (v[::2] + steps * (v[1::2] - v[::2]) for v in (x, y))
        plain = "*" if series.shade == SOLID_SHADE else "."
        self._scatter(along_x.ravel(), along_y.ravel(), plain if ascii_only() else "braille", color)

    def _scatter(self, x: Array, y: Array, symbol: str, color: int) -> None:
        """Draw points, at most one for each screen dot, since plotext is slow by the point."""
        defined = np.isfinite(x + y)
        x, y = x[defined], y[defined]
        column, row = (
            ((values - axis.low) / (axis.high - axis.low) * dots).astype(int)
            for values, axis, dots in zip((x, y), self.axes, self.resolution, strict=True)
        )
        _, kept = np.unique(column * 2**20 + row, return_index=True)
        if len(kept):
            self.plotext.figure.draw(self._signal(x[kept], y[kept], symbol, color))

    def _join(self, x: Array, y: Array, symbol: str, color: int) -> None:
        """Draw a line through the defined points, thinned to about the screen's resolution."""
        defined = np.flatnonzero(np.isfinite(x + y))
        defined = defined[:: max(1, len(defined) // (2 * self.resolution[0]))]
        if len(defined):
            self.plotext.figure.draw(self._signal(x[defined], y[defined], symbol, color).lines())

    def _dashes(self, x: Array, y: Array, symbol: str, color: int) -> None:
        """Draw a dashed line through the defined points, three dots on and three off."""
        defined, axis = np.isfinite(x + y), self.axes[0]
        if defined.any():
            order = np.argsort(x[defined])
            along = np.linspace(axis.low, axis.high, self.resolution[0])
            along = along[np.arange(len(along)) % 6 < 3]
            heights = np.interp(along, x[defined][order], y[defined][order], np.nan, np.nan)
            self._scatter(along, heights, symbol, color)

    def _signal(self, x: Array, y: Array, symbol: str, color: int) -> Any:
        """Return plotext's object for these points, in this symbol and colour."""
        marker = self.plotext.marker(symbol, self.plotext.pixel(foreground=color))
        return self.plotext.figure.signal(x.tolist(), y.tolist(), marker=marker)
