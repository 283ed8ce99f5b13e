"""The default engine: exact integration in a Numba loop.

With u = V - rest, and x the auxiliary variable that makes the current alpha-shaped,

    du/dt = -u / tau + I / C        dI/dt = (x - I) / mu        dx/dt = -x / mu

A spike of weight w adds e w to x, so that I peaks at w after mu (Eqs. 2-5 of Antiqueira and Zhao
2014). The system is linear between spikes, so one matrix advances it by a step without error.
"""

import math

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.basics.late import scipy
from fncore.dynamics.circuit import Block, Circuit, Observer, block_steps
from fncore.dynamics.clamps import Clamps, carry_over, empty_clamps, record_clamps

NEGLIGIBLE = 1e-200  # decay stops here, short of the subnormal numbers that stall a CPU


def simulate(circuit: Circuit, observe: Observer, with_clamps: bool = False) -> Array:
    graph, neurons, inputs = circuit.graph, circuit.neurons, circuit.inputs
    steps, length = circuit.simulation.steps, block_steps(graph.nodes)
    matrix = propagator(circuit)
    state = np.zeros((3, graph.nodes))
    free_at = np.zeros(graph.nodes, np.int64)
    depolarization = np.empty((length, graph.nodes), np.float32)
    fired = np.empty((length, graph.nodes), np.bool_)
    clamps = empty_clamps(graph.nodes, length, circuit.refractory_steps if with_clamps else 0)
    for start in range(0, steps, length):
        if with_clamps and start:
            carry_over(clamps)
        rows = slice(steps - start)
        input_offsets = np.searchsorted(inputs.steps, np.arange(start, start + length + 1))
        _advance(
            (state[0], state[1], state[2], free_at),
            matrix,
            (neurons.threshold_mv - neurons.rest_mv, neurons.reset_mv - neurons.rest_mv),
            circuit.refractory_steps,
            (graph.offsets, graph.heads, circuit.weights_na),
            (input_offsets, inputs.neurons, inputs.weight_na),
            (start, depolarization[rows], fired[rows], clamps),
        )
        state[np.abs(state) < NEGLIGIBLE] = 0
        observe(Block(start, depolarization[rows], fired[rows], clamps if with_clamps else None))
    return circuit.weights_na


def propagator(circuit: Circuit) -> Array:
    """The matrix that advances (u, I, x / e) by one step; finite even where tau equals mu."""
    tau, mu = circuit.neurons.time_constant_ms, circuit.synapses.growth_time_ms
    rates = np.array(
        [
            [-1 / tau, 1 / circuit.neurons.capacitance_nf, 0],
            [0, -1 / mu, math.e / mu],
            [0, 0, -1 / mu],
        ]
    )
    return np.ascontiguousarray(scipy.linalg.expm(rates * circuit.simulation.step_ms))


@kernel
def _advance(
    state: tuple[Array, Array, Array, Array],
    matrix: Array,
    levels: tuple[float, float],
    refractory_steps: int,
    synapses: tuple[Array, Array, Array],
    inputs: tuple[Array, Array, float],
    block: tuple[int, Array, Array, Clamps],
) -> None:
    _, _, x, free_at = state
    offsets, heads, weights = synapses
    input_offsets, input_neurons, input_weight = inputs
    start, depolarization, fired, clamps = block
    spiking, clamped = np.empty(len(x) + 1, np.uint32), np.empty(len(x), np.float32)

    for row in range(len(fired)):
        step = start + row
        _integrate(state, matrix, levels, step, (depolarization[row], fired[row], clamped))
        spikes = spiking[: _list_spikes(fired[row], spiking)]
        if clamps.steps:
            record_clamps(clamps, row, spikes, clamped)
        for neuron in spikes:
            for arc in range(np.uint64(offsets[neuron]), np.uint64(offsets[neuron + 1])):
                x[heads[arc]] += weights[arc]
            free_at[neuron] = step + refractory_steps
        for spike in range(input_offsets[row], input_offsets[row + 1]):
            x[input_neurons[spike]] += input_weight


@kernel
def _integrate(
    state: tuple[Array, Array, Array, Array],
    matrix: Array,
    levels: tuple[float, float],
    step: int,
    record: tuple[Array, Array, Array],
) -> None:
    """Advance, test and reset every neuron. With no branches, it runs in vector instructions."""
    u, current, x, free_at = state
    threshold, reset = levels
    depolarization, fired, clamped = record
    uu, ui, ux = matrix[0, 0], matrix[0, 1], matrix[0, 2]
    ii, ix, xx = matrix[1, 1], matrix[1, 2], matrix[2, 2]
    for i in range(len(u)):
        old_u, old_current, old_x, free = u[i], current[i], x[i], step >= free_at[i]
        linear_u = uu * old_u + ui * old_current + ux * old_x
        fires = free & (linear_u > threshold)
        new_u = linear_u if free & ~fires else reset
        depolarization[i], fired[i], clamped[i] = old_u, fires, new_u - linear_u
        u[i] = new_u
        current[i] = ii * old_current + ix * old_x
        x[i] = xx * old_x


@kernel
def _list_spikes(fired: Array, spiking: Array) -> int:
    """Write the neurons that fired into `spiking`, in order, and return how many they are.

    Few fire in one step, so the flags are tested eight at a time, as one word.
    """
    words = fired[: len(fired) // 8 * 8].view(np.uint64)
    count = 0
    for word in range(len(words) + 1):
        if word == len(words) or words[word]:
            for neuron in range(8 * word, min(8 * word + 8, len(fired))):
                spiking[count] = neuron
                count += fired[neuron]
    return count
