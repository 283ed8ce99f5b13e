"""Removing neurons from a circuit."""

import dataclasses
import math
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.keys import Section, key
from fncore.dynamics.circuit import Circuit, InputSpikes
from fncore.graphs.graph import Graph
from fncore.graphs.subgraphs import induced


class Lesion(Section):
    """Neurons removed before the simulation, with their synapses and inputs."""

    fraction: float = key(
        0.0,
        "The fraction of neurons that the lesion removes.",
        unit="fraction",
        at_least=0,
        below=1,
    )
    by: Literal["random", "degree", "region"] = key(
        "random",
        "Which neurons to remove: random ones, the hubs with most synapses (degree), or those "
        "nearest to a random neuron (region).",
    )


def survivors(graph: Graph, lesion: Lesion, rng: np.random.Generator) -> Array:
    """Return the sorted indices of the neurons that a lesion leaves, which are at least two.

    With the same random numbers, a larger lesion contains a smaller one.
    """
    order = rng.permutation(graph.nodes)
    if lesion.by == "degree":
        order = order[np.argsort(-(graph.in_degrees + graph.out_degrees)[order], kind="stable")]
    elif lesion.by == "region":
        assert graph.positions is not None
        order = np.argsort(np.linalg.norm(graph.positions - graph.positions[order[0]], axis=1))
    removed = min(math.floor(lesion.fraction * graph.nodes + 0.5), graph.nodes - 2)
    return np.sort(order[removed:])


def subcircuit(circuit: Circuit, neurons: Array) -> Circuit:
    """Return the circuit of these sorted `neurons` alone, which keep their weights and inputs."""
    inputs = circuit.inputs
    synapses = dataclasses.replace(circuit.graph, directed=True, weights=circuit.weights_na)
    subgraph, input_is_kept = induced(synapses, neurons), np.isin(inputs.neurons, neurons)
    targets = np.searchsorted(neurons, inputs.neurons[input_is_kept]).astype(np.uint32)
    assert subgraph.weights is not None
    return dataclasses.replace(
        circuit,
        graph=dataclasses.replace(subgraph, weights=None),
        weights_na=subgraph.weights,
        inputs=InputSpikes(inputs.steps[input_is_kept], targets, inputs.weight_na),
    )
