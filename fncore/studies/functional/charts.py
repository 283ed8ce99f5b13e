"""The functional study's charts."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Chart, Group, Heatmap, Panels, Plot, Series, VerdictMap, View
from fncore.basics.wording import percent, sentence
from fncore.pipeline.comparison import EQUIVALENT, Compared
from fncore.stats.samples import summarize
from fncore.studies.functional import steps
from fncore.studies.functional.recovered import scores_of
from fncore.studies.functional.stored import (
    TERMS,
    Point,
    Run,
    by_network,
    compared,
    counts_of,
    estimators_of,
    kinds_of,
    measures_of,
)
from fncore.studies.functional.territories import SCORES
from fncore.studies.interface.results import STEP
from fncore.studies.shared.point_views import estimator_or_first
from fncore.studies.shared.signal_example import SHOWN_MS, example_views
from fncore.studies.shared.trust import Cells, trust_map

MAX_CURVES = 12
MAX_PANEL_COLUMNS = 4
PAPER_FIGURES = {
    "3": ("closeness_vitality", "neighbor_in_degree_3", "concentric_clustering_3"),
    "4": ("node_betweenness", "edge_betweenness", "concentric_in_degree_3"),
    "5": ("concentric_in_degree_2", "neighbor_in_degree_1"),
    "6": ("clustering", "efficiency"),
}
PREDICTOR_NAMES = {
    "estimator": "estimator",
    "fresh": "fresh wiring",
    "control": "control",
    "distance": "distance",
    "residual": "beyond distance",
    "control_residual": "control, beyond",
}


def views(results: Run) -> list[View]:
    """Return the charts that this run can show, given its controls and its sweep."""
    points = results.labelled()
    estimators, measures = estimators_of(results), measures_of(results)
    scored = {label: point for label, point in points.items() if point.settings.controls.recovery}
    shown = list(points.values())[:MAX_CURVES]

    def view(
        name: str, chart: Callable[..., Chart], overlays: bool = False, **choices: Any
    ) -> View:
        """Return a view that calls `chart` with each chosen option, and a point for its label."""

        def draw(chosen: Mapping[str, str]) -> Chart:
            point = {"point": points[chosen["point"]]} if "point" in chosen else {}
            return chart(**{**chosen, **point})

        options = {choice: list(values) for choice, values in choices.items()}
        return View(name, draw, options, overlays)

    overview = functools.partial(_overview_map, list(points.values()))
    figure = functools.partial(_paper_figure, shown[:MAX_PANEL_COLUMNS])
    offered = [
        view("measure", _measure_chart, True, measure=measures, point=points, estimator=estimators),
        view("overview", overview, estimator=estimators),
        view("trust", _trust_chart, point=points, estimator=estimators),
    ]
    if results.points[0].settings.graphs.measures != "standard":
        offered.append(view("figure", figure, figure=PAPER_FIGURES, estimator=estimators))
    if len(points) > 1:
        kinds = ("functional", "structural")
        across = functools.partial(_sweep_chart, shown)
        offered.append(view("sweep", across, measure=measures, kind=kinds, estimator=estimators))
    if STEP in results.points[0].swept:
        offered.append(_steps_view(results))
    if scored:
        offered.append(view("recovery", _recovery_chart, score=SCORES, point=scored))
    if controlled := [label for label, point in points.items() if point.settings.controls.geometry]:
        offered.append(view("overlap", _overlap_chart, True, point=controlled))
    return [*offered, *example_views(results, raster=_raster_chart)]


def _steps_view(results: Run) -> View:
    """Return the view of one measure through the steps of a spec."""
    groups = {label or "all": points for label, points in results.along(STEP).items()}
    measures = measures_of(results)
    is_controlled = any(point.settings.controls.geometry for point in results.by_point)
    choices = {"measure": [steps.OVERLAP, *measures] if is_controlled else measures}

    def draw(chosen: Mapping[str, str]) -> Plot:
        return steps.chart(groups[chosen["point"]], chosen["measure"])

    return View("steps", draw, choices | {"point": list(groups)})


def _curve(label: str, point: Point, values: Array, filled: Array | None = None) -> Series:
    """Return the mean and SD of (realizations, sensor counts) values, against the sensor count.

    `filled` says which counts get a filled mark.
    """
    order, summary = np.argsort(counts_of(point)), summarize(values)
    marks = None if filled is None else filled[order]
    return Series(
        label, counts_of(point)[order], summary.mean[order], error=summary.sd[order], filled=marks
    )


def _measure_values(point: Point, kind: str, estimator: str, measure: str) -> Array:
    """Return one measure of one kind of network, as (realizations, sensor counts)."""
    return by_network(point, kind).at(
        estimator=estimator_or_first(point, estimator), measure=measure
    )


def _compare_measure(point: Point, estimator: str, measure: str) -> Compared:
    """Compare one measure by one estimator. The arrays are (sensor counts, 1)."""
    return compared(point, estimator=estimator_or_first(point, estimator), measure=[measure])


def _title(point: Point, subject: str, estimator: str) -> str:
    """Return a title that names the estimator, unless it is the paper's and the only one."""
    estimators = point.settings.connectivity.estimators
    name = TERMS[estimator_or_first(point, estimator)].name
    return sentence(subject if estimators == ("lagged-correlation",) else f"{subject} by {name}")


