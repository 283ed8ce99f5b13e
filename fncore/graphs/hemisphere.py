"""The unit hemisphere, z >= 0, that stands for the head."""

import numpy as np

from fncore.basics.arrays import Array


def uniform_in_hemisphere(count: int, rng: np.random.Generator) -> Array:
    """(count, 3) points, uniform in volume."""
    height, turn, volume = rng.random((3, count))
    return np.cbrt(volume)[:, None] * on_dome(height, 2 * np.pi * turn)


def on_dome(height: Array, azimuth: Array) -> Array:
    """Points of the unit sphere. Equal steps of height enclose equal areas."""
    ring = np.sqrt(1 - height**2)
    return np.column_stack([ring * np.cos(azimuth), ring * np.sin(azimuth), height])
