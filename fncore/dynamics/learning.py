"""Additive, all-pairs spike-timing-dependent plasticity (STDP; Song, Miller and Abbott 2000).

Each spike leaves two traces that fade. When a spike arrives at a synapse, the weight falls by the
receiver's trace. When the receiver fires, it rises by the trace of the spikes that have arrived,
which is the sender's own trace of one delay ago.
"""

import math
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.dynamics.axons import Axons
from fncore.dynamics.circuit import Circuit


class Learning(NamedTuple):
    """The state and constants of spike-timing-dependent plasticity (STDP) in the native engine."""

    is_plastic: Array  # (synapses,): those that excite at the start
    offsets: Array  # (neurons + 1,): where each receiver's rows of `incoming` start
    incoming: Array  # (plastic synapses, 3): the synapse, its sender and its delay
    gain_na: Array  # (span, neurons): row t % span has the senders' traces at step t
    loss_na: Array  # (neurons,): the receivers' traces
    potentiation_na: float
    depression_na: float
    fade: float  # the factor by which a trace decays in one step
    max_weight_na: float


def learning_of(circuit: Circuit, axons: Axons) -> Learning:
    """Set up STDP for a circuit's excitatory synapses, with every trace at 0."""
    rule, neurons, span = circuit.plasticity, circuit.graph.nodes, len(axons.sent)
    is_plastic = axons.weights_na > 0
    synapses = np.flatnonzero(is_plastic)
    synapses = synapses[np.argsort(axons.receptors[synapses], kind="stable")]
    groups = np.searchsorted(axons.offsets, synapses, side="right") - 1
    return Learning(
        is_plastic,
        np.searchsorted(axons.receptors[synapses], np.arange(neurons + 1)),
        np.column_stack([synapses, *np.divmod(groups, span)]),
        np.zeros((span, neurons)),
        np.zeros(neurons),
        rule.potentiation_na,
        rule.depression_na,
        math.exp(-circuit.simulation.step_ms / rule.window_ms),
        rule.max_weight_na,
    )


@kernel
def depress(learning: Learning, axons: Axons, first: int, last: int) -> None:
    """Apply STDP's depression to synapses `first` to `last` - 1, at which a spike has arrived."""
    weights = axons.weights_na
    for synapse in range(first, last):
        if learning.is_plastic[synapse]:
            lowered = weights[synapse] - learning.loss_na[axons.receptors[synapse]]
            weights[synapse] = min(max(lowered, 0.0), learning.max_weight_na)


@kernel
def potentiate(learning: Learning, weights: Array, step: int, spikes: Array) -> None:
    """Apply STDP's potentiation to the synapses onto `spikes`, the neurons that have just fired.

    This ends the step, so it also updates the traces and lets them decay.
    """
    gain, loss, incoming = learning.gain_na, learning.loss_na, learning.incoming
    now = step % len(gain)  # a negative row counts from the end, which closes the ring
    for neuron in range(len(loss)):
        gain[now, neuron] = gain[now - 1, neuron] * learning.fade
    for neuron in spikes:
        gain[now, neuron] += learning.potentiation_na
        loss[neuron] += learning.depression_na
    for neuron in spikes:
        for row in range(learning.offsets[neuron], learning.offsets[neuron + 1]):
            synapse, sender, delay = incoming[row, 0], incoming[row, 1], incoming[row, 2]
            raised = weights[synapse] + gain[now - delay, sender]
            weights[synapse] = min(raised, learning.max_weight_na)
    for neuron in range(len(loss)):
        loss[neuron] *= learning.fade
