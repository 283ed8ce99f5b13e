"""Null models of an undirected graph: a lattice and a random graph with the same weights."""

import math
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel, widen
from fncore.basics.keys import Section, key
from fncore.basics.threads import Advance
from fncore.graphs.bits import ONE, bit, popcount
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.rewiring import random_below

Family = Literal["degree-keeping", "muldoon"]
TRIES_PER_REPORT = 10**7  # swaps tried between reports of progress


class Nulls(Section):
    """The null models, a lattice and a random graph, behind small-world propensity (SWP)."""

    family: Family = key(
        "degree-keeping",
        "degree-keeping swaps edges (Maslov-Sneppen rewiring), keeping degrees and connectedness. "
        "muldoon reassigns the weights to new pairs.",
    )
    draws: int = key(
        1, "How many lattices, and how many random graphs, to average.", unit="graphs", at_least=1
    )
    swaps_per_edge: int = key(
        200,
        "How many swaps to make for each edge, in the degree-keeping family.",
        unit="swaps",
        at_least=1,
        at_most=10**6,
    )

    def lattice(
        self, graph: Graph, rng: np.random.Generator, advance: Advance | None = None
    ) -> Graph:
        """Draw a lattice null model of `graph`. `advance` is told of progress in swapping."""
        if self.family == "muldoon":
            return muldoon_lattice(graph, rng)
        return maslov_sneppen_rewire(
            graph, self.swaps_per_edge, rng, towards_ring=True, advance=advance
        )

    def randomized(
        self, graph: Graph, rng: np.random.Generator, advance: Advance | None = None
    ) -> Graph:
        """Draw a random null model of `graph`. `advance` is told of progress in swapping."""
        if self.family == "muldoon":
            return muldoon_random_graph(graph, rng)
        return maslov_sneppen_rewire(
            graph, self.swaps_per_edge, rng, towards_ring=False, advance=advance
        )


