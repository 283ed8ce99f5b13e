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
    """One point of a sweep: a combination of swept values, and the settings that it gives."""

    index: int
    swept: dict[str, Any]  # None for a key that this point's network model lacks
    settings: S

    @property
    def label(self) -> str:
        """The swept values in words, as in "watts-strogatz, nodes 100"; empty without a sweep."""
        return self.label_without()

    def titled(self, title: str) -> str:
        """Return a chart's title with this point's label added, if it has one."""
        return f"{title}, {self.label}" if self.label else title

    def label_without(self, *omitted_keys: str) -> str:
        """Return the point's label, leaving out these swept keys.

        A key goes by the last part of its name, unless another swept key shares that. Switches that
        are off are named only if nothing else is.
        """
        short_names = [key.rpartition(".")[2] for key in self.swept]
        words, switched_off = [], []
        for short_name, (key, value) in zip(short_names, self.swept.items(), strict=True):
            name = short_name if short_names.count(short_name) == 1 else key
            if value is None or key in omitted_keys:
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
    """The stored arrays of one point. `self[name]` has a row for each finished realization."""

    arrays: Arrays  # those of the whole run
    rows: slice  # the rows that belong to this point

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

    def list_lengths(self, name: str) -> Array:
        """Return the length, without padding, of the list of numbers of each realization."""
        return np.sum(~np.isnan(self[name]), axis=1)

    def concatenated(self, name: str, lengths: Array) -> Array:
        """Join the realizations' arrays end to end, each cut to its length to drop the padding."""
        values = self[name]
        return values[np.arange(values.shape[1]) < lengths[:, None]]

    def summed_list(self, name: str) -> Array:
        """Add up the realizations' lists of numbers, entry by entry. A missing entry counts 0."""
        return np.nansum(self[name], axis=0)[: self.list_lengths(name).max()]

    def has_example(self, name: str) -> bool:
        """Say whether the point kept this array from its example realization."""
        return f"{EXAMPLE}{self.index}/{name}" in self.arrays

    def example(self, name: str) -> Array:
        """Return an array that only the point's example realization kept, such as its traces."""
        return self.arrays[f"{EXAMPLE}{self.index}/{name}"]


@dataclass(frozen=True)
class Results(Generic[S]):
    """The stored arrays of a whole run, with the points of its sweep."""

    points: Sequence[Point[S]]
    arrays: Arrays  # one row a task, in order of `point`, then `realization`
    total: int  # the number of tasks in the run, finished or not

    @property
    def done(self) -> int:
        """The number of finished tasks."""
        return len(self.arrays["point"])

    @property
    def partial(self) -> bool:
        """Whether some tasks are not finished."""
        return self.done < self.total

    def once(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """Return `compute(self, *arguments)`, cached for as long as these results live."""
        if (compute, arguments) not in self._cache:
            self._cache[compute, arguments] = compute(self, *arguments)
        return self._cache[compute, arguments]

    @functools.cached_property
    def _cache(self) -> dict[Hashable, Any]:
        return {}

    def with_arrays(self, arrays: Arrays) -> "Results[S]":
        """Return a copy of the results in which these arrays are added or replaced."""
        return Results(self.points, self.arrays | arrays, self.total)

    @functools.cached_property
    def by_point(self) -> list[PointResults[S]]:
        """The results of each point that has at least one finished task."""
        ends = np.searchsorted(self.arrays["point"], np.arange(len(self.points) + 1)).tolist()
        return [
            PointResults(point.index, point.swept, point.settings, self.arrays, slice(start, stop))
            for point, start, stop in zip(self.points, ends, ends[1:], strict=False)
            if start < stop
        ]

    def labelled(self, with_example: str | None = None) -> dict[str, PointResults[S]]:
        """Return the points by label, as the options of a chart's choice.

        `with_example` keeps only the points that have the example array of that name.
        """
        return {
            point.label or "all": point
            for point in self.by_point
            if with_example is None or point.has_example(with_example)
        }

    def along(self, *varying_keys: str) -> dict[str, list[PointResults[S]]]:
        """Group the points so that only these swept keys vary within a group; by group label."""
        groups: dict[str, list[PointResults[S]]] = {}
        for point in self.by_point:
            groups.setdefault(point.label_without(*varying_keys), []).append(point)
        return groups

    def tabulate(
        self,
        rows_for: Callable[[PointResults[S]], Table],
        points: Sequence[PointResults[S]] | None = None,
    ) -> Table:
        """Stack the tables that `rows_for` makes of each point, or of each of `points`.

        Every row starts with a column for each swept key.
        """
        tables = (
            (point, rows_for(point)) for point in (self.by_point if points is None else points)
        )
        return stack(Table({**point.swept, **columns_of(table)}) for point, table in tables)


AnyResults = Results[Any]


def grid(**axes: Any) -> dict[str, Array]:
    """Return a table column for each axis, which holds the label of every entry of an array.

    Each keyword gives the labels along one axis, in order. Each column has the array's shape.
    """
    indices = np.indices([len(labels) for labels in axes.values()])
    return {
        name: np.asarray(labels)[index]
        for (name, labels), index in zip(axes.items(), indices, strict=True)
    }


def long_form(values: Array, **axes: Any) -> Table:
    """Return an array as a long (tidy) table: a row for each entry, with its labels and `value`."""
    return Table({**grid(**axes), "value": values})
