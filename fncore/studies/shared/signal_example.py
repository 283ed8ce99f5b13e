"""One set of signals and its network, kept whole so that a user can look inside."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy

from fncore.basics.arrays import Arrays
from fncore.basics.charts import Chart, Heatmap, Plot, Series, View, graph_series
from fncore.basics.signals import Signals
from fncore.signals.correlation import z_scores
from fncore.signals.thresholds import Thresholded
from fncore.studies.interface.results import AnyResults, PointResults
from fncore.studies.interface.task import EXAMPLE

Point = PointResults[Any]
TRACES = 8
TRACE_SAMPLES = 3000
TRACE_SPACING = 5  # in SDs
SHOWN_MS = 1000


def keep_example(signals: Signals, kept: Thresholded) -> Arrays:
    assert signals.places is not None
    traced = signals.values[:: math.ceil(signals.channels / TRACES)]
    example = {
        "traces": z_scores(traced)[:, :TRACE_SAMPLES],
        "times_ms": signals.times_ms[:TRACE_SAMPLES],
        "names": np.array(signals.names),
        "sensors": signals.places,
        "strengths": kept.strengths.astype(np.float32),
        "edges": np.column_stack(kept.graph.edge_list()[:2]),
    }
    return {EXAMPLE + name: values for name, values in example.items()}


def example_views(results: AnyResults, **more: Callable[[Point], Chart]) -> list[View]:
    points = results.labelled(with_example="traces")

    def draw(chart: Callable[[Point], Chart], chosen: Mapping[str, str]) -> Chart:
        return chart(points[chosen["point"]])

    charts = {**more, "traces": _traces, "spectrum": _spectrum, "matrix": _matrix, "graph": _graph}
    return [
        View(name, functools.partial(draw, chart), {"point": list(points)}, name == "spectrum")
        for name, chart in charts.items()
        if points
    ]


def _traces(point: Point) -> Plot:
    time = point.example("times_ms")
    shown = time < time[0] + SHOWN_MS
    series = [
        Series("", time[shown], scores[shown] + TRACE_SPACING * row, "line")
        for row, scores in enumerate(point.example("traces")[::2])
    ]
    return Plot(point.titled("Signals"), "time (ms)", "z-score, offset", series)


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
        caption=f"Welch's method on z-scores, mean of {len(traces)} sensors.",
    )


def _matrix(point: Point) -> Heatmap:
    strengths, names = point.example("strengths").astype(float), point.example("names").tolist()
    np.fill_diagonal(strengths, np.nan)
    title = point.titled(point.settings.connectivity.estimators[0])
    return Heatmap(title, "sensor", "sensor", names, names, strengths)


def _graph(point: Point) -> Plot:
    series = graph_series(point.example("sensors"), point.example("edges"))
    return Plot(point.titled("Sensor graph from above"), "x", "y", series, spatial=True)
