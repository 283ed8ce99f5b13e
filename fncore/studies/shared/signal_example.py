"""One set of signals and its network, kept whole so that a user can look inside."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.charts import Chart, Heatmap, Plot, Series, View
from fncore.basics.late import scipy
from fncore.basics.signals import Signals
from fncore.basics.text import as_name
from fncore.basics.wording import sentence
from fncore.pipeline.apply import Stage
from fncore.pipeline.networks import Network
from fncore.signals.correlation import z_scores
from fncore.signals.sensors import are_known
from fncore.studies.interface.results import AnyResults, PointResults
from fncore.studies.interface.task import EXAMPLE
from fncore.studies.interface.terms import Terms
from fncore.studies.shared.point_views import point_view
from fncore.studies.shared.scalp import scalp_map

Point = PointResults[Any]
TRACES = 8
TRACE_SAMPLES = 3000
TRACE_SPACING = 5  # in SDs
SHOWN_MS = 1000


def keep_traces(signals: Signals) -> Arrays:
    traced = signals.values[:: math.ceil(signals.channels / TRACES)]
    example = {
        "traces": z_scores(traced)[:, :TRACE_SAMPLES],
        "times_ms": signals.times_ms[:TRACE_SAMPLES],
        "names": np.array(signals.names),
    }
    return {EXAMPLE + name: values for name, values in example.items()}


def keep_example(stage: Stage, control: Stage | None = None) -> Arrays:
    """Return the traces, matrix and links that charts show, of the first estimator."""
    signals, network = stage.signals, _first_network(stage)
    assert signals.positions is not None
    example = {
        "sensors": signals.positions,
        "strengths": network.matrix.strengths.astype(np.float32),
        "edges": _edges(network),
    }
    if control:
        example["control_edges"] = _edges(_first_network(control))
    return keep_traces(signals) | {EXAMPLE + name: values for name, values in example.items()}


def _first_network(stage: Stage) -> Network:
    return next(iter(stage.middle_networks.values()))


def _edges(network: Network) -> Array:
    tails, heads, _ = network.graph.edge_list()
    return np.column_stack([tails, heads])


def example_views(results: AnyResults, **more: Callable[[Point], Chart]) -> list[View]:
    """A chart of each thing that the examples hold."""
    points = results.labelled(with_example="traces")

    charts = {**more, "traces": _traces, "spectrum": _spectrum}
    if all(point.has_example("edges") for point in points.values()):
        charts |= {"matrix": _matrix, "graph": _graph}
        if all(are_known(point.example("sensors")) for point in points.values()):
            charts["scalp"] = _scalp
    return [
        point_view(name, chart, points, overlays=name == "spectrum")
        for name, chart in charts.items()
        if points
    ]


def _names(point: Point) -> list[str]:
    return list(map(as_name, point.example("names").tolist()))  # the first release kept them raw


def _traces(point: Point) -> Plot:
    time, names = point.example("times_ms"), _names(point)
    shown = time < time[0] + SHOWN_MS
    traced = names[:: math.ceil(len(names) / TRACES)]
    series, ticks = [], []
    for row, (name, scores) in enumerate(zip(traced, point.example("traces"), strict=True)):
        level = -TRACE_SPACING * row
        series.append(Series("", time[shown], scores[shown] + level, "line", shade=0))
        ticks.append((level, name))
    caption = f"Each signal is in its own SDs, and lies {TRACE_SPACING} of them from the next."
    title = point.titled("Signals")
    return Plot(title, "time (ms)", "signal", series, caption=caption, y_ticks=ticks)


def _spectrum(point: Point) -> Plot:
    traces, rate = point.example("traces"), 1000 / np.diff(point.example("times_ms")).mean()
    frequency, power = scipy.signal.welch(traces, rate, nperseg=min(traces.shape[1], 1024))
    return Plot(
        point.titled("Spectrum"),
        "frequency (Hz)",
        "power (1/Hz)",
        [Series("", frequency[1:], power.mean(axis=0)[1:], "line")],
        log_x=True,
        log_y=True,
        caption=f"Welch's method on z-scores, mean of {len(traces)} signals.",
    )


def _matrix(point: Point) -> Heatmap:
    strengths, names = point.example("strengths").astype(float), _names(point)
    np.fill_diagonal(strengths, np.nan)
    estimator = Terms()[point.settings.connectivity.estimators[0]]
    title = point.titled(sentence(estimator.name))
    return Heatmap(title, "sensor", "sensor", names, names, strengths, value_label=estimator.axis)


def _graph(point: Point) -> Plot:
    title, links = point.titled("The functional network"), {"": point.example("edges")}
    return scalp_map(title, point.example("sensors"), _names(point), links)


def _scalp(point: Point) -> Plot:
    edges = point.example("edges").astype(int)
    if point.has_example("control_edges"):
        in_control = set(map(tuple, point.example("control_edges").tolist()))
        is_plain = np.array([tuple(edge) in in_control for edge in edges.tolist()], bool)
        plain, marked = "also without coupling", "only with coupling"
    else:
        ranks = np.argsort(np.argsort(-point.example("strengths")[*edges.T]))
        is_plain = ranks >= len(edges) / 4
        plain, marked = "other links", "strongest quarter"
    links = {plain: edges[is_plain], marked: edges[~is_plain]}
    title = point.titled("Links on the scalp")
    return scalp_map(title, point.example("sensors"), _names(point), links)
