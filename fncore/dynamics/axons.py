"""The synapses as the native engine walks them, and the spikes that are on their way."""

from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.dynamics.cells import receptors_of
from fncore.dynamics.circuit import Circuit


class Axons(NamedTuple):
    """Synapses in groups, by sender and then by delay.

    With `span` delays from 0 up, those of neuron n that take d steps are group n × span + d.
    """

    offsets: Array  # (neurons × span + 1,): where each group starts
    receptors: Array  # (synapses,) uint32
    weights_na: Array  # (synapses,)
    sent: Array  # (span, neurons + 1) uint32: row t % span lists who fired at step t
    sent_count: Array  # (span,)


def axons_of(circuit: Circuit) -> tuple[Axons, Array | slice]:
    """Group a circuit's synapses for the native engine, with no spikes yet on their way.

    Also returns, for each synapse in the new order, the index of its arc in the circuit's graph.
    """
    graph, delays = circuit.graph, circuit.delay_steps
    span, offsets = 1, graph.offsets
    arcs: Array | slice = slice(None)
    if delays is not None:
        span = int(delays.max(initial=0)) + 1
        offsets, arcs = _group_by_delay(graph.offsets, delays, span)
    weights = circuit.weights_na[arcs]
    if circuit.plasticity.rule != "none":
        weights = weights.astype(float)  # a copy, and fine enough to add up small changes
    receptors = receptors_of(circuit, graph.heads[arcs], weights)
    sent = np.empty((span, graph.nodes + 1), np.uint32)
    return Axons(offsets, receptors, weights, sent, np.zeros(span, np.int64)), arcs


@kernel
def _group_by_delay(offsets: Array, delays: Array, span: int) -> tuple[Array, Array]:
    """Counting-sort arcs by sender and delay. Returns the groups' offsets and the sorted arcs."""
    starts = np.zeros((len(offsets) - 1) * span + 2, np.int64)
    for neuron in range(len(offsets) - 1):
        for arc in range(offsets[neuron], offsets[neuron + 1]):
            starts[neuron * span + delays[arc] + 2] += 1
    for group in range(2, len(starts)):
        starts[group] += starts[group - 1]
    arcs = np.empty(len(delays), np.int64)
    for neuron in range(len(offsets) - 1):
        for arc in range(offsets[neuron], offsets[neuron + 1]):
            group = neuron * span + delays[arc]
            arcs[starts[group + 1]] = arc
            starts[group + 1] += 1
    return starts[:-1], arcs


@kernel
def send(axons: Axons, step: int, fired: Array) -> Array:
    """Queue the spikes of this step, and return the neurons that fired, in order.

    Few fire in one step, so the flags are tested eight at a time, as one word.
    """
    row = step % len(axons.sent)
    spiking, words = axons.sent[row], fired[: len(fired) // 8 * 8].view(np.uint64)
    count = 0
    for word in range(len(words) + 1):
        if word == len(words) or words[word]:
            for neuron in range(8 * word, min(8 * word + 8, len(fired))):
                spiking[count] = neuron
                count += fired[neuron]
    axons.sent_count[row] = count
    return spiking[:count]