def _plot_kinds(measure: str, point: Point, estimator: str, filled: Array, caption: str) -> Plot:
    """Plot a measure against the sensor count, with a curve for each kind of network.

    `filled` says which counts get a filled mark. The controls' marks are never filled.
    """
    series = []
    for kind in kinds_of(point):
        is_judged = kind not in point.settings.controls.stand_ins
        values = _measure_values(point, kind, estimator, measure)
        series.append(_curve(kind, point, values, filled & is_judged))
    title = point.titled(_title(point, TERMS[measure].name, estimator))
    return Plot(title, "sensors", TERMS[measure].axis, series, caption=f"Mean and SD. {caption}")


def _measure_chart(measure: str, point: Point, estimator: str) -> Plot:
    """Plot one measure, with filled marks where functional and structural are equivalent."""
    equivalent = _compare_measure(point, estimator, measure).verdicts.ravel() == EQUIVALENT
    margin = percent(point.settings.comparison.margin)
    caption = f"Filled marks: shown to be equivalent, at a margin of {margin}."
    return _plot_kinds(measure, point, estimator, equivalent, caption)


def _paper_figure(points: list[Point], figure: str, estimator: str) -> Panels:
    """Redraw a figure of the paper, with a panel for each measure and point.

    Marks are filled as the paper fills them, which asks less than equivalence does.
    """
    plots = []
    for measure in PAPER_FIGURES[figure]:
        for point in points:
            significance = point.settings.comparison.significance
            alike = _compare_measure(point, estimator, measure).p_value.ravel() >= significance
            caption = f"Filled marks: no difference found (p ≥ {significance:g}), as in the paper."
            plot = _plot_kinds(measure, point, estimator, alike, caption)
            plots.append(dataclasses.replace(plot, title=point.label))
    title = _title(points[0], "functional and structural networks", estimator)
    caption = f"After Fig. {figure} of Antiqueira and Zhao 2014. {plots[0].caption}"
    return Panels(title, plots, len(points), caption)


def _column_group(point: Point, label: str) -> Group:
    """Return a point's columns in a map of verdicts: one for each sensor count."""
    return Group(label, [str(sensors) for sensors in counts_of(point)])


def _overview_map(all_points: list[Point], estimator: str) -> VerdictMap:
    """Map the verdict on every measure, at each point that has this estimator."""
    with_estimator = [
        point for point in all_points if estimator in point.settings.connectivity.estimators
    ]
    points, total = with_estimator[:MAX_CURVES], len(with_estimator)
    title = _title(points[0], "which measures survive sampling", estimator)
    if len(points) < total:
        title += f", at the first {len(points)} of {total:,} points"
    cells = Cells([compared(point, estimator=estimator) for point in points])
    return trust_map(
        cells, title, "sensors", [_column_group(point, point.label) for point in points]
    )


def _trust_chart(point: Point, estimator: str) -> VerdictMap:
    """Map the verdict on every measure, at one point."""
    title = point.titled(_title(point, "which measures survive sampling", estimator))
    cells = Cells([compared(point, estimator=estimator_or_first(point, estimator))])
    return trust_map(cells, title, "sensors", [_column_group(point, "")])


def _sweep_chart(points: list[Point], measure: str, kind: str, estimator: str) -> Plot:
    """Plot one measure of one kind of network, with a curve for each point of the sweep."""
    series = [
        _curve(point.label, point, _measure_values(point, kind, estimator, measure))
        for point in points
    ]
    title = _title(points[0], f"{TERMS[measure].name} of {kind} networks", estimator)
    return Plot(title, "sensors", TERMS[measure].axis, series, caption="Mean and SD.")


def _recovery_chart(score: str, point: Point) -> Heatmap:
    """Map how well each estimator and each baseline finds the synapses, with the most sensors."""
    largest, scores = counts_of(point).max(), scores_of(point)
    shown = [name for name in PREDICTOR_NAMES if name in scores]
    stacked = np.stack([scores[name].at(sensors=largest, score=score) for name in shown], axis=-1)
    means = summarize(stacked).mean
    chance = {"auc": 0.5, "precision": point["density"].mean()}.get(score, 0)
    subject = f"{TERMS[score].name}, {counts_of(point).max()} sensors"
    return Heatmap(
        point.titled(f"Finding the true synapses: {subject}"),
        "",
        "",
        [PREDICTOR_NAMES[name] for name in shown],
        [TERMS[name].name for name in point.settings.connectivity.estimators],
        means - chance,
        limits=(-0.5, 0.5),
        text=[["?" if np.isnan(value) else f"{value:.2f}" for value in row] for row in means],
        caption=f"Chance is {chance:.2g}. Beyond distance: with sensor distance regressed out.",
    )


def _overlap_chart(point: Point) -> Plot:
    """Plot the share of links that remain without coupling, against the sensor count."""
    overlaps = by_network(point, "overlap").split("estimator")
    series = [_curve(TERMS[name].name, point, values) for name, values in overlaps.items()]
    densities = by_network(point, "functional_density").at(estimator=next(iter(overlaps)))
    chance = _curve("chance", point, densities)
    series.append(Series("chance", chance.x, chance.y, "theory"))
    title = point.titled("Links that need no coupling")
    return Plot(title, "sensors", "share also in the control", series, caption="Mean and SD.")


def _raster_chart(point: Point) -> Plot:
    """Draw a raster plot of the example's spikes."""
    time, neuron = point.example("raster").T
    shown = time < point.settings.simulation.transient_ms + SHOWN_MS
    spikes = Series("", time[shown], neuron[shown], "dots")
    caption = "The first second, for an even spread of at most 200 neurons."
    return Plot(point.titled("Spikes"), "time (ms)", "neuron", [spikes], caption=caption)
