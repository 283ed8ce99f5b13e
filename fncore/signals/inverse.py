"""Source reconstruction: from sensors back to sources of known position and orientation.

Each method is a matrix of (sources, sensors). Noise is taken to be white and equal at the
electrodes, so a reference, which colours it, is undone first.
"""

from pathlib import Path
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.keys import Section, key

Method = Literal["lcmv", "eloreta", "minimum-norm"]
RANK_TOLERANCE = 1e-10
ELORETA_MAX_ITERATIONS, ELORETA_TOLERANCE = 20, 1e-6


class Inverse(Section):
    """How source signals are estimated, and the head that is assumed for it."""

    methods: tuple[Method, ...] = key(
        ("lcmv", "eloreta", "minimum-norm"),
        "The inverse methods to compare on the same recording: the LCMV beamformer, eLORETA or the "
        "minimum-norm estimate (MNE).",
    )
    snr: float = key(
        3.0,
        "The amplitude signal-to-noise ratio that eLORETA and the minimum-norm estimate assume. "
        "Lower values regularize more.",
        at_least=1e-3,
        at_most=1e4,
    )
    regularization: float = key(
        0.05,
        "The diagonal loading of the LCMV beamformer, as a fraction of the sensors' mean variance.",
        unit="fraction",
        at_least=1e-9,
    )
    electrode_shift_mm: float = key(
        0.0,
        "Coregistration error: the inverse model puts each sensor this far from its true position, "
        "in a random direction.",
        unit="mm",
        at_least=0,
        at_most=100,
    )
    skull_conductivity: float | None = key(
        None,
        "The skull conductivity that the inverse model assumes. Leave it empty for the true one.",
        unit="S/m",
        at_least=1e-6,
        at_most=100,
    )
    path: Path | None = key(
        None,
        'When head.model is "file", another lead field for the inverse model to assume in place of '
        "the true one.",
    )

    @property
    def assumes_true_head(self) -> bool:
        """Whether the inverse model uses the same lead field that generated the signals."""
        return not (self.electrode_shift_mm or self.skull_conductivity or self.path)


def whitener(spatial_filter: Array) -> Array:
    """Return the (independent channels, channels) matrix that makes electrode noise white again.

    `spatial_filter` is (channels, electrodes): all that the reference and interpolation did.
    """
    singular_vectors, singular_values, _ = np.linalg.svd(spatial_filter, full_matrices=False)
    kept = singular_values > RANK_TOLERANCE * singular_values[0]
    return singular_vectors[:, kept].T / singular_values[kept, None]


def inverse_operator(
    method: Method, lead_field: Array, covariance: Array, whitening: Array, settings: Inverse
) -> Array:
    """Return the (sources, channels) matrix of LCMV, eLORETA or the minimum-norm estimate (MNE).

    `lead_field` is (channels, sources). `covariance` is the channels', which only LCMV uses.
    The result has the inverse of the lead field's unit, so it gives sources in their own unit.
    """
    white_field = whitening @ lead_field
    if method == "lcmv":
        covariance = whitening @ covariance @ whitening.T
        loading = settings.regularization * np.trace(covariance) / len(lead_field)
        return lcmv_beamformer(white_field, covariance, loading) @ whitening
    source_variances = np.ones(lead_field.shape[1])
    if method == "eloreta":
        source_variances = eloreta_variances(white_field, settings.snr)
    return minimum_norm(white_field, source_variances, settings.snr) @ whitening


def lcmv_beamformer(lead_field: Array, covariance: Array, loading: float) -> Array:
    """Return the linearly constrained minimum variance (LCMV) filters, as (sources, channels).

    Each row passes its source unchanged, and as little else as it can (Van Veen et al. 1997).
    `lead_field` is (channels, sources), and `loading` is added to the covariance's diagonal.
    """
    filters = np.linalg.solve(covariance + loading * np.eye(len(lead_field)), lead_field).T
    return ratio(filters, np.vecdot(filters, lead_field.T)[:, None], empty=0)


def minimum_norm(lead_field: Array, source_variances: Array, snr: float) -> Array:
    """Return the weighted minimum-norm operator, as (sources, channels).

    It gives the most likely sources, if they are independent and have these (sources,) variances
    (Hämäläinen and Ilmoniemi 1994).
    `lead_field` is (channels, sources), and `snr` is a ratio of amplitudes.
    """
    signal = (lead_field * source_variances) @ lead_field.T
    noise = np.trace(signal) / len(lead_field) / snr**2 * np.eye(len(lead_field))
    return source_variances[:, None] * np.linalg.solve(signal + noise, lead_field).T


def eloreta_variances(lead_field: Array, snr: float) -> Array:
    """Return the (sources,) weights that turn `minimum_norm` into eLORETA (Pascual-Marqui 2007).

    Exact low-resolution electromagnetic tomography finds a lone source in its true place. The
    weights are iterated to a fixed point. `lead_field` is (channels, sources).
    """
    variances = np.ones(lead_field.shape[1])
    for _ in range(ELORETA_MAX_ITERATIONS):
        resolution = np.vecdot(minimum_norm(lead_field, variances, snr), lead_field.T)
        previous = variances
        variances = ratio(1, np.sqrt(ratio(resolution, variances, empty=0)), empty=0)
        variances /= variances.mean()
        if np.linalg.norm(variances - previous) < ELORETA_TOLERANCE * np.linalg.norm(previous):
            break
    return variances
