"""Connectivity within a frequency band.

Signals are cut into Hann-windowed segments that overlap by half. Each estimator is a mean over
segments at one frequency, then a mean over the frequencies in the band.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy

Band = tuple[float, ...]


def segment_count(samples: int, length: int) -> int:
    return max(0, (samples - length) // (length // 2) + 1)


def in_band(length: int, rate_hz: float, band: Band) -> Array:
    """The frequencies of a segment that count. At the Nyquist frequency there is no phase."""
    frequencies = np.fft.rfftfreq(length, 1 / rate_hz).round(9)
    return (frequencies >= band[0]) & (frequencies <= band[1]) & (frequencies < rate_hz / 2)


def band_spectra(signals: Array, length: int, rate_hz: float, band: Band) -> Array:
    """(frequencies, sensors, segments), complex."""
    segments = sliding_window_view(signals, length, axis=1)[:, :: length // 2]
    tapered = (segments - segments.mean(axis=2, keepdims=True)) * np.hanning(length)
    return np.fft.rfft(tapered)[..., in_band(length, rate_hz, band)].transpose(2, 0, 1)


@dataclass(frozen=True)
class Coherency:
    """Two summaries of Sxy / sqrt(Sxx Syy), each (sensors, sensors)."""

    magnitude: Array  # coherence, not squared
    imaginary: Array  # absolute; mixing without delay adds nothing to it (Nolte et al. 2004)


def coherency(spectra: Array) -> Coherency:
    sensors = spectra.shape[1]
    magnitude, imaginary = np.zeros((2, sensors, sensors))
    for one in spectra:
        unit = one * ratio(1, np.linalg.norm(one, axis=1, keepdims=True))
        cross = unit @ unit.conj().T
        magnitude += np.abs(cross)
        imaginary += np.abs(cross.imag)
    return Coherency(magnitude / len(spectra), imaginary / len(spectra))


def phase_locking(spectra: Array) -> Array:
    """|mean Sxy / |Sxy|| (Lachaux et al. 1999)."""
    return coherency(spectra * ratio(1, np.abs(spectra), empty=0)).magnitude


def weighted_phase_lag(spectra: Array) -> Array:
    """|mean Im Sxy| / mean |Im Sxy| (Vinck et al. 2011); 0 where there is no lag at all."""

    def at(one: Array) -> Array:
        total, size = np.zeros((2, len(one), len(one)))
        for segment in one.T:
            lag = np.outer(segment.imag, segment.real) - np.outer(segment.real, segment.imag)
            total += lag
            size += np.abs(lag)
        norms = np.linalg.norm(one, axis=1)
        return ratio(np.abs(total), size * (size > 1e-12 * np.outer(norms, norms)), empty=0)

    return functools.reduce(np.add, map(at, spectra)) / len(spectra)


def band_pass(signals: Array, rate_hz: float, band: Band) -> Array:
    """A fourth-order Butterworth filter, run both ways so that it shifts no phase."""
    sections = scipy.signal.butter(4, band, "bandpass", fs=rate_hz, output="sos")
    padding = min(signals.shape[-1] - 1, round(3 * rate_hz / band[0]))
    return scipy.signal.sosfiltfilt(sections, signals, padlen=padding)


def envelopes(signals: Array, rate_hz: float, band: Band) -> Array:
    return np.abs(scipy.signal.hilbert(band_pass(signals, rate_hz, band)))
