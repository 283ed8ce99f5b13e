"""Growth with preferential attachment (Prettejohn et al. 2011, 3.3)."""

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
    """Each new node links to m = mean_degree / 2 others, chosen in proportion to their degree."""

    name = "barabasi-albert"

    initial_nodes: int | None = key(
        None,
        "Size of the complete graph that growth starts from; else m.",
        unit="nodes",
        at_least=1,
    )

    @model_validator(mode="after")
    def _can_start(self) -> Self:
        if not self.mean_degree // 2 <= self.start <= self.nodes:
            raise ValueError(
                f"network.initial_nodes ({self.start}) must be from m = network.mean_degree / 2 "
                f"({self.mean_degree // 2}) to network.nodes ({self.nodes}): the first new node "
                "needs m others to link to."
            )
        return self

    @property
    def start(self) -> int:
        return self.initial_nodes or self.mean_degree // 2

    def expected_size(self) -> tuple[int, float]:
        grown = self.mean_degree * (self.nodes - self.start)
        return self.nodes, self.start * (self.start - 1) + grown

    def generate(self, rng: np.random.Generator) -> Graph:
        seed = np.column_stack(complete_edges(self.start))
        if self.directed:
            seed = np.concatenate([seed, seed[:, ::-1]])
        links = self.mean_degree // 2
        edges = _grow(seed, self.start, self.nodes, links, self.directed, self.reciprocity, rng)
        return from_edges(self.nodes, edges[:, 0], edges[:, 1], directed=self.directed)

    def _resized(self, nodes: int, mean_degree: int) -> Self:
        return super()._resized(nodes, mean_degree).model_copy(update={"initial_nodes": None})


@kernel
def _grow(
    seed: Array,
    start: int,
    nodes: int,
    links: int,
    directed: bool,
    reciprocity: float,
    rng: np.random.Generator,
) -> Array:
    """(edges, 2). A random end of a random edge is a node drawn in proportion to its degree."""
    edges = np.zeros((len(seed) + (nodes - start) * links * (1 + directed), 2), np.uint32)
    ends = edges.ravel()
    ends[: seed.size] = seed.ravel()
    count = len(seed)
    taken_by = np.zeros(nodes, np.uint32)
    for new in range(start, nodes):
        older, first = 2 * count, count  # with no edges yet, a draw gives the lone node 0
        for link in range(links * (1 + directed)):
            answer = link >= links
            # A one-way arc is answered by another node, once there are enough to choose from.
            if answer and (new < 2 * links or rng.random() < reciprocity):
                other = edges[first + link - links, 1]
            else:
                other = ends[random_below(older, rng)]
                while taken_by[other] == new:
                    other = ends[random_below(older, rng)]
                taken_by[other] = new
            edges[count, int(answer)], edges[count, 1 - answer] = new, other
            count += 1
    return edges
