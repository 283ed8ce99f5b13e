"""From a matrix of connection strengths to a graph."""

import math
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.graphs.graph import Graph, from_edges


@dataclass(frozen=True)
class Thresholded:
    graph: Graph
    cut: float  # the weakest strength kept; NaN if none was
    tied: bool  # whether a pair just as strong was left out


def strongest_pairs(strengths: Array, density: float) -> Thresholded:
    """Keep the floor(density × pairs + 0.5) strongest pairs. Ties go to the lower index."""
    tails, heads = np.triu_indices(len(strengths), k=1)
    values = strengths[tails, heads]
    order = np.argsort(-values, kind="stable")
    wanted = math.floor(density * len(values) + 0.5)
    kept = order[:wanted]
    cut = float(values[kept[-1]]) if wanted else math.nan
    tied = wanted < len(values) and bool(values[order[wanted]] == cut)
    graph = from_edges(len(strengths), tails[kept], heads[kept], directed=False)
    return Thresholded(graph, cut, tied)
