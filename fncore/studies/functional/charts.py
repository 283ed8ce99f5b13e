"""The functional study's charts."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.charts import Chart, Heatmap, Plot, Series, View
from fncore.measures.catalog import MEASURES
from fncore.signals.recovery import SCORES
from fncore.stats.samples import summarize
from fncore.studies.functional.controls import predictors
from fncore.studies.functional.stored import (
    Point,
    Run,
    by_network,
    compared,
    counts_of,
    estimator_index,
    kinds_of,
)
from fncore.studies.shared.comparison_tables import trust_map
from fncore.studies.shared.signal_example import SHOWN_MS, example_views

MOST_CURVES = 12


def views(results: Run) -> list[View]:
    points = results.labelled()
    estimators = list(
        dict.fromkeys(e for p in points.values() for e in p.settings.connectivity.estimators)
    )
    scored = {label: point for label, point in points.items() if point.settings.controls.recovery}

    def view(
        name: str, chart: Callable[..., Chart], overlays: bool = False, **choices: Any
    ) -> View:
        def draw(chosen: Mapping[str, str]) -> Chart:
            return chart(**{k: points[v] if k == "point" else v for k, v in chosen.items()})

        return View(name, draw, {k: list(options) for k, options in choices.items()}, overlays)

    found = [
        view("measure", _measure, True, measure=MEASURES, point=points, estimator=estimators),
        view("trust", _trust, point=points, estimator=estimators),
    ]
    if len(points) > 1:
        shown = list(points.values())[:MOST_CURVES]
        kinds = ("functional", "structural")
        across = functools.partial(_across_points, shown)
        found.append(view("sweep", across, measure=MEASURES, kind=kinds, estimator=estimators))
    if scored:
        found.append(view("recovery", _recovery, score=SCORES, point=scored))
    if controlled := [label for label, p in points.items() if p.settings.controls.geometry]:
        found.append(view("overlap", _overlap, True, point=controlled))
    return [*found, *example_views(results, raster=_raster)]


def _curve(label: str, point: Point, values: Array, filled: Array | None = None) -> Series:
    """The mean and SD of (realizations, sensor counts)."""
    order, found = np.argsort(counts_of(point)), summarize(values)
    marks = None if filled is None else filled[order]
    return Series(
        label, counts_of(point)[order], found.mean[order], error=found.sd[order], filled=marks
    )


def _values(point: Point, kind: str, estimator: str, measure: str) -> Array:
    return by_network(point, kind)[:, estimator_index(point, estimator), :, MEASURES.index(measure)]


def _title(point: Point, what: str, estimator: str) -> str:
    own = point.settings.connectivity.estimators
    named = own[estimator_index(point, estimator)]
    return point.titled(what if own == ("lagged-correlation",) else f"{what}, {named}")


def _measure(measure: str, point: Point, estimator: str) -> Plot:
    """Figs. 3-6 of the paper."""
    significance = point.settings.comparison.significance
    alike = compared(point, estimator).p_value[:, MEASURES.index(measure)] >= significance
    series = [
        _curve(kind, point, _values(point, kind, estimator, measure), alike & (kind != "control"))
        for kind in kinds_of(point)
    ]
    caption = f"Mean and SD. Filled marks: not distinguishable (p >= {significance:g})."
    return Plot(_title(point, measure, estimator), "sensors", measure, series, caption=caption)


def _trust(point: Point, estimator: str) -> Heatmap:
    title = _title(point, "What a sample can be trusted for", estimator)
    return trust_map(compared(point, estimator), title, "sensors", list(map(str, counts_of(point))))


def _across_points(points: list[Point], measure: str, kind: str, estimator: str) -> Plot:
    series = [_curve(p.label, p, _values(p, kind, estimator, measure)) for p in points]
    return Plot(f"{kind} {measure}", "sensors", measure, series, caption="Mean and SD.")


def _recovery(score: str, point: Point) -> Heatmap:
    largest, shown = counts_of(point).argmax(), predictors(point.settings.controls.geometry)
    scores = by_network(point, "recovery")[:, :, largest, SCORES.index(score), : len(shown)]
    means = summarize(scores).mean
    chance = {"auc": 0.5, "precision": point["density"].mean()}.get(score, 0)
    return Heatmap(
        point.titled(f"Finding the true synapses: {score}, {counts_of(point).max()} sensors"),
        "",
        "",
        [name.replace("control_residual", "its resid.") for name in shown],
        point.settings.connectivity.estimators,
        means - chance,
        limits=(-0.5, 0.5),
        text=[["?" if np.isnan(value) else f"{value:.2f}" for value in row] for row in means],
        caption=f"Chance is {chance:.2g}. Residual: with sensor distance regressed out.",
    )


def _overlap(point: Point) -> Plot:
    overlap, estimators = by_network(point, "overlap"), point.settings.connectivity.estimators
    series = [_curve(name, point, overlap[:, index]) for index, name in enumerate(estimators)]
    series.append(_curve("chance", point, by_network(point, "functional_density")[:, 0]))
    return Plot(
        point.titled("Edges that need no coupling"), "sensors", "share in the control", series
    )


def _raster(point: Point) -> Plot:
    time, neuron = point.example("raster").T
    shown = time < point.settings.simulation.transient_ms + SHOWN_MS
    spikes = Series("", time[shown], neuron[shown], "dots")
    caption = "The first second, for an even spread of at most 200 neurons."
    return Plot(point.titled("Spikes"), "time (ms)", "neuron", [spikes], caption=caption)
