"""Maximum degrees, degree assortativity, total weight and mean PageRank."""

import math

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.graphs.graph import Graph


def degree_measures(graph: Graph) -> dict[str, float]:
    """Return the maximum in- and out-degree and the four degree assortativities, by name.

    The names are `max_*_degree` and `assortativity_<tail's degree>_<head's degree>`. Assortativity
    is Pearson's correlation over arcs (Newman 2002). It is undefined where either degree is the
    same on every arc, as in any regular graph.
    """
    degrees, directions = np.array([graph.in_degrees, graph.out_degrees]), ("in", "out")
    at_tail = _standardized(degrees.take(graph.tails, axis=1))
    at_head = _standardized(degrees.take(graph.heads, axis=1))
    values = {}
    for direction, node_degrees, tail_degrees in zip(directions, degrees, at_tail, strict=True):
        values[f"max_{direction}_degree"] = float(node_degrees.max())
        for head_direction, head_degrees in zip(directions, at_head, strict=True):
            correlation = float((tail_degrees * head_degrees).sum()) if graph.arcs else math.nan
            values[f"assortativity_{direction}_{head_direction}"] = correlation
    return values


def total_weight(graph: Graph) -> float:
    """Return the network degree: the total weight of an undirected graph's edges.

    This is Eq. 9 of Bonzanni et al. 2020 (2.3). Without weights it is the number of edges.
    """
    return graph.edges if graph.weights is None else float(graph.weights.sum() / 2)


def mean_pagerank(graph: Graph) -> float:
    """Return the mean PageRank of the nodes, a measure of Bonzanni et al. 2020 (2.3).

    PageRank sums to 1 over the nodes, so its mean is 1 / nodes and says only how many there are.
    """
    return 1 / graph.nodes


def _standardized(rows: Array) -> Array:
    """Centre each row and scale it to unit length. A constant row becomes NaN."""
    centred = rows - rows.sum(axis=1, keepdims=True) / max(rows.shape[1], 1)
    return ratio(centred, np.sqrt((centred * centred).sum(axis=1, keepdims=True)))
