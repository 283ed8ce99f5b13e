"""The physical length of each arc."""

import math

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.graphs.graph import Graph


def arc_lengths_mm(graph: Graph, unit_mm: float) -> Array:
    """Return each arc's length in mm, (arcs,).

    These are the tract lengths if the graph's file gave them, and otherwise the straight-line
    distances between positions, of which one unit is `unit_mm`.
    """
    if graph.lengths_mm is not None:
        return graph.lengths_mm
    assert graph.positions is not None
    return _euclidean_lengths(graph.offsets, graph.heads, graph.positions * unit_mm)


@kernel
def _euclidean_lengths(offsets: Array, heads: Array, positions: Array) -> Array:
    lengths = np.empty(len(heads))
    for tail in range(len(positions)):
        for arc in range(offsets[tail], offsets[tail + 1]):
            squared = 0.0
            for axis in range(positions.shape[1]):
                squared += (positions[tail, axis] - positions[heads[arc], axis]) ** 2
            lengths[arc] = math.sqrt(squared)
    return lengths
