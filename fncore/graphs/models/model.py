"""What a study may ask of any network model, and the keys that several models share."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.keys import Section, key
from fncore.graphs.graph import Graph
from fncore.graphs.subgraphs import thinned

MAX_NODES = 10**9


class NetworkModel(Section):
    """The base of every network model: the keys of a `[network]` table, and how to draw graphs."""

    name: ClassVar[str]  # the value of `network.model`
    random: ClassVar[bool] = True  # whether realizations are different graphs
    lies_in_head: ClassVar[bool] = False  # whether its coordinates are in the unit hemisphere
    bytes_per_arc: ClassVar[float] = 60  # at the peak of generating

    @abstractmethod
    def generate(self, rng: np.random.Generator) -> Graph:
        """Draw one graph from the model."""

    @abstractmethod
    def expected_size(self) -> tuple[int, float]:
        """Return the numbers of nodes and arcs, near enough to estimate time and memory."""

    @abstractmethod
    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a graph of the same kind with `nodes` nodes. `density` is the full graph's."""

    def at_density(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a graph of the same kind with `nodes` nodes, at any density, not just its own."""
        return self.twin(nodes, density, rng)

    def rewired(self, graph: Graph, rng: np.random.Generator) -> Graph | None:
        """Draw new edges from the model for the nodes of `graph`, which keep their positions.

        Returns None if the model leaves no choice of edges.
        """
        return self.generate(rng) if self.random and not self.has_coordinates else None

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, user_keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return default keys that give about this size and mean degree.

        `user_keys` are the keys that the spec sets, which will override these.
        """
        return {"nodes": nodes}

    @classmethod
    def sized_around(
        cls, user_keys: Mapping[str, Any], nodes: int, degree_at: Callable[[int], float]
    ) -> dict[str, Any]:
        """Return the keys of `sized` for the smallest size in `user_keys`, or else for `nodes`.

        `degree_at` gives the mean degree that is wanted for a number of nodes.
        """
        written = user_keys.get("nodes", [])
        sizes = written if isinstance(written, list) else [written]
        usable = [int(n) for n in sizes if isinstance(n, int | float) and 2 <= n <= MAX_NODES]
        nodes = min(usable, default=nodes)
        return cls.sized(nodes, degree_at(nodes), user_keys)

    def miniature(self) -> "NetworkModel":
        """Return a tiny model of this kind, which generates at once and calls the same kernels."""
        return type(self)(**self.sized(40, 8, {}))

    def check(self) -> list[str]:
        """Check what lies outside the spec, such as a file. Raise `InputError` or return notes."""
        return []

    @property
    def has_coordinates(self) -> bool:
        """Whether the model's graphs give each node a position."""
        return False

    @property
    def has_weights(self) -> bool:
        """Whether the model's graphs give each edge a weight."""
        return False


def nodes_key(default: int | None = 1000) -> Any:
    """Declare a model's `nodes` key."""
    return key(default, "Number of nodes.", unit="nodes", at_least=2, at_most=MAX_NODES)


def probability_key(default: float, help: str) -> Any:
    """Declare a key that takes a probability, from 0 to 1."""
    return key(default, help, unit="probability", at_least=0, at_most=1)


def directed_key() -> Any:
    """Declare a model's `directed` key."""
    return key(
        False,
        "Make the graph directed. Its mean in- and out-degree equal the undirected mean degree.",
    )


def reciprocity_key() -> Any:
    """Declare a model's `reciprocity` key."""
    return probability_key(
        0.5, "In a directed graph, the probability d that an edge keeps both directions."
    )


def require_degree_below_nodes(mean_degree: float, nodes: int) -> None:
    """Raise `ValueError` if no graph of this many nodes can have this mean degree."""
    if mean_degree > nodes - 1:
        raise ValueError(
            f"network.mean_degree ({mean_degree:g}) must be less than network.nodes ({nodes}): "
            "a node links to each other node at most once."
        )


def edges_at(nodes: int, density: float, directed: bool = False) -> int:
    """Return the number of edges, rounded, that gives a graph of `nodes` nodes this density."""
    return math.floor(density * nodes * (nodes - 1) / (1 if directed else 2) + 0.5)


class EvenDegreeModel(NetworkModel):
    """A model in which each node brings mean_degree / 2 edges."""

    nodes: int = nodes_key()
    mean_degree: int = key(
        10,
        "The mean number of edges at a node. It must be even, since each node brings m = "
        "mean_degree / 2 edges.",
        unit="edges",
        at_least=2,
    )
    directed: bool = directed_key()
    reciprocity: float = reciprocity_key()

    @model_validator(mode="after")
    def _degree_is_possible(self) -> Self:
        if self.mean_degree % 2:
            raise ValueError(
                f"network.mean_degree ({self.mean_degree}) must be even: in {self.name} each node "
                "brings half that many edges."
            )
        if self.mean_degree > self.highest_degree(self.nodes):
            raise ValueError(
                f"network.mean_degree ({self.mean_degree}) must be at most "
                f"{self.highest_degree(self.nodes)} for network.nodes = {self.nodes}: a node links "
                "to each other node at most once."
            )
        return self

    @classmethod
    def highest_degree(cls, nodes: int) -> int:
        """Return the highest `mean_degree` that the model allows with this many nodes."""
        return 2 * (nodes - 1)

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, user_keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return keys that give this size, and the nearest even mean degree that is allowed."""
        even = min(2 * round(mean_degree / 2), cls.highest_degree(nodes))
        return {"nodes": nodes, "mean_degree": max(2, even)}

    def expected_size(self) -> tuple[int, float]:
        """Return the number of nodes and the expected number of arcs."""
        return self.nodes, self.nodes * self.mean_degree

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Draw a graph of the same kind with this many nodes and this density.

        Mean degrees come in steps of 2, so it overshoots the density and drops edges at random.
        """
        edges = edges_at(nodes, density, self.directed)
        highest = self.highest_degree(nodes)
        degree = min(max(2, 2 * math.ceil(density * (nodes - 1) / 2)), highest)
        while True:
            graph = self._resized(nodes, degree).generate(rng)
            if graph.edges >= edges or degree == highest:
                return thinned(graph, edges, rng)
            degree += 2

    def _resized(self, nodes: int, mean_degree: int) -> Self:
        return self.model_copy(update={"nodes": nodes, "mean_degree": mean_degree})


def complete_edges(nodes: int) -> tuple[Any, Any]:
    """Return the tails and heads of the complete undirected graph on `nodes` nodes."""
    tails, heads = np.triu_indices(nodes, k=1)
    return tails.astype(np.uint32), heads.astype(np.uint32)
