"""How a few chosen nodes, the prototypes, lie in a connected undirected graph.

Equations are those of Costa 2007, III A.
"""

from typing import Literal, get_args

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel

Ties = Literal["first", "shared", "none"]
FIRST, SHARED, NONE = range(len(get_args(Ties)))


@kernel
def distances_from(offsets: Array, heads: Array, sources: Array) -> Array:
    """Return the (sources, nodes) distances in arcs, by breadth-first search; -1 if no path."""
    distances = np.full((len(sources), len(offsets) - 1), -1, np.int32)
    queue = np.empty(len(offsets) - 1, np.uint32)
    for row, source in enumerate(sources):
        distances[row, source], queue[0] = 0, source
        done, queued = 0, 1
        while done < queued:
            tail = queue[done]
            done += 1
            for head in heads[offsets[tail] : offsets[tail + 1]]:
                if distances[row, head] < 0:
                    distances[row, head], queue[queued] = distances[row, tail] + 1, head
                    queued += 1
    return distances


@kernel
def voronoi_index(distances: Array, ties: int) -> float:
    """Return the Voronoi separation index of M sources, from their (sources, nodes) distances.

    It is M times the geometric mean of the fractions of nodes that lie nearest to each source
    (Costa 2007, Eq. 5), so it is 1 if all cells are equal. By `ties`, a node equally near to
    several sources goes to the FIRST of them, is SHARED out, or goes to NONE.
    """
    sources, nodes = distances.shape
    areas = np.zeros(sources)
    for node in range(nodes):
        nearest, tied = 0, 1
        for row in range(1, sources):
            if distances[row, node] < distances[nearest, node]:
                nearest, tied = row, 0
            tied += distances[row, node] == distances[nearest, node]
        if tied == 1 or ties == FIRST:
            areas[nearest] += 1
        elif ties == SHARED:
            for row in range(sources):
                areas[row] += (distances[row, node] == distances[nearest, node]) / tied
    return float(sources * np.exp(np.log(areas / nodes).mean()))


@kernel
def pair_statistics(
    offsets: Array, heads: Array, sources: Array, distances: Array
) -> tuple[float, float, float, float]:
    """Return the mean and SD of the distance between sources, then of their matching index.

    `distances` is (sources, nodes). The matching index of a pair is the fraction of their
    neighbours that they have in common (Costa 2007, Eq. 6).
    """
    pair_distances, matching = np.empty((2, len(sources) * (len(sources) - 1) // 2))
    pair = 0
    for row, source in enumerate(sources):
        for other in sources[:row]:
            common = 0
            for neighbor in heads[offsets[other] : offsets[other + 1]]:
                common += distances[row, neighbor] == 1
            degrees = offsets[source + 1] - offsets[source] + offsets[other + 1] - offsets[other]
            pair_distances[pair], matching[pair] = (
                distances[row, other],
                common / (degrees - common),
            )
            pair += 1
    return _mean_and_sd(pair_distances) + _mean_and_sd(matching)


@kernel
def _mean_and_sd(values: Array) -> tuple[float, float]:
    mean = values.sum() / len(values)
    return mean, np.sqrt(((values - mean) ** 2).sum() / max(0, len(values) - 1))
