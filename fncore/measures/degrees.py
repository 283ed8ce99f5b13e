"""Maximum degrees and degree assortativity."""

import math

import numpy as np

from fncore.basics.arrays import Array
from fncore.graphs.graph import Graph


def degree_measures(graph: Graph) -> dict[str, float]:
    """`max_*_degree`, and `assortativity_<tail's degree>_<head's degree>`.

    Assortativity is Pearson's correlation over arcs (Newman 2002). It is undefined where either
    degree is the same on every arc, as in any regular graph.
    """
    degrees = {"in": graph.in_degrees, "out": graph.out_degrees}
    values = {f"max_{way}_degree": float(degree.max()) for way, degree in degrees.items()}
    tails = graph.tails
    at_tail = {way: _standardized(degree[tails]) for way, degree in degrees.items()}
    at_head = {way: _standardized(degree[graph.heads]) for way, degree in degrees.items()}
    for tail_way, x in at_tail.items():
        for head_way, y in at_head.items():
            correlation = math.nan if x is None or y is None else float(np.sum(x * y))
            values[f"assortativity_{tail_way}_{head_way}"] = correlation
    return values


def _standardized(values: Array) -> Array | None:
    """Centred and of unit length, or None if constant."""
    centred = values - values.sum() / max(len(values), 1)
    length = math.sqrt(np.sum(centred * centred))
    return centred / length if length else None
