"""The unit hemisphere, z >= 0, that stands for the head."""

import math

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel
from fncore.graphs.graph import Graph

GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
LEAF_NODES = 16
OUTERMOST = 0.9  # in radii: keeps given coordinates from touching a sensor


def uniform_in_hemisphere(count: int, rng: np.random.Generator) -> Array:
    """Draw (count, 3) points that are uniform in the volume of the unit hemisphere."""
    height, azimuth_fraction, volume = rng.random((3, count))
    return np.cbrt(volume)[:, None] * on_dome(height, 2 * np.pi * azimuth_fraction)


def on_dome(height: Array, azimuth: Array) -> Array:
    """Return the (points, 3) positions on the unit sphere at these heights and azimuths.

    Height is z, and azimuth is in radians. Equal steps of height enclose equal areas.
    """
    ring_radius = np.sqrt(1 - height**2)
    return np.column_stack([ring_radius * np.cos(azimuth), ring_radius * np.sin(azimuth), height])


def fibonacci_dome(count: int) -> Array:
    """Return (count, 3) nearly equidistant points on the unit dome: a Fibonacci lattice.

    The points run from the top down.
    """
    index = np.arange(count)
    return on_dome(1 - (index + 0.5) / count, index * GOLDEN_ANGLE)


def fibonacci_sphere(count: int) -> Array:
    """Return (count, 3) nearly equidistant points on the whole unit sphere: a Fibonacci lattice."""
    index = np.arange(count)
    return on_dome(1 - 2 * (index + 0.5) / count, index * GOLDEN_ANGLE)


def sort_into_tree(positions: Array) -> tuple[Array, Array]:
    """Reorder `positions` in place as a k-d tree, in which box b splits into 2b and 2b + 1.

    Returns each box's range of nodes, (boxes, 2), and its two corners, (boxes, 2, 3).
    """
    boxes = 2 << max(0, math.ceil(math.log2(len(positions) / LEAF_NODES)))
    spans, corners = np.zeros((boxes, 2), np.int64), np.zeros((boxes, 2, 3))
    spans[1] = 0, len(positions)
    for box in range(1, boxes):
        start, stop = spans[box].tolist()
        points = positions[start:stop]
        longest_axis = _enclose(points, corners[box])
        if 2 * box < boxes:
            points[:] = points.take(points[:, longest_axis].argsort(), axis=0)
            middle = (start + stop) // 2
            spans[2 * box : 2 * box + 2] = (start, middle), (middle, stop)
    return spans, corners


@kernel
def _enclose(points: Array, corners: Array) -> int:
    """Write the two corners of the box around `points`, and return its longest axis."""
    longest = 0
    for axis in range(3):
        low = high = points[0, axis]
        for row in range(len(points)):
            low, high = min(low, points[row, axis]), max(high, points[row, axis])
        corners[0, axis], corners[1, axis] = low, high
        if high - low > corners[1, longest] - corners[0, longest]:
            longest = axis
    return longest


def place_in_hemisphere(graph: Graph, by_index: bool, rng: np.random.Generator) -> Array:
    """Return (nodes, 3) positions in the unit hemisphere for a graph that was not grown there.

    The graph's own 3-D coordinates are moved and scaled to fit, and 2-D ones are draped over a
    dome. Without any, points are uniform in the volume. With `by_index`, consecutive nodes then lie
    close together, so a ring's neighbours and a module's members are neighbours in space.
    """
    if graph.positions is None:
        points = uniform_in_hemisphere(graph.nodes, rng)
        if by_index:
            sort_into_tree(points)
        return points
    low, high = graph.positions.min(axis=0), graph.positions.max(axis=0)
    origin = np.r_[(low[:2] + high[:2]) / 2, low[2:]]
    points = graph.positions - origin
    points /= np.linalg.norm(points, axis=1).max() or 1
    if points.shape[1] == 2:  # Lambert's projection, which keeps areas in proportion
        points = on_dome(1 - (points**2).sum(axis=1), np.arctan2(points[:, 1], points[:, 0]))
    return OUTERMOST * points
