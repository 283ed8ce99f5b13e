"""Noise from independent sources, as volume conduction spreads it over the sensors."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy


def white_noise_at_sensors(gains: Array, samples: int, rng: np.random.Generator) -> Array:
    """Draw the (sensors, samples) signals that independent white-noise sources give at sensors.

    `gains` is the lead field G, of shape (sensors, sources). The sensors' signals are Gaussian,
    with covariance G Gᵀ = Rᵀ R, so one source for each sensor is enough to draw them.
    """
    covariance_root = np.linalg.qr(gains.T).R.T
    return covariance_root @ rng.standard_normal((covariance_root.shape[1], samples), np.float32)


def to_pink_noise(white: Array) -> Array:
    """Filter (channels, samples) white noise into pink noise, whose power is 1 / frequency."""
    spectrum = scipy.fft.rfft(white)
    spectrum[:, 0] = 0
    spectrum[:, 1:] /= np.sqrt(np.arange(1, spectrum.shape[1]))
    return scipy.fft.irfft(spectrum, white.shape[1])
