"""Measures that follow from the lengths of shortest paths, counted in arcs."""

import math
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import interpretable_kernel
from fncore.graphs.bits import bit, popcount
from fncore.graphs.graph import Graph
from fncore.measures.ring_search import count_ring_distances

Unreachable = Literal["skip", "size", "zero"]
# Smaller graphs cannot fill wide searches, and in sparser ones most of each would stand idle.
MIN_WIDE_NODES, MIN_WIDE_DEGREE = 128, 6


def path_measures(graph: Graph, unreachable: Unreachable) -> dict[str, float]:
    """Return the characteristic path length, global efficiency and mean betweenness, by name.

    These are Eqs. 9-11 of Antiqueira and Zhao 2014, and ignore weights. The result also has the
    number of `unreachable_pairs`. In `path_length` a pair with no path is left out ("skip"), or
    counts as the number of nodes ("size") or as 0 ("zero"). It counts 0 in `efficiency`.

    Every shortest path of length d holds d arcs and d - 1 inner nodes, so mean betweenness (over
    ordered pairs, not normalised) follows from the lengths without counting any paths.
    """
    pairs_at = distance_counts(graph)
    distance = np.arange(graph.nodes)
    pairs = graph.nodes * (graph.nodes - 1)
    reachable, total = int(pairs_at.sum()), int(pairs_at @ distance)
    return {
        "path_length": mean_distance(total, reachable, graph.nodes, unreachable),
        "efficiency": float(ratio(math.fsum(pairs_at[1:] / distance[1:]), pairs)),
        "node_betweenness": (total - reachable) / graph.nodes,
        "edge_betweenness": float(ratio(total, graph.arcs)),
        "unreachable_pairs": pairs - reachable,
    }


def mean_distance(total: float, reachable: float, nodes: int, unreachable: Unreachable) -> float:
    """Return the characteristic path length from the `total` distance of the `reachable` pairs.

    Pairs are ordered. A pair with no path is left out ("skip"), or counts as the number of nodes
    ("size") or as 0 ("zero").
    """
    pairs = nodes * (nodes - 1)
    penalty = nodes * (pairs - reachable) if unreachable == "size" else 0
    return float(ratio(total + penalty, reachable if unreachable == "skip" else pairs))


def distance_counts(graph: Graph, sources: Array | None = None) -> Array:
    """Return the histogram of shortest path lengths from `sources`, or from all nodes.

    Entry d of the (nodes,) result is the number of pairs (source, other node) that are d arcs
    apart. The fastest search that suits the graph is used.
    """
    if sources is None and graph.nodes >= MIN_WIDE_NODES:
        if (ring_counts := count_ring_distances(graph)) is not None:
            return ring_counts
        if graph.arcs >= MIN_WIDE_DEGREE * graph.nodes:
            from fncore.measures.wide_search import count_all_distances  # which loads Numba

            return count_all_distances(graph)
    sources = np.arange(graph.nodes) if sources is None else sources
    return count_distances(graph.offsets, graph.heads, sources)


@interpretable_kernel(
    lambda offsets, heads, sources: (1 + len(sources) / 4) * (len(heads) + 8 * len(offsets))
)
def count_distances(offsets: Array, heads: Array, sources: Array) -> Array:
    """Count the pairs (source, other node) at each distance, by breadth-first search (BFS).

    It searches from 64 sources at once: bit s of a node's word stands for source s.
    """
    nodes = len(offsets) - 1
    pairs_at = np.zeros(nodes, np.int64)
    seen = np.empty(nodes, np.uint64)
    fresh = np.empty(nodes, np.uint64)
    arriving = np.empty(nodes, np.uint64)
    frontier = np.empty(nodes + 1, np.uint32)
    touched = np.empty(nodes + 1, np.uint32)
    for first in range(0, len(sources), 64):
        seen[:], arriving[:] = 0, 0
        active = min(64, len(sources) - first)
        for lane, source in enumerate(sources[first : first + active]):
            frontier[lane] = source
            seen[source] = fresh[source] = bit(lane)
        for distance in range(1, nodes):
            reached = 0
            for tail in frontier[:active]:
                searches = fresh[tail]
                for head in heads[offsets[tail] : offsets[tail + 1]]:
                    touched[reached] = head
                    reached += arriving[head] == 0
                    arriving[head] |= searches
            active = 0
            for node in touched[:reached]:
                fresh[node] = arriving[node] & ~seen[node]
                seen[node] |= arriving[node]
                arriving[node] = 0
                pairs_at[distance] += popcount(fresh[node])
                frontier[active] = node
                active += fresh[node] != 0
            if not active:
                break
    return pairs_at
