"""One realization: network → spikes → pseudo-EEG, and from there along the measuring chain."""

import numpy as np

from fncore.basics.arrays import Array, Arrays, ratio, stack_named
from fncore.basics.signals import Signals
from fncore.graphs.graph import Graph
from fncore.pipeline.forward import head
from fncore.pipeline.forward.layouts import layouts
from fncore.pipeline.networks import FunctionalNetwork, Pair, beside_twins, functional_networks
from fncore.signals.noise import heard_from_noise
from fncore.signals.sensors import Layout
from fncore.studies.functional import controls
from fncore.studies.functional.brain import Brain, build_brain
from fncore.studies.functional.recorder import Recorder
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.shared.signal_example import keep_example

FunctionalTask = Task[FunctionalSettings]


def run(task: FunctionalTask) -> Arrays:
    keys, brain, caps = task.settings, build_brain(task), layouts(task.settings)
    circuit, counts = brain.circuit, [len(layout.names) for layout in caps]
    graph = circuit.graph
    gain = head.gains(keys, caps, brain.dipoles, brain.intact_nodes)
    gain = np.ascontiguousarray(gain, np.float32)
    recorder = Recorder(circuit, gain, keys.hears_currents, keys.controls.geometry)
    final_weights = recorder.listen()
    decoupled = None
    if keys.controls.geometry:
        decoupled = recorder.decoupled_signals(task.stream("control"))

    samples: list[Arrays] = []
    example: Arrays = {}
    pooled = []
    for index, (layout, rows) in enumerate(zip(caps, head.rows_of(caps), strict=True)):
        signals = _as_recorded(task, recorder.signals[rows], layout, "functional")
        pairs, heard = _pairs(task, graph, signals), {}
        if decoupled is not None:
            heard["control"] = decoupled[rows]
        if keys.controls.noise:
            rng = task.stream("noise for neurons", sensors=counts[index])
            heard["noise"] = heard_from_noise(gain[rows], signals.samples, rng)
        stand_ins = {
            kind: _networks(task, graph, _as_recorded(task, values, layout, kind), kind)
            for kind, values in heard.items()
        }
        samples.append(_stored(task, brain, layout, pairs, stand_ins))
        pooled.append(_neurons_per_sensor(head.with_reference(keys, layout, gain[rows])))
        if task.keeps_example and index == np.argmax(counts):
            control = stand_ins["control"][0].kept if "control" in stand_ins else None
            example = keep_example(signals, pairs[0].functional.kept, control)
            example[f"{EXAMPLE}raster"] = recorder.raster()
    return {
        **stack_named(samples, axis=1),
        **recorder.activity(),
        "sensors": np.array(counts),
        "neurons_per_sensor": np.array(pooled),
        "density": np.array(graph.density),
        "weight_change_na": _mean_change(circuit.weights_na, final_weights),
        **example,
    }


def _as_recorded(task: FunctionalTask, heard: Array, layout: Layout, kind: str) -> Signals:
    keys = task.settings
    noise = task.stream("noise", sensors=len(heard), kind=kind)
    start_ms = keys.simulation.transient_steps * keys.simulation.step_ms
    values = head.as_recorded(keys, layout, heard, noise)
    return Signals(values, layout.names, keys.rate_hz, layout.places, start_ms)


def _neurons_per_sensor(gains: Array) -> float:
    """How many equally loud neurons would make up a channel, (Σg²)² / Σg⁴, on average."""
    squares = (gains / (np.abs(gains).max() or 1)) ** 2  # scaled, or float32 would underflow
    return float(ratio(squares.sum(axis=1) ** 2, np.vecdot(squares, squares)).mean())


def _networks(
    task: FunctionalTask, brain: Graph, signals: Signals, kind: str
) -> list[FunctionalNetwork]:
    surrogates = task.stream("surrogates", sensors=signals.channels, kind=kind)
    return functional_networks(signals, task.settings, surrogates, brain.density)


def _pairs(task: FunctionalTask, brain: Graph, signals: Signals) -> list[Pair]:
    keys = task.settings

    def draw_twin(density: float | None) -> Graph:
        if keys.keeps_density or density is None:
            density = brain.density
        return task.twin(keys.network, signals.channels, density, own=keys.keeps_density)

    return beside_twins(_networks(task, brain, signals, "functional"), keys, draw_twin)


def _stored(
    task: FunctionalTask,
    brain: Brain,
    layout: Layout,
    pairs: list[Pair],
    stand_ins: dict[str, list[FunctionalNetwork]],
) -> Arrays:
    """The arrays of one set of sensors, by estimator."""
    arrays = stack_named([pair.arrays() for pair in pairs])
    networks = [pair.functional for pair in pairs]
    for kind, own in stand_ins.items():
        arrays |= controls.stand_in(kind, own)
    if control := stand_ins.get("control"):
        arrays |= controls.overlap(networks, control)
    if task.settings.controls.recovery:
        arrays |= controls.recovery(brain, layout.places, networks, control)
    return arrays


def _mean_change(before: Array, after: Array) -> Array:
    """Over the excitatory synapses, which alone are plastic."""
    if after is before:
        return np.array(0.0)
    return ratio(np.abs(after - before).sum(dtype=float), np.sum(before > 0), empty=0)
