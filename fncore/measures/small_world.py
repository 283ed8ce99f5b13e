"""Small-world propensity (SWP), after Muldoon, Bridgeford and Bassett 2016."""

import numpy as np
from numpy.typing import ArrayLike

from fncore.basics.arrays import Array, ratio
from fncore.basics.threads import Advance
from fncore.graphs.graph import Graph
from fncore.graphs.nulls import Nulls
from fncore.measures.clustering import weighted_clustering
from fncore.measures.weighted_paths import weighted_path_length

QUANTITIES = ("clustering", "path_length")
CLUSTERING, PATH_LENGTH = range(len(QUANTITIES))
GRAPHS = ("real", "lattice", "random")
UNDEFINED_BECAUSE = "the lattice and the random graph do not differ"


def with_nulls(
    graph: Graph, nulls: Nulls, rng: np.random.Generator, advance: Advance | None = None
) -> Array:
    """Return the clustering and path length of an undirected graph and of its null models.

    The result is (QUANTITIES, GRAPHS), as `propensity` takes it. The lattice's and the random
    graph's values are means over `nulls.draws`. Pairs with no path are left out.
    """
    null_models = nulls.lattice, nulls.randomized
    draws = [
        [clustering_and_path_length(draw_null(graph, rng, advance)) for draw_null in null_models]
        for _ in range(nulls.draws)
    ]
    return stack_with_null_means(graph, draws)


def clustering_and_path_length(graph: Graph) -> tuple[float, float]:
    """Return the weighted clustering coefficient and the characteristic path length."""
    return weighted_clustering(graph), weighted_path_length(graph)


def stack_with_null_means(graph: Graph, draws: ArrayLike) -> Array:
    """Return (QUANTITIES, GRAPHS): the graph's own values beside the means of its null models.

    `draws` holds the null models' values, as (draws, lattice or random, QUANTITIES).
    """
    return np.vstack([clustering_and_path_length(graph), np.asarray(draws).mean(axis=0)]).T


def propensity(values: Array) -> tuple[Array, Array, Array]:
    """Return small-world propensity (SWP), delta C and delta L, from (..., QUANTITIES, GRAPHS).

    SWP = 1 - sqrt((ΔC² + ΔL²) / 2), where ΔC is how far clustering falls below the lattice's, and
    ΔL how far path length exceeds the random graph's, each over the gap between the two nulls
    (Muldoon et al. 2016; Eqs. 6-8 of Bonzanni et al. 2020). The deltas are clamped to [0, 1], and
    undefined where the two nulls are equal.
    """
    real, lattice, random = np.moveaxis(values, -1, 0)
    span = np.where(np.isclose(lattice, random, rtol=1e-12, atol=0), 0, lattice - random)
    delta_c = np.clip(ratio((lattice - real)[..., CLUSTERING], span[..., CLUSTERING]), 0, 1)
    delta_l = np.clip(ratio((real - random)[..., PATH_LENGTH], span[..., PATH_LENGTH]), 0, 1)
    return 1 - np.sqrt((delta_c**2 + delta_l**2) / 2), delta_c, delta_l