def muldoon_lattice(graph: Graph, rng: np.random.Generator) -> Graph:
    """Build a ring lattice with the edge weights of an undirected graph (Muldoon et al. 2016).

    With n nodes, the n strongest edges go to ring distance 1, the next n to distance 2, and so on.
    """
    n = graph.nodes
    _, _, weights = graph.edge_list()
    # Half way round an even ring there are only n / 2 pairs.
    rings = [rng.permutation(n // 2 if 2 * d == n else n) for d in range(1, graph.edges // n + 2)]
    tails = np.concatenate(rings)[: graph.edges]
    heads = (tails + 1 + np.arange(graph.edges) // n) % n
    strongest_first = None if weights is None else np.sort(weights)[::-1]
    return from_edges(n, tails, heads, directed=False, weights=strongest_first)


def muldoon_random_graph(graph: Graph, rng: np.random.Generator) -> Graph:
    """Move the edges of an undirected graph, with their weights, to random pairs of nodes.

    This permutes the upper triangle of the matrix (Muldoon et al. 2016) without building it.
    """
    n = graph.nodes
    # Pair p is node p % n and the node 1 + p // n further round a ring.
    distances, tails = np.divmod(rng.choice(math.comb(n, 2), graph.edges, replace=False), n)
    _, _, weights = graph.edge_list()
    return from_edges(n, tails, (tails + 1 + distances) % n, directed=False, weights=weights)


def maslov_sneppen_rewire(
    graph: Graph,
    swaps_per_edge: int,
    rng: np.random.Generator,
    *,
    towards_ring: bool,
    advance: Advance | None = None,
) -> Graph:
    """Return a degree-preserving null model of an undirected graph, by Maslov-Sneppen rewiring.

    Each swap replaces edges a-b, c-d with a-d, c-b (Maslov and Sneppen 2002), and never splits a
    component. It gets as many tries as the mean degree, so a graph that allows no swap comes back
    as it was. `advance` is given each further fraction of the work that is done.

    `towards_ring` latticizes the graph: nodes take random positions on a ring, and no swap may
    raise the sum of weight × ring distance (Sporns and Zwi 2004).
    """
    if graph.edges < 2 or graph.nodes < 4:
        return graph
    tails, heads, weights = graph.edge_list()
    node_at = rng.permutation(graph.nodes)
    ends = np.argsort(node_at)[np.column_stack([tails, heads])].astype(np.int32)
    costs = (np.ones(graph.edges) if weights is None else weights) * towards_ring
    tries = max(2, round(graph.arcs / graph.nodes))
    swaps, batch = swaps_per_edge * graph.edges, max(graph.edges, TRIES_PER_REPORT // tries)
    for start in range(0, swaps, batch):
        _swap(graph.nodes, ends, costs, min(batch, swaps - start), tries, rng)
        if advance:
            advance(min(batch, swaps - start) / swaps)
    return from_edges(graph.nodes, *node_at[ends].T, directed=False, weights=weights)


@kernel
def _swap(
    nodes: int, ends: Array, costs: Array, swaps: int, tries: int, rng: np.random.Generator
) -> None:
    """Swap edges in `ends`, (edges, 2), in place, never raising the sum of cost × ring distance."""
    adjacency = np.zeros((nodes, (nodes + 63) >> 6), np.uint64)
    for edge in range(len(ends)):
        _toggle_edge(adjacency, widen(ends[edge, 0]), widen(ends[edge, 1]))
    scratch = np.empty((2, adjacency.shape[1]), np.uint64)
    flat_ends = ends.ravel()  # end e of an edge has its other end at e ^ 1
    for _ in range(swaps):
        for _ in range(tries):
            first, second = random_below(len(flat_ends), rng), random_below(len(flat_ends), rng)
            a, b = widen(flat_ends[first]), widen(flat_ends[first ^ 1])
            c, d = widen(flat_ends[second]), widen(flat_ends[second ^ 1])
            cost_change = costs[first >> 1] * (
                _ring_distance(a, d, nodes) - _ring_distance(a, b, nodes)
            )
            cost_change += costs[second >> 1] * (
                _ring_distance(c, b, nodes) - _ring_distance(c, d, nodes)
            )
            if cost_change > 0 or a == d or c == b:
                continue
            if adjacency[a, d >> 6] & bit(d) or adjacency[c, b >> 6] & bit(b):
                continue
            _exchange_ends(adjacency, a, b, c, d)
            if _has_path(adjacency, a, b, scratch):  # then so does d, through a, and c, through b
                flat_ends[first ^ 1], flat_ends[second ^ 1] = d, b
                break
            _exchange_ends(adjacency, a, b, c, d)


@kernel
def _ring_distance(a: int, b: int, nodes: int) -> int:
    return min(abs(a - b), nodes - abs(a - b))


@kernel
def _toggle_edge(adjacency: Array, a: int, b: int) -> None:
    """Add the edge a-b to a bit-packed adjacency matrix, or remove it if it is there."""
    adjacency[a, b >> 6] ^= bit(b)
    adjacency[b, a >> 6] ^= bit(a)


@kernel
def _exchange_ends(adjacency: Array, a: int, b: int, c: int, d: int) -> None:
    """Replace edges a-b, c-d with a-d, c-b. A second call undoes the first."""
    for tail, head in ((a, b), (c, d), (a, d), (c, b)):
        _toggle_edge(adjacency, tail, head)


@kernel
def _has_path(adjacency: Array, source: int, target: int, scratch: Array) -> bool:
    """Return whether a path joins `source` to `target` in a bit-packed adjacency matrix.

    The search spreads until it meets a neighbour of `target`, which in a dense graph is at once.
    """
    seen, expanded, words = 0, 1, adjacency.shape[1]
    for word in range(words):
        if adjacency[source, word] & adjacency[target, word]:
            return True
        scratch[seen, word], scratch[expanded, word] = adjacency[source, word], 0
    growing = True
    while growing:
        growing = False
        for node_word in range(words):
            waiting = scratch[seen, node_word] & ~scratch[expanded, node_word]
            scratch[expanded, node_word] |= waiting
            while waiting:
                node = 64 * node_word + popcount(~waiting & (waiting - ONE))
                waiting &= waiting - ONE
                growing = True
                for word in range(words):
                    if adjacency[node, word] & adjacency[target, word]:
                        return True
                    scratch[seen, word] |= adjacency[node, word]
    return False
