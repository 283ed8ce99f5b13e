"""One realization: network → spikes → pseudo-EEG, and from there through the pipeline."""

import numpy as np

from fncore.basics.arrays import Array, Arrays, ratio, stack_named
from fncore.graphs.graph import Graph
from fncore.pipeline.apply import Stage, apply_pipeline
from fncore.pipeline.forward import head
from fncore.pipeline.forward.layouts import layouts
from fncore.pipeline.twins import beside_twins
from fncore.signals.noise import white_noise_at_sensors
from fncore.signals.sensors import Layout
from fncore.studies.functional import controls
from fncore.studies.functional.brain import Brain, build_brain
from fncore.studies.functional.recorder import Recorder
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.shared.signal_example import keep_example

FunctionalTask = Task[FunctionalSettings]


def run(task: FunctionalTask) -> Arrays:
    """Simulate one network, and analyse what each set of sensors records of it.

    Arrays that differ by network are (estimators, sensor counts, ...).
    """
    settings, brain, caps = task.settings, build_brain(task), layouts(task.settings)
    circuit, counts = brain.circuit, [len(layout.names) for layout in caps]
    lead_field = head.gains(settings, caps, brain.dipoles, brain.intact_nodes)
    lead_field = np.ascontiguousarray(lead_field, np.float32)
    recorder = Recorder(circuit, lead_field, settings.hears_currents, settings.controls.geometry)
    final_weights = recorder.listen()
    decoupled = None
    if settings.controls.geometry:
        decoupled = recorder.decoupled_signals(task.stream("control"))

    by_cap: list[Arrays] = []
    example: Arrays = {}
    neurons_per_sensor = []
    for index, (layout, rows) in enumerate(zip(caps, head.rows_of(caps), strict=True)):
        projected = {"functional": recorder.signals[rows]}
        if decoupled is not None:
            projected["control"] = decoupled[rows]
        if settings.controls.noise:
            rng = task.stream("noise for neurons", sensors=counts[index])
            projected["noise"] = white_noise_at_sensors(
                lead_field[rows], recorder.signals.shape[1], rng
            )
        stages = {
            kind: _analyse(task, circuit.graph, layout, values, kind)
            for kind, values in projected.items()
        }
        real = stages.pop("functional")
        by_cap.append(_arrays_of_cap(task, brain, layout, real, stages))
        referenced_gains = head.with_reference(settings, layout, lead_field[rows])
        neurons_per_sensor.append(_neurons_per_sensor(referenced_gains))
        if task.keeps_example and index == np.argmax(counts):
            example = keep_example(real, stages.get("control"))
            example[f"{EXAMPLE}raster"] = recorder.raster()
    return {
        **stack_named(by_cap, axis=1),
        **recorder.activity(),
        "sensors": np.array(counts),
        "neurons_per_sensor": np.array(neurons_per_sensor),
        "density": np.array(circuit.graph.density),
        "weight_change_na": _mean_change(circuit.weights_na, final_weights),
        **example,
    }


def _analyse(
    task: FunctionalTask, wiring: Graph, layout: Layout, projected: Array, kind: str
) -> Stage:
    """Add noise to (electrodes, samples), and apply the pipeline. Each `kind` has its own noise."""
    settings = task.settings
    noise = task.stream("noise", sensors=len(projected), kind=kind)
    start_ms = settings.simulation.transient_steps * settings.simulation.step_ms
    recorded = head.as_recorded(settings, layout, projected, noise)
    return apply_pipeline(
        settings.pipeline,
        head.electrode_signals(layout, recorded, settings.rate_hz, start_ms),
        true_density=wiring.density,
        surrogate_stream=lambda: task.stream("surrogates", sensors=len(layout.names), kind=kind),
    ).sensors


def _arrays_of_cap(
    task: FunctionalTask,
    brain: Brain,
    layout: Layout,
    real: Stage,
    control_stages: dict[str, Stage],
) -> Arrays:
    """Compare one set of sensors' networks with their twins and controls, by estimator."""
    settings, sensors = task.settings, len(layout.names)

    def draw_twin(density: float | None) -> Graph:
        if settings.keeps_density or density is None:
            density = brain.circuit.graph.density
        return task.twin(settings.network, sensors, density, own=settings.keeps_density)

    arrays = beside_twins(real, draw_twin, task.stream("twin's weights", sensors=sensors))
    for kind, stage in control_stages.items():
        arrays |= controls.control_measures(kind, stage)
    if control := control_stages.get("control"):
        arrays |= controls.overlap(real, control)
    if settings.controls.recovery:
        arrays |= controls.recovery(brain, layout.positions, real, control)
    return arrays


def _neurons_per_sensor(gains: Array) -> float:
    """Return the effective number of neurons in a channel, as a mean over the channels.

    For (sensors, neurons) gains g it is the participation ratio (Σg²)² / Σg⁴: how many equally loud
    neurons would make up the channel.
    """
    squares = (gains / (np.abs(gains).max() or 1)) ** 2  # Unscaled, float32 would underflow.
    return float(ratio(squares.sum(axis=1) ** 2, np.vecdot(squares, squares)).mean())


def _mean_change(before: Array, after: Array) -> Array:
    """Return the mean change of weight in nA over the excitatory synapses, the plastic ones."""
    if after is before:
        return np.array(0.0)
    return ratio(np.abs(after - before).sum(dtype=float), np.sum(before > 0), empty=0)
