"""The Klemm-Eguíluz (KE) model: clustered and scale-free (Prettejohn et al. 2011, 3.4)."""

from typing import Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.basics.keys import key
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.models.model import EvenDegreeModel, complete_edges, probability_key
from fncore.graphs.rewiring import random_below, rewire


class KlemmEguiluz(EvenDegreeModel):
    """The Klemm-Eguíluz (KE) network, which is both clustered and scale-free.

    Each new node links to the m = mean_degree / 2 active nodes, and takes the place of one.
    """

    name = "klemm-eguiluz"

    mixing: float = probability_key(
        0.1,
        "The probability mu that a new edge goes to a deactivated node in place of an active one.",
    )
    inhibitory_fraction: float = key(
        0.0,
        "The fraction of nodes that are inhibitory. Each type has its own list of active nodes. "
        "With 0, nodes have no types.",
        unit="fraction",
        at_least=0,
        below=1,
    )

    @model_validator(mode="after")
    def _each_type_has_a_list(self) -> Self:
        if self.inhibitory_fraction and self.mean_degree < 4:
            raise ValueError(
                "network.mean_degree must be at least 4 with network.inhibitory_fraction: "
                "each of the two types needs an active node."
            )
        return self

    def generate(self, rng: np.random.Generator) -> Graph:
        """Grow one Klemm-Eguíluz graph from a complete graph of the first active nodes."""
        links = self.mean_degree // 2
        inhibitory = np.zeros(self.nodes, bool)
        has_types = self.inhibitory_fraction > 0 and links > 1
        if has_types:  # the first nodes are the active ones, shared out as the types are
            active_inhibitory = min(max(1, round(links * self.inhibitory_fraction)), links - 1)
            inhibitory = rng.random(self.nodes) < self.inhibitory_fraction
            inhibitory[:links] = np.arange(links) < active_inhibitory
        seed_tails, seed_heads = complete_edges(links)
        tails = np.r_[seed_tails, np.repeat(np.arange(links, self.nodes, dtype=np.uint32), links)]
        heads = np.r_[seed_heads, _grow(inhibitory, links, self.mixing, rng)]
        if self.directed:  # moving heads alone keeps every out-degree
            tails, heads = np.r_[tails, heads], np.r_[heads, tails]
            rewire(self.nodes, tails, heads, rng.random(len(tails)) >= self.reciprocity, True, rng)
        types = inhibitory if has_types else None
        return from_edges(self.nodes, tails, heads, directed=self.directed, inhibitory=types)


@kernel
def _grow(types: Array, links: int, mixing: float, rng: np.random.Generator) -> Array:
    """Add nodes one by one, and return the `links` targets of each new node, in one flat array."""
    nodes = len(types)
    targets = np.empty((nodes - links) * links, np.uint32)
    active = np.arange(links + 1)  # the last slot is the new node's
    degrees = np.full(nodes, links - 1, np.int32)
    taken_by = np.zeros(nodes, np.uint32)
    tickets = np.empty(2 * nodes * links, np.uint32)  # a deactivated node has one for each edge
    issued = edge = 0
    for new in range(links, nodes):
        older_tickets, untaken = issued, new - links
        for target in active[:links]:
            if untaken and rng.random() < mixing:
                target = tickets[random_below(older_tickets, rng)]
                while taken_by[target] == new:
                    target = tickets[random_below(older_tickets, rng)]
                taken_by[target], tickets[issued] = new, target
                issued += 1
                untaken -= 1
            targets[edge] = target
            degrees[target] += 1
            edge += 1
        active[links], degrees[new] = new, links
        slot = _slot_to_deactivate(active, degrees, types, rng)
        tickets[issued : issued + degrees[active[slot]]] = active[slot]
        issued += degrees[active[slot]]
        active[slot] = new
    return targets


@kernel
def _slot_to_deactivate(
    active: Array, degrees: Array, types: Array, rng: np.random.Generator
) -> int:
    """Choose which active node to deactivate, and return its index in `active`.

    It has the type of the newest node, and is drawn with probability in proportion to 1 / degree.
    """
    kind, total = types[active[-1]], 0.0
    for node in active:
        total += (types[node] == kind) / degrees[node]
    remaining = rng.random() * total
    for slot, node in enumerate(active):
        remaining -= (types[node] == kind) / degrees[node]
        if remaining < 0:
            return slot
    return len(active) - 1
