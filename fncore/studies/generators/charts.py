"""The generators study's charts: Figs. 2-10 of Prettejohn et al. 2011."""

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

# For each small-world model, the key that takes it from regular to random.
RANDOMNESS_KEYS = {"watts-strogatz": "network.rewiring", "klemm-eguiluz": "network.mixing"}


def views(results: Results[GeneratorSettings]) -> list[View]:
    """Return the charts that the run can show: rewiring, sweep, degrees and drawing."""
    points, swept_keys = results.labelled(), numeric_keys(results)
    drawable = results.labelled(with_example="edges")
    charts = []
    if rewiring_curves(results):
        charts.append(View("rewiring", lambda chosen: _rewiring(results), overlays=True))
    if swept_keys:
        choices = {"measure": MEASURES.names, "against": swept_keys}
        charts.append(View("sweep", lambda chosen: _sweep(results, chosen), choices, overlays=True))
    charts.append(
        View(
            "degrees",
            lambda chosen: _degrees(points[chosen["point"]], chosen["direction"]),
            {"point": list(points), "direction": ["out", "in"]},
            overlays=True,
        )
    )
    if drawable:
        charts.append(
            View(
                "drawing",
                lambda chosen: _drawing(drawable[chosen["point"]]),
                {"point": list(drawable)},
            )
        )
    return charts


def _degrees(point: Point, direction: str) -> Plot:
    """Plot the distribution of in-degrees or out-degrees beside theory, on log-log axes."""
    counts = degree_counts(point, direction)
    degrees = np.flatnonzero(counts)
    series = [Series("simulation", degrees, counts[degrees] / counts.sum(), "points")]
    degree_range = np.arange(degrees[0], degrees[-1] + 1)
    if law := degree_law(point.settings.network, degree_range):
        label = f"theory, Eq. {law.equation} ({law.kind})"
        series.append(Series(label, degree_range, law.probabilities, "theory"))
    title = point.titled("Degree distribution")
    return Plot(title, f"{direction}-degree (links)", "probability", series, log_x=True, log_y=True)


def _sweep(results: Results[GeneratorSettings], chosen: Mapping[str, str]) -> Plot:
    """Plot the chosen measure against the chosen swept key, with theory as dashed lines."""
    measure, key, predicted = chosen["measure"], chosen["against"], predictions(results)

    def best_prediction(point: Point) -> float:
        values = (formula.value for formula in predicted[point.index] if formula.measure == measure)
        return next(values, np.nan)

    series = MEASURES.curves(results, measure, key)
    for curve, points in zip(list(series), along(results, key).values(), strict=True):
        theory = np.array([best_prediction(point) for point in points])
        series.append(Series("", curve.x, theory, "theory", shade=curve.shade))
    log_y = measure in ("clustering", "in_clustering", "undirected_clustering", "proximity_ratio")
    caption = "Marks: simulation, mean and SD. Dashed: theory (scalings fit the largest size)."
    term = TERMS[measure]
    axes = TERMS[key].axis, term.axis
    return Plot(sentence(term.name), *axes, series, key == NODES, log_y, caption=caption)


def rewiring_curves(results: Results[GeneratorSettings]) -> dict[str, dict[str, Array]]:
    """Return clustering and path length as shares of their values with no rewiring (Fig. 6).

    There is a curve for each small-world model whose sweep starts at 0. Its "x" holds the
    probabilities of rewiring or mixing.
    """
    curves = {}
    for model, key in RANDOMNESS_KEYS.items():
        for label, points in along(results, key).items():
            regular, *rewired = points
            if regular.settings.network.name == model and regular.swept[key] == 0 and rewired:
                curve = {"x": np.array([point.swept[key] for point in rewired])}
                for name in ("clustering", "path_length"):
                    means = [MEASURES.mean(point, name) for point in rewired]
                    curve[name] = ratio(means, MEASURES.mean(regular, name))
                curves[label or model] = curve
    return curves


def _rewiring(results: Results[GeneratorSettings]) -> Plot:
    """Plot how clustering and path length fall as the small-world models become more random."""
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
    """Draw the example network in a force-directed layout."""
    edges, nodes = point.example("edges"), int(point.example("nodes"))
    series = graph_series(spring_layout(nodes, edges), edges)
    caption = f"{nodes} nodes, placed by Fruchterman and Reingold's forces."
    return Plot(point.titled("A small network"), "", "", series, spatial=True, caption=caption)
