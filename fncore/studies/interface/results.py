"""The arrays of finished tasks, as a study's tables and charts read them."""

import functools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.labelled import Labelled, Labels, undefined, unpadded
from fncore.basics.table import Table, columns_of, stack
from fncore.studies.interface.task import EXAMPLE, S

T = TypeVar("T")
STEP = "step"  # in a spec that has steps, the swept key that names them


@dataclass(frozen=True)
class Point(Generic[S]):
    """One combination of swept values."""

    index: int
    swept: dict[str, Any]  # None for a key that this point's network model lacks
    settings: S

    @property
    def label(self) -> str:
        """For example "watts-strogatz, nodes 100"; empty if nothing is swept."""
        return self.label_without()

    def titled(self, title: str) -> str:
        return f"{title}, {self.label}" if self.label else title

    def label_without(self, *keys: str) -> str:
        leaves = [key.rpartition(".")[2] for key in self.swept]
        words, switched_off = [], []
        for leaf, (key, value) in zip(leaves, self.swept.items(), strict=True):
            name = leaf if leaves.count(leaf) == 1 else key
            if value is None or key in keys:
                continue
            if value is False:
                switched_off.append(f"not {name}")
            elif value is True:
                words.append(name)
            else:
                words.append(value if name in ("model", STEP) else f"{name} {value}")
        return ", ".join(words or switched_off)


@dataclass(frozen=True)
class PointResults(Point[S]):
    """The finished realizations of one point. `self[name]` has one row for each."""

    arrays: Arrays
    rows: slice

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name][self.rows]

    def has(self, name: str) -> bool:
        """Say whether any of the point's realizations stored a value in this array of numbers."""
        return name in self.arrays and not np.isnan(self[name]).all()

    def read(self, name: str, **axes: Labels) -> Labelled:
        """Return a stored array without padding, by `realization` and then by the given axes.

        It is all NaN if the point stored none, as with a control that is off or an earlier release.
        """
        axes = {"realization": self["realization"].tolist(), **axes}
        if not self.has(name):
            return undefined(**axes)
        return unpadded(self[name], **axes)

    def common_list(self, name: str) -> Array:
        """Return a list of numbers that every realization stored alike, without its padding."""
        values = self[name][0]
        return values[~np.isnan(values)]

    def has_example(self, name: str) -> bool:
        return f"{EXAMPLE}{self.index}/{name}" in self.arrays

    def example(self, name: str) -> Array:
        return self.arrays[f"{EXAMPLE}{self.index}/{name}"]


@dataclass(frozen=True)
class Results(Generic[S]):
    points: Sequence[Point[S]]
    arrays: Arrays  # one row a task, in order of `point`, then `realization`
    total: int

    @property
    def done(self) -> int:
        return len(self.arrays["point"])

    @property
    def partial(self) -> bool:
        return self.done < self.total

    def once(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, remembered for as long as these results live."""
        if (compute, arguments) not in self._remembered:
            self._remembered[compute, arguments] = compute(self, *arguments)
        return self._remembered[compute, arguments]

    @functools.cached_property
    def _remembered(self) -> dict[Hashable, Any]:
        return {}

    def with_arrays(self, arrays: Arrays) -> "Results[S]":
        return Results(self.points, self.arrays | arrays, self.total)

    @functools.cached_property
    def by_point(self) -> list[PointResults[S]]:
        """The points that have at least one finished task."""
        ends = np.searchsorted(self.arrays["point"], np.arange(len(self.points) + 1)).tolist()
        return [
            PointResults(point.index, point.swept, point.settings, self.arrays, slice(start, stop))
            for point, start, stop in zip(self.points, ends, ends[1:], strict=False)
            if start < stop
        ]

    def labelled(self, with_example: str | None = None) -> dict[str, PointResults[S]]:
        """Points by label, as the options of a chart's choice; or those that kept this example."""
        return {
            point.label or "all": point
            for point in self.by_point
            if with_example is None or point.has_example(with_example)
        }

    def along(self, *keys: str) -> dict[str, list[PointResults[S]]]:
        """Points grouped so that only `keys` vary within a group, by the group's label."""
        groups: dict[str, list[PointResults[S]]] = {}
        for point in self.by_point:
            groups.setdefault(point.label_without(*keys), []).append(point)
        return groups

    def tabulate(
        self,
        rows_for: Callable[[PointResults[S]], Table],
        points: Sequence[PointResults[S]] | None = None,
    ) -> Table:
        """Stack one table a point, each led by a column for every swept key."""
        tables = (
            (point, rows_for(point)) for point in (self.by_point if points is None else points)
        )
        return stack(Table({**point.swept, **columns_of(table)}) for point, table in tables)


AnyResults = Results[Any]


def grid(**axes: Any) -> dict[str, Array]:
    """Columns that name each entry of an array by its place on every axis."""
    places = np.indices([len(axis) for axis in axes.values()])
    return {
        name: np.asarray(axis)[place]
        for (name, axis), place in zip(axes.items(), places, strict=True)
    }


def long_form(values: Array, **axes: Any) -> Table:
    return Table({**grid(**axes), "value": values})
