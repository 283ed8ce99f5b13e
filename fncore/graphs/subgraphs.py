"""Graphs made from other graphs."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import interpretable_kernel, kernel
from fncore.graphs.graph import Graph, from_edges


def node_data(graph: Graph, members: Array | None = None) -> dict[str, Any]:
    """Return the positions, labels and types of all nodes, or of `members`, for `from_edges`."""
    data = {"positions": graph.positions, "labels": graph.labels, "inhibitory": graph.inhibitory}
    if members is None:
        return data
    return {
        name: tuple(values[i] for i in members) if isinstance(values, tuple) else values[members]
        for name, values in data.items()
        if values is not None
    }


def induced(graph: Graph, members: Array) -> Graph:
    """Return the subgraph induced by the nodes `members`, renumbered in their old order."""
    members = np.sort(members).astype(np.int64)
    offsets, heads, arcs = _induce(graph.offsets, graph.heads, members)
    weights = None if graph.weights is None else graph.weights[arcs]
    lengths = None if graph.lengths_mm is None else graph.lengths_mm[arcs]
    attributes = node_data(graph, members)
    return Graph(offsets, heads, graph.directed, weights, lengths_mm=lengths, **attributes)


@kernel
def _induce(offsets: Array, heads: Array, members: Array) -> tuple[Array, Array, Array]:
    """Return the induced subgraph's offsets and heads, and the old index of each of its arcs."""
    new_index = np.full(len(offsets) - 1, -1)
    for index, node in enumerate(members):
        new_index[node] = index
    new_offsets = np.zeros(len(members) + 1, np.int64)
    new_heads, arcs = np.empty(len(heads) + 1, np.uint32), np.empty(len(heads) + 1, np.int64)
    kept = 0
    for index, node in enumerate(members):
        for arc in range(offsets[node], offsets[node + 1]):
            new_heads[kept], arcs[kept] = new_index[heads[arc]], arc
            kept += new_index[heads[arc]] >= 0
        new_offsets[index + 1] = kept
    return new_offsets, new_heads[:kept], arcs[:kept]


def reverse(graph: Graph) -> Graph:
    """Return the graph with every arc reversed. A directed result carries no node data."""
    if not graph.directed:
        return graph
    return from_edges(graph.nodes, graph.heads, graph.tails, directed=True, weights=graph.weights)


def undirected(graph: Graph) -> Graph:
    """Symmetrize a graph: an edge lies wherever either arc does, with weights (W + Wᵀ) / 2."""
    if not graph.directed:
        return graph
    tails, n = graph.tails.astype(np.int64), graph.nodes
    merged = from_edges(n, tails, graph.heads, directed=False, **node_data(graph))
    if graph.weights is None:
        return merged
    codes = merged.tails.astype(np.int64) * n + merged.heads
    weights = np.zeros(merged.arcs)
    for arc_codes in (tails * n + graph.heads, graph.heads.astype(np.int64) * n + tails):
        weights[np.searchsorted(codes, arc_codes)] += graph.weights / 2
    return dataclasses.replace(merged, weights=weights)


class Pairings(NamedTuple):
    """Whether a graph has any reciprocal arcs, and whether it has any one-way arcs."""

    has_reciprocal_arcs: bool
    has_one_way_arcs: bool


def pairings(graph: Graph) -> Pairings:
    """Find out whether any arc has its reverse, and whether any arc lacks it."""
    return Pairings(*_pairings(graph.offsets, graph.heads))


@interpretable_kernel(lambda offsets, heads: 5 * len(heads))
def _pairings(offsets: Array, heads: Array) -> tuple[bool, bool]:
    """Compute `pairings`, by a binary search for each arc's reverse among its head's arcs."""
    both_ways = one_way = False
    for tail in range(len(offsets) - 1):
        for arc in range(offsets[tail], offsets[tail + 1]):
            low, end = offsets[heads[arc]], offsets[heads[arc] + 1]
            high = end
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if heads[middle] < tail else (low, middle)
            is_reciprocal = low < end and heads[low] == tail
            both_ways, one_way = both_ways or is_reciprocal, one_way or not is_reciprocal
        if both_ways and one_way:
            break
    return both_ways, one_way


def thinned(graph: Graph, edges: int, rng: np.random.Generator) -> Graph:
    """Drop edges at random until at most `edges` are left.

    If any edge is dropped, the result carries no weights or node data.
    """
    if graph.edges <= edges:
        return graph
    tails, heads, _ = graph.edge_list()
    kept = rng.choice(graph.edges, edges, replace=False)
    return from_edges(graph.nodes, tails[kept], heads[kept], directed=graph.directed)


def components(graph: Graph) -> Array:
    """Label each node with the lowest node of its connected component, ignoring direction."""
    return _roots(graph.offsets, graph.heads)


def largest_component(graph: Graph) -> Graph:
    """Return the largest connected component as a graph, ignoring direction to find it."""
    roots = components(graph)
    if not roots.any():
        return graph
    return induced(graph, np.flatnonzero(roots == np.bincount(roots).argmax()))


@interpretable_kernel(lambda offsets, heads: len(offsets) + 3 * len(heads))
def _roots(offsets: Array, heads: Array) -> Array:
    """Return the lowest node of each node's component, by union-find with path halving."""
    parent = np.arange(len(offsets) - 1)
    for tail in range(len(parent)):
        for head in heads[offsets[tail] : offsets[tail + 1]]:
            a, b = parent[tail], parent[head]
            while parent[a] != a:
                parent[a] = parent[parent[a]]
                a = parent[a]
            while parent[b] != b:
                parent[b] = parent[parent[b]]
                b = parent[b]
            parent[max(a, b)] = parent[tail] = parent[head] = min(a, b)
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]
    return parent
