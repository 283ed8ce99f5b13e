"""The Watts-Strogatz (WS) model: a ring lattice with shortcuts (Prettejohn et al. 2011, 3.2)."""

import numpy as np

from fncore.basics.keys import key
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.models.model import EvenDegreeModel, probability_key
from fncore.graphs.rewiring import rewire, split_into_arcs


class WattsStrogatz(EvenDegreeModel):
    """The Watts-Strogatz (WS) small-world network: a ring lattice with random shortcuts.

    Each node links to mean_degree / 2 neighbours on each side; then edges are rewired at one end.
    """

    name = "watts-strogatz"

    rewiring: float = probability_key(
        0.1, "The probability that an edge is rewired into a shortcut. 0 leaves a ring lattice."
    )
    weighted: bool = key(
        False,
        "Give each edge a weight: the number of nodes minus the edge's ring distance before "
        "rewiring.",
    )

    @classmethod
    def highest_degree(cls, nodes: int) -> int:
        """Return the highest even degree of a ring lattice with this many nodes."""
        return (nodes - 1) // 2 * 2

    @property
    def has_weights(self) -> bool:
        """Whether edges have weights, which the `weighted` key decides."""
        return self.weighted

    def generate(self, rng: np.random.Generator) -> Graph:
        """Build the ring lattice, and rewire each edge with probability `rewiring`."""
        ring = np.arange(self.nodes, dtype=np.uint32)
        distances = np.arange(1, self.mean_degree // 2 + 1, dtype=np.uint32)
        tails = np.repeat(ring, len(distances))
        heads = (ring[:, None] + distances).ravel() % np.uint32(self.nodes)
        weights = np.tile(self.nodes - distances, self.nodes) if self.weighted else None
        rewired = rng.random(len(tails)) < self.rewiring
        rewire(self.nodes, tails, heads, rewired, False, rng)
        if self.directed:  # the lattice stays reciprocal: only shortcuts can be one-way
            one_way = rewired & (rng.random(len(tails)) >= self.reciprocity)
            tails, heads = split_into_arcs(self.nodes, tails, heads, one_way, rng)
            weights = None if weights is None else np.tile(weights, 2)
        return from_edges(self.nodes, tails, heads, directed=self.directed, weights=weights)
