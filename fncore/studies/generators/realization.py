"""One graph and its statistics."""

import numpy as np

from fncore.basics.arrays import Arrays, ratio
from fncore.graphs.graph import Graph
from fncore.graphs.models import ErdosRenyi
from fncore.graphs.subgraphs import reverse, undirected
from fncore.measures.clustering import clustering
from fncore.measures.paths import distance_counts, mean_distance
from fncore.studies.generators.settings import GeneratorSettings
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.interface.terms import Terms
from fncore.studies.shared.scalars import Scalars

TERMS = Terms("generators")
MEASURES = Scalars(
    "path_length",
    "clustering",  # among out-neighbours, as in the paper
    "in_clustering",
    "undirected_clustering",
    "proximity_ratio",
    "mean_degree",
    "max_in_degree",
    "max_out_degree",
    "reciprocity",
    "unreachable_fraction",
)
DRAWN_NODES = 50
MAX_DRAWN_NODES = 300


def run(task: Task[GeneratorSettings]) -> Arrays:
    """Generate one graph and measure it.

    The array `values` has one number for each of `MEASURES`. `in_degree_counts` and
    `out_degree_counts` hold the number of nodes of each degree, from 0 up.
    """
    graph = task.generate(task.settings.network)
    length, unreachable = _path_length(graph, task)
    symmetric, out_clustering = undirected(graph), clustering(graph)
    in_degrees, out_degrees = graph.in_degrees, graph.out_degrees
    values = {
        "path_length": length,
        "clustering": out_clustering,
        "in_clustering": clustering(reverse(graph)) if graph.directed else out_clustering,
        "undirected_clustering": clustering(symmetric) if graph.directed else out_clustering,
        "proximity_ratio": _proximity_ratio(graph, out_clustering, length, task),
        "mean_degree": graph.arcs / graph.nodes,
        "max_in_degree": in_degrees.max(),
        "max_out_degree": out_degrees.max(),
        "reciprocity": ratio(2 * graph.arcs - symmetric.arcs, graph.arcs),
        "unreachable_fraction": unreachable,
    }
    arrays = {
        "values": np.array([values[name] for name in MEASURES.names], float),
        "in_degree_counts": np.bincount(in_degrees).astype(float),
        "out_degree_counts": np.bincount(out_degrees).astype(float),
    }
    return arrays | _example(graph, task) if task.keeps_example else arrays


def _path_length(graph: Graph, task: Task[GeneratorSettings]) -> tuple[float, float]:
    """Return the characteristic path length (Eq. 2), and the share of pairs that have no path."""
    statistics, n = task.settings.statistics, graph.nodes
    searched = statistics.sources_in(n)
    sources = None if searched == n else task.stream("sources").choice(n, searched, replace=False)
    pairs_by_distance = distance_counts(graph, sources) * (n / searched)
    total, reachable = float(pairs_by_distance @ np.arange(n)), float(pairs_by_distance.sum())
    length = mean_distance(total, reachable, n, statistics.unreachable)
    return length, round(1 - float(ratio(reachable, n * (n - 1))), 14)


def _proximity_ratio(
    graph: Graph, graph_clustering: float, length: float, task: Task[GeneratorSettings]
) -> float:
    """Return the proximity ratio (C / C_r) / (L / L_r) of Eq. 4, also called small-worldness σ.

    C is clustering and L path length. C_r and L_r are those of a random graph of the same size and
    mean degree. C_r is its expectation, the density: one sparse random graph has too few triangles
    to divide by.
    """
    if not graph.arcs:
        return np.nan
    random = ErdosRenyi(nodes=graph.nodes, mean_degree=graph.arcs / graph.nodes)
    random_length, _ = _path_length(random.generate(task.stream("random graph")), task)
    return float(ratio(graph_clustering * random_length, graph.density * length))


def _example(graph: Graph, task: Task[GeneratorSettings]) -> Arrays:
    """Return the edges of a graph small enough to draw: this one, or the same model at 50 nodes."""
    if graph.nodes > MAX_DRAWN_NODES:
        degree = min(graph.arcs / graph.nodes, 10)
        graph = task.twin(task.settings.network, DRAWN_NODES, degree / (DRAWN_NODES - 1), own=False)
    tails, heads, _ = undirected(graph).edge_list()
    edges = np.column_stack([tails, heads])
    return {f"{EXAMPLE}edges": edges, f"{EXAMPLE}nodes": np.array(graph.nodes)}
