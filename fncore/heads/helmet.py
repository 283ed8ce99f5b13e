"""MEG: the field of a current dipole at coils around a spherical head.

Every coil faces the centre. In that direction the currents that flow back through the head add
nothing to the field, whatever the shells conduct, and Biot and Savart's law is exact.
"""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy
from fncore.graphs.hemisphere import on_dome
from fncore.heads.settings import Coil

MU0_OVER_4_PI = 1e-7
AXIAL_BASELINE_M = 0.05  # as in CTF's systems
PLANAR_BASELINE_M = 0.0168  # as in Neuromag's


def meg_lead_field(
    coil: Coil, radius_m: float, sensor_directions: Array, positions_m: Array, moments: Array
) -> Array:
    """Return the MEG lead field of a spherical head, (sensors, dipoles), in tesla.

    `sensor_directions` are (sensors, 3) unit vectors to coils at `radius_m` from the centre.
    `positions_m` and `moments`, in A m, are (dipoles, 3). A gradiometer gives the difference
    between its two coils.
    """
    points = radius_m * sensor_directions
    if coil == "magnetometer":
        return radial_field(points, positions_m, moments)
    if coil == "axial-gradiometer":
        first, second = points, points + AXIAL_BASELINE_M * sensor_directions
    else:
        half_baseline = PLANAR_BASELINE_M / 2 * _planar_baseline_directions(sensor_directions)
        first, second = points + half_baseline, points - half_baseline
    return radial_field(first, positions_m, moments) - radial_field(second, positions_m, moments)


def radial_field(points_m: Array, positions_m: Array, moments: Array) -> Array:
    """Return the radial magnetic field of current dipoles by the Biot-Savart law, in tesla.

    The result is (points, dipoles). `points_m` is (points, 3), and `positions_m` and `moments`, in
    A m, are (dipoles, 3).
    """
    outward = points_m / np.linalg.norm(points_m, axis=1, keepdims=True)
    squared = scipy.spatial.distance.cdist(points_m, positions_m, "sqeuclidean")
    return MU0_OVER_4_PI * outward @ np.cross(positions_m, moments).T / (squared * np.sqrt(squared))


def _planar_baseline_directions(sensor_directions: Array) -> Array:
    """Return the (sensors, 3) unit vectors along which planar gradiometers' two coils lie.

    They run around the head and up it by turns, since each sensor is blind to one direction.
    """
    azimuths = np.arctan2(sensor_directions[:, 1], sensor_directions[:, 0])
    around = on_dome(np.zeros(len(sensor_directions)), azimuths + np.pi / 2)
    upward = np.cross(sensor_directions, around)
    return np.where(np.arange(len(sensor_directions))[:, None] % 2, upward, around)
