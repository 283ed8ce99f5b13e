"""A look inside the one realization that a point stores whole."""

import functools
from collections.abc import Callable, Mapping

import numpy as np
import scipy

from fncore.basics.charts import Chart, Heatmap, Plot, Series, View, graph_series
from fncore.studies.functional.comparison import Point
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.results import Results

TRACE_SPACING = 5  # in SDs
SHOWN_MS = 1000


def example_views(results: Results[FunctionalSettings]) -> list[View]:
    points = results.labelled(with_example=True)

    def draw(chart: Callable[[Point], Chart], chosen: Mapping[str, str]) -> Chart:
        return chart(points[chosen["point"]])

    charts = {
        "raster": _raster,
        "traces": _traces,
        "spectrum": _spectrum,
        "matrix": _matrix,
        "graph": _graph,
    }
    return [
        View(name, functools.partial(draw, chart), {"point": list(points)}, name == "spectrum")
        for name, chart in charts.items()
        if points
    ]


def _raster(point: Point) -> Plot:
    time, neuron = point.example("raster").T
    shown = time < point.settings.simulation.transient_ms + SHOWN_MS
    spikes = Series("", time[shown], neuron[shown], "dots")
    caption = "The first second, for an even spread of at most 200 neurons."
    return Plot(point.titled("Spikes"), "time (ms)", "neuron", [spikes], caption=caption)


def _traces(point: Point) -> Plot:
    simulation = point.settings.simulation
    traces = point.example("traces")[::2, : simulation.steps_in(SHOWN_MS)]
    time = (simulation.transient_steps + np.arange(traces.shape[1])) * simulation.step_ms
    series = [Series("", time, z + TRACE_SPACING * row, "line") for row, z in enumerate(traces)]
    return Plot(point.titled("Pseudo-EEG"), "time (ms)", "z-score, offset", series)


def _spectrum(point: Point) -> Plot:
    traces, rate = point.example("traces"), 1000 / point.settings.simulation.step_ms
    frequency, power = scipy.signal.welch(traces, rate, nperseg=min(traces.shape[1], 1024))
    series = Series("", frequency[1:], power.mean(axis=0)[1:], "line")
    return Plot(
        point.titled("Spectrum of the pseudo-EEG"),
        "frequency (Hz)",
        "power (1/Hz)",
        [series],
        log_x=True,
        log_y=True,
        caption=f"Welch's method on z-scores, mean of {len(traces)} sensors.",
    )


def _matrix(point: Point) -> Heatmap:
    strengths = point.example("strengths").astype(float)
    np.fill_diagonal(strengths, np.nan)
    names = [str(sensor) for sensor in range(len(strengths))]
    return Heatmap(point.titled("Connectivity"), "sensor", "sensor", names, names, strengths)


def _graph(point: Point) -> Plot:
    series = graph_series(point.example("sensors"), point.example("edges"))
    return Plot(point.titled("Sensor graph from above"), "x", "y", series, spatial=True)
