"""Maximum degrees and degree assortativity."""

import math

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.graphs.graph import Graph


def degree_measures(graph: Graph) -> dict[str, float]:
    """`max_*_degree`, and `assortativity_<tail's degree>_<head's degree>`.

    Assortativity is Pearson's correlation over arcs (Newman 2002). It is undefined where either
    degree is the same on every arc, as in any regular graph.
    """
    degrees, ways = np.array([graph.in_degrees, graph.out_degrees]), ("in", "out")
    at_tail = _standardized(degrees.take(graph.tails, axis=1))
    at_head = _standardized(degrees.take(graph.heads, axis=1))
    values = {}
    for way, own, x in zip(ways, degrees, at_tail, strict=True):
        values[f"max_{way}_degree"] = float(own.max())
        for head_way, y in zip(ways, at_head, strict=True):
            correlation = float((x * y).sum()) if graph.arcs else math.nan
            values[f"assortativity_{way}_{head_way}"] = correlation
    return values


def _standardized(rows: Array) -> Array:
    """Each row centred and of unit length, or NaN if it is constant."""
    centred = rows - rows.sum(axis=1, keepdims=True) / max(rows.shape[1], 1)
    return ratio(centred, np.sqrt((centred * centred).sum(axis=1, keepdims=True)))
