"""Figs. 3 and 6-12 of Costa 2007, and its Table I as a map."""

from collections.abc import Mapping

import numpy as np

from fncore.basics.charts import Heatmap, Plot, Series, View, graph_series
from fncore.basics.wording import sentence
from fncore.studies.attractors.realization import MEASURES, TERMS
from fncore.studies.attractors.tables import VARIABLES, Point, Run, correlation_matrix
from fncore.studies.shared.scalars import numeric_keys

BINS = 20
SHOWN = ("separation", *(name for name in MEASURES.names if name != "separation"))


def views(results: Run) -> list[View]:
    points, keys = results.labelled(), numeric_keys(results)
    groups = {label or "all": group for label, group in results.along("network.model").items()}
    drawn = results.labelled(with_example="cells")

    def histogram(chosen: Mapping[str, str]) -> Plot:
        return _histogram(groups[chosen["point"]], chosen["measure"])

    def sweep(chosen: Mapping[str, str]) -> Plot:
        measure, key = chosen["measure"], chosen["against"]
        series = MEASURES.curves(results, measure, key)
        wide = all(one.x[0] > 0 and one.x[-1] > 10 * one.x[0] for one in series)
        term = TERMS[measure]
        axes = TERMS[key].axis, term.axis
        return Plot(sentence(term.name), *axes, series, log_x=wide, caption="Mean and SD.")

    found = [View("histogram", histogram, {"measure": SHOWN, "point": list(groups)}, overlays=True)]
    if keys:
        found.append(View("sweep", sweep, {"measure": SHOWN, "against": keys}, overlays=True))
    found.append(
        View("correlations", lambda c: _matrix(points[c["point"]]), {"point": list(points)})
    )
    if drawn:
        choices = {"show": ["occupancy", "activation", "cells"], "point": list(drawn)}
        found.append(View("basins", lambda c: _basins(drawn[c["point"]], c["show"]), choices))
    return found


def _histogram(points: list[Point], measure: str) -> Plot:
    samples = [values[~np.isnan(values)] for values in (MEASURES.of(p, measure) for p in points)]
    edges = np.histogram_bin_edges(np.concatenate(samples), BINS)
    series = [
        Series(
            point.settings.network.name,
            (edges[1:] + edges[:-1]) / 2,
            np.histogram(values, edges)[0] / len(values),
            "steps",
        )
        for point, values in zip(points, samples, strict=True)
        if len(values)
    ]
    title = ", ".join(
        filter(None, [sentence(TERMS[measure].name), points[0].label_without("network.model")])
    )
    return Plot(title, TERMS[measure].axis, "share of realizations", series)


def _matrix(point: Point) -> Heatmap:
    matrix = correlation_matrix(point)
    text = [["?" if np.isnan(r) else f"{r:.2f}" for r in row] for row in matrix]
    numbers = [str(number) for number in range(1, len(VARIABLES) + 1)]
    rows = [
        f"{TERMS[name].name} ({number})" for name, number in zip(VARIABLES, numbers, strict=True)
    ]
    return Heatmap(point.titled("Pearson's r"), "", "", numbers, rows, matrix, (-1, 1), text)


def _basins(point: Point, show: str) -> Plot:
    places, values = point.example("positions"), point.example(show)
    if show == "cells":
        classes = {f"cell {c + 1}" if c >= 0 else "tied": values == c for c in np.unique(values)}
    else:
        level = np.digitize(values * len(values), [0.5, 2])
        names = ("under half the mean", "near the mean", "over twice the mean")
        classes = {name: level == index for index, name in enumerate(names)}
    classes["prototype"] = np.isin(np.arange(len(places)), point.example("prototypes"))
    series = [graph_series(places, point.example("edges"))[0]]
    series += [
        Series(name, places[own, 0], places[own, 1], "points") for name, own in classes.items()
    ]
    return Plot(point.titled(show.capitalize()), "", "", series, spatial=True)
