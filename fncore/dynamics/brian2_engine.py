"""The reference engine: the same circuit, solved by Brian2."""

import threading
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.dynamics.brian2_model import build_network, import_brian2
from fncore.dynamics.circuit import Block, Circuit, Observer, block_steps
from fncore.dynamics.clamps import empty_clamps

_ONE_AT_A_TIME = threading.Lock()  # Brian2 has global state, and a Dask worker may have threads


def simulate(circuit: Circuit, observe: Observer, with_currents: bool = False) -> Array:
    """Simulate `circuit` with Brian2, pass each block to `observe`, and return the final weights.

    With `with_currents`, blocks also hold each neuron's net synaptic current.
    """
    with _ONE_AT_A_TIME:
        return _simulate(circuit, observe, with_currents)


def _simulate(circuit: Circuit, observe: Observer, with_currents: bool) -> Array:
    """Run the circuit in Brian2, a block of steps at a time. Return the final weights, in nA."""
    brian2 = import_brian2()
    # The NumPy target needs no compiler, and no lock on a shared file system.
    network = build_network(circuit, brian2.NumpyCodeObject)
    cells = network["cells"]
    steps, block_length = circuit.simulation.steps, block_steps(circuit.graph.nodes)
    depolarization = np.empty((block_length, circuit.graph.nodes), np.float32)
    fired = np.empty(depolarization.shape, np.bool_)
    current = np.empty((block_length if with_currents else 0, circuit.graph.nodes), np.float32)
    no_clamps = empty_clamps(circuit.graph.nodes, block_length, 0)
    volts, rest = cells.variables["v"].get_value(), float(circuit.neurons.rest_mv * brian2.mV)
    step = 0

    def record_potentials() -> None:
        # Rounding drops the last-bit drift of a neuron at rest, which would pass for a signal.
        depolarization[step % block_length] = np.round((volts - rest) * 1000, 9)
        if with_currents:
            current[step % block_length] = 1e9 * _synaptic_amperes(circuit, cells)

    def record_spikes() -> None:
        nonlocal step
        row = step % block_length
        fired[row] = False
        fired[row, cells.spikes] = True
        step += 1
        if row + 1 == block_length or step == steps:
            rows = slice(row + 1)
            observe(
                Block(step - row - 1, depolarization[rows], fired[rows], current[rows], no_clamps)
            )

    network.add(brian2.NetworkOperation(record_potentials, when="start", clock=cells.clock))
    network.add(brian2.NetworkOperation(record_spikes, when="end", clock=cells.clock))
    network.run(steps * cells.clock.dt, namespace={})
    weights = circuit.weights_na.copy()
    if circuit.plasticity.rule == "stdp" and (weights > 0).any():
        weights[weights > 0] = network["excitatory"].w[:] / brian2.nA
    return weights


def _synaptic_amperes(circuit: Circuit, cells: Any) -> Array:
    """Return each neuron's net synaptic current, in amperes.

    It reads the raw arrays, since Brian2 would compile an expression at each call.
    """

    def state(name: str) -> Array:
        return cells.variables[name].get_value()

    def conductance_current(name: str, reversal_mv: float) -> Array:
        at_threshold = reversal_mv - circuit.neurons.threshold_mv
        return state(name) * (reversal_mv - 1000 * state("v")) / at_threshold

    synapses = circuit.synapses
    if synapses.kind == "current":
        return state("current")
    excitatory = conductance_current("g_exc", synapses.excitatory_reversal_mv)
    return excitatory + conductance_current("g_inh", synapses.inhibitory_reversal_mv)
