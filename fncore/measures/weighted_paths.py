"""Shortest paths where an edge's length is 1 / weight."""

from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.kernel import interpretable_kernel, kernel
from fncore.graphs.graph import Graph
from fncore.measures.paths import Unreachable, distance_counts, mean_distance


def require_positive_weights(graph: Graph) -> None:
    """Raise `InputError` if any weight is zero or negative, since lengths are 1 / weight."""
    _, _, weights = graph.edge_list()
    if weights is not None and (weights <= 0).any():
        raise InputError(
            f"{np.sum(weights <= 0):,} of {graph.edges:,} edges have zero or negative weights "
            f"(down to {weights.min():.4g}), and a path's length, the sum of 1 / weight, needs "
            'positive ones. Set network.negative, or --negative, to "drop" or "absolute". The '
            "standard measures take signed weights as they are."
        )


def weighted_path_length(graph: Graph, unreachable: Unreachable = "skip") -> float:
    """Return the characteristic path length: the mean shortest distance over ordered pairs.

    An edge's length is 1 / weight, or 1 if there are no weights. A pair with no path is left out
    ("skip"), or counts as the number of nodes ("size") or as 0 ("zero").
    """
    if graph.weights is None:
        pairs_at = distance_counts(graph)
        total, reachable = float(pairs_at @ np.arange(graph.nodes)), int(pairs_at.sum())
    else:
        total, reachable = _sum_distances(graph.offsets, graph.heads, 1 / graph.weights)
    return mean_distance(total, reachable, graph.nodes, unreachable)


class Search(NamedTuple):
    """The working arrays of Dijkstra's algorithm, which hold the result of the last search."""

    distance: Array  # by node; infinite if there is no path
    order: Array  # the nodes that were reached, nearest first
    heap: Array
    heap_index: Array  # where each node is in the heap


@kernel
def new_search(nodes: int) -> Search:
    """Allocate the working arrays for `search_from`, for a graph of up to `nodes` nodes."""
    order, heap = np.empty(nodes, np.uint32), np.empty(nodes, np.uint32)
    return Search(np.empty(nodes), order, heap, np.empty(nodes, np.int64))


@interpretable_kernel(lambda offsets, heads, _: len(offsets) * (10 * len(offsets) + len(heads)))
def _sum_distances(offsets: Array, heads: Array, lengths: Array) -> tuple[float, int]:
    """Return the sum of all finite distances between ordered pairs, and the number of pairs."""
    nodes = len(offsets) - 1
    search, total, reachable = new_search(nodes), 0.0, 0
    for source in range(nodes):
        for node in search_from(source, offsets, heads, lengths, search):
            total += search.distance[node]
            reachable += 1
    return total, reachable


@kernel
def search_from(source: int, offsets: Array, heads: Array, lengths: Array, search: Search) -> Array:
    """Find the shortest paths from `source` by Dijkstra's algorithm, with a binary heap.

    `lengths` is (arcs,). Returns the other nodes that it reaches, nearest first, and leaves their
    distances in `search.distance`.
    """
    distance, order, heap, heap_index = search
    distance[: len(offsets) - 1] = np.inf
    distance[source], heap[0], heap_size, reached = 0, source, 1, 0
    while heap_size:
        tail = order[reached] = heap[0]
        heap_size -= 1
        reached += 1
        _sift_down(heap, heap_index, distance, heap_size)
        tail_distance = distance[tail]
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            head, new_distance = heads[arc], tail_distance + lengths[arc]
            if new_distance < distance[head]:
                if distance[head] == np.inf:
                    heap_index[head] = heap_size
                    heap_size += 1
                distance[head], slot = new_distance, heap_index[head]
                while slot and distance[heap[(slot - 1) >> 1]] > new_distance:
                    heap[slot] = heap[(slot - 1) >> 1]
                    heap_index[heap[slot]], slot = slot, (slot - 1) >> 1
                heap[slot], heap_index[head] = head, slot
    return order[1:reached]


@kernel
def _sift_down(heap: Array, heap_index: Array, distance: Array, size: int) -> None:
    """Restore the heap after a pop: move the node just past its end to the top, and sift down."""
    node, slot = heap[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += distance[heap[child + 1]] < distance[heap[child]]  # at worst, `node` itself
        if distance[heap[child]] >= distance[node]:
            break
        heap[slot] = heap[child]
        heap_index[heap[slot]], slot = slot, child
    heap[slot], heap_index[node] = node, slot
