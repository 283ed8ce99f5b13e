"""The arrays of finished tasks, as a study's tables and charts read them."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.table import Table, columns_of, stack
from fncore.studies.interface.task import EXAMPLE, S, keeps_example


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
        short = [key.rpartition(".")[2] for key in self.swept]
        parts = [
            (name if short.count(name) == 1 else key, value)
            for name, (key, value) in zip(short, self.swept.items(), strict=True)
            if value is not None and key not in keys
        ]
        worded = [
            value if name == "model" else name if value is True else f"{name} {value}"
            for name, value in parts
            if value is not False
        ]
        return ", ".join(worded) or ", ".join(f"not {name}" for name, _ in parts)


@dataclass(frozen=True)
class PointResults(Point[S]):
    """The finished realizations of one point. `self[name]` has one row for each."""

    arrays: Arrays
    rows: slice

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name][self.rows]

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

    @functools.cached_property
    def by_point(self) -> list[PointResults[S]]:
        """The points that have at least one finished task."""
        ends = np.searchsorted(self.arrays["point"], np.arange(len(self.points) + 1)).tolist()
        return [
            PointResults(point.index, point.swept, point.settings, self.arrays, slice(start, stop))
            for point, start, stop in zip(self.points, ends, ends[1:], strict=False)
            if start < stop
        ]

    def labelled(self, with_example: bool = False) -> dict[str, PointResults[S]]:
        """Points by label, as the options of a chart's choice."""
        return {
            point.label or "all": point
            for point in self.by_point
            if not with_example or keeps_example(point.index, point["realization"][0])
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
