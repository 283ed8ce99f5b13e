"""The measures that brain papers report. They ignore direction, and use weights if there are any.

Only signed clustering sees edges of negative weight.
"""

import functools
from collections.abc import Mapping

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.streams import stream
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.subgraphs import undirected
from fncore.measures import clustering, communities, efficiency
from fncore.measures.normalized import normalized_measures
from fncore.measures.spanning_tree import spanning_tree_shape

TREE_MEASURES = ("tree_leaf_fraction", "tree_diameter")
STANDARD = (
    "strength",
    "weighted_clustering",
    "signed_clustering",
    "transitivity",
    "global_efficiency",
    "local_efficiency",
    "modularity",
    "participation",
    "rich_club",
    "small_world_sigma",
    "small_world_omega",
    *TREE_MEASURES,
)


class StandardMeasures:
    """The standard measures of one graph, for the whole graph and for each node.

    Measures that need random numbers take them from `seed`, so one graph has one value.
    """

    def __init__(self, graph: Graph, seed: int = 1) -> None:
        self._signed, self._seed = undirected(graph), seed
        self._graph = _positive_part(self._signed)

    def graph_measures(self, tree: Mapping[str, float] | None = None) -> dict[str, float]:
        """Return every measure of the whole graph by name, in the order of `STANDARD`.

        `tree` gives the spanning tree's measures, where they are to be those of another graph.
        """
        values = self.unnormalized_measures(tree) | self.normalized_measures()
        return {name: values[name] for name in STANDARD}

    def normalized_measures(self) -> dict[str, float]:
        """Return the measures that need null models: the rich club, and small-world σ and ω."""
        return normalized_measures(self._graph, stream(self._seed, 0, "beyond chance"))

    def unnormalized_measures(self, tree: Mapping[str, float] | None = None) -> dict[str, float]:
        """Return the measures of the whole graph that need no null models, by name.

        These are mean strength, clustering, efficiency and participation coefficient, transitivity,
        modularity, and the shape of the minimum spanning tree.
        """
        values = {name: float(by_node.mean()) for name, by_node in self._averaged_measures.items()}
        triangles, possible = self._triangles
        values["transitivity"] = float(ratio(triangles.sum(), possible.sum()))
        _, values["modularity"] = self._modules_and_modularity
        return {**values, **(tree or self.spanning_tree_measures())}

    def spanning_tree_measures(self) -> dict[str, float]:
        """Return the leaf fraction and diameter of the minimum spanning tree (MST), by name."""
        shape = spanning_tree_shape(self._graph, stream(self._seed, 0, "tree"))
        return dict(zip(TREE_MEASURES, shape, strict=True))

    def nodal_measures(self) -> dict[str, Array]:
        """Return the nodal measures by name, each (nodes,). Modules are numbered from 1."""
        modules, _ = self._modules_and_modularity
        return {
            "degree": self._graph.out_degrees,
            **self._averaged_measures,
            "betweenness": efficiency.betweenness(self._graph),
            "module": 1 + modules,
        }

    @functools.cached_property
    def _averaged_measures(self) -> dict[str, Array]:
        """The nodal measures whose mean is the whole graph's measure of the same name."""
        graph = self._graph
        modules, _ = self._modules_and_modularity
        return {
            "strength": np.bincount(graph.tails, graph.weights, graph.nodes).astype(float),
            "weighted_clustering": ratio(*self._triangles, empty=0),
            "signed_clustering": clustering.signed_clustering(self._signed),
            "global_efficiency": efficiency.nodal_efficiency(graph),
            "local_efficiency": efficiency.local_efficiency(graph),
            "participation": communities.participation_coefficient(graph, modules),
        }

    @functools.cached_property
    def _triangles(self) -> tuple[Array, Array]:
        return clustering.weighted_triangles(self._graph)

    @functools.cached_property
    def _modules_and_modularity(self) -> tuple[Array, float]:
        return communities.louvain_communities(self._graph, stream(self._seed, 0, "modules"))


def _positive_part(graph: Graph) -> Graph:
    """Return an undirected graph without its edges of zero or negative weight."""
    tails, heads, weights = graph.edge_list()
    if weights is None or (weights > 0).all():
        return graph
    kept = weights > 0
    return from_edges(graph.nodes, tails[kept], heads[kept], directed=False, weights=weights[kept])
