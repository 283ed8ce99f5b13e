"""Arrays whose axes have names, and whose entries along each axis have labels.

xarray does this and much more, but it brings pandas, whose import would slow every start.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fncore.basics.arrays import Array

Labels = Sequence[Any]


@dataclass(frozen=True, eq=False)
class Labelled:
    """An array that is read by name: `measures.at(estimator="coherence", measure="modularity")`."""

    values: Array
    axes: Mapping[str, Labels]  # the labels along each axis, in the order of the array's axes

    def __post_init__(self) -> None:
        shape = tuple(map(len, self.axes.values()))
        if self.values.shape != shape:
            raise ValueError(f"The axes {list(self.axes)} are {shape}, not {self.values.shape}.")

    def select(self, **labels: Any) -> "Labelled":
        """Return the part with these labels. One label removes its axis, and a list keeps it."""
        values, axes = self.values, dict(self.axes)
        for name, wanted in labels.items():
            axis, known = list(axes).index(name), list(axes[name])
            index: int | list[int]
            if isinstance(wanted, list):
                index, axes[name] = [known.index(label) for label in wanted], wanted
            else:
                index = known.index(wanted)
                del axes[name]
            values = values[(slice(None),) * axis + (index, ...)]
        return Labelled(values, axes)

    def at(self, **labels: Any) -> Array:
        """Return the plain values of `select`."""
        return self.select(**labels).values

    def first(self, axis: str) -> "Labelled":
        """Return the part at the first label of one axis."""
        return self.select(**{axis: self.axes[axis][0]})

    def split(self, axis: str) -> dict[Any, Array]:
        """Return the plain values at each label of one axis."""
        return {label: self.at(**{axis: label}) for label in self.axes[axis]}

    def mean(self, axis: str) -> "Labelled":
        """Average over one axis. The mean is NaN if any of its values is."""
        others = {name: labels for name, labels in self.axes.items() if name != axis}
        return Labelled(np.asarray(self.values.mean(axis=list(self.axes).index(axis))), others)

    def ordered(self, *axes: str) -> Array:
        """Return the plain values, with all their axes in this order."""
        return self.values.transpose([list(self.axes).index(name) for name in axes])

    def repeated_over(self, axes: Mapping[str, Labels]) -> "Labelled":
        """Broadcast to `axes`, which include this array's, by repeating it along the others."""
        in_order = self.ordered(*(name for name in axes if name in self.axes))
        new_axes = [index for index, name in enumerate(axes) if name not in self.axes]
        shape = tuple(map(len, axes.values()))
        return Labelled(np.broadcast_to(np.expand_dims(in_order, new_axes), shape), axes)

    def with_values(self, values: Array) -> "Labelled":
        """Put other values on the same axes."""
        return Labelled(values, self.axes)

    def with_rows(self, axis: str, values: Array) -> "Labelled":
        """Replace the first axis by a numbered one of any length, and keep the other axes."""
        _, *others = self.axes.items()
        return Labelled(values, {axis: range(len(values)), **dict(others)})


def unpadded(values: Array, **axes: Labels) -> Labelled:
    """Label a stored array, and cut off the NaN that pads each axis to the longest in its run."""
    return Labelled(values[tuple(slice(len(labels)) for labels in axes.values())], axes)


def undefined(**axes: Labels) -> Labelled:
    """Return an array on these axes that is all NaN."""
    return Labelled(np.full([len(labels) for labels in axes.values()], np.nan), axes)
