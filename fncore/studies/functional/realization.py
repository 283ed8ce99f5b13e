"""One realization: network → spikes → pseudo-EEG → functional networks → measures."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from fncore.basics.arrays import Array, Arrays, ratio
from fncore.dynamics.circuit import Circuit, draw_inputs, draw_weights
from fncore.dynamics.engines import simulate
from fncore.dynamics.lesions import lesioned
from fncore.graphs.graph import Graph
from fncore.graphs.hemisphere import place_in_hemisphere
from fncore.graphs.models import Spatial
from fncore.signals import recovery
from fncore.signals.estimators import Estimator
from fncore.signals.sensors import gains
from fncore.signals.thresholds import Thresholded, pair_values
from fncore.studies.functional.recorder import Recorder
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.shared.signal_example import TRACE_SAMPLES, keep_example

PREDICTORS = ("estimator", "distance", "residual", "control", "control_residual")


def build_circuit(task: Task[FunctionalSettings]) -> Circuit:
    keys = task.settings
    graph = task.generate(keys.network)
    if not isinstance(keys.network, Spatial):
        by_index = keys.neurons.placement == "by-index"
        positions = place_in_hemisphere(graph, by_index, task.stream("placement"))
        graph = dataclasses.replace(graph, positions=positions)
    weights = draw_weights(graph, keys.synapses, task.stream("weights"))
    inputs = draw_inputs(graph.nodes, keys.drive, keys.simulation, task.stream("drive"))
    sections = keys.neurons, keys.synapses, keys.simulation, keys.plasticity
    circuit = Circuit(graph, weights, inputs, *sections)
    return (
        lesioned(circuit, keys.lesion, task.stream("lesion")) if keys.lesion.fraction else circuit
    )


def run(task: Task[FunctionalSettings]) -> Arrays:
    keys, circuit = task.settings, build_circuit(task)
    names, layouts = zip(*keys.layouts(), strict=True)
    assert circuit.graph.positions is not None
    hearing = gains(np.concatenate(layouts), circuit.graph.positions, keys.sensors)
    recorder = Recorder(circuit, hearing, keep_potentials=keys.controls.geometry)
    weights = simulate(circuit, recorder.observe)

    heard = {"functional": recorder.signals}
    if keys.controls.geometry:
        heard["control"] = recorder.decoupled_signals(task.stream("control"))
    counts = [len(places) for places in layouts]
    samples = [
        Sample(
            task,
            circuit.graph,
            places,
            {kind: s[end - len(places) : end] for kind, s in heard.items()},
        )
        for places, end in zip(layouts, np.cumsum(counts), strict=True)
    ]
    found = [[sample.analyse(name) for sample in samples] for name in keys.connectivity.estimators]
    arrays = {name: np.array([[one[name] for one in row] for row in found]) for name in found[0][0]}
    arrays |= recorder.activity()
    arrays["sensors"], arrays["density"] = np.array(counts), np.array(circuit.graph.density)
    arrays["weight_change_na"] = _mean_change(circuit.weights_na, weights)
    if task.keeps_example:
        largest = int(np.argmax(counts))
        arrays |= samples[largest].example(names[largest]) | {f"{EXAMPLE}raster": recorder.raster()}
    return arrays


def _mean_change(before: Array, after: Array) -> Array:
    """Over the excitatory synapses, which alone are plastic."""
    if after is before:
        return np.array(0.0)
    return ratio(np.abs(after - before).sum(dtype=float), np.sum(before > 0), empty=0)


@dataclass(frozen=True)
class Sample:
    """What one set of sensors makes of the activity, and of its decoupled control."""

    task: Task[FunctionalSettings]
    brain: Graph
    places: Array
    heard: Arrays

    def analyse(self, estimator: Estimator) -> dict[str, Any]:
        keys, count = self.task.settings, len(self.places)
        networks = {kind: self._network(kind, estimator) for kind in self.heard}
        kept = networks["functional"]
        density = (
            self.brain.density if keys.keeps_density or not kept.defined else kept.graph.density
        )
        twin = self.task.twin(keys.network, count, density, own=keys.keeps_density)
        found = keys.comparison.describe(kept, twin)
        if control := networks.get("control"):
            shared = np.sum(kept.graph.to_matrix() * control.graph.to_matrix())
            found["control"] = keys.comparison.measure(control)
            found["overlap"] = ratio(shared, kept.graph.arcs)
        if keys.controls.recovery:
            found["recovery"] = self._recovery(
                [pair_values(n.strengths) for n in networks.values()]
            )
        return found

    def example(self, names: list[str]) -> Arrays:
        keys, simulation = self.task.settings, self.task.settings.simulation
        steps = simulation.transient_steps + np.arange(
            min(TRACE_SAMPLES, simulation.recorded_steps)
        )
        kept = self._network("functional", keys.connectivity.estimators[0])
        return keep_example(
            self._recorded("functional"), steps * simulation.step_ms, names, self.places, kept
        )

    def _recorded(self, kind: str) -> Array:
        noise = self.task.stream("noise", sensors=len(self.places), kind=kind)
        return self.task.settings.sensors.as_recorded(self.heard[kind], noise)

    def _network(self, kind: str, estimator: Estimator) -> Thresholded:
        keys = self.task.settings
        estimate = functools.partial(keys.connectivity.estimate, estimator, rate_hz=keys.rate_hz)
        rng = self.task.stream("surrogates", sensors=len(self.places), kind=kind)
        return keys.threshold.apply(estimate, self._recorded(kind), self.brain.density, rng)

    @functools.cached_property
    def _truth(self) -> Array:
        return recovery.synapses_between(self.brain, self.places)

    def _recovery(self, strengths: list[Array]) -> Array:
        """(SCORES, PREDICTORS), given the estimator's strengths and perhaps the control's."""
        truth, density = self._truth, self.brain.density
        distances = scipy.spatial.distance.pdist(self.places)
        scores = np.full((len(PREDICTORS), len(recovery.SCORES)), np.nan)
        scores[PREDICTORS.index("distance")] = recovery.score(-distances, truth, density)
        for values, (raw, residual) in zip(strengths, ((0, 2), (3, 4)), strict=False):
            scores[raw] = recovery.score(values, truth, density)
            scores[residual] = recovery.score_beyond_distance(values, truth, distances, density)
        return scores.T
