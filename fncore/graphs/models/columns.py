"""A brain of columns, whose wiring cannot be told from the positions of its neurons."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.keys import key
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.hemisphere import OUTERMOST, fibonacci_dome
from fncore.graphs.models.model import NetworkModel, nodes_key, probability_key

INNERMOST = 0.8  # in radii: where a column ends
DEFAULT_COLUMNS = 40


class Columns(NetworkModel):
    """Directed columns of neurons under the dome, with synapses between a few random pairs."""

    name = "columns"
    lies_in_head = True

    nodes: int = nodes_key()
    columns: int = key(
        DEFAULT_COLUMNS,
        "The number of columns. One lies under each sensor of a layout with this many sensors.",
        unit="columns",
        at_least=2,
        at_most=10_000,
    )
    linked_pairs: int = key(
        40, "How many pairs of columns have synapses between them.", unit="pairs", at_least=0
    )
    p_within: float = probability_key(
        0.3, "The probability of a synapse between two neurons of one column."
    )
    p_between: float = probability_key(
        0.5, "The probability of a synapse between neurons of two linked columns."
    )

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        if self.columns > self.nodes:
            raise ValueError(
                f"network.columns ({self.columns}) must be at most network.nodes ({self.nodes})."
            )
        if self.linked_pairs > (pairs := math.comb(self.columns, 2)):
            raise ValueError(
                f"network.linked_pairs ({self.linked_pairs}) must be at most {pairs}, the number "
                f"of pairs among network.columns = {self.columns}."
            )
        return self

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, user_keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return keys that give about this size and mean degree, by choosing the linked pairs."""
        columns = user_keys.get("columns")
        if not isinstance(columns, int) or columns < 2:
            columns = min(nodes, DEFAULT_COLUMNS)
        defaults, column_size = cls(), nodes / columns
        degree_between = max(0.0, mean_degree - (column_size - 1) * defaults.p_within)
        pairs = round(degree_between * columns / (2 * column_size * defaults.p_between))
        return {
            "nodes": nodes,
            "columns": columns,
            "linked_pairs": min(pairs, math.comb(columns, 2)),
        }

    @property
    def has_coordinates(self) -> bool:
        """True: neurons have positions in the unit hemisphere."""
        return True

    def expected_size(self) -> tuple[int, float]:
        """Return the number of nodes and the expected number of arcs."""
        column_size = self.nodes / self.columns
        within = self.nodes * (column_size - 1) * self.p_within
        return self.nodes, within + 2 * self.linked_pairs * column_size**2 * self.p_between

    def generate(self, rng: np.random.Generator) -> Graph:
        """Place neurons at random depths in evenly spaced columns, and wire them."""
        radii = rng.uniform(INNERMOST, OUTERMOST, (self.nodes, 1))
        sizes = [len(members) for members in self._members()]
        return self._connect(radii * np.repeat(fibonacci_dome(self.columns), sizes, axis=0), rng)

    def rewired(self, graph: Graph, rng: np.random.Generator) -> Graph:
        """Draw new linked pairs and synapses for the neurons of `graph`, which stay in place."""
        assert graph.positions is not None
        return self._connect(graph.positions, rng)

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a graph in which each node stands for a column: random pairs link both ways."""
        pairs = rng.binomial(math.comb(nodes, 2), density)
        changes = {"nodes": nodes, "columns": nodes, "linked_pairs": pairs, "p_between": 1.0}
        return self.model_copy(update=changes).generate(rng)

    def _members(self) -> list[Array]:
        """Return the neurons of each column."""
        return np.array_split(np.arange(self.nodes), self.columns)

    def _connect(self, positions: Array, rng: np.random.Generator) -> Graph:
        """Choose the linked pairs of columns, and draw the synapses within and between columns."""
        members, all_pairs = self._members(), np.column_stack(np.triu_indices(self.columns, k=1))
        blocks = [(column, column, self.p_within) for column in members]
        for first, second in rng.choice(all_pairs, self.linked_pairs, replace=False):
            blocks.append((members[first], members[second], self.p_between))
            blocks.append((members[second], members[first], self.p_between))
        tails, heads = np.hstack([_draw_arcs(*block, rng) for block in blocks])
        return from_edges(self.nodes, tails, heads, directed=True, positions=positions)


def _draw_arcs(
    senders: Array, receivers: Array, probability: float, rng: np.random.Generator
) -> Array:
    """Link each sender to each receiver with this probability. Returns (2, arcs): tails, heads."""
    pairs = len(senders) * len(receivers)
    drawn = rng.choice(pairs, rng.binomial(pairs, probability), replace=False)
    return np.array([senders[drawn // len(receivers)], receivers[drawn % len(receivers)]])
