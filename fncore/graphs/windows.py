"""Subsampling of a graph into windows: the sets of nodes that a measurement sees."""

import itertools
from collections.abc import Iterator
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.keys import Section, key
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph


class Sampling(Section):
    """How to subsample the network into windows, each of which is measured as a subgraph."""

    method: Literal["auto", "index", "box", "random", "electrodes"] = key(
        "auto",
        "Take consecutive nodes, a box around a node, random nodes, or those nearest a grid of "
        "electrodes. auto is box if nodes have coordinates, else index.",
    )
    fractions: tuple[float, ...] = key(
        (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
        "The sizes of the windows, as fractions of all nodes.",
        unit="fraction",
        above=0,
        at_most=1,
    )
    half_widths: tuple[float, ...] = key(
        (),
        "Sizes of boxes as half-widths (rho), used in place of fractions. Each axis runs from 0 "
        "to 1.",
        unit="axis lengths",
        above=0,
    )
    windows: int | Literal["all"] = key(
        10,
        'How many windows of each size to take. "all" starts one at every node.',
        unit="windows",
        at_least=1,
    )
    dimensions: int = key(3, "The largest number of coordinate axes to use.", at_least=2, at_most=3)
    sites_per_axis: int = key(
        4,
        "For the electrodes method, the number of electrodes along each side of the grid.",
        at_least=1,
        at_most=100,
    )

    def method_for(self, has_coordinates: bool) -> str:
        """Return the sampling method, with "auto" resolved to "box" or "index"."""
        if self.method != "auto":
            return self.method
        return "box" if has_coordinates else "index"

    def sizes(self, has_coordinates: bool) -> tuple[float, ...]:
        """Return the window sizes: half-widths if boxes have them, else fractions of the nodes."""
        by_width = self.half_widths and self.method_for(has_coordinates) == "box"
        return self.half_widths if by_width else self.fractions

    def windows_in(self, nodes: int) -> int:
        """Return how many windows of each size are taken from a graph of this many nodes."""
        return nodes if self.windows == "all" else min(self.windows, nodes)

    def take(self, graph: Graph, size: float, rng: np.random.Generator) -> Iterator[Array]:
        """Yield the node indices of each window of one size, which is one of `sizes`."""
        n, method = graph.nodes, self.method_for(graph.positions is not None)
        count = max(1, round(size * n))
        positions = self._scaled_positions(graph)
        for start in np.sort(rng.choice(n, self.windows_in(n), replace=False)):
            if method == "index":
                yield (start + np.arange(count)) % n
            elif method == "random":
                yield rng.choice(n, count, replace=False)
            elif method == "electrodes":
                yield self._nearest_to_sites(positions, count, rng)
            else:
                box_distances = np.abs(positions - positions[start]).max(axis=1)
                nearest = np.argsort(box_distances, kind="stable")
                yield nearest[: np.sum(box_distances <= size) if self.half_widths else count]

    def _scaled_positions(self, graph: Graph) -> Array:
        """Return positions scaled from 0 to 1 on each axis. Without any, nodes lie on a line."""
        if graph.positions is None:
            return np.linspace(0, 1, graph.nodes)[:, None]
        points = graph.positions[:, : self.dimensions]
        return ratio(points - points.min(axis=0), np.ptp(points, axis=0), empty=0)

    def _nearest_to_sites(self, positions: Array, count: int, rng: np.random.Generator) -> Array:
        """Return the `count` nodes that lie nearest to the sites of a regular grid.

        The grid lands at a random offset, as an array of electrodes would.
        """
        axes = positions.shape[1]
        grid = np.array(list(itertools.product(range(self.sites_per_axis), repeat=axes)))
        sites = (grid + rng.random(axes)) / self.sites_per_axis
        distances, _ = scipy.spatial.cKDTree(sites).query(positions)
        return np.argsort(distances, kind="stable")[:count]
