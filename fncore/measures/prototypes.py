"""How a few chosen nodes lie in a connected, undirected graph (Costa 2007, III A)."""

from typing import Literal, get_args

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel

Ties = Literal["first", "shared", "none"]
FIRST, SHARED, NONE = range(len(get_args(Ties)))


@kernel
def distances_from(offsets: Array, heads: Array, sources: Array) -> Array:
    """(sources, nodes), by breadth-first search."""
    distances = np.full((len(sources), len(offsets) - 1), -1, np.int32)
    queue = np.empty(len(offsets) - 1, np.uint32)
    for row, source in enumerate(sources):
        distances[row, source], queue[0] = 0, source
        done, found = 0, 1
        while done < found:
            tail = queue[done]
            done += 1
            for head in heads[offsets[tail] : offsets[tail + 1]]:
                if distances[row, head] < 0:
                    distances[row, head], queue[found] = distances[row, tail] + 1, head
                    found += 1
    return distances


@kernel
def voronoi_index(distances: Array, ties: int) -> float:
    """Eq. 5: M times the geometric mean of the shares of nodes nearest to each of M sources.

    A node equally near to several goes to the FIRST of them, is SHARED out, or goes to NONE.
    """
    sources, nodes = distances.shape
    areas = np.zeros(sources)
    for node in range(nodes):
        first, tied = 0, 1
        for row in range(1, sources):
            if distances[row, node] < distances[first, node]:
                first, tied = row, 0
            tied += distances[row, node] == distances[first, node]
        if tied == 1 or ties == FIRST:
            areas[first] += 1
        elif ties == SHARED:
            for row in range(sources):
                areas[row] += (distances[row, node] == distances[first, node]) / tied
    return float(sources * np.exp(np.log(areas / nodes).mean()))


@kernel
def pair_statistics(
    offsets: Array, heads: Array, sources: Array, distances: Array
) -> tuple[float, float, float, float]:
    """The mean and SD over pairs of sources of their distance, then of their matching index.

    The matching index, Eq. 6, is the share of two nodes' neighbours that they have in common.
    """
    apart, matching = np.empty((2, len(sources) * (len(sources) - 1) // 2))
    pair = 0
    for row, one in enumerate(sources):
        for other in sources[:row]:
            common = 0
            for neighbor in heads[offsets[other] : offsets[other + 1]]:
                common += distances[row, neighbor] == 1
            degrees = offsets[one + 1] - offsets[one] + offsets[other + 1] - offsets[other]
            apart[pair], matching[pair] = distances[row, other], common / (degrees - common)
            pair += 1
    return _mean_and_sd(apart) + _mean_and_sd(matching)


@kernel
def _mean_and_sd(values: Array) -> tuple[float, float]:
    mean = values.sum() / len(values)
    return mean, np.sqrt(((values - mean) ** 2).sum() / max(0, len(values) - 1))
