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
    """The names of a study's measures, in the order of the columns of its `values` array."""

    def __init__(self, *names: str) -> None:
        self.names = names

    def of(self, point: PointResults[Any], name: str) -> Array:
        """Return one measure's (realizations,) values at a point of the sweep."""
        return point["values"][:, self.names.index(name)]

    def summarize(self, point: PointResults[Any], name: str) -> Summary:
        """Return the count, mean and SD of one measure over a point's realizations."""
        return summarize(self.of(point, name))

    def mean(self, point: PointResults[Any], name: str) -> float:
        """Return the mean of one measure over the realizations in which it is defined."""
        return float(self.summarize(point, name).mean)

    def ranked(self, results: AnyResults, name: str) -> list[PointResults[Any]]:
        """Return the points at which a measure is defined, in rising order of its mean."""
        means = {point.index: self.mean(point, name) for point in results.by_point}
        defined = [point for point in results.by_point if not np.isnan(means[point.index])]
        return sorted(defined, key=lambda point: means[point.index])

    def summary_rows(self, point: PointResults[Any], why_undefined: Callable[[str], str]) -> Table:
        """Return a point's rows of the `summary` table: the count, mean and SD of each measure.

        `why_undefined(name)` gives the reason to note where some realizations lack a measure.
        """
        summary, realizations = summarize(point["values"]), len(point["values"])
        notes = [
            None if n == realizations else f"undefined in {realizations - n}: {why_undefined(name)}"
            for name, n in zip(self.names, summary.n, strict=True)
        ]
        columns = {
            "measure": list(self.names),
            "n": summary.n,
            "mean": summary.mean,
            "sd": summary.sd,
        }
        return Table({**model_column(point), **columns, "note": notes})

    def samples(self, results: AnyResults) -> Table:
        """Return the `samples` table: one row for each point, realization and measure."""

        def rows(point: PointResults[Any]) -> Table:
            values = long_form(
                point["values"], realization=point["realization"], measure=self.names
            )
            return Table(model_column(point) | columns_of(values))

        return results.tabulate(rows)

    def curves(self, results: AnyResults, name: str, key: str) -> list[Series]:
        """Return curves of a measure's mean and SD against a swept key.

        There is one curve for each combination of the other swept keys.
        """
        series: list[Series] = []
        for label, points in along(results, key).items():
            summaries = [self.summarize(point, name) for point in points]
            x = np.array([point.swept[key] for point in points], float)
            means, sds = np.array([[summary.mean, summary.sd] for summary in summaries]).T
            series.append(
                Series(
                    label or points[0].settings.network.name, x, means, error=sds, shade=len(series)
                )
            )
        return series


def name_of(point: PointResults[Any]) -> str:
    """Return a point's label, or its network model's name if nothing is swept."""
    return point.label or point.settings.network.name


def model_column(point: PointResults[Any]) -> dict[str, str]:
    """Return a point's `network.model` cell, which tables have even if the model is not swept."""
    return {"network.model": point.settings.network.name}


def along(results: AnyResults, key: str) -> dict[str, Sequence[PointResults[Any]]]:
    """Group the points so that only `key` varies within a group, in rising order of its value.

    The groups are by label. Points whose network model lacks the key are left out.
    """
    groups = {
        label: sorted(
            (point for point in points if point.swept.get(key) is not None),
            key=lambda point: point.swept[key],
        )
        for label, points in results.along(key).items()
    }
    return {label: points for label, points in groups.items() if points}


def numeric_keys(results: AnyResults) -> list[str]:
    """Return the swept keys that can be an x axis, with the number of nodes first."""
    numeric = [
        key
        for key in results.points[0].swept
        if all(type(point.swept[key]) in (int, float, type(None)) for point in results.points)
    ]
    return sorted(numeric, key=lambda key: key != NODES)
