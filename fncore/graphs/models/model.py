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

MOST_NODES = 10**9


class NetworkModel(Section):
    name: ClassVar[str]  # the value of `network.model`
    random: ClassVar[bool] = True  # whether realizations are different graphs
    lies_in_head: ClassVar[bool] = False  # whether its coordinates are in the unit hemisphere
    bytes_per_arc: ClassVar[float] = 60  # at the peak of generating

    @abstractmethod
    def generate(self, rng: np.random.Generator) -> Graph:
        """One graph from the model."""

    @abstractmethod
    def expected_size(self) -> tuple[int, float]:
        """Nodes and arcs, near enough to estimate time and memory without generating."""

    @abstractmethod
    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """A graph of the same kind at another size. `density` is that of the full graph."""

    def at_density(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """As `twin`, for a density that need not be the model's own."""
        return self.twin(nodes, density, rng)

    def rewired(self, graph: Graph, rng: np.random.Generator) -> Graph | None:
        """Other edges that the model could have drawn for the nodes of `graph`, where they lie.

        None if the model leaves no choice.
        """
        return self.generate(rng) if self.random and not self.has_coordinates else None

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, given: Mapping[str, Any]) -> dict[str, Any]:
        """Keys that give about this size and degree, to go under the `given` ones."""
        return {"nodes": nodes}

    @classmethod
    def sized_around(
        cls, given: Mapping[str, Any], nodes: int, degree_at: Callable[[int], float]
    ) -> dict[str, Any]:
        """As `sized`, for the smallest size in `given`, or for `nodes` if it has none."""
        written = given.get("nodes", [])
        sizes = written if isinstance(written, list) else [written]
        usable = [int(n) for n in sizes if isinstance(n, int | float) and 2 <= n <= MOST_NODES]
        nodes = min(usable, default=nodes)
        return cls.sized(nodes, degree_at(nodes), given)

    def miniature(self) -> "NetworkModel":
        """A model that is instant, and calls the same kernels."""
        return type(self)(**self.sized(40, 8, {}))

    def check(self) -> list[str]:
        """Look at whatever lies outside the spec. Raise `InputError`, or return notes."""
        return []

    @property
    def has_coordinates(self) -> bool:
        return False

    @property
    def has_weights(self) -> bool:
        return False


def nodes_key(default: int | None = 1000) -> Any:
    return key(default, "Number of nodes.", unit="nodes", at_least=2, at_most=MOST_NODES)


def probability_key(default: float, help: str) -> Any:
    return key(default, help, unit="probability", at_least=0, at_most=1)


def directed_key() -> Any:
    return key(False, "Make arcs, with the mean in- and out-degree of the undirected form.")


def reciprocity_key() -> Any:
    return probability_key(0.5, "If directed, the chance d that an edge keeps both directions.")


def require_degree_below_nodes(mean_degree: float, nodes: int) -> None:
    if mean_degree > nodes - 1:
        raise ValueError(
            f"network.mean_degree ({mean_degree:g}) must be less than network.nodes ({nodes}): "
            "a node links to each other node at most once."
        )


def edges_at(nodes: int, density: float, directed: bool = False) -> int:
    return math.floor(density * nodes * (nodes - 1) / (1 if directed else 2) + 0.5)


class EvenDegreeModel(NetworkModel):
    """A model in which each node brings mean_degree / 2 edges."""

    nodes: int = nodes_key()
    mean_degree: int = key(
        10, "Even: twice the edges m that each node brings.", unit="edges", at_least=2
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
        return 2 * (nodes - 1)

    @classmethod
    def sized(cls, nodes: int, mean_degree: float, given: Mapping[str, Any]) -> dict[str, Any]:
        even = min(2 * round(mean_degree / 2), cls.highest_degree(nodes))
        return {"nodes": nodes, "mean_degree": max(2, even)}

    def expected_size(self) -> tuple[int, float]:
        return self.nodes, self.nodes * self.mean_degree

    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """Degrees come in steps of 2, so overshoot the density and drop edges at random."""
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
    tails, heads = np.triu_indices(nodes, k=1)
    return tails.astype(np.uint32), heads.astype(np.uint32)
