"""Leaky integrate-and-fire (LIF) neurons with conductance-based synapses.

With u = V - rest, and E each kind's reversal potential above rest,

    du/dt = -u / tau + sum of g (E - u) / C

Each g is an alpha function, as a current is in `currents.py`, and advances exactly. For u, g is
held at its value in the middle of the step, which leaves a linear equation with an exact solution.
"""

import math
from typing import NamedTuple

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.dynamics.cells import Cells
from fncore.dynamics.circuit import Circuit
from fncore.dynamics.decay import decay


class Receptor(NamedTuple):
    """The constants of one kind of synaptic conductance, excitatory or inhibitory."""

    reversal_mv: float  # above rest
    us_per_na: float  # the conductance that carries 1 nA at threshold


class Conductances(NamedTuple):
    """The constants that advance conductance-based neurons by one step."""

    excitatory: Receptor
    inhibitory: Receptor
    leak_us: float
    step_per_nf: float  # the step in ms, over the capacitance
    fade: float  # the factor by which g and x decay over half a step
    rise: float  # what x adds to g over half a step, before that decay


def conductances_of(circuit: Circuit) -> Conductances:
    """Work out the constants of a circuit's conductances from its settings."""
    neurons, synapses, step_ms = circuit.neurons, circuit.synapses, circuit.simulation.step_ms
    half_step = step_ms / 2 / synapses.growth_time_ms

    def receptor(reversal_mv: float) -> Receptor:
        return Receptor(reversal_mv - neurons.rest_mv, 1 / (reversal_mv - neurons.threshold_mv))

    return Conductances(
        receptor(synapses.excitatory_reversal_mv),
        receptor(synapses.inhibitory_reversal_mv),
        neurons.capacitance_nf / neurons.time_constant_ms,
        step_ms / neurons.capacitance_nf,
        math.exp(-half_step),
        math.e * half_step,
    )


@kernel
def step_conductances(
    cells: Cells, model: Conductances, step: int, depolarization: Array, fired: Array
) -> None:
    """Advance conductance-based LIF neurons by one step, and reset those that fire.

    It writes each neuron's potential before the step to `depolarization`, and its spike to `fired`.
    With no branches, it runs in vector instructions.
    """
    u, alpha, x, free_at, threshold, reset, _ = cells
    excitatory, inhibitory, leak, step_per_nf, fade, rise = model
    alpha_inh, x_inh = alpha[len(u) :], x[len(u) :]
    for i in range(len(u)):
        old_u, free = u[i], step >= free_at[i]
        g_exc = (alpha[i] + rise * x[i]) * fade * excitatory.us_per_na
        g_inh = (alpha_inh[i] + rise * x_inh[i]) * fade * inhibitory.us_per_na
        total = leak + g_exc + g_inh
        steady_u = (g_exc * excitatory.reversal_mv + g_inh * inhibitory.reversal_mv) / total
        new_u = steady_u + (old_u - steady_u) * decay(total * step_per_nf)
        fires = free & (new_u > threshold)
        depolarization[i], fired[i] = old_u, fires
        u[i] = new_u if free & ~fires else reset
    for i in range(len(x)):
        alpha[i] = (alpha[i] + 2 * rise * x[i]) * fade**2
        x[i] *= fade**2


@kernel
def record_synaptic_currents(cells: Cells, model: Conductances, current_na: Array) -> None:
    """Write the net synaptic current into each neuron, in nA, to `current_na`."""
    u, excitatory, inhibitory = cells.u, model.excitatory, model.inhibitory
    alpha_exc, alpha_inh = cells.alpha[: len(u)], cells.alpha[len(u) :]
    for i in range(len(u)):
        inward = alpha_exc[i] * excitatory.us_per_na * (excitatory.reversal_mv - u[i])
        outward = alpha_inh[i] * inhibitory.us_per_na * (u[i] - inhibitory.reversal_mv)
        current_na[i] = inward - outward
