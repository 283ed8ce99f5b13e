"""The state of every neuron in the native engine."""

from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.dynamics.circuit import Circuit

NEGLIGIBLE = 1e-200  # decay stops here, short of the subnormal numbers that stall a CPU


class Cells(NamedTuple):
    """The state of all leaky integrate-and-fire (LIF) neurons. Potentials are in mV above rest.

    With currents, all of a neuron's synapses add up in one *receptor*. With conductances it has
    two: the excitatory receptors of all neurons come first, and then the inhibitory ones.
    """

    u: Array  # (neurons,): the membrane potential
    alpha: Array  # (receptors,) nA: the current, or what the conductance carries at threshold
    x: Array  # (receptors,) nA: a spike adds its weight here, from where it flows into `alpha`
    free_at: Array  # (neurons,): the step that ends the refractory time
    threshold: float
    reset: float
    refractory_steps: int


def resting_cells(circuit: Circuit) -> Cells:
    """Return a circuit's neurons at their resting potential, with no synaptic input."""
    count, neurons = circuit.graph.nodes, circuit.neurons
    receptors = 2 * count if circuit.synapses.kind == "conductance" else count
    return Cells(
        np.zeros(count),
        np.zeros(receptors),
        np.zeros(receptors),
        np.zeros(count, np.int64),
        neurons.threshold_mv - neurons.rest_mv,
        neurons.reset_mv - neurons.rest_mv,
        circuit.refractory_steps,
    )


def receptors_of(circuit: Circuit, neurons: Array, weights_na: Array | float) -> Array:
    """Return the index of the receptor that each synapse ends on, from its target and its sign."""
    if circuit.synapses.kind == "current":
        return neurons
    return neurons + np.uint32(circuit.graph.nodes) * (weights_na < 0)


def drop_negligible(*states: Array) -> None:
    """Zero, in place, the values that have almost decayed away, before they get subnormal."""
    for state in states:
        state[np.abs(state) < NEGLIGIBLE] = 0
