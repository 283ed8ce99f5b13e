"""Which nodes a measurement sees."""

import itertools
from collections.abc import Iterator
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.keys import Section, key
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph


class Sampling(Section):
    """The subgraphs to take."""

    method: Literal["auto", "index", "box", "random", "electrodes"] = key(
        "auto",
        "Consecutive nodes; a box around a node; random nodes; or those nearest a grid of sites. "
        "auto is box where nodes have coordinates, else index.",
    )
    fractions: tuple[float, ...] = key(
        (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
        "Sizes, as shares of the nodes.",
        unit="fraction",
        above=0,
        at_most=1,
    )
    half_widths: tuple[float, ...] = key(
        (),
        "For boxes, sizes as rho in place of fractions. Each axis runs from 0 to 1.",
        unit="axis lengths",
        above=0,
    )
    windows: int | Literal["all"] = key(
        10, 'Subgraphs of each size; "all" starts one at every node.', unit="windows", at_least=1
    )
    dimensions: int = key(3, "Use at most this many coordinates.", at_least=2, at_most=3)
    sites_per_axis: int = key(4, "For electrodes, the side of the grid.", at_least=1, at_most=100)

    def method_for(self, has_coordinates: bool) -> str:
        if self.method != "auto":
            return self.method
        return "box" if has_coordinates else "index"

    def sizes(self, has_coordinates: bool) -> tuple[float, ...]:
        by_width = self.half_widths and self.method_for(has_coordinates) == "box"
        return self.half_widths if by_width else self.fractions

    def windows_in(self, nodes: int) -> int:
        return nodes if self.windows == "all" else min(self.windows, nodes)

    def take(self, graph: Graph, size: float, rng: np.random.Generator) -> Iterator[Array]:
        """The nodes of each window of one size."""
        n, method = graph.nodes, self.method_for(graph.positions is not None)
        count = max(1, round(size * n))
        places = self._places(graph)
        for seed in np.sort(rng.choice(n, self.windows_in(n), replace=False)):
            if method == "index":
                yield (seed + np.arange(count)) % n
            elif method == "random":
                yield rng.choice(n, count, replace=False)
            elif method == "electrodes":
                yield self._nearest_to_sites(places, count, rng)
            else:
                reach = np.abs(places - places[seed]).max(axis=1)
                nearest = np.argsort(reach, kind="stable")
                yield nearest[: np.sum(reach <= size) if self.half_widths else count]

    def _places(self, graph: Graph) -> Array:
        """Coordinates from 0 to 1 on each axis. Without any, nodes lie along a line in order."""
        if graph.positions is None:
            return np.linspace(0, 1, graph.nodes)[:, None]
        points = graph.positions[:, : self.dimensions]
        return ratio(points - points.min(axis=0), np.ptp(points, axis=0), empty=0)

    def _nearest_to_sites(self, places: Array, count: int, rng: np.random.Generator) -> Array:
        """The grid lands at a random offset, as an array of electrodes would."""
        axes = places.shape[1]
        grid = np.array(list(itertools.product(range(self.sites_per_axis), repeat=axes)))
        distances, _ = scipy.spatial.cKDTree((grid + rng.random(axes)) / self.sites_per_axis).query(
            places
        )
        return np.argsort(distances, kind="stable")[:count]
