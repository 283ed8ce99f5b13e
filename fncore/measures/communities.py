"""Total weight, PageRank and modularity of an undirected graph (Bonzanni et al. 2020, 2.3)."""

import math

import numpy as np

from fncore.graphs.convert import to_networkx
from fncore.graphs.graph import Graph


def network_degree(graph: Graph) -> float:
    """The total weight of the edges, Eq. 9."""
    return graph.edges if graph.weights is None else float(graph.weights.sum() / 2)


def mean_pagerank(graph: Graph) -> float:
    """PageRank sums to 1 over the nodes, so its mean says only how many there are."""
    return 1 / graph.nodes


def modularity(graph: Graph, rng: np.random.Generator) -> float:
    """Q of the partition that the Louvain method finds, Eq. 10."""
    import networkx as nx

    if not graph.arcs:
        return math.nan
    converted = to_networkx(graph)
    modules = nx.community.louvain_communities(converted, seed=int(rng.integers(2**32)))
    return float(nx.community.modularity(converted, modules))
