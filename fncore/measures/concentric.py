"""Measures of the rings of nodes around each node, of which clustering is the first."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import kernel, widen
from fncore.graphs.bits import ONE, bit, popcount
from fncore.graphs.graph import Graph

LEVELS = 4
NODES, INWARD, OUTWARD, WITHIN, IN_DEGREE, OUT_DEGREE = range(6)


def concentric_measures(graph: Graph) -> dict[str, float]:
    """Eqs. 8, 13 and 14 of Antiqueira and Zhao 2014, each a mean over centres.

    Level h holds the nodes h steps from the centre, ignoring direction. Its in-degree counts arcs
    from level h to h - 1, and its out-degree those the other way. An empty level adds 0 to every
    mean, and a level of one node adds 0 to clustering.
    """
    counts = _count_levels(graph.offsets, graph.heads, graph.in_degrees)
    nodes = counts[NODES]
    by_centre = {
        "concentric_nodes": nodes,
        "concentric_in_degree": counts[INWARD],
        "concentric_out_degree": counts[OUTWARD],
        "neighbor_in_degree": ratio(counts[IN_DEGREE], nodes, empty=0),
        "neighbor_out_degree": ratio(counts[OUT_DEGREE], nodes, empty=0),
        "concentric_clustering": ratio(counts[WITHIN], nodes * (nodes - 1), empty=0),
    }
    means = np.mean(list(by_centre.values()), axis=2).tolist()
    values = {
        f"{name}_{level}": mean
        for name, by_level in zip(by_centre, means, strict=True)
        for level, mean in enumerate(by_level, start=1)
    }
    return values | {"clustering": values["concentric_clustering_1"]}


@kernel
def _count_levels(offsets: Array, heads: Array, in_degrees: Array) -> Array:
    """The six counts named above, as (count, level - 1, centre)."""
    nodes = len(offsets) - 1
    words = (nodes + 63) >> 6
    sends = np.zeros((nodes, words), np.uint64)
    hears = np.zeros((nodes, words), np.uint64)
    for tail in range(nodes):
        for head in heads[offsets[tail] : offsets[tail + 1]]:
            sends[tail, head >> 6] |= bit(widen(head))
            hears[head, tail >> 6] |= bit(tail)

    counts = np.zeros((6, LEVELS, nodes), np.int64)
    rings = np.empty((LEVELS + 2, words), np.uint64)
    for centre in range(nodes):
        rings[:] = 0
        rings[0, centre >> 6] = bit(centre)
        for word in range(words):
            rings[1, word] = sends[centre, word] | hears[centre, word]
        for level in range(1, LEVELS + 1):
            for place in range(words):
                members = rings[level, place]
                while members:
                    node = 64 * place + popcount(~members & (members - ONE))
                    members &= members - ONE
                    inward = outward = within = 0
                    for word in range(words):
                        inner, same = rings[level - 1, word], rings[level, word]
                        out, into = sends[node, word], hears[node, word]
                        inward += popcount(out & inner)
                        outward += popcount(into & inner)
                        within += popcount(out & same)
                        rings[level + 1, word] |= (out | into) & ~(inner | same)
                    counts[NODES, level - 1, centre] += 1
                    counts[INWARD, level - 1, centre] += inward
                    counts[OUTWARD, level - 1, centre] += outward
                    counts[WITHIN, level - 1, centre] += within
                    counts[IN_DEGREE, level - 1, centre] += in_degrees[node]
                    counts[OUT_DEGREE, level - 1, centre] += offsets[node + 1] - offsets[node]
    return counts
