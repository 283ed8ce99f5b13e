"""The shape of the minimum spanning tree (MST), the tree of strongest edges (Stam et al. 2014)."""

import numpy as np

from fncore.basics.late import scipy
from fncore.graphs.graph import Graph, from_edges
from fncore.measures.paths import distance_counts

TIE_BREAKS = 5


def spanning_tree_shape(graph: Graph, rng: np.random.Generator) -> tuple[float, float]:
    """Return the leaf fraction and the diameter of the minimum spanning tree (MST).

    Both are divided by the tree's number of edges. The tree joins the nodes by the strongest edges
    (Stam et al. 2014), and a disconnected graph has a tree for each component. Equal weights leave
    the tree open, so a few are drawn and averaged.
    """
    tails, heads, weights = graph.edge_list()
    if not graph.edges:
        return np.nan, np.nan
    weights = np.ones(graph.edges) if weights is None else weights
    shapes = []
    strongest_first = np.argsort(-weights)
    has_ties = not np.diff(weights[strongest_first]).all()
    for _ in range(TIE_BREAKS if has_ties else 1):
        # The strongest edge gets rank 1, and ties are broken at random.
        order = np.lexsort((rng.random(graph.edges), -weights)) if has_ties else strongest_first
        ranks = np.empty(graph.edges)
        ranks[order] = np.arange(1, graph.edges + 1)
        ranked = scipy.sparse.coo_array(
            (ranks, (tails.astype(np.int32), heads.astype(np.int32))), (graph.nodes, graph.nodes)
        )
        ends = scipy.sparse.csgraph.minimum_spanning_tree(ranked).nonzero()
        tree = from_edges(graph.nodes, *ends, directed=False)
        leaves = np.sum(tree.out_degrees == 1)
        diameter = np.flatnonzero(distance_counts(tree))[-1]
        shapes.append((leaves / tree.edges, diameter / tree.edges))
    leaf_fraction, relative_diameter = np.mean(shapes, axis=0).tolist()
    return leaf_fraction, relative_diameter
