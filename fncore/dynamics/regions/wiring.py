"""The arcs between regions."""

from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.graphs.graph import Graph


class Wiring(NamedTuple):
    """The connections between regions. Arrays have an entry for each arc, in order of receiver."""

    regions: int
    senders: Array
    receivers: Array
    weights: Array
    delays_s: Array

    def delay_steps(self, step_s: float) -> Array:
        """Return each arc's delay as the nearest whole number of steps of `step_s` seconds."""
        return (self.delays_s / step_s + 0.5).astype(np.int64)


def wiring_of(graph: Graph, delays_s: Array) -> Wiring:
    """Build the wiring of a graph whose arcs have these (arcs,) delays, in seconds.

    Weights are scaled so that neither the spectral radius nor the mean in-strength exceeds 1. One
    value of the coupling then means about the same in any network.
    """
    weights = np.ones(graph.arcs) if graph.weights is None else graph.weights
    if graph.arcs:
        magnitudes = np.abs(graph.to_matrix())
        mean_in_strength = magnitudes.sum(axis=0).mean()
        spectral_radius = np.abs(np.linalg.eigvals(magnitudes)).max()
        weights = weights / max(mean_in_strength, spectral_radius)
    order = np.argsort(graph.heads, kind="stable")
    senders, receivers = (ends[order].astype(np.int64) for ends in (graph.tails, graph.heads))
    return Wiring(graph.nodes, senders, receivers, weights[order], delays_s[order])
