"""Tables and curves for a study whose tasks give one number a measure, in the array `values`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Series
from fncore.basics.table import Table, columns_of
from fncore.stats.samples import Summary, summarize
from fncore.studies.interface.results import AnyResults, PointResults, long_form

NODES = "network.nodes"


class Scalars:
    def __init__(self, *names: str) -> None:
        self.names = names

    def of(self, point: PointResults[Any], name: str) -> Array:
        return point["values"][:, self.names.index(name)]

    def summarize(self, point: PointResults[Any], name: str) -> Summary:
        return summarize(self.of(point, name))

    def mean(self, point: PointResults[Any], name: str) -> float:
        return float(self.summarize(point, name).mean)

    def ranked(self, results: AnyResults, name: str) -> list[PointResults[Any]]:
        """The points at which the measure is defined, in rising order of its mean."""
        means = {point.index: self.mean(point, name) for point in results.by_point}
        defined = [point for point in results.by_point if not np.isnan(means[point.index])]
        return sorted(defined, key=lambda point: means[point.index])

    def summary_rows(self, point: PointResults[Any], why_undefined: Callable[[str], str]) -> Table:
        found, realizations = summarize(point["values"]), len(point["values"])
        notes = [
            None if n == realizations else f"undefined in {realizations - n}: {why_undefined(name)}"
            for name, n in zip(self.names, found.n, strict=True)
        ]
        columns = {"measure": list(self.names), "n": found.n, "mean": found.mean, "sd": found.sd}
        return Table({**model_column(point), **columns, "note": notes})

    def samples(self, results: AnyResults) -> Table:
        def rows(point: PointResults[Any]) -> Table:
            values = long_form(
                point["values"], realization=point["realization"], measure=self.names
            )
            return Table(model_column(point) | columns_of(values))

        return results.tabulate(rows)

    def curves(self, results: AnyResults, name: str, key: str) -> list[Series]:
        """The mean and SD of a measure against a swept key, a curve for each other combination."""
        series: list[Series] = []
        for label, points in along(results, key).items():
            found = [self.summarize(point, name) for point in points]
            x = np.array([point.swept[key] for point in points], float)
            means, sds = np.array([[one.mean, one.sd] for one in found]).T
            series.append(
                Series(
                    label or points[0].settings.network.name, x, means, error=sds, shade=len(series)
                )
            )
        return series


def name_of(point: PointResults[Any]) -> str:
    return point.label or point.settings.network.name


def model_column(point: PointResults[Any]) -> dict[str, str]:
    return {"network.model": point.settings.network.name}


def along(results: AnyResults, key: str) -> dict[str, Sequence[PointResults[Any]]]:
    """Groups of points in rising order of a swept key, without those that lack the key."""
    groups = {
        label: sorted(
            (p for p in points if p.swept.get(key) is not None), key=lambda p: p.swept[key]
        )
        for label, points in results.along(key).items()
    }
    return {label: points for label, points in groups.items() if points}


def numeric_keys(results: AnyResults) -> list[str]:
    """The swept keys that can be an x axis, with the number of nodes first."""
    keys = [
        key
        for key in results.points[0].swept
        if all(type(point.swept[key]) in (int, float, type(None)) for point in results.points)
    ]
    return sorted(keys, key=lambda key: key != NODES)
