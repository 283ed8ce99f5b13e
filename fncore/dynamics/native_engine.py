"""The default engine: a Numba loop over steps.

What a circuit lacks is passed to the loop as None, and Numba then compiles no code for it.
"""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.dynamics.axons import Axons, axons_of, send
from fncore.dynamics.cells import Cells, drop_negligible, receptors_of, resting_cells
from fncore.dynamics.circuit import Block, Circuit, Observer, block_steps
from fncore.dynamics.clamps import carry_over, empty_clamps, record_clamps
from fncore.dynamics.conductances import (
    Conductances,
    conductances_of,
    record_synaptic_currents,
    step_conductances,
)
from fncore.dynamics.currents import propagator, step_currents
from fncore.dynamics.learning import Learning, depress, learning_of, potentiate


def simulate(
    circuit: Circuit, observe: Observer, with_clamps: bool = False, with_currents: bool = False
) -> Array:
    """Simulate `circuit` with Numba, pass each block to `observe`, and return the final weights.

    `with_clamps` and `with_currents` add the record of clamps and the synaptic currents to blocks.
    """
    neurons, inputs = circuit.graph.nodes, circuit.inputs
    steps, block_length = circuit.simulation.steps, block_steps(neurons)
    cells, (axons, arcs) = resting_cells(circuit), axons_of(circuit)
    matrix = propagator(circuit) if circuit.synapses.kind == "current" else None
    conductances = conductances_of(circuit) if matrix is None else None
    learning = learning_of(circuit, axons) if circuit.plasticity.rule == "stdp" else None
    input_receptors = receptors_of(circuit, inputs.neurons, inputs.weight_na)

    depolarization = np.empty((block_length, neurons), np.float32)
    fired = np.empty((block_length, neurons), np.bool_)
    current = np.empty((block_length if with_currents else 0, neurons), np.float32)
    clamps = empty_clamps(neurons, block_length, circuit.refractory_steps if with_clamps else 0)
    for start in range(0, steps, block_length):
        if with_clamps and start:
            carry_over(clamps)
        rows = slice(steps - start)
        input_offsets = np.searchsorted(inputs.steps, np.arange(start, start + block_length + 1))
        block_inputs = (input_offsets, input_receptors, inputs.weight_na)
        block = Block(start, depolarization[rows], fired[rows], current[rows], clamps)
        _advance(cells, matrix, conductances, axons, learning, block_inputs, block)
        drop_negligible(cells.u, cells.alpha, cells.x)
        if learning:
            drop_negligible(learning.gain_na, learning.loss_na)
        observe(block)

    if learning is None:
        return circuit.weights_na
    weights = np.empty_like(circuit.weights_na)
    weights[arcs] = axons.weights_na
    return weights


@kernel
def _advance(
    cells: Cells,
    matrix: Array | None,
    conductances: Conductances | None,
    axons: Axons,
    learning: Learning | None,
    inputs: tuple[Array, Array, float],
    block: Block,
) -> None:
    """Simulate the steps of one block, and fill its arrays.

    Either `matrix`, the propagator of current-based neurons, or `conductances` is None.
    """
    input_offsets, input_receptors, input_weight = inputs
    start, depolarization, fired, current, clamps = block
    clamped = np.empty(len(cells.u), np.float32)

    for row in range(len(fired)):
        step = start + row
        if matrix is not None:
            for neuron in range(len(cells.u) if len(current) else 0):
                current[row, neuron] = cells.alpha[neuron]
            step_currents(cells, matrix, step, (depolarization[row], fired[row], clamped))
        if conductances is not None:
            if len(current):
                record_synaptic_currents(cells, conductances, current[row])
            step_conductances(cells, conductances, step, depolarization[row], fired[row])

        spikes = send(axons, step, fired[row])
        for neuron in spikes:
            cells.free_at[neuron] = step + cells.refractory_steps
        if clamps.steps:
            record_clamps(clamps, row, spikes, clamped)
        _deliver(axons, learning, step, cells.x)
        for spike in range(input_offsets[row], input_offsets[row + 1]):
            cells.x[input_receptors[spike]] += input_weight
        if learning is not None:
            potentiate(learning, axons.weights_na, step, spikes)


@kernel
def _deliver(axons: Axons, learning: Learning | None, step: int, x: Array) -> None:
    """Add the weight of every spike that arrives in this step to its receptor's `x`.

    For each delay, the spikes of that many steps ago reach the synapses that have that delay.
    """
    offsets, receptors, weights, sent, sent_count = axons
    span = len(sent)
    for delay in range(span):
        row = (step - delay) % span
        for spike in range(sent_count[row]):
            group = sent[row, spike] * span + delay
            first, last = offsets[group], offsets[group + 1]
            for synapse in range(np.uint64(first), np.uint64(last)):
                x[receptors[synapse]] += weights[synapse]
            if learning is not None:
                depress(learning, axons, first, last)
