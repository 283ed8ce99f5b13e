"""Distances in a ring lattice, where a search from any node covers one unbroken stretch.

Other searches take a step for each node. This one only moves the two ends of that stretch.
"""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.graphs.graph import Graph


def count_ring_distances(graph: Graph) -> Array | None:
    """Count the ordered pairs at each distance in a ring lattice; None for any other graph.

    Entry d of the (nodes,) result is the number of ordered pairs that are d arcs apart.
    """
    reach = _reach(graph.offsets, graph.heads)
    if not len(reach):
        return None
    ahead, behind = reach.T
    # An end of the stretch must reach at least as far as the node next to it does.
    if (np.roll(ahead, 1) > ahead + 1).any() or (np.roll(behind, -1) > behind + 1).any():
        return None
    return _grow_stretches(reach)


@kernel
def _reach(offsets: Array, heads: Array) -> Array:
    """Return how many nodes each node links to ahead and behind on the ring, as (nodes, 2).

    The result is empty if any node's links skip a node.
    """
    nodes = len(offsets) - 1
    reach = np.zeros((nodes, 2), np.int64)
    for node in range(nodes):
        for arc in range(offsets[node], offsets[node + 1]):
            gap = np.int64(heads[arc]) - node
            gap += nodes * (gap < 0)
            side = int(2 * gap > nodes)
            reach[node, side] = max(reach[node, side], nodes - gap if side else gap)
        if reach[node, 0] + reach[node, 1] > offsets[node + 1] - offsets[node]:
            return reach[:0]
    return reach


@kernel
def _grow_stretches(reach: Array) -> Array:
    """Count the pairs at each distance, by widening the stretch that each source has reached."""
    nodes = len(reach)
    pairs_at = np.zeros(nodes, np.int64)
    for source in range(nodes):
        front, back, unreached = source, source, nodes - 1
        for distance in range(1, nodes):
            ahead, behind = reach[front, 0], reach[back, 1]
            newly_reached = min(unreached, ahead + behind)
            if not newly_reached:
                break
            pairs_at[distance] += newly_reached
            unreached -= newly_reached
            front += ahead - nodes * (front + ahead >= nodes)
            back -= behind - nodes * (back < behind)
    return pairs_at
