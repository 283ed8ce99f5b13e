"""Lagged cross-correlation between all pairs of signals.

Lag 0 is included, so volume conduction can create it.
"""

import functools
import math

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import kernel

WORKING_VALUES = 2**21  # This bounds the cross-spectra that are held at once.
CACHED_ROWS = 48  # The cross-spectra of this many sensors stay in one core's cache.
SEGMENTS_AT_ONCE = 64  # With this limit, a longer signal takes no more working memory.
MIN_SEGMENT_SAMPLES = 16


def z_scores(signals: Array) -> Array:
    """Scale each row of (sensors, samples) signals to mean 0 and SD 1. A flat row becomes NaN.

    The result keeps the input's floating-point precision.
    """
    precision = np.result_type(signals, np.float32)
    # Centre twice, since one pass leaves the rounding error of a large offset behind.
    centred: Array = np.subtract(signals, signals[:, :1], dtype=precision)
    centred -= centred.mean(axis=1, keepdims=True)
    # Scale to at most 1 first, so that squares of tiny signals do not underflow.
    centred *= ratio(1, np.ptp(centred, axis=1, keepdims=True)).astype(precision)
    centred /= np.sqrt(np.vecdot(centred, centred) / signals.shape[1])[:, None]
    return centred


def lagged_correlation(signals: Array, max_lag: int) -> Array:
    """Return each pair's peak cross-correlation: the largest |C(lag)| within ±`max_lag` samples.

        C_ij(lag) = sum_k z_i(k + lag) z_j(k) / (samples - lag)

    is Eq. 7 of Antiqueira and Zhao 2014, and C_ij(-lag) = C_ji(lag). `signals` is (sensors,
    samples). The result is (sensors, sensors) and symmetric, with NaN for a flat signal.

    The sum is split into segments of k, as long as the largest lag. Each is a product of spectra,
    so adding them up is a matrix product per frequency, and so are the short transforms.
    """
    scores, (sensors, samples) = z_scores(signals), signals.shape
    length = max(MIN_SEGMENT_SAMPLES, max_lag)
    forward, inverse = _fourier_matrices(length, scores.dtype)
    terms_per_lag = samples - np.arange(max_lag + 1, dtype=inverse.dtype)
    to_lags = np.ascontiguousarray(inverse[: max_lag + 1] / terms_per_lag[:, None])

    @functools.lru_cache(maxsize=1)
    def spectra(start: int) -> Array:
        return _segment_spectra(scores[:, start:], forward)

    peaks = np.zeros((sensors, sensors), scores.dtype)
    by_lag = np.empty((max_lag + 1, sensors), scores.dtype)
    rows = max(1, WORKING_VALUES // (2 * length * sensors))
    # Small blocks pay only for short signals: with long ones, each block makes the spectra again.
    if samples <= SEGMENTS_AT_ONCE * length:
        rows = min(rows, CACHED_ROWS)
    for first in range(0, sensors, rows):
        cross = np.zeros((min(rows, sensors - first), len(forward), sensors), scores.dtype)
        for start in range(0, samples, SEGMENTS_AT_ONCE * length):
            _add_cross_spectra(spectra(start), first, cross)
        _largest_over_lags(to_lags, cross, by_lag, peaks[first : first + rows])
    return np.maximum(peaks, peaks.T, dtype=float)


def _segment_spectra(scores: Array, forward: Array) -> Array:
    """Return the spectra of up to `SEGMENTS_AT_ONCE` leading segments, and of one more.

    The result is (frequencies, real or imaginary, segments, sensors), with zeros past the signal's
    end.
    """
    (sensors, samples), length = scores.shape, forward.shape[1]
    count = min(SEGMENTS_AT_ONCE, math.ceil(samples / length)) + 1
    full_segments, leftover = divmod(min(samples, count * length), length)
    covered = scores[:, : full_segments * length]
    segments = covered.reshape(sensors, full_segments, length).transpose(1, 2, 0)
    spectra = np.empty((len(forward), count, sensors), scores.dtype)
    np.matmul(forward, segments, out=spectra[:, :full_segments].swapaxes(0, 1))
    spectra[:, full_segments:] = 0
    if leftover:
        spectra[:, full_segments] = forward[:, :leftover] @ scores[:, full_segments * length :].T
    return spectra.reshape(length + 1, 2, count, sensors)


@kernel
def _add_cross_spectra(spectra: Array, first: int, cross: Array) -> None:
    """Add the sum over segments of a × conj(b) to `cross`, (a's sensor, frequency and part, b's).

    b is a segment alone. a is that segment joined to the next, into which a lag reaches, for the
    sensors from `first` on. By Gauss's trick, three real products do the work of four.
    """
    count, (rows, _, sensors) = spectra.shape[2] - 1, cross.shape
    a = np.empty((3, count, rows), spectra.dtype)  # real, imaginary, and their sum
    b_difference = np.empty((count, sensors), spectra.dtype)
    products = np.empty((3, rows, sensors), spectra.dtype)
    for frequency in range(len(spectra)):
        b = spectra[frequency]
        # Delaying the next segment by one segment's length multiplies its spectrum by this.
        delay = np.float32(-1 if frequency % 2 else 1)
        for segment in range(count):
            for part in range(2):
                current, following = b[part, segment, first:], b[part, segment + 1, first:]
                for i in range(rows):
                    a[part, segment, i] = current[i] + delay * following[i]
            for i in range(rows):
                a[2, segment, i] = a[0, segment, i] + a[1, segment, i]
            for j in range(sensors):
                b_difference[segment, j] = b[0, segment, j] - b[1, segment, j]
        np.dot(a[0].T, b[0, :count], products[0])
        np.dot(a[1].T, b[1, :count], products[1])
        np.dot(a[2].T, b_difference, products[2])
        for i in range(rows):
            real, imaginary = cross[i, 2 * frequency], cross[i, 2 * frequency + 1]
            for j in range(sensors):
                real[j] += products[0, i, j] + products[1, i, j]
                imaginary[j] += products[2, i, j] - products[0, i, j] + products[1, i, j]


@kernel
def _largest_over_lags(to_lags: Array, cross: Array, by_lag: Array, peaks: Array) -> None:
    """Turn cross-spectra into correlations, and raise `peaks` to each pair's largest |C|.

    It takes one sensor at a time, so that its correlations, `by_lag`, never leave the cache.
    """
    rows, _, sensors = cross.shape
    for i in range(rows):
        np.dot(to_lags, cross[i], by_lag)
        for lag in range(len(by_lag)):
            for j in range(sensors):
                magnitude = abs(by_lag[lag, j])
                # This form of the comparison keeps a flat signal's NaN.
                peaks[i, j] = peaks[i, j] if peaks[i, j] >= magnitude else magnitude


@functools.lru_cache(maxsize=2)
def _fourier_matrices(length: int, precision: np.dtype[np.generic]) -> tuple[Array, Array]:
    """Return the real Fourier transform, as a matrix, and its inverse.

    The transform is of a segment of `length` samples that is padded with zeros to twice that.
    """
    phase = np.pi / length * np.outer(np.arange(length + 1), np.arange(length + 1))
    waves = np.stack([np.cos(phase), -np.sin(phase)], axis=1)
    weights = np.r_[0.5, np.ones(length - 1), 0.5][:, None, None] / length
    forward, inverse = waves.reshape(-1, length + 1), (weights * waves).reshape(-1, length + 1).T
    return forward[:, :length].astype(precision), inverse.astype(precision)
