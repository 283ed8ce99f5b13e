"""Clustering coefficients, for sparse graphs of any size."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import interpretable_kernel, kernel
from fncore.graphs.bits import bit, popcount, word_of
from fncore.graphs.graph import Graph

# From here on, comparing two rows of bits is quicker than walking a neighbour's arcs.
MIN_BITSET_NODES, MIN_BITSET_DENSITY = 128, 0.05


def clustering(graph: Graph) -> float:
    """Return the mean clustering coefficient, ignoring weights.

    A node's coefficient is the fraction of possible arcs that exist among its out-neighbours, or 0
    if it has fewer than two. On an undirected graph this is the coefficient of Watts and Strogatz
    (1998).
    """
    if graph.directed:
        triangles = _sum_triangles(graph.offsets, graph.heads, np.ones(graph.arcs))
    elif graph.nodes >= MIN_BITSET_NODES and graph.density >= MIN_BITSET_DENSITY:
        triangles = _count_triangles_in_bitsets(graph.offsets, graph.heads)
    else:
        triangles = _count_triangles(graph.offsets, graph.heads)
    return _mean_coefficient(graph.offsets, triangles)


def weighted_clustering(graph: Graph) -> float:
    """Return the mean weighted clustering coefficient of Onnela et al. (2005).

    Each triangle counts the geometric mean of its weights. Weights are divided by the largest, so
    the value lies in [0, 1]. Without weights it equals `clustering`.
    """
    if graph.weights is None:
        return clustering(graph)
    triangles, _ = weighted_triangles(graph)
    return _mean_coefficient(graph.offsets, triangles)


def weighted_triangles(graph: Graph) -> tuple[Array, Array]:
    """Return each node's weighted count of triangles, and the most that it could have.

    Both are (nodes,), and count ordered pairs of neighbours. Their ratio is the node's clustering
    coefficient of Onnela et al. (2005).
    """
    weights, degrees = relative_weights(graph), graph.out_degrees
    return _sum_triangles(graph.offsets, graph.heads, np.cbrt(weights)), degrees * (degrees - 1)


def signed_clustering(graph: Graph) -> Array:
    """Return each node's signed clustering coefficient (Costantini and Perugini 2014).

    The result is (nodes,), from -1 to 1. A triangle counts the product of its three weights, so it
    lowers the coefficient if that product is negative.
    """
    weights = relative_weights(graph)
    strengths = np.bincount(graph.tails, abs(weights), graph.nodes)
    squares = np.bincount(graph.tails, weights**2, graph.nodes)
    possible = np.where(graph.out_degrees > 1, strengths**2 - squares, 0)
    return ratio(_sum_triangles(graph.offsets, graph.heads, weights), possible, empty=0)


def relative_weights(graph: Graph) -> Array:
    """Return each arc's weight over the largest absolute weight; all 1 if there are no weights."""
    if graph.weights is None or not graph.arcs:
        return np.ones(graph.arcs)
    return graph.weights / np.abs(graph.weights).max()


def _two_step_walks(offsets: Array, heads: Array, *_: Array) -> float:
    return float(len(offsets) + np.diff(offsets)[heads].sum())


@interpretable_kernel(lambda offsets, _: len(offsets))
def _mean_coefficient(offsets: Array, triangles_by_node: Array) -> float:
    """Average triangles / (k (k - 1)) over nodes. A node of degree k under 2 counts 0."""
    total = 0.0
    for centre, triangles in enumerate(triangles_by_node):
        degree = offsets[centre + 1] - offsets[centre]
        if degree > 1:
            total += triangles / (degree * (degree - 1))
    return total / (len(offsets) - 1)


@interpretable_kernel(_two_step_walks)
def _sum_triangles(offsets: Array, heads: Array, factors: Array) -> Array:
    """For each node, sum the product of its triangles' three arc `factors`.

    The sum runs over ordered pairs of the node's out-neighbours.
    """
    nodes = len(offsets) - 1
    to_neighbor, triangles = np.zeros(nodes), np.zeros(nodes)
    for centre in range(nodes):
        start, stop = offsets[centre], offsets[centre + 1]
        for arc in range(start, stop):
            to_neighbor[heads[arc]] = factors[arc]
        for arc in range(start, stop):
            neighbor, closing = heads[arc], 0.0
            for onward in range(np.uint64(offsets[neighbor]), np.uint64(offsets[neighbor + 1])):
                closing += factors[onward] * to_neighbor[heads[onward]]
            triangles[centre] += factors[arc] * closing
        for arc in range(start, stop):
            to_neighbor[heads[arc]] = 0
    return triangles


@interpretable_kernel(_two_step_walks)
def _count_triangles(offsets: Array, heads: Array) -> Array:
    """Count each node's triangles in an undirected graph, as ordered pairs of its neighbours.

    This equals `_sum_triangles` with factors of 1, but meets each triangle only once.
    """
    nodes = len(offsets) - 1
    higher = offsets[:-1].copy()  # where each node's arcs to higher nodes start
    for node in range(nodes):
        while higher[node] < offsets[node + 1] and heads[higher[node]] < node:
            higher[node] += 1
    is_neighbor, counts = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    for lowest in range(nodes):
        higher_neighbors = heads[higher[lowest] : offsets[lowest + 1]]
        for middle in higher_neighbors:
            is_neighbor[middle] = 1
        for middle in higher_neighbors:
            closed = 0
            for arc in range(np.uint64(higher[middle]), np.uint64(offsets[middle + 1])):
                closed += is_neighbor[heads[arc]]
                counts[heads[arc]] += is_neighbor[heads[arc]]
            counts[lowest] += closed
            counts[middle] += closed
        for middle in higher_neighbors:
            is_neighbor[middle] = 0
    return 2.0 * counts


@kernel
def _count_triangles_in_bitsets(offsets: Array, heads: Array) -> Array:
    """Return what `_count_triangles` does, from the neighbours that each edge's ends share."""
    nodes = len(offsets) - 1
    neighbors, counts = np.zeros((nodes, (nodes + 63) >> 6), np.uint64), np.zeros(nodes)
    for tail in range(nodes):
        for arc in range(offsets[tail], offsets[tail + 1]):
            neighbors[tail, word_of(heads[arc])] |= bit(heads[arc])
        for arc in range(offsets[tail], offsets[tail + 1]):
            head, shared = heads[arc], 0
            if head > tail:  # Its row is not filled yet, and it will meet this edge itself.
                break
            for word in range(neighbors.shape[1]):
                shared += popcount(neighbors[tail, word] & neighbors[head, word])
            counts[tail] += shared
            counts[head] += shared
    return counts
