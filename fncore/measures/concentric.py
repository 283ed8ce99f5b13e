"""Concentric (hierarchical) measures of the rings of nodes around each node.

The clustering coefficient is that of the first ring.
"""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import interpretable_kernel, widen
from fncore.graphs.bits import ONE, bit, popcount
from fncore.graphs.graph import Graph

LEVELS = 4
# What is counted at a level: its nodes; the arcs to the level before it, from that level, and
# within it; and the summed degrees of its nodes.
NODES, INWARD, OUTWARD, WITHIN, IN_DEGREE, OUT_DEGREE = range(6)


def concentric_measures(graph: Graph) -> dict[str, float]:
    """Return the concentric measures of levels 1 to 4 by name, each a mean over centre nodes.

    These are the number of nodes, the in- and out-degree, the mean degree of the level's nodes, and
    the clustering coefficient: Eqs. 8, 13 and 14 of Antiqueira and Zhao 2014.

    Level h holds the nodes h steps from the centre, ignoring direction. Its in-degree counts arcs
    from level h to h - 1, and its out-degree those the other way. An empty level adds 0 to every
    mean, and a level of one node adds 0 to clustering.
    """
    # Each kind of array that a kernel allocates itself adds a fifth of a second to its compiling.
    counts = np.zeros((6, LEVELS, graph.nodes), np.int64)
    rows = (graph.nodes, graph.nodes, LEVELS + 2)
    bit_sets = tuple(np.zeros((count, (graph.nodes + 63) >> 6), np.uint64) for count in rows)
    _count_levels(graph.offsets, graph.heads, graph.in_degrees, bit_sets, counts)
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


@interpretable_kernel(lambda offsets, *_: 20 * len(offsets) ** 2 * (1 + len(offsets) // 64))
def _count_levels(
    offsets: Array, heads: Array, in_degrees: Array, bit_sets: tuple[Array, ...], counts: Array
) -> None:
    """Count NODES to OUT_DEGREE at every level around every node, as (count, level - 1, centre).

    `bit_sets` are zeros: for each node's successors, for its predecessors, and for the rings.
    """
    successors, predecessors, rings = bit_sets
    nodes, words = successors.shape
    for tail in range(nodes):
        for head in heads[offsets[tail] : offsets[tail + 1]]:
            successors[tail, head >> 6] |= bit(widen(head))
            predecessors[head, tail >> 6] |= bit(tail)

    for centre in range(nodes):
        rings[:] = 0
        rings[0, centre >> 6] = bit(centre)
        for word in range(words):
            rings[1, word] = successors[centre, word] | predecessors[centre, word]
        for level in range(1, LEVELS + 1):
            for node_word in range(words):
                members = rings[level, node_word]
                while members:
                    node = 64 * node_word + popcount(~members & (members - ONE))
                    members &= members - ONE
                    inward = outward = within = 0
                    for word in range(words):
                        inner, same = rings[level - 1, word], rings[level, word]
                        out, into = successors[node, word], predecessors[node, word]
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
