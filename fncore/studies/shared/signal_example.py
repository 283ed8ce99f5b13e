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
from fncore.basics.wording import count, sentence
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
MAX_TRACES = 8
MAX_TRACE_SAMPLES = 3000
TRACE_SPACING = 5  # in SDs
SHOWN_MS = 1000
WHOLE = "whole_"  # starts the names of the examples that are of a whole recording


def keep_traces(signals: Signals) -> Arrays:
    """Return the example arrays for the charts of signals: the start of a few z-scored channels."""
    traced = signals.values[:: math.ceil(signals.channels / MAX_TRACES)]
    example = {
        "traces": z_scores(traced)[:, :MAX_TRACE_SAMPLES],
        "times_ms": signals.times_ms[:MAX_TRACE_SAMPLES],
        "names": np.array(signals.names),
    }
    return {EXAMPLE + name: values for name, values in example.items()}


def keep_example(stage: Stage, control: Stage | None = None) -> Arrays:
    """Return the example arrays of the first estimator: traces, connectivity matrix and links.

    `control` is the same analysis without coupling, whose links are kept too.
    """
    assert stage.signals.positions is not None
    example = {"sensors": stage.signals.positions, **network_arrays(stage, control)}
    return keep_traces(stage.signals) | {EXAMPLE + name: values for name, values in example.items()}


def network_arrays(stage: Stage, control: Stage | None) -> Arrays:
    """Return the first estimator's strengths and links, and the links of any control."""
    network = _first_network(stage)
    arrays = {"strengths": network.matrix.strengths.astype(np.float32), "edges": _edges(network)}
    return arrays | ({"control_edges": _edges(_first_network(control))} if control else {})


def shown_example(point: Point, name: str) -> Array:
    """Return an array of the example's network: the whole recording's, if the run kept that."""
    return point.example(WHOLE + name if point.has_example(WHOLE + name) else name)


def _extent(point: Point) -> str:
    """Say what a recording's example network is made from. A simulation's needs no word."""
    if point.has_example(WHOLE + "epochs"):
        return f" of the whole recording ({count(int(point.example(WHOLE + 'epochs')), 'epoch')})"
    return " of the recording's start" if "epoch_kept" in point.arrays else ""


def _first_network(stage: Stage) -> Network:
    """Return the first estimator's network at the middle density."""
    return next(iter(stage.middle_networks.values()))


def _edges(network: Network) -> Array:
    tails, heads, _ = network.graph.edge_list()
    return np.column_stack([tails, heads])


def example_views(results: AnyResults, **extra_charts: Callable[[Point], Chart]) -> list[View]:
    """Return a view of each thing that the examples hold, after a study's `extra_charts`."""
    points = results.labelled(with_example="traces")

    charts = {**extra_charts, "traces": _traces_chart, "spectrum": _spectrum_chart}
    if all(point.has_example("edges") for point in points.values()):
        charts |= {"matrix": _matrix_chart, "graph": _graph_chart}
        if all(are_known(point.example("sensors")) for point in points.values()):
            charts["scalp"] = _scalp_chart
    return [
        point_view(name, chart, points, overlays=name == "spectrum")
        for name, chart in charts.items()
        if points
    ]


def _channel_names(point: Point) -> list[str]:
    return list(map(as_name, point.example("names").tolist()))  # Release 0.1.0 kept them raw.


def _traces_chart(point: Point) -> Plot:
    """Plot the start of the example's signals, one below the other."""
    time, names = point.example("times_ms"), _channel_names(point)
    shown = time < time[0] + SHOWN_MS
    traced = names[:: math.ceil(len(names) / MAX_TRACES)]
    series, ticks = [], []
    for row, (name, trace) in enumerate(zip(traced, point.example("traces"), strict=True)):
        offset = -TRACE_SPACING * row
        series.append(Series("", time[shown], trace[shown] + offset, "line", shade=0))
        ticks.append((offset, name))
    caption = f"Each signal is in its own SDs, and lies {TRACE_SPACING} of them from the next."
    title = point.titled("Signals")
    return Plot(title, "time (ms)", "signal", series, caption=caption, y_ticks=ticks)


def _spectrum_chart(point: Point) -> Plot:
    """Plot the mean power spectral density (PSD) of the example's signals, by Welch's method."""
    traces, rate_hz = point.example("traces"), 1000 / np.diff(point.example("times_ms")).mean()
    frequency, power = scipy.signal.welch(traces, rate_hz, nperseg=min(traces.shape[1], 1024))
    power, label = power.mean(axis=0), "power (1/Hz)"
    caption = f"Welch's method on z-scores, mean of {len(traces)} signals."
    if point.has_example(WHOLE + "spectrum"):
        frequency, power = point.example(WHOLE + "spectrum")
        label, caption = "power (unit²/Hz)", "Welch's method after cleaning, mean of all channels."
    return Plot(
        point.titled(f"Spectrum{_extent(point)}"),
        "frequency (Hz)",
        label,
        [Series("", frequency[1:], power[1:], "line")],
        log_x=True,
        log_y=True,
        caption=caption,
    )


def _matrix_chart(point: Point) -> Heatmap:
    strengths, names = shown_example(point, "strengths").astype(float), _channel_names(point)
    np.fill_diagonal(strengths, np.nan)
    estimator = Terms()[point.settings.connectivity.estimators[0]]
    title = point.titled(sentence(estimator.name) + _extent(point))
    return Heatmap(title, "sensor", "sensor", names, names, strengths, value_label=estimator.axis)


def _graph_chart(point: Point) -> Plot:
    title = point.titled(f"The functional network{_extent(point)}")
    links = {"": shown_example(point, "edges")}
    return scalp_map(title, point.example("sensors"), _channel_names(point), links)


def _scalp_chart(point: Point) -> Plot:
    """Draw the links on the scalp, and colour those that need coupling, or else the strongest."""
    edges = shown_example(point, "edges").astype(int)
    if point.has_example("control_edges"):
        in_control = set(map(tuple, shown_example(point, "control_edges").tolist()))
        is_plain = np.array([tuple(edge) in in_control for edge in edges.tolist()], bool)
        plain, marked = "also without coupling", "only with coupling"
    else:
        ranks = np.argsort(np.argsort(-shown_example(point, "strengths")[*edges.T]))
        is_plain = ranks >= len(edges) / 4
        plain, marked = "other links", "strongest quarter"
    links = {plain: edges[is_plain], marked: edges[~is_plain]}
    title = point.titled(f"Links on the scalp{_extent(point).replace(' of', ', from', 1)}")
    return scalp_map(title, point.example("sensors"), _channel_names(point), links)
