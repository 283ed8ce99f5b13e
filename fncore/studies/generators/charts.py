"""Figs. 2-10 of Prettejohn et al. 2011."""

from collections.abc import Mapping

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.charts import Plot, Series, View, graph_series
from fncore.basics.wording import sentence
from fncore.graphs.layout import spring_layout
from fncore.studies.generators.realization import MEASURES, TERMS
from fncore.studies.generators.settings import GeneratorSettings
from fncore.studies.generators.tables import Point, degree_counts, predictions
from fncore.studies.generators.theory import degree_law
from fncore.studies.interface.results import Results
from fncore.studies.shared.scalars import NODES, along, numeric_keys

RANDOMNESS = {"watts-strogatz": "network.rewiring", "klemm-eguiluz": "network.mixing"}


def views(results: Results[GeneratorSettings]) -> list[View]:
    points, keys = results.labelled(), numeric_keys(results)
    drawn = results.labelled(with_example="edges")
    found = []
    if rewiring_curves(results):
        found.append(View("rewiring", lambda chosen: _rewiring(results), overlays=True))
    if keys:
        choices = {"measure": MEASURES.names, "against": keys}
        found.append(View("sweep", lambda chosen: _sweep(results, chosen), choices, overlays=True))
    found.append(
        View(
            "degrees",
            lambda chosen: _degrees(points[chosen["point"]], chosen["direction"]),
            {"point": list(points), "direction": ["out", "in"]},
            overlays=True,
        )
    )
    if drawn:
        found.append(View("drawing", lambda c: _drawing(drawn[c["point"]]), {"point": list(drawn)}))
    return found


def _degrees(point: Point, way: str) -> Plot:
    counts = degree_counts(point, way)
    seen = np.flatnonzero(counts)
    series = [Series("simulation", seen, counts[seen] / counts.sum(), "points")]
    span = np.arange(seen[0], seen[-1] + 1)
    if law := degree_law(point.settings.network, span):
        series.append(Series(f"theory, Eq. {law[0]} ({law[1]})", span, law[2], "theory"))
    title = point.titled("Degree distribution")
    return Plot(title, f"{way}-degree (links)", "probability", series, log_x=True, log_y=True)


def _sweep(results: Results[GeneratorSettings], chosen: Mapping[str, str]) -> Plot:
    measure, key, predicted = chosen["measure"], chosen["against"], predictions(results)
    series = MEASURES.curves(results, measure, key)
    for curve, points in zip(list(series), along(results, key).values(), strict=True):
        best = [[f.value for f in predicted[p.index] if f.measure == measure] for p in points]
        theory = np.array([values[0] if values else np.nan for values in best])
        series.append(Series("", curve.x, theory, "theory", shade=curve.shade))
    log_y = measure in ("clustering", "in_clustering", "undirected_clustering", "proximity_ratio")
    caption = "Marks: simulation, mean and SD. Dashed: theory (scalings fit the largest size)."
    term = TERMS[measure]
    axes = TERMS[key].axis, term.axis
    return Plot(sentence(term.name), *axes, series, key == NODES, log_y, caption=caption)


def rewiring_curves(results: Results[GeneratorSettings]) -> dict[str, dict[str, Array]]:
    """Clustering and path length over their values with no rewiring, as in Fig. 6."""
    curves = {}
    for model, key in RANDOMNESS.items():
        for label, points in along(results, key).items():
            if (
                points[0].settings.network.name == model
                and points[0].swept[key] == 0
                and points[1:]
            ):
                curve = {"x": np.array([point.swept[key] for point in points[1:]])}
                for name in ("clustering", "path_length"):
                    means = np.array([MEASURES.mean(point, name) for point in points])
                    curve[name] = ratio(means[1:], means[0])
                curves[label or model] = curve
    return curves


def _rewiring(results: Results[GeneratorSettings]) -> Plot:
    series = [
        Series(f"{TERMS[name].name}, {label}", curve["x"], curve[name])
        for label, curve in rewiring_curves(results).items()
        for name in ("clustering", "path_length")
    ]
    return Plot(
        "Small worlds",
        "chance of rewiring or mixing",
        "share of the value at 0",
        series,
        log_x=True,
    )


def _drawing(point: Point) -> Plot:
    edges, nodes = point.example("edges"), int(point.example("nodes"))
    series = graph_series(spring_layout(nodes, edges), edges)
    caption = f"{nodes} nodes, placed by Fruchterman and Reingold's forces."
    return Plot(point.titled("A small network"), "", "", series, spatial=True, caption=caption)
