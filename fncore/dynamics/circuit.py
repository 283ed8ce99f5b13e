"""What an engine is given, and what it gives back.

Everything random is drawn here, before an engine starts, so that engines can be compared spike
for spike.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.dynamics.clamps import Clamps
from fncore.dynamics.settings import Drive, Neurons, Plasticity, Simulation, Synapses
from fncore.graphs.graph import Graph
from fncore.graphs.lengths import arc_lengths_mm

DRAWS_IN_CACHE = 2**13
BLOCK_VALUES = 6_000_000  # neurons × steps


@dataclass(frozen=True)
class InputSpikes:
    """Spikes from outside the network: the step and target neuron of each, in order of step."""

    steps: Array
    neurons: Array
    weight_na: float


@dataclass(frozen=True)
class Circuit:
    """A network of leaky integrate-and-fire (LIF) neurons, with all that an engine needs."""

    graph: Graph
    weights_na: Array  # (arcs,) float32
    inputs: InputSpikes
    neurons: Neurons
    synapses: Synapses
    simulation: Simulation
    plasticity: Plasticity = field(default_factory=Plasticity)
    radius_mm: float = 1.0  # the unit of the graph's positions

    @property
    def refractory_steps(self) -> int:
        """The refractory period, in whole steps."""
        return self.simulation.steps_in(self.neurons.refractory_ms)

    @functools.cached_property
    def delay_steps(self) -> Array | None:
        """Each arc's conduction delay in steps, (arcs,) int32, or None if spikes arrive at once."""
        if (speed := self.synapses.speed_m_per_s) is None:
            return None
        steps = arc_lengths_mm(self.graph, self.radius_mm) / (speed * self.simulation.step_ms)
        return np.minimum(steps + 0.5, self.simulation.steps).astype(np.int32)


class Block(NamedTuple):
    """Some consecutive steps of activity. The engine reuses the arrays for its next block."""

    start: int
    depolarization_mv: Array  # (steps, neurons) float32: V - rest at the start of each step
    fired: Array  # (steps, neurons) bool
    current_na: Array  # (steps, neurons): the net synaptic current; no rows unless asked for
    clamps: Clamps  # empty, unless the native engine was asked for them


Observer = Callable[[Block], None]


def block_steps(neurons: int) -> int:
    """Return how many steps to simulate in one block, for a network of this many neurons.

    Simulating and observing each refill the CPU's cache, so they should seldom alternate.
    """
    return min(4096, max(64, BLOCK_VALUES // neurons))


def draw_weights(graph: Graph, synapses: Synapses, rng: np.random.Generator) -> Array:
    """Draw a Gaussian synaptic weight for each arc, as (arcs,) float32 in nA.

    Node types decide the signs if the graph carries them. If edge weights are used, each scales its
    synapse by its size over the mean size. Where some edge weights are negative, those inhibit and
    the others excite.
    """
    inhibitory_neurons = graph.inhibitory
    if inhibitory_neurons is None and synapses.inhibitory_by == "neuron":
        inhibitory_neurons = rng.random(graph.nodes) < synapses.inhibitory_fraction
    if inhibitory_neurons is None:
        inhibitory = rng.random(graph.arcs, np.float32) < synapses.inhibitory_fraction
    else:
        inhibitory = np.repeat(inhibitory_neurons, graph.out_degrees)
    edge_weights = graph.weights if synapses.use_edge_weights else None
    if edge_weights is not None and (edge_weights < 0).any():
        inhibitory = edge_weights < 0
    means = np.array([synapses.excitatory_mean_na, synapses.inhibitory_mean_na])
    sds = np.array([synapses.excitatory_sd_na, synapses.inhibitory_sd_na])
    weights = _gaussian_by_kind(inhibitory.view(np.uint8), means, sds, rng)
    if edge_weights is not None and graph.arcs:
        weights *= np.abs(edge_weights) / np.abs(edge_weights).mean()
    return weights


def _gaussian_by_kind(kinds: Array, means: Array, sds: Array, rng: np.random.Generator) -> Array:
    """Draw a float32 Gaussian value for each entry of `kinds`, which indexes `means` and `sds`."""
    values = np.empty(len(kinds), np.float32)
    for start in range(0, len(kinds), DRAWS_IN_CACHE):
        some = kinds[start : start + DRAWS_IN_CACHE].astype(np.intp)
        draws = rng.standard_normal(len(some))
        values[start : start + len(some)] = means.take(some) + sds.take(some) * draws
    return values


def draw_inputs(
    neurons: int, drive: Drive, simulation: Simulation, rng: np.random.Generator
) -> InputSpikes:
    """Draw the Poisson spike trains that drive a random fraction of the neurons.

    Each source fires in each step with probability rate × step. Draws run in order of time, so a
    longer simulation starts with the same input.
    """
    driven = np.sort(rng.choice(neurons, math.floor(drive.fraction * neurons + 0.5), replace=False))
    probability = drive.rate_hz * simulation.step_ms / 1000
    chunk = block_steps(neurons)
    steps, targets = [], []
    for start in range(0, simulation.steps, chunk):
        length = min(chunk, simulation.steps - start)
        step, source = np.nonzero(rng.random((length, len(driven))) < probability)
        steps.append(start + step)
        targets.append(driven[source].astype(np.uint32))
    return InputSpikes(np.concatenate(steps), np.concatenate(targets), drive.weight_na)
