"""Nodes scattered on the unit square, linked to those nearby."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.keys import key
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.models.model import (
    NetworkModel,
    edges_at,
    nodes_key,
    probability_key,
    require_degree_below_nodes,
)
from fncore.graphs.rewiring import rewire
from fncore.graphs.subgraphs import components

MAX_DRAWS = 1000
MAX_NODES_DRAWN = 5 * 10**6  # over all draws, so that a large hopeless graph fails soon


class Geographic(NetworkModel):
    """A random geometric graph on the unit square (Costa 2007, III B 4).

    All pairs within a distance of sqrt(mean_degree / (nodes pi)) are linked.
    """

    name = "geographic"

    nodes: int = nodes_key()
    mean_degree: float = key(
        10.0, "The expected number of edges at a node far from the border.", unit="edges", above=0
    )
    least_component: float = key(
        0.0,
        "Draw the graph again while its largest connected component holds less than this fraction "
        "of the nodes.",
        unit="fraction",
        at_least=0,
        at_most=1,
    )

    @model_validator(mode="after")
    def _degree_is_possible(self) -> Self:
        require_degree_below_nodes(self.mean_degree, self.nodes)
        return self

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, user_keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return keys that give this size and mean degree, or the highest degree possible."""
        return {"nodes": nodes, "mean_degree": round(min(mean_degree, nodes - 1), 2)}

    @property
    def has_coordinates(self) -> bool:
        """True: nodes have positions on the unit square."""
        return True

    def expected_size(self) -> tuple[int, float]:
        """Return the number of nodes and the expected number of arcs, ignoring the border."""
        return self.nodes, self.nodes * self.mean_degree

    def generate(self, rng: np.random.Generator) -> Graph:
        """Draw geometric graphs until one has a large enough component, or raise `InputError`."""
        radius = math.sqrt(self.mean_degree / (self.nodes * math.pi))
        draws = min(MAX_DRAWS, max(10, MAX_NODES_DRAWN // self.nodes))
        for _ in range(draws):
            points = rng.random((self.nodes, 2))
            pairs = _pairs_within(points, radius)
            graph = from_edges(self.nodes, *pairs.T, directed=False, positions=points)
            if np.bincount(components(graph)).max() >= self.least_component * self.nodes:
                return graph
        raise InputError(
            f"None of {draws} geographic graphs had a component with network.least_component = "
            f"{self.least_component:g} of the nodes: lower it, or raise network.mean_degree."
        )

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a geometric graph with this many nodes and this density.

        The border takes more edges from a small graph, so the radius is set by counting pairs.
        """
        points = rng.random((nodes, 2))
        pairs, _ = _closest_pairs(points, edges_at(nodes, density))
        return from_edges(nodes, *pairs.T, directed=False, positions=points)


class DistanceDependent(NetworkModel):
    """The closest pairs, weighted by 1 - d / longest d, then rewired (Bonzanni et al. 2020)."""

    name = "distance-dependent"
    bytes_per_arc = 100

    nodes: int = nodes_key(500)
    density: float = key(
        0.08, "The fraction of pairs of nodes that are linked.", unit="fraction", above=0, at_most=1
    )
    rewiring: float = probability_key(
        0.05, "The probability that an edge is rewired. It keeps its weight."
    )

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, user_keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return keys that give this size and mean degree, by setting the density."""
        return {"nodes": nodes, "density": min(1.0, round(mean_degree / (nodes - 1), 9))}

    @property
    def has_coordinates(self) -> bool:
        """True: nodes have positions on the unit square."""
        return True

    @property
    def has_weights(self) -> bool:
        """True: an edge's weight falls with its length before rewiring."""
        return True

    def expected_size(self) -> tuple[int, float]:
        """Return the numbers of nodes and arcs."""
        return self.nodes, 2 * edges_at(self.nodes, self.density)

    def generate(self, rng: np.random.Generator) -> Graph:
        """Scatter nodes on the unit square, link the closest pairs, and rewire some edges."""
        return self._connect(rng.random((self.nodes, 2)), rng)

    def rewired(self, graph: Graph, rng: np.random.Generator) -> Graph:
        """Link the nodes of `graph` again where they lie, with a new draw of the rewiring."""
        assert graph.positions is not None
        return self._connect(graph.positions, rng)

    def _connect(self, points: Array, rng: np.random.Generator) -> Graph:
        pairs, distances = _closest_pairs(points, edges_at(self.nodes, self.density))
        hull = points[scipy.spatial.ConvexHull(points).vertices] if self.nodes > 3 else points
        weights = 1 - distances / scipy.spatial.distance.pdist(hull).max()
        linked = weights > 1e-12  # the farthest pair weighs nothing
        tails, heads = np.ascontiguousarray(rng.permuted(pairs[linked], axis=1).T, np.uint32)
        rewire(self.nodes, tails, heads, rng.random(len(tails)) < self.rewiring, False, rng)
        return from_edges(
            self.nodes, tails, heads, directed=False, weights=weights[linked], positions=points
        )

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a distance-dependent graph with this many nodes and this density."""
        return self.model_copy(update={"nodes": nodes, "density": density}).generate(rng)


def _pairs_within(points: Array, radius: float) -> Array:
    pairs: Array = scipy.spatial.cKDTree(points).query_pairs(radius, output_type="ndarray")
    return pairs


def _closest_pairs(points: Array, count: int) -> tuple[Array, Array]:
    """Return the `count` closest pairs, (count, 2), and their distances, without listing all."""
    radius = 1.1 * math.sqrt(2 * (count + 1) / math.pi) / len(points)
    while len(pairs := _pairs_within(points, radius)) < count:
        radius *= 1.15
    distances = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    closest = np.argsort(distances)[:count]
    return pairs[closest], distances[closest]
