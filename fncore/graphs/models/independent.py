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
    """G(N, p), with p = mean_degree / (nodes - 1)."""

    name = "erdos-renyi"

    nodes: int = nodes_key()
    mean_degree: float = key(10.0, "Expected edges at a node.", unit="edges", at_least=0)
    directed: bool = directed_key()
    reciprocity: float = reciprocity_key()

    @model_validator(mode="after")
    def _degree_is_possible(self) -> Self:
        require_degree_below_nodes(self.mean_degree, self.nodes)
        return self

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, given: Mapping[str, Any]) -> dict[str, Any]:
        return {"nodes": nodes, "mean_degree": round(min(mean_degree, nodes - 1), 2)}

    def generate(self, rng: np.random.Generator) -> Graph:
        return _generate(self, 1, self.mean_degree / (self.nodes - 1), 0.0, rng)

    def expected_size(self) -> tuple[int, float]:
        return self.nodes, self.nodes * self.mean_degree

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        resized = {"nodes": nodes, "mean_degree": density * (nodes - 1)}
        return self.model_copy(update=resized).generate(rng)


class Modular(NetworkModel):
    """Equal modules of consecutive nodes, with one probability inside them and one between."""

    name = "modular"

    nodes: int = nodes_key()
    modules: int = key(4, "Number of modules.", unit="modules", at_least=1)
    p_within: float = probability_key(0.032, "Chance of an edge inside a module.")
    p_between: float = probability_key(0.0027, "Chance of an edge between modules.")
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
    def sized(cls, nodes: int, mean_degree: float, given: Mapping[str, Any]) -> dict[str, Any]:
        """With four modules, four edges in five lie inside one."""
        within = min(1.0, 3.2 * mean_degree / nodes)
        return {"nodes": nodes, "p_within": round(within, 9), "p_between": round(within / 12, 9)}

    def generate(self, rng: np.random.Generator) -> Graph:
        return _generate(self, self.modules, self.p_within, self.p_between, rng)

    def expected_size(self) -> tuple[int, float]:
        within, between = self._pairs()
        return self.nodes, within * self.p_within + between * self.p_between

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Both probabilities are scaled alike, as far as they stay under 1."""
        small = self.model_copy(update={"nodes": nodes, "modules": min(self.modules, nodes)})
        arcs, (within, between) = density * nodes * (nodes - 1), small._pairs()
        p_within = min(1.0, self.p_within * arcs / (small.expected_size()[1] or 1))
        p_between = min(1.0, max(0.0, arcs - within * p_within) / (between or 1))
        return _generate(small, small.modules, p_within, p_between, rng)

    def _pairs(self) -> tuple[int, int]:
        """Ordered pairs within modules, and between them."""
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
    """Jump from each edge to the next by a geometric draw (Batagelj and Brandes 2005)."""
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
