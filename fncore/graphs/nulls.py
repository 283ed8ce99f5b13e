"""Null models of an undirected graph: a lattice and a random graph with the same weights."""

import math
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel, widen
from fncore.basics.keys import Section, key
from fncore.basics.threads import Advance
from fncore.graphs.bits import ONE, bit, popcount, word_of
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.rewiring import random_below

Family = Literal["degree-keeping", "muldoon"]
TRIES_PER_REPORT = 10**7  # swaps tried between reports of progress
TRIES_DRAWN_AHEAD = 128  # A loop of nothing but draws is quicker than one draw at a time.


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
    position = np.argsort(node_at).astype(np.uint32)
    ends = np.empty(2 * graph.edges, np.uint32)
    ends[::2], ends[1::2] = position.take(tails), position.take(heads)
    costs = None
    if towards_ring:
        costs = np.ones(graph.edges) if weights is None else weights
    tries = max(2, round(graph.arcs / graph.nodes))
    swaps, batch = swaps_per_edge * graph.edges, max(graph.edges, TRIES_PER_REPORT // tries)
    for start in range(0, swaps, batch):
        _swap(graph.nodes, ends, costs, min(batch, swaps - start), tries, rng)
        if advance:
            advance(min(batch, swaps - start) / swaps)
    rewired = node_at.take(ends)
    return from_edges(graph.nodes, rewired[::2], rewired[1::2], directed=False, weights=weights)


@kernel
def _swap(
    nodes: int, ends: Array, costs: Array | None, swaps: int, tries: int, rng: np.random.Generator
) -> None:
    """Swap edges in place. With `costs`, no swap raises the sum of cost × ring distance.

    `ends` holds both ends of each edge in turn, so that end e has its other end at e ^ 1.
    """
    adjacency = np.zeros((nodes, (nodes + 63) >> 6), np.uint64)
    for end in range(0, len(ends), 2):
        _toggle_edge(adjacency, ends[end], ends[end + 1])
    scratch = np.empty((2, adjacency.shape[1]), np.uint64)
    picks, failures = np.empty((TRIES_DRAWN_AHEAD, 2), np.uint32), 0
    while swaps:
        # Each swap takes a try or more, so no random number is drawn that is not used.
        drawn = min(swaps, TRIES_DRAWN_AHEAD)
        for pick in range(drawn):
            picks[pick, 0] = random_below(len(ends), rng)
            picks[pick, 1] = random_below(len(ends), rng)
        for pick in range(drawn):
            first, second = picks[pick, 0], picks[pick, 1]
            a, b, c, d = ends[first], ends[first ^ ONE], ends[second], ends[second ^ ONE]
            is_swapped = False
            if (
                costs is None
                or _cost_change(costs[first >> 1], costs[second >> 1], (a, b, c, d), nodes) <= 0
            ):
                # One branch serves all four tests, since the CPU cannot predict it.
                is_taken = _has_edge(adjacency, a, d) | _has_edge(adjacency, c, b)
                if not (is_taken | (a == d) | (c == b)):
                    _exchange_ends(adjacency, a, b, c, d)
                    # If a still reaches b, then so does d, through a, and c, through b.
                    is_swapped = _share_a_neighbor(adjacency, a, b) or _has_path(
                        adjacency, a, b, scratch
                    )
                    if is_swapped:
                        ends[first ^ ONE], ends[second ^ ONE] = d, b
                    else:
                        _exchange_ends(adjacency, a, b, c, d)
            failures += 1
            if is_swapped or failures == tries:
                swaps, failures = swaps - 1, 0


@kernel
def _cost_change(
    first_cost: float, second_cost: float, ends: tuple[int, int, int, int], nodes: int
) -> float:
    """Return what replacing a-b, c-d with a-d, c-b adds to the sum of cost × ring distance."""
    a, b, c, d = widen(ends[0]), widen(ends[1]), widen(ends[2]), widen(ends[3])
    first_change = _ring_distance(a, d, nodes) - _ring_distance(a, b, nodes)
    second_change = _ring_distance(c, b, nodes) - _ring_distance(c, d, nodes)
    return first_cost * first_change + second_cost * second_change


@kernel
def _ring_distance(a: int, b: int, nodes: int) -> int:
    return min(abs(a - b), nodes - abs(a - b))


@kernel
def _has_edge(adjacency: Array, a: int, b: int) -> bool:
    return bool(adjacency[a, word_of(b)] & bit(b))


@kernel
def _toggle_edge(adjacency: Array, a: int, b: int) -> None:
    """Add the edge a-b to a bit-packed adjacency matrix, or remove it if it is there."""
    adjacency[a, word_of(b)] ^= bit(b)
    adjacency[b, word_of(a)] ^= bit(a)


@kernel
def _exchange_ends(adjacency: Array, a: int, b: int, c: int, d: int) -> None:
    """Replace edges a-b, c-d with a-d, c-b. A second call undoes the first."""
    _toggle_edge(adjacency, a, b)
    _toggle_edge(adjacency, c, d)
    _toggle_edge(adjacency, a, d)
    _toggle_edge(adjacency, c, b)


@kernel
def _share_a_neighbor(adjacency: Array, a: int, b: int) -> bool:
    shared = np.uint64(0)
    for word in range(adjacency.shape[1]):
        shared |= adjacency[a, word] & adjacency[b, word]
    return bool(shared)


@kernel
def _has_path(adjacency: Array, source: int, target: int, scratch: Array) -> bool:
    """Return whether a path of three edges or more joins two nodes, in a bit-packed matrix.

    The search spreads from `source` until it meets a neighbour of `target`.
    """
    seen, expanded, words = 0, 1, adjacency.shape[1]
    for word in range(words):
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
