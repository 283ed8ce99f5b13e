"""Clustering on sparse graphs of any size."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.graphs.graph import Graph


def clustering(graph: Graph) -> float:
    """The mean share of possible arcs that exist among a node's out-neighbours.

    On an undirected graph this is the coefficient of Watts and Strogatz (1998). A node with fewer
    than two neighbours counts 0.
    """
    return mean_clustering(graph.offsets, graph.heads, np.ones(graph.arcs))


def weighted_clustering(graph: Graph) -> float:
    """As `clustering`, with each triangle counting the geometric mean of its weights.

    Onnela et al. (2005). Weights are divided by the largest, so the value lies in [0, 1].
    """
    if graph.weights is None or not graph.arcs:
        return clustering(graph)
    return mean_clustering(graph.offsets, graph.heads, np.cbrt(graph.weights / graph.weights.max()))


@kernel
def mean_clustering(offsets: Array, heads: Array, factors: Array) -> float:
    nodes = len(offsets) - 1
    to_neighbor = np.zeros(nodes)
    total = 0.0
    for centre in range(nodes):
        start, stop = offsets[centre], offsets[centre + 1]
        if stop - start < 2:
            continue
        for arc in range(start, stop):
            to_neighbor[heads[arc]] = factors[arc]
        triangles = 0.0
        for arc in range(start, stop):
            neighbor, closing = heads[arc], 0.0
            for onward in range(np.uint64(offsets[neighbor]), np.uint64(offsets[neighbor + 1])):
                closing += factors[onward] * to_neighbor[heads[onward]]
            triangles += factors[arc] * closing
        for arc in range(start, stop):
            to_neighbor[heads[arc]] = 0
        total += triangles / ((stop - start) * (stop - start - 1))
    return total / nodes
