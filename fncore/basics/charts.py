"""Charts as plain data. The terminal and Matplotlib each draw them their own way."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import unknown
from fncore.basics.usual_names import our_name


@dataclass(frozen=True)
class Series:
    """One set of marks. A point with NaN in it is not drawn.

    Styles: "curve" is a line through marks, "band" the same with its errors shaded, "line" a bare
    line, "theory" a dashed one for what was calculated and not measured, "points" marks alone,
    "cells" small marks, "dots" the smallest (for thousands of them), "steps" outline a histogram,
    and "segments" join the points in pairs, in grey unless they have a shade. A series with no
    label stays out of the legend.
    """

    label: str
    x: Array
    y: Array
    style: Literal[
        "curve", "band", "line", "theory", "points", "dots", "cells", "steps", "segments"
    ] = "curve"
    error: Array | None = None  # half the height of each error bar
    filled: Array | None = None  # which marks are filled; all of them if None
    shade: int | None = None  # series of one shade look alike; by default each has its own


@dataclass(frozen=True)
class Plot:
    """Series of marks on one pair of axes."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    spatial: bool = False  # a drawing: both axes share one scale, and need no numbers
    caption: str = ""
    y_ticks: Sequence[tuple[float, str]] = ()  # names in place of numbers
    x_ticks: Sequence[tuple[float, str]] = ()
    names: Sequence[tuple[float, float, str]] = ()  # beside points, where there is room for them


@dataclass(frozen=True)
class Panels:
    """Plots side by side, row by row. They have the same series, and so share a legend."""

    title: str
    plots: Sequence[Plot]
    columns: int
    caption: str = ""


@dataclass(frozen=True)
class Heatmap:
    """`values[row, column]` as shades, with the first row at the top. NaN is undefined."""

    title: str
    x_label: str
    y_label: str
    columns: Sequence[str]
    rows: Sequence[str]
    values: Array
    limits: tuple[float, float] | None = None  # limits either side of 0 give a two-sided scale
    text: Sequence[Sequence[str]] | None = None  # written in the cells, in the shape of `values`
    caption: str = ""
    value_label: str = ""

    @property
    def scale(self) -> tuple[float, float]:
        """The two ends of the colour scale: `limits`, or else the range of the values."""
        defined = self.values[np.isfinite(self.values)]
        return self.limits or ((defined.min(), defined.max()) if defined.size else (0, 1))

    @property
    def two_sided(self) -> bool:
        """Whether the colours diverge from 0."""
        return self.limits is not None and self.limits[0] < 0 < self.limits[1]


Sign = Literal["within", "high", "low", "unknown"]
SYMBOLS: dict[Sign, str] = {"within": "✓", "high": "▲", "low": "▼", "unknown": "?"}


@dataclass(frozen=True)
class Group:
    """Neighbouring columns of a verdict map."""

    label: str
    columns: Sequence[str]


@dataclass(frozen=True)
class VerdictMap:
    """A sign in each cell. Rows that have "within" come first."""

    title: str
    x_label: str
    groups: Sequence[Group]
    rows: Sequence[str]
    signs: Array  # (rows, the columns of all groups) of Sign
    legend: Mapping[Sign, str]
    text: Sequence[Sequence[str]] | None = None  # beside each sign, if there is room
    caption: str = ""


Chart = Plot | Panels | Heatmap | VerdictMap


@dataclass(frozen=True)
class View:
    """A family of charts: `draw` gets one option for each of the `choices`."""

    name: str
    draw: Callable[[Mapping[str, str]], Chart]
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    overlays: bool = False  # whether it is a plot that several runs can share

    def chart(self, chosen: Mapping[str, str] | None = None) -> Chart:
        """Draw with the `chosen` options, and the first option of every other choice."""
        picks = {choice: options[0] for choice, options in self.choices.items()}
        for choice, option in (chosen or {}).items():
            if choice not in self.choices:
                raise unknown(f"choice for the {self.name} chart", choice, self.choices)
            option = our_name(option, self.choices[choice])
            if option not in self.choices[choice]:
                raise unknown(choice, option, self.choices[choice])
            picks[choice] = option
        return self.draw(picks)


def graph_series(positions: Array, edges: Array) -> list[Series]:
    """Return the series that draw (edges, 2) pairs of nodes, from the first two coordinates."""
    ends = positions[edges.ravel().astype(int)]
    return [
        Series("", ends[:, 0], ends[:, 1], "segments"),
        Series("", positions[:, 0], positions[:, 1], "points", shade=0),
    ]
