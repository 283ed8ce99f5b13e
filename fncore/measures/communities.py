"""Communities of undirected graphs: Louvain, modularity and participation coefficient."""

import math

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import kernel
from fncore.graphs.convert import to_networkx
from fncore.graphs.graph import Graph
from fncore.measures.clustering import relative_weights

LOUVAIN_STARTS = 10
MIN_GAIN = 1e-12  # rounding must not move a node back and forth for ever


def louvain_communities(graph: Graph, rng: np.random.Generator) -> tuple[Array, float]:
    """Find the communities (modules) of an undirected graph by the Louvain method.

    Returns each node's module, (nodes,), numbered from 0, and Newman's modularity Q. The partition
    is the best of ten starts of the method of Blondel et al. (2008). Without edges, each node is a
    module and Q is NaN.

    NetworkX's Louvain takes ten times as long as all the other standard measures together.
    """
    if not graph.arcs:
        return np.arange(graph.nodes), np.nan
    weights = relative_weights(graph)
    weight_fractions = weights / weights.sum()
    node_orders = [rng.permutation(graph.nodes) for _ in range(LOUVAIN_STARTS)]
    partitions = [
        _louvain(graph.offsets, graph.heads, weight_fractions, order) for order in node_orders
    ]
    modules, quality = max(partitions, key=lambda modules_and_q: modules_and_q[1])
    _, renumbered = np.unique(modules, return_inverse=True)
    return renumbered, quality


def participation_coefficient(graph: Graph, modules: Array) -> Array:
    """Return each node's participation coefficient, (nodes,) (Guimerà and Amaral 2005).

    It says how evenly a node's weight is spread over `modules`, which holds each node's module. It
    is 0 for a node whose edges all end in one module, or that has none.
    """
    weights, tails = relative_weights(graph), graph.tails.astype(np.int64)
    # Each code stands for a node and a module that it links to.
    codes, code_of_arc = np.unique(tails * graph.nodes + modules[graph.heads], return_inverse=True)
    strength_to_module = np.bincount(code_of_arc, weights)
    squares = np.bincount(codes // graph.nodes, strength_to_module**2, graph.nodes)
    strengths = np.bincount(tails, weights, graph.nodes)
    return 1 - ratio(squares, strengths**2, empty=1)


def networkx_modularity(graph: Graph, rng: np.random.Generator) -> float:
    """Return the modularity Q of one run of NetworkX's Louvain method; NaN without edges.

    This is Eq. 10 of Bonzanni et al. 2020. It exists for the subsampling study alone, whose stored
    specs must keep giving the same numbers. Use `louvain_communities` for anything else: it is
    faster, and takes the best of several starts, so its Q can differ from this one.
    """
    import networkx as nx

    if not graph.arcs:
        return math.nan
    converted = to_networkx(graph)
    modules = nx.community.louvain_communities(converted, seed=int(rng.integers(2**32)))
    return float(nx.community.modularity(converted, modules))


@kernel
def _louvain(
    offsets: Array, heads: Array, weight_fractions: Array, order: Array
) -> tuple[Array, float]:
    """Run the Louvain method once, visiting nodes in `order`. Returns the modules and Q.

    It moves single nodes, then whole modules until none moves, and last single nodes again. The
    arcs' `weight_fractions` sum to 1.
    """
    nodes = len(order)
    strengths, modules = np.zeros(nodes), np.arange(nodes)
    for node in range(nodes):
        strengths[node] = weight_fractions[offsets[node] : offsets[node + 1]].sum()
    graph = offsets, heads, weight_fractions, strengths
    while _move_groups(graph, modules.copy(), modules, order):
        pass
    _move_groups(graph, np.arange(nodes), modules, order)

    module_strengths, within = np.zeros(nodes), 0.0
    for node in range(nodes):
        module_strengths[modules[node]] += strengths[node]
        for arc in range(offsets[node], offsets[node + 1]):
            within += weight_fractions[arc] * (modules[heads[arc]] == modules[node])
    return modules, within - (module_strengths * module_strengths).sum()


@kernel
def _move_groups(
    graph: tuple[Array, Array, Array, Array], groups: Array, modules: Array, order: Array
) -> bool:
    """Move each group of nodes to the module that raises Q most, until no move raises it.

    `groups` and `modules` label each node, and `modules` changes in place. Returns whether any
    group moved.
    """
    offsets, heads, weight_fractions, strengths = graph
    nodes = len(order)
    # Each group's nodes form a linked list.
    first, following = np.full(nodes, -1), np.full(nodes, -1)
    group_strengths, module_strengths = np.zeros(nodes), np.zeros(nodes)
    for node in range(nodes):
        following[node], first[groups[node]] = first[groups[node]], node
        group_strengths[groups[node]] += strengths[node]
        module_strengths[modules[node]] += strengths[node]
    weight_to, candidates = np.zeros(nodes), np.empty(nodes + 1, np.int64)
    moves, moves_before = 0, -1
    while moves > moves_before:
        moves_before = moves
        for group in order:
            if first[group] < 0:
                continue
            node, count = first[group], 0
            current = best = modules[node]
            while node >= 0:
                for arc in range(offsets[node], offsets[node + 1]):
                    if groups[heads[arc]] != group:
                        module = candidates[count] = modules[heads[arc]]
                        count += weight_to[module] == 0
                        weight_to[module] += weight_fractions[arc]
                node = following[node]
            module_strengths[current] -= group_strengths[group]
            best_gain = (
                weight_to[current] - group_strengths[group] * module_strengths[current] + MIN_GAIN
            )
            for module in candidates[:count]:
                gain = weight_to[module] - group_strengths[group] * module_strengths[module]
                if gain > best_gain:
                    best, best_gain = module, gain
                weight_to[module] = 0
            module_strengths[best] += group_strengths[group]
            moves += best != current
            node = first[group]
            while node >= 0:
                modules[node], node = best, following[node]
    return moves > 0
