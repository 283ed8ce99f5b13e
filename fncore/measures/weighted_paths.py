"""Shortest paths where an edge's length is 1 / weight."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.kernel import kernel
from fncore.graphs.graph import Graph
from fncore.measures.paths import Unreachable, distance_counts, mean_distance


def require_positive_weights(graph: Graph) -> None:
    _, _, weights = graph.edge_list()
    if weights is not None and (weights <= 0).any():
        raise InputError(
            f"{np.sum(weights <= 0):,} of {graph.edges:,} edges have zero or negative weights "
            f"(down to {weights.min():.4g}), and a path's length, the sum of 1 / weight, needs "
            'positive ones. Set network.negative, or --negative, to "drop" or "absolute".'
        )


def weighted_path_length(graph: Graph, unreachable: Unreachable = "skip") -> float:
    """The mean distance over ordered pairs. Without weights, every edge has length 1."""
    if graph.weights is None:
        pairs_at = distance_counts(graph)
        total, reachable = float(pairs_at @ np.arange(graph.nodes)), int(pairs_at.sum())
    else:
        total, reachable = _sum_distances(graph.offsets, graph.heads, 1 / graph.weights)
    return mean_distance(total, reachable, graph.nodes, unreachable)


@kernel
def _sum_distances(offsets: Array, heads: Array, lengths: Array) -> tuple[float, int]:
    """Dijkstra's search from each node, with a binary heap that knows each node's place in it."""
    nodes = len(offsets) - 1
    distance = np.empty(nodes)
    heap, place_of = np.empty(nodes, np.uint32), np.empty(nodes, np.int64)
    total, reachable = 0.0, 0
    for source in range(nodes):
        distance[:] = np.inf
        distance[source], heap[0], waiting = 0, source, 1
        while waiting:
            tail = heap[0]
            waiting -= 1
            _sink(heap, place_of, distance, waiting)
            so_far = distance[tail]
            total += so_far
            reachable += tail != source
            for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
                head, through = heads[arc], so_far + lengths[arc]
                if through < distance[head]:
                    if distance[head] == np.inf:
                        place_of[head] = waiting
                        waiting += 1
                    distance[head], place = through, place_of[head]
                    while place and distance[heap[(place - 1) >> 1]] > through:
                        heap[place] = heap[(place - 1) >> 1]
                        place_of[heap[place]], place = place, (place - 1) >> 1
                    heap[place], place_of[head] = head, place
    return total, reachable


@kernel
def _sink(heap: Array, place_of: Array, distance: Array, size: int) -> None:
    """Move the node just past the end to the top, and let it sink to its place."""
    node, place = heap[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += distance[heap[child + 1]] < distance[heap[child]]  # at worst, `node` itself
        if distance[heap[child]] >= distance[node]:
            break
        heap[place] = heap[child]
        place_of[heap[place]], place = place, child
    heap[place], place_of[node] = node, place
