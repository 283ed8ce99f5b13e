"""The attractors study's charts: Figs. 3 and 6-12 of Costa 2007, and its Table I as a heatmap."""

from collections.abc import Mapping

import numpy as np

from fncore.basics.charts import Heatmap, Plot, Series, View, graph_series
from fncore.basics.wording import sentence
from fncore.studies.attractors.realization import MEASURES, TERMS
from fncore.studies.attractors.tables import VARIABLES, Point, Run, correlation_matrix
from fncore.studies.shared.scalars import numeric_keys

BINS = 20
MEASURE_CHOICES = ("separation", *(name for name in MEASURES.names if name != "separation"))


def views(results: Run) -> list[View]:
    """Return the charts that the run can show: histogram, sweep, correlations and basins."""
    points, swept_keys = results.labelled(), numeric_keys(results)
    groups = {label or "all": group for label, group in results.along("network.model").items()}
    drawable = results.labelled(with_example="cells")

    def histogram(chosen: Mapping[str, str]) -> Plot:
        return _histogram(groups[chosen["point"]], chosen["measure"])

    def sweep(chosen: Mapping[str, str]) -> Plot:
        measure, key = chosen["measure"], chosen["against"]
        series = MEASURES.curves(results, measure, key)
        spans_a_decade = all(curve.x[0] > 0 and curve.x[-1] > 10 * curve.x[0] for curve in series)
        term = TERMS[measure]
        axes = TERMS[key].axis, term.axis
        return Plot(
            sentence(term.name), *axes, series, log_x=spans_a_decade, caption="Mean and SD."
        )

    charts = [
        View(
            "histogram",
            histogram,
            {"measure": MEASURE_CHOICES, "point": list(groups)},
            overlays=True,
        )
    ]
    if swept_keys:
        charts.append(
            View("sweep", sweep, {"measure": MEASURE_CHOICES, "against": swept_keys}, overlays=True)
        )
    charts.append(
        View(
            "correlations",
            lambda chosen: _correlation_heatmap(points[chosen["point"]]),
            {"point": list(points)},
        )
    )
    if drawable:
        choices = {"show": ["occupancy", "activation", "cells"], "point": list(drawable)}
        charts.append(
            View(
                "basins", lambda chosen: _basins(drawable[chosen["point"]], chosen["show"]), choices
            )
        )
    return charts


def _histogram(points: list[Point], measure: str) -> Plot:
    """Plot the distribution of a measure over realizations, with one outline for each model."""
    samples = [
        values[~np.isnan(values)] for values in (MEASURES.of(point, measure) for point in points)
    ]
    bin_edges = np.histogram_bin_edges(np.concatenate(samples), BINS)
    series = [
        Series(
            point.settings.network.name,
            (bin_edges[1:] + bin_edges[:-1]) / 2,
            np.histogram(values, bin_edges)[0] / len(values),
            "steps",
        )
        for point, values in zip(points, samples, strict=True)
        if len(values)
    ]
    title = ", ".join(
        filter(None, [sentence(TERMS[measure].name), points[0].label_without("network.model")])
    )
    return Plot(title, TERMS[measure].axis, "share of realizations", series)


def _correlation_heatmap(point: Point) -> Heatmap:
    """Show Pearson's r between all the variables at one point."""
    matrix = correlation_matrix(point)
    text = [["?" if np.isnan(r) else f"{r:.2f}" for r in row] for row in matrix]
    numbers = [str(number) for number in range(1, len(VARIABLES) + 1)]
    rows = [
        f"{TERMS[name].name} ({number})" for name, number in zip(VARIABLES, numbers, strict=True)
    ]
    return Heatmap(point.titled("Pearson's r"), "", "", numbers, rows, matrix, (-1, 1), text)


def _basins(point: Point, show: str) -> Plot:
    """Draw the example network, with its nodes marked by occupancy, activation or Voronoi cell."""
    positions, values = point.example("positions"), point.example(show)
    if show == "cells":
        classes = {
            f"cell {cell + 1}" if cell >= 0 else "tied": values == cell
            for cell in np.unique(values)
        }
    else:
        level = np.digitize(values * len(values), [0.5, 2])
        names = ("under half the mean", "near the mean", "over twice the mean")
        classes = {name: level == index for index, name in enumerate(names)}
    classes["prototype"] = np.isin(np.arange(len(positions)), point.example("prototypes"))
    links, *_ = graph_series(positions, point.example("edges"))
    x, y, *_ = positions.T
    series = [links]
    series += [Series(name, x[members], y[members], "points") for name, members in classes.items()]
    return Plot(point.titled(show.capitalize()), "", "", series, spatial=True)
