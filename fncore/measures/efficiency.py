"""Each node's efficiency and betweenness centrality.

An edge's length is the graph's largest weight divided by the edge's weight.
"""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import kernel
from fncore.graphs.graph import Graph
from fncore.measures.clustering import relative_weights
from fncore.measures.weighted_paths import new_search, search_from

FEW_NODES, MIN_DENSITY = 128, 0.08
MAX_CACHED_NODES = 512  # With more, a whole graph's matrix is slower to read than its arcs.


def nodal_efficiency(graph: Graph) -> Array:
    """Return each node's efficiency, (nodes,): its mean of 1 / distance to the other nodes.

    The mean over nodes is the global efficiency (Latora and Marchiori 2001).
    """
    lengths = 1 / relative_weights(graph)
    if _suits_a_matrix(graph, graph.nodes) and graph.nodes <= MAX_CACHED_NODES:
        from fncore.measures import dense_paths  # which loads Numba

        sums = dense_paths.sum_inverse_distances(graph, lengths)
    else:
        sums = _sum_inverse_distances(graph.offsets, graph.heads, lengths)
    return ratio(sums, graph.nodes - 1)


def local_efficiency(graph: Graph) -> Array:
    """Return each node's local efficiency, (nodes,), in the weighted form of Wang et al. (2016).

    This is the efficiency among the node's neighbours once the node itself is removed.
    """
    cube_roots, degrees = np.cbrt(relative_weights(graph)), graph.out_degrees
    if _suits_a_matrix(graph, degrees.max(initial=0)):
        from fncore.measures import dense_paths  # which loads Numba

        sums = dense_paths.sum_among_neighbors(graph, cube_roots)
    else:
        sums = _sum_among_neighbors(graph.offsets, graph.heads, cube_roots)
    return ratio(sums, degrees * (degrees - 1), empty=0)


def betweenness(graph: Graph) -> Array:
    """Return each node's betweenness centrality in an undirected graph, (nodes,) (Brandes 2001).

    It sums, over ordered pairs, the fraction of shortest paths that pass through the node. It is
    not normalized.
    """
    return _betweenness(graph.offsets, graph.heads, 1 / relative_weights(graph))


def _suits_a_matrix(graph: Graph, searched_nodes: int) -> bool:
    """Return whether paths among so many nodes are found sooner in a matrix than by Dijkstra."""
    return not graph.directed and (searched_nodes <= FEW_NODES or graph.density >= MIN_DENSITY)


@kernel
def _sum_inverse_distances(offsets: Array, heads: Array, lengths: Array) -> Array:
    """For each node, sum 1 / distance to every other node that it reaches."""
    sums, search = np.zeros(len(offsets) - 1), new_search(len(offsets) - 1)
    for source in range(len(sums)):
        for node in search_from(source, offsets, heads, lengths, search):
            sums[source] += 1 / search.distance[node]
    return sums


@kernel
def _sum_among_neighbors(offsets: Array, heads: Array, cube_roots: Array) -> Array:
    """For each node, sum cbrt(w_i w_j) / d_ij over ordered pairs i, j of its neighbours.

    The weights w are those of the node's own arcs, and d is the distance through neighbours alone.
    """
    nodes = len(offsets) - 1
    sums, search, local_index = np.zeros(nodes), new_search(nodes), np.full(nodes, -1)
    local_offsets = np.zeros(nodes + 1, np.int64)
    local_heads, local_lengths = np.empty_like(heads), np.empty_like(cube_roots)
    for centre in range(nodes):
        start, degree = offsets[centre], offsets[centre + 1] - offsets[centre]
        for i in range(degree):
            local_index[heads[start + i]] = i
        arcs = 0
        for i in range(degree):
            neighbor = heads[start + i]
            for arc in range(offsets[neighbor], offsets[neighbor + 1]):
                if local_index[heads[arc]] >= 0:
                    local_heads[arcs], local_lengths[arcs] = (
                        local_index[heads[arc]],
                        1 / cube_roots[arc],
                    )
                    arcs += 1
            local_offsets[i + 1] = arcs
        for i in range(degree):
            local_index[heads[start + i]] = -1
            subgraph_offsets = local_offsets[: degree + 1]
            for j in search_from(i, subgraph_offsets, local_heads, local_lengths, search):
                sums[centre] += cube_roots[start + i] * cube_roots[start + j] / search.distance[j]
    return sums


@kernel
def _betweenness(offsets: Array, heads: Array, lengths: Array) -> Array:
    """Return each node's betweenness, over ordered pairs and not normalized (Brandes 2001).

    The graph is in compressed sparse rows: node i's neighbours are `heads[offsets[i] : offsets[i +
    1]]`. It must be undirected, since its arcs also serve to find a node's predecessors.
    """
    nodes = len(offsets) - 1
    total, path_counts, dependency = np.zeros(nodes), np.empty(nodes), np.empty(nodes)
    search = new_search(nodes)
    distance = search.distance
    for source in range(nodes):
        reached = search_from(source, offsets, heads, lengths, search)
        path_counts[:], dependency[:] = 0, 0
        path_counts[source] = 1
        for node in reached:
            for arc in range(offsets[node], offsets[node + 1]):
                if distance[heads[arc]] + lengths[arc] == distance[node]:
                    path_counts[node] += path_counts[heads[arc]]
        for node in reached[::-1]:
            total[node] += dependency[node]
            for arc in range(offsets[node], offsets[node + 1]):
                if distance[heads[arc]] + lengths[arc] == distance[node]:
                    dependency[heads[arc]] += (
                        path_counts[heads[arc]] / path_counts[node] * (1 + dependency[node])
                    )
    return total
