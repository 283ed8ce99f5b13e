"""Closeness vitality."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.graphs.bits import bit, popcount
from fncore.graphs.graph import Graph
from fncore.measures.paths import distance_counts

WORDS = 64  # per node, so 4,096 searches advance together in vector instructions


def closeness_vitality(graph: Graph) -> float:
    """The mean change in the sum of distances when one node is removed.

    Eq. 12 of Antiqueira and Zhao 2014. Pairs with no path are left out of both sums, so the value
    is usually negative: the removed node takes its own distances with it.
    """
    whole = int(distance_counts(graph) @ np.arange(graph.nodes))
    return (_sum_over_removals(graph.offsets, graph.heads) - graph.nodes * whole) / graph.nodes


@kernel
def _sum_over_removals(offsets: Array, heads: Array) -> int:
    """Sum the distances of one search for each pair (source, removed node), a bit a search.

    A search starts with its removed node already seen, so it never passes through it.
    """
    nodes = len(offsets) - 1
    seen = np.empty((nodes, WORDS), np.uint64)
    fresh = np.empty((nodes, WORDS), np.uint64)
    total = 0
    for first in range(0, nodes * nodes, 64 * WORDS):
        seen[:] = 0
        fresh[:] = 0
        for lane in range(min(64 * WORDS, nodes * nodes - first)):
            source, removed = divmod(first + lane, nodes)
            if source != removed:
                fresh[source, lane >> 6] |= bit(lane)
                seen[source, lane >> 6] |= bit(lane)
                seen[removed, lane >> 6] |= bit(lane)
        total += _finish_searches(offsets, heads, seen, fresh)
    return total


@kernel
def _finish_searches(offsets: Array, heads: Array, seen: Array, fresh: Array) -> int:
    """Advance every search until none finds a new node; return the sum of distances."""
    nodes, words = seen.shape
    arriving = np.zeros((nodes, words), np.uint64)
    found_at = np.ones(nodes, np.int64)
    total = 0
    for distance in range(1, nodes):
        for tail in range(nodes):
            if found_at[tail]:
                for head in heads[offsets[tail] : offsets[tail + 1]]:
                    for word in range(words):
                        arriving[head, word] |= fresh[tail, word]
        found = 0
        for node in range(nodes):
            here = 0
            for word in range(words):
                new = arriving[node, word] & ~seen[node, word]
                fresh[node, word] = new
                seen[node, word] |= new
                here += popcount(new)
            found_at[node] = here
            found += here
        if not found:
            break
        total += distance * found
    return total
