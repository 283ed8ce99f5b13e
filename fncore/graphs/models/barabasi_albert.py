"""Barabási-Albert (BA) growth with preferential attachment (Prettejohn et al. 2011, 3.3)."""

from typing import Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.basics.keys import key
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.models.model import EvenDegreeModel, complete_edges
from fncore.graphs.rewiring import random_below


class BarabasiAlbert(EvenDegreeModel):
    """The Barabási-Albert (BA) scale-free network, grown by preferential attachment.

    Each new node links to m = mean_degree / 2 others, chosen in proportion to their degree.
    """

    name = "barabasi-albert"

    initial_nodes: int | None = key(
        None,
        "The size of the complete graph that growth starts from. If unset, it is m = mean_degree "
        "/ 2.",
        unit="nodes",
        at_least=1,
    )

    @model_validator(mode="after")
    def _check_initial_nodes(self) -> Self:
        if not self.mean_degree // 2 <= self.start <= self.nodes:
            raise ValueError(
                f"network.initial_nodes ({self.start}) must be from m = network.mean_degree / 2 "
                f"({self.mean_degree // 2}) to network.nodes ({self.nodes}): the first new node "
                "needs m others to link to."
            )
        return self

    @property
    def start(self) -> int:
        """The number of nodes in the complete graph that growth starts from."""
        return self.initial_nodes or self.mean_degree // 2

    def expected_size(self) -> tuple[int, float]:
        """Return the numbers of nodes and arcs, counting the complete graph at the start."""
        grown = self.mean_degree * (self.nodes - self.start)
        return self.nodes, self.start * (self.start - 1) + grown

    def generate(self, rng: np.random.Generator) -> Graph:
        """Grow one Barabási-Albert graph from a complete graph."""
        initial_edges = np.column_stack(complete_edges(self.start))
        if self.directed:
            initial_edges = np.concatenate([initial_edges, initial_edges[:, ::-1]])
        links = self.mean_degree // 2
        edges = _grow(
            initial_edges, self.start, self.nodes, links, self.directed, self.reciprocity, rng
        )
        return from_edges(self.nodes, edges[:, 0], edges[:, 1], directed=self.directed)

    def _resized(self, nodes: int, mean_degree: int) -> Self:
        return super()._resized(nodes, mean_degree).model_copy(update={"initial_nodes": None})


@kernel
def _grow(
    initial_edges: Array,
    start: int,
    nodes: int,
    links: int,
    directed: bool,
    reciprocity: float,
    rng: np.random.Generator,
) -> Array:
    """Add nodes from `start` on, each with `links` edges, and return all edges as (edges, 2).

    A random end of a random edge is a node drawn in proportion to its degree.
    """
    edges = np.zeros((len(initial_edges) + (nodes - start) * links * (1 + directed), 2), np.uint32)
    ends = edges.ravel()
    ends[: initial_edges.size] = initial_edges.ravel()
    count = len(initial_edges)
    taken_by = np.zeros(nodes, np.uint32)
    for new in range(start, nodes):
        older_ends, first_edge = 2 * count, count  # with no edges yet, a draw gives the lone node 0
        for link in range(links * (1 + directed)):
            is_incoming = link >= links
            # A one-way arc's return comes from another node, once there are enough to choose from.
            if is_incoming and (new < 2 * links or rng.random() < reciprocity):
                partner = edges[first_edge + link - links, 1]
            else:
                partner = ends[random_below(older_ends, rng)]
                while taken_by[partner] == new:
                    partner = ends[random_below(older_ends, rng)]
                taken_by[partner] = new
            edges[count, int(is_incoming)], edges[count, 1 - is_incoming] = new, partner
            count += 1
    return edges
