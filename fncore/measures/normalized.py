"""Measures that are normalized by null models: the rich club and small-worldness."""

import dataclasses

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import maslov_sneppen_rewire, muldoon_lattice
from fncore.measures.clustering import clustering
from fncore.measures.weighted_paths import weighted_path_length

NULLS, SWAPS_PER_EDGE = 10, 10
RICH_FRACTION = 0.2  # the rich club is this fraction of the nodes, those of highest degree


def normalized_measures(graph: Graph, rng: np.random.Generator) -> dict[str, float]:
    """Return the normalized rich-club coefficient and the small-world indices sigma and omega.

    The graph is undirected, and its weights are ignored. The random graphs keep every node's
    degree. With clustering coefficient C and characteristic path length L:

        rich club = edges among the rich nodes / the same in random graphs (Colizza et al. 2006)
        σ = (C / C_random) / (L / L_random) (Humphries and Gurney 2008)
        ω = L_random / L - C / C_lattice (Telesford et al. 2011)
    """
    binary = dataclasses.replace(graph, weights=None)
    degrees = binary.out_degrees
    is_rich = degrees >= np.quantile(degrees, 1 - RICH_FRACTION, method="higher")
    nulls = [
        maslov_sneppen_rewire(binary, SWAPS_PER_EDGE, rng, towards_ring=False) for _ in range(NULLS)
    ]
    observed = _raw_measures(binary, is_rich)
    by_chance = np.mean([_raw_measures(null, is_rich) for null in nulls], axis=0)
    rich_club, clustering_ratio, path_ratio = ratio(observed, by_chance)
    lattice_clustering = clustering(muldoon_lattice(binary, rng))
    return {
        "rich_club": float(rich_club),
        "small_world_sigma": float(clustering_ratio / path_ratio),
        "small_world_omega": float(1 / path_ratio - ratio(clustering(binary), lattice_clustering)),
    }


def _raw_measures(graph: Graph, is_rich: Array) -> list[float]:
    """Return the number of arcs among rich nodes, the clustering and the path length."""
    among_rich = np.count_nonzero(is_rich.repeat(graph.out_degrees) & is_rich.take(graph.heads))
    return [float(among_rich), clustering(graph), weighted_path_length(graph)]
