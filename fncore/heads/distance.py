"""The head model of Antiqueira and Zhao 2014: potentials that fade with distance."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel


def distance_lead_field(
    sensor_positions: Array, neuron_positions: Array, radius_mm: float, falloff: float
) -> Array:
    """Return the (sensors, neurons) float32 lead field 1 / (N d^falloff), for N neurons.

    This is Eq. 6 of Antiqueira and Zhao 2014. Both sets of positions are (points, 3), in units of
    `radius_mm`, and the distance d is in mm.
    """
    scale = 1 / (len(neuron_positions) * radius_mm**falloff)
    return _inverse_power_gains(
        sensor_positions, np.ascontiguousarray(neuron_positions.T), scale, falloff
    )


@kernel
def _inverse_power_gains(
    sensor_positions: Array, coordinates: Array, scale: float, falloff: float
) -> Array:
    """Return scale / d^falloff, as (sensors, neurons).

    `coordinates` is (3, neurons), which is the order that vector instructions need.
    """
    xs, ys, zs = coordinates[0], coordinates[1], coordinates[2]
    matrix = np.empty((len(sensor_positions), len(xs)), np.float32)
    squared = np.empty(len(xs))
    for row in range(len(sensor_positions)):
        x, y, z = sensor_positions[row, 0], sensor_positions[row, 1], sensor_positions[row, 2]
        for i in range(len(xs)):
            squared[i] = (x - xs[i]) ** 2 + (y - ys[i]) ** 2 + (z - zs[i]) ** 2
        if falloff == 2:  # the paper's, for which no slow power is needed
            for i in range(len(xs)):
                matrix[row, i] = scale * (1 / squared[i])
        else:
            for i in range(len(xs)):
                matrix[row, i] = scale * squared[i] ** (-falloff / 2)
    return matrix
