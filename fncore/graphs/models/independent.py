"""Models in which each pair is linked independently (Prettejohn et al. 2011, 3.1 and 5.1)."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.basics.keys import key
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.models.model import (
    NetworkModel,
    directed_key,
    nodes_key,
    probability_key,
    reciprocity_key,
    require_degree_below_nodes,
)
from fncore.graphs.rewiring import split_into_arcs


class ErdosRenyi(NetworkModel):
    """The Erdős-Rényi (ER) random graph G(N, p), with p = mean_degree / (nodes - 1)."""

    name = "erdos-renyi"

    nodes: int = nodes_key()
    mean_degree: float = key(
        10.0, "The expected number of edges at a node.", unit="edges", at_least=0
    )
    directed: bool = directed_key()
    reciprocity: float = reciprocity_key()

    @model_validator(mode="after")
    def _degree_is_possible(self) -> Self:
        require_degree_below_nodes(self.mean_degree, self.nodes)
        return self

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, user_keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return keys that give this size and mean degree, or the highest degree possible."""
        return {"nodes": nodes, "mean_degree": round(min(mean_degree, nodes - 1), 2)}

    def generate(self, rng: np.random.Generator) -> Graph:
        """Draw one Erdős-Rényi graph."""
        return _generate(self, 1, self.mean_degree / (self.nodes - 1), 0.0, rng)

    def expected_size(self) -> tuple[int, float]:
        """Return the number of nodes and the expected number of arcs."""
        return self.nodes, self.nodes * self.mean_degree

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw an Erdős-Rényi graph with this many nodes and this expected density."""
        resized = {"nodes": nodes, "mean_degree": density * (nodes - 1)}
        return self.model_copy(update=resized).generate(rng)


class Modular(NetworkModel):
    """A stochastic block model (SBM): equal modules of consecutive nodes.

    An edge has one probability inside a module, and another between modules.
    """

    name = "modular"

    nodes: int = nodes_key()
    modules: int = key(4, "Number of modules.", unit="modules", at_least=1)
    p_within: float = probability_key(
        0.032, "The probability of an edge between two nodes of one module."
    )
    p_between: float = probability_key(
        0.0027, "The probability of an edge between nodes of different modules."
    )
    directed: bool = directed_key()
    reciprocity: float = reciprocity_key()

    @model_validator(mode="after")
    def _modules_have_nodes(self) -> Self:
        if self.modules > self.nodes:
            raise ValueError(
                f"network.modules ({self.modules}) must be at most network.nodes ({self.nodes})."
            )
        return self

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, user_keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return keys that give about this size and mean degree.

        With four modules, four edges in five then lie inside a module.
        """
        within = min(1.0, 3.2 * mean_degree / nodes)
        return {"nodes": nodes, "p_within": round(within, 9), "p_between": round(within / 12, 9)}

    def generate(self, rng: np.random.Generator) -> Graph:
        """Draw one modular graph."""
        return _generate(self, self.modules, self.p_within, self.p_between, rng)

    def expected_size(self) -> tuple[int, float]:
        """Return the number of nodes and the expected number of arcs."""
        within, between = self._pair_counts()
        return self.nodes, within * self.p_within + between * self.p_between

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a modular graph with this many nodes and this expected density.

        Both probabilities are scaled alike, as far as they stay under 1.
        """
        small = self.model_copy(update={"nodes": nodes, "modules": min(self.modules, nodes)})
        arcs, (within, between) = density * nodes * (nodes - 1), small._pair_counts()
        p_within = min(1.0, self.p_within * arcs / (small.expected_size()[1] or 1))
        p_between = min(1.0, max(0.0, arcs - within * p_within) / (between or 1))
        return _generate(small, small.modules, p_within, p_between, rng)

    def _pair_counts(self) -> tuple[int, int]:
        """Return the numbers of ordered pairs of nodes within modules and between modules."""
        size, larger = divmod(self.nodes, self.modules)
        within = self.modules * size * (size - 1) + 2 * larger * size
        return within, self.nodes * (self.nodes - 1) - within


def _generate(
    model: ErdosRenyi | Modular,
    modules: int,
    p_within: float,
    p_between: float,
    rng: np.random.Generator,
) -> Graph:
    """Draw a block model with the size, directedness and reciprocity of `model`."""
    tails, heads = _link_pairs(model.nodes, modules, p_within, p_between, rng)
    if model.directed:
        # Which end sends is drawn too. Were it always the lower, out-degree would fall with index.
        flip, one_way = rng.random((2, len(tails))) >= [[0.5], [model.reciprocity]]
        tails, heads = np.where(flip, heads, tails), np.where(flip, tails, heads)
        tails, heads = split_into_arcs(model.nodes, tails, heads, one_way, rng)
    return from_edges(model.nodes, tails, heads, directed=model.directed)


@kernel
def _link_pairs(
    nodes: int, modules: int, p_within: float, p_between: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Link each pair of nodes independently, and return the tails and heads of the edges.

    It jumps from each edge to the next by a geometric draw (Batagelj and Brandes 2005).
    """
    expected = nodes * (nodes / modules * p_within + nodes * p_between) / 2
    tails = np.empty(int(1.02 * expected) + 2 * nodes, np.uint32)
    heads = np.empty_like(tails)
    skip_within, skip_between = -1 / math.log1p(-p_within), -1 / math.log1p(-p_between)
    edges = 0
    for tail in range(nodes):
        if edges + nodes > len(tails):
            tails, heads = np.concatenate((tails, tails)), np.concatenate((heads, heads))
        module_end = -(-(tail * modules // nodes + 1) * nodes // modules)
        stretches = (tail + 1, module_end, skip_within), (module_end, nodes, skip_between)
        for head, stop, mean_skip in stretches:
            while head < stop:
                skip = rng.standard_exponential() * abs(mean_skip)
                if not skip < stop - head:
                    break
                head += int(skip)
                tails[edges], heads[edges] = tail, head
                edges += 1
                head += 1
    return tails[:edges], heads[:edges]
