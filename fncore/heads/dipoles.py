"""The current dipoles that are the sources in a head."""

from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.heads.settings import Orientation


@dataclass(frozen=True)
class Dipoles:
    """Current dipoles: the position, direction and network node of each."""

    positions: Array  # (dipoles, 3), in the unit hemisphere
    directions: Array  # (dipoles, 3), of length 1
    nodes: Array  # (dipoles,): each one's number in the whole network

    def among(self, kept: Array) -> "Dipoles":
        """Return only the dipoles that `kept` selects, by index or by mask."""
        return Dipoles(self.positions[kept], self.directions[kept], self.nodes[kept])


def dipoles_at(positions: Array, orientation: Orientation, rng: np.random.Generator) -> Dipoles:
    """Place a dipole at each of the (dipoles, 3) positions: radial, tangential or random.

    A dipole at the very centre takes "up" as its radial direction.
    """
    directions = _unit_vectors(rng.standard_normal(positions.shape))
    is_central = ~positions.any(axis=1, keepdims=True)
    outward = _unit_vectors(np.where(is_central, [0, 0, 1], positions))
    if orientation == "radial":
        directions = outward
    elif orientation == "tangential":
        directions = _unit_vectors(np.cross(outward, directions))
    return Dipoles(positions, directions, np.arange(len(positions)))


def _unit_vectors(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
