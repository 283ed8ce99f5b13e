"""One realization: network → spikes → pseudo-EEG → functional networks → measures."""

import dataclasses
from typing import Any

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.dynamics.circuit import Circuit, draw_inputs, draw_weights
from fncore.dynamics.engines import simulate
from fncore.graphs.hemisphere import place_in_hemisphere
from fncore.graphs.models import Spatial
from fncore.measures.catalog import measure_vector
from fncore.signals.correlation import lagged_correlation, z_scores
from fncore.signals.sensors import fibonacci_dome, gains
from fncore.signals.thresholds import strongest_pairs
from fncore.studies.functional.recorder import RASTER_STEPS, Recorder
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.task import EXAMPLE, Task

EXAMPLE_TRACES = 8


def build_circuit(task: Task[FunctionalSettings]) -> Circuit:
    settings = task.settings
    graph = task.generate(settings.network)
    if not isinstance(settings.network, Spatial):
        by_index = settings.neurons.placement == "by-index"
        positions = place_in_hemisphere(graph, by_index, task.stream("placement"))
        graph = dataclasses.replace(graph, positions=positions)
    weights = draw_weights(graph, settings.synapses, task.stream("weights"))
    inputs = draw_inputs(graph.nodes, settings.drive, settings.simulation, task.stream("drive"))
    return Circuit(graph, weights, inputs, settings.neurons, settings.synapses, settings.simulation)


def run(task: Task[FunctionalSettings]) -> Arrays:
    settings = task.settings
    circuit = build_circuit(task)
    layouts = [fibonacci_dome(count) for count in settings.sensors.counts]
    positions = circuit.graph.positions
    assert positions is not None
    recorder = Recorder(circuit, gains(np.concatenate(layouts), positions, settings.sensors))
    simulate(circuit, recorder.observe)

    density = circuit.graph.density
    signals = np.split(recorder.signals, np.cumsum(settings.sensors.counts)[:-1])
    samples = [_sample(task, own, density) for own in signals]
    arrays = {name: np.array([sample[name] for sample in samples]) for name in samples[0]}
    arrays |= {"density": np.array(density), **recorder.activity()}
    if task.keeps_example:
        largest = int(np.argmax(settings.sensors.counts))
        example = _example(settings, layouts[largest], signals[largest], density)
        example["raster"] = recorder.raster()
        arrays |= {EXAMPLE + name: values for name, values in example.items()}
    return arrays


def _sample(task: Task[FunctionalSettings], signals: Array, density: float) -> dict[str, Any]:
    """Measure the functional network of one set of sensors, and a structural one of its size."""
    settings = task.settings
    unreachable = settings.comparison.unreachable
    twin = task.twin(settings.network, len(signals), density)
    strengths = lagged_correlation(signals, settings.max_lag_steps)
    kept = strongest_pairs(strengths, density)
    sample = {
        "functional": measure_vector(kept.graph, unreachable),
        "structural": measure_vector(twin, unreachable),
        "threshold": kept.cut,
        "tied": float(kept.tied),
        "isolated_sensors": float(np.sum(kept.graph.out_degrees == 0)),
    }
    if np.isnan(strengths).any():  # flat signals: any graph would be the tie rule's invention
        undefined = {name: np.full(np.shape(value), np.nan) for name, value in sample.items()}
        return undefined | {"structural": sample["structural"]}
    return sample


def _example(settings: FunctionalSettings, places: Array, signals: Array, density: float) -> Arrays:
    strengths = lagged_correlation(signals, settings.max_lag_steps)
    graph = strongest_pairs(strengths, 0 if np.isnan(strengths).any() else density).graph
    shown = signals[:: -(-len(signals) // EXAMPLE_TRACES)]
    return {
        "sensors": places,
        "traces": z_scores(shown)[:, :RASTER_STEPS],
        "strengths": strengths.astype(np.float32),
        "edges": np.column_stack([graph.tails, graph.heads])[graph.tails < graph.heads],
    }
