"""Leaky integrate-and-fire (LIF) neurons with current-based synapses, integrated exactly.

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
from fncore.dynamics.cells import Cells
from fncore.dynamics.circuit import Circuit


def propagator(circuit: Circuit) -> Array:
    """Return the 3 × 3 matrix that advances a LIF neuron's (u, I, x / e) exactly by one step.

    As a matrix exponential, it is finite even where tau equals mu.
    """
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
def step_currents(
    cells: Cells, matrix: Array, step: int, record: tuple[Array, Array, Array]
) -> None:
    """Advance current-based LIF neurons by one step, and reset those that fire.

    `matrix` is the `propagator`. The three (neurons,) arrays of `record` get the potential before
    the step, whether the neuron fired, and what clamping at the reset added. With no branches, it
    runs in vector instructions.
    """
    u, current, x, free_at, threshold, reset, _ = cells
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
