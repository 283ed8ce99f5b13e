"""EEG: the potential of a current dipole on the surface of concentric shells.

In an endless medium, a dipole q at b radii from the centre, in direction r, gives a sensor in
direction s the potential

    1 / (4 pi sigma R²) × sum over n of b^(n-1) [n P_n(x) q·r + P_n'(x) q·(s - x r)]

where x = s·r, and P_n are Legendre's polynomials. The shells only scale each term.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.kernel import kernel

BRAIN_RADIUS = 0.9
RADII = (
    BRAIN_RADIUS,
    0.92,
    0.97,
    1.0,
)  # of the brain, the fluid around it, the skull and the scalp
SMALLEST_TERM = 1e-7
MAX_TERMS = 256  # enough for a dipole at the brain's surface


class Shells(NamedTuple):
    """A four-shell spherical head: its radius at the scalp, and each shell's conductivity."""

    radius_m: float
    conductivities: tuple[float, float, float, float]  # S/m, from the brain outwards


def eeg_lead_field(shells: Shells, sensors: Array, positions_m: Array, moments: Array) -> Array:
    """Return the EEG lead field of a four-shell spherical head, (sensors, dipoles), in volts.

    `sensors` is (sensors, 3), on the unit sphere. `positions_m` and `moments`, in A m, are
    (dipoles, 3).
    """
    scale = 1 / (4 * math.pi * shells.conductivities[0] * shells.radius_m**2)
    factors = scale * _term_factors(shells.conductivities)
    return _legendre_series(
        np.ascontiguousarray(sensors.T), positions_m / shells.radius_m, moments, factors
    ).T


@functools.lru_cache(maxsize=16)
def _term_factors(conductivities: tuple[float, ...]) -> Array:
    """Return, for each term n from 1, the scalp's potential over that in an endless medium.

    In a shell a term is a r^n + b r^-(n+1). Start from 1 on the scalp, where no current leaves,
    and go inwards, keeping potential and current continuous. The brain's b is the dipole's own.
    """
    n = np.arange(1, MAX_TERMS + 1)
    potential, slope = np.ones(len(n)), np.zeros(len(n))  # the slope is r dV/dr

    def parts() -> tuple[Array, Array]:
        return ((n + 1) * potential + slope) / (2 * n + 1), (n * potential - slope) / (2 * n + 1)

    for shell in range(len(RADII) - 1, 0, -1):
        rising, falling = parts()
        shrink = RADII[shell - 1] / RADII[shell]
        rising, falling = rising * shrink**n, falling / shrink ** (n + 1)
        contrast = conductivities[shell] / conductivities[shell - 1]
        potential, slope = rising + falling, contrast * (n * rising - (n + 1) * falling)
    return 1 / (parts()[1] * BRAIN_RADIUS ** (n + 1))


@kernel
def _legendre_series(sensors: Array, positions: Array, moments: Array, factors: Array) -> Array:
    """Sum the Legendre series of the potential, as (dipoles, sensors).

    `sensors` is (3, sensors), the order that vector instructions need. `positions` are in radii.
    """
    sensor_count = sensors.shape[1]
    total = np.zeros((len(positions), sensor_count))
    cosine, across = np.empty(sensor_count), np.empty(sensor_count)
    legendre, previous, slope = (
        np.empty(sensor_count),
        np.empty(sensor_count),
        np.empty(sensor_count),
    )
    for dipole in range(len(positions)):
        x, y, z = positions[dipole, 0], positions[dipole, 1], positions[dipole, 2]
        qx, qy, qz = moments[dipole, 0], moments[dipole, 1], moments[dipole, 2]
        b = math.sqrt(x * x + y * y + z * z)
        x, y, z = (x / b, y / b, z / b) if b else (0.0, 0.0, 1.0)
        radial, potentials = qx * x + qy * y + qz * z, total[dipole]
        for i in range(sensor_count):
            cosine[i] = sensors[0, i] * x + sensors[1, i] * y + sensors[2, i] * z
            along = sensors[0, i] * qx + sensors[1, i] * qy + sensors[2, i] * qz
            across[i] = along - cosine[i] * radial
            legendre[i], previous[i], slope[i] = cosine[i], 1.0, 1.0
        for n in range(1, len(factors) + 1):
            if n * b ** (n - 1) < SMALLEST_TERM:
                break
            weight, share = factors[n - 1] * b ** (n - 1), n / (n + 1)
            for i in range(sensor_count):
                p, dp = legendre[i], slope[i]
                potentials[i] += weight * (n * radial * p + across[i] * dp)
                legendre[i] = (1 + share) * cosine[i] * p - share * previous[i]
                previous[i], slope[i] = p, cosine[i] * dp + (n + 1) * p
    return total
