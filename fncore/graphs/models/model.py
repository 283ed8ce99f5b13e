"""What a study may ask of any network model."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from fncore.basics.keys import Section
from fncore.graphs.graph import Graph


class NetworkModel(Section):
    name: ClassVar[str]  # the value of `network.model`

    @abstractmethod
    def generate(self, rng: np.random.Generator) -> Graph:
        """One graph from the model."""

    @abstractmethod
    def expected_size(self) -> tuple[int, float]:
        """Nodes and arcs, near enough to estimate time and memory without generating."""

    @abstractmethod
    def twin(self, nodes: int, density: float, rng: np.random.Generator) -> Graph:
        """A graph of the same kind at another size. `density` is that of the full graph."""

    def check(self) -> list[str]:
        """Look at whatever lies outside the spec. Raise `InputError`, or return notes."""
        return []
