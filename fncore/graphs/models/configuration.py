"""The configuration model (Molloy and Reed 1995; Prettejohn et al. 2011, 5.3)."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel, widen
from fncore.basics.keys import key
from fncore.graphs.edge_set import add, contains, edge_code, edge_set, remove
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.models.model import NetworkModel, edges_at, nodes_key
from fncore.graphs.rewiring import random_below
from fncore.graphs.subgraphs import thinned

DEFAULT_NODES = 1000
TRIES_PER_EDGE = 15


class Configuration(NetworkModel):
    """The configuration model: an undirected random graph with listed or power-law degrees."""

    name = "configuration"

    nodes: int | None = nodes_key(None)
    degrees: tuple[int, ...] | None = key(
        None,
        "The exact degree of each node. If unset, degrees are drawn from the power law.",
        unit="edges",
        repeats=True,
        at_least=0,
    )
    exponent: float = key(
        3.0,
        "The exponent of the power law: the probability of degree k falls as k to this power.",
        above=1,
        at_most=20,
    )
    min_degree: int = key(
        5, "The lowest degree that the power law gives.", unit="edges", at_least=1
    )

    @model_validator(mode="after")
    def _degrees_are_possible(self) -> Self:
        if self.degrees is None:
            if self.min_degree >= self.size:
                raise ValueError(
                    f"network.min_degree ({self.min_degree}) must be less than network.nodes."
                )
        elif self.size != len(self.degrees):
            raise ValueError(
                f"network.degrees lists {len(self.degrees)} nodes, but network.nodes is "
                f"{self.nodes}. Make them agree, or leave network.nodes out."
            )
        elif self.size < 2:
            raise ValueError("network.degrees must list at least 2 nodes.")
        elif max(self.degrees) >= self.size:
            raise ValueError(f"network.degrees must be less than the number of nodes, {self.size}.")
        elif sum(self.degrees) % 2:
            raise ValueError("network.degrees must have an even sum: each edge has two ends.")
        elif not _is_graphical(np.array(self.degrees)):
            raise ValueError(
                "network.degrees breaks the Erdos-Gallai rule: its hubs need more partners than "
                "the other nodes offer, so no graph without repeated edges has these degrees."
            )
        return self

    @property
    def size(self) -> int:
        """The number of nodes: `nodes` if set, else the number of `degrees`, else the default."""
        return self.nodes or (len(self.degrees) if self.degrees else DEFAULT_NODES)

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, user_keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return keys that give about this size and mean degree; none if degrees are listed."""
        if "degrees" in user_keys:
            return {}
        # With the default exponent of 3, the mean degree is about twice the lowest.
        return {"nodes": nodes, "min_degree": max(1, round(mean_degree / 2))}

    def expected_size(self) -> tuple[int, float]:
        """Return the number of nodes and the expected number of arcs."""
        values, probabilities = self._degree_distribution()
        return self.size, self.size * float(values @ probabilities)

    def generate(self, rng: np.random.Generator) -> Graph:
        """Draw one random graph with the listed degrees, or with degrees from the power law."""
        return _graph_with_degrees(
            np.array(self.degrees) if self.degrees else self._draw_degrees(self.size, rng), rng
        )

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a graph of `nodes` nodes from the same degree distribution, scaled to `density`."""
        unscaled, edges = self._draw_degrees(nodes, rng) + 1e-9, edges_at(nodes, density)
        scale = 2 * edges / unscaled.sum()
        while True:
            degrees = np.ceil(np.minimum(scale * unscaled, nodes - 1)).astype(np.int64)
            if (graph := _graph_with_degrees(degrees, rng)).edges >= edges:
                return thinned(graph, edges, rng)
            scale *= 1.2

    def _degree_distribution(self) -> tuple[Array, Array]:
        """Return the possible degrees and the probability of each."""
        if self.degrees:
            return np.array(self.degrees), np.full(self.size, 1 / self.size)
        # Hubs past this cut would be forced to avoid one another.
        highest = min(self.size - 1, math.isqrt(2 * self.min_degree * self.size))
        values = np.arange(self.min_degree, highest + 1)
        weights = (values / self.min_degree) ** -self.exponent
        return values, weights / weights.sum()

    def _draw_degrees(self, count: int, rng: np.random.Generator) -> Array:
        values, probabilities = self._degree_distribution()
        return rng.choice(values, count, p=probabilities)


def _is_graphical(degrees: Array) -> bool:
    """Return whether a graph can have these degrees, by the Erdős-Gallai theorem.

    For every k, the k highest degrees must sum to at most k(k - 1) + Σ min(other degree, k).
    """
    descending, k = np.sort(degrees)[::-1], np.arange(1, len(degrees) + 1)
    sums = np.r_[0, np.cumsum(descending)]
    large = np.maximum(k, np.searchsorted(-descending, -k, side="right"))
    return bool((sums[k] <= k * (k - 1) + k * (large - k) + sums[-1] - sums[large]).all())


def _graph_with_degrees(degrees: Array, rng: np.random.Generator) -> Graph:
    """Draw a random graph with these degrees: build one by Havel-Hakimi, then swap its edges.

    Matching stubs at random would have to reject graphs with repeats, and need never succeed. Of
    drawn degrees, the odd stub that finds no partner is left out.
    """
    order = np.lexsort((rng.random(len(degrees)), -degrees))
    tails, heads = _havel_hakimi(degrees[order])
    _shuffle(tails, heads, TRIES_PER_EDGE * len(tails), rng)
    return from_edges(len(degrees), order[tails], order[heads], directed=False)


@kernel
def _havel_hakimi(stubs: Array) -> tuple[Array, Array]:
    """Return the tails and heads of a graph with these degrees, by the Havel-Hakimi algorithm.

    It links the node with most stubs (free edge ends) to those with the next most. `stubs` is in
    falling order, and is overwritten.
    """
    tails, heads = np.empty((2, stubs.sum() // 2), np.uint32)
    with_at_least = np.zeros(stubs[0] + 2, np.int64)  # nodes with that many stubs or more
    for count in stubs:
        with_at_least[: count + 1] += 1
    edges = 0
    for tail in range(len(stubs)):
        # Of equal nodes take the last, which keeps the order falling. Going from the fewest stubs
        # to the most, no node is met twice.
        for index in range(min(tail + stubs[tail], with_at_least[1] - 1), tail, -1):
            count = stubs[index]
            with_at_least[count] -= 1
            tails[edges], heads[edges] = tail, with_at_least[count]
            stubs[with_at_least[count]] -= 1
            edges += 1
    return tails[:edges], heads[:edges]


@kernel
def _shuffle(tails: Array, heads: Array, tries: int, rng: np.random.Generator) -> None:
    """Randomize edges in place by double edge swaps, which replace a-b, c-d with a-d, c-b.

    Counting refused tries too makes all graphs equally likely.
    """
    present = edge_set(tails, heads, False)
    for _ in range(tries):
        first, second = random_below(len(tails), rng), random_below(len(tails), rng)
        a, b = widen(tails[first]), widen(heads[first])
        c, d = widen(tails[second]), widen(heads[second])
        if rng.random() < 0.5:
            c, d = d, c
        ad, cb = edge_code(a, d, False), edge_code(c, b, False)
        if a == d or c == b or contains(present, ad) or contains(present, cb):
            continue
        remove(present, edge_code(a, b, False))
        remove(present, edge_code(c, d, False))
        add(present, ad)
        add(present, cb)
        heads[first], tails[second], heads[second] = d, c, b
