"""The default engine: exact integration in a Numba loop.

With u = V - rest, and x the auxiliary variable that makes the current alpha-shaped,

    du/dt = -u / tau + I / C        dI/dt = (x - I) / mu        dx/dt = -x / mu

A spike of weight w adds e w to x, so that I peaks at w after mu (Eqs. 2-5 of Antiqueira and Zhao
2014). The system is linear between spikes, so one matrix advances it by a step without error.
"""

import math

import numpy as np
import scipy

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.dynamics.circuit import Block, Circuit, Observer, block_steps

NEGLIGIBLE = 1e-200  # decay stops here, short of the subnormal numbers that stall a CPU


def simulate(circuit: Circuit, observe: Observer) -> Array:
    graph, neurons, inputs = circuit.graph, circuit.neurons, circuit.inputs
    steps, length = circuit.simulation.steps, block_steps(graph.nodes)
    matrix = propagator(circuit)
    state = np.zeros((3, graph.nodes))
    free_at = np.zeros(graph.nodes, np.int64)
    depolarization = np.empty((length, graph.nodes), np.float32)
    fired = np.empty((length, graph.nodes), np.bool_)
    for start in range(0, steps, length):
        block = Block(start, depolarization[: steps - start], fired[: steps - start])
        input_offsets = np.searchsorted(inputs.steps, np.arange(start, start + length + 1))
        _advance(
            (state[0], state[1], state[2], free_at),
            matrix,
            (neurons.threshold_mv - neurons.rest_mv, neurons.reset_mv - neurons.rest_mv),
            circuit.refractory_steps,
            (graph.offsets, graph.heads, circuit.weights_na),
            (input_offsets, inputs.neurons, inputs.weight_na),
            (start, block.depolarization_mv, block.fired),
        )
        state[np.abs(state) < NEGLIGIBLE] = 0
        observe(block)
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
    block: tuple[int, Array, Array],
) -> None:
    u, current, x, free_at = state
    threshold, reset = levels
    offsets, heads, weights = synapses
    input_offsets, input_neurons, input_weight = inputs
    start, depolarization, fired = block
    uu, ui, ux = matrix[0, 0], matrix[0, 1], matrix[0, 2]
    ii, ix, xx = matrix[1, 1], matrix[1, 2], matrix[2, 2]

    for row in range(len(fired)):
        step = start + row
        for i in range(len(u)):  # free of branches, so that it runs in vector instructions
            depolarization[row, i] = u[i]
            free = step >= free_at[i]
            u[i] = uu * u[i] + ui * current[i] + ux * x[i] if free else u[i]
            current[i] = ii * current[i] + ix * x[i]
            x[i] *= xx
            fired[row, i] = free & (u[i] > threshold)
        for i in range(len(u)):
            if fired[row, i]:
                for arc in range(np.uint64(offsets[i]), np.uint64(offsets[i + 1])):
                    x[heads[arc]] += weights[arc]
                u[i] = reset
                free_at[i] = step + refractory_steps
        for spike in range(input_offsets[row], input_offsets[row + 1]):
            x[input_neurons[spike]] += input_weight
