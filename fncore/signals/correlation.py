"""Lagged cross-correlation between all pairs of signals."""

import functools
import math

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.kernel import kernel

WORKING_VALUES = 2**21  # bounds the cross-spectra held at once
CACHED_ROWS = 48  # few enough that their cross-spectra stay in a core's own cache
SEGMENTS_AT_ONCE = 64  # so that a longer signal takes no more working memory
SHORTEST_SEGMENT = 16


def z_scores(signals: Array) -> Array:
    """Rows with mean 0 and SD 1, in the precision given. A flat row becomes NaN."""
    precision = np.result_type(signals, np.float32)
    # Twice, since one pass leaves the rounding error of a large offset behind.
    centred: Array = np.subtract(signals, signals[:, :1], dtype=precision)
    centred -= centred.mean(axis=1, keepdims=True)
    # Scaled to at most 1 first, so that squares of tiny signals do not underflow.
    centred *= ratio(1, np.ptp(centred, axis=1, keepdims=True)).astype(precision)
    centred /= np.sqrt(np.vecdot(centred, centred) / signals.shape[1])[:, None]
    return centred


def lagged_correlation(signals: Array, max_lag: int) -> Array:
    """The largest |C(lag)| over lags from -max_lag to max_lag, for each pair of rows.

        C_ij(lag) = sum_k z_i(k + lag) z_j(k) / (samples - lag)

    is Eq. 7 of Antiqueira and Zhao 2014, and C_ij(-lag) = C_ji(lag). `signals` is (sensors,
    samples). The result is symmetric, with NaN for a flat signal.

    The sum is split into segments of k, as long as the largest lag. Each is a product of spectra,
    so adding them up is a matrix product per frequency, and so are the short transforms.
    """
    scores, (sensors, samples) = z_scores(signals), signals.shape
    length = max(SHORTEST_SEGMENT, max_lag)
    forward, inverse = _transforms(length, scores.dtype)
    terms = samples - np.arange(max_lag + 1, dtype=inverse.dtype)
    to_lags = np.ascontiguousarray(inverse[: max_lag + 1] / terms[:, None])

    @functools.lru_cache(maxsize=1)
    def spectra(start: int) -> Array:
        return _spectra(scores[:, start:], forward)

    peaks = np.empty((sensors, sensors))
    rows = max(1, WORKING_VALUES // (2 * length * sensors))
    if samples <= SEGMENTS_AT_ONCE * length:  # else each block of rows makes the spectra again
        rows = min(rows, CACHED_ROWS)
    for first in range(0, sensors, rows):
        cross = np.zeros((min(rows, sensors - first), len(forward), sensors), scores.dtype)
        for start in range(0, samples, SEGMENTS_AT_ONCE * length):
            _add_cross_spectra(spectra(start), first, cross)
        peaks[first : first + rows] = _largest_over_lags(to_lags, cross)
    return np.maximum(peaks, peaks.T)


def _spectra(scores: Array, forward: Array) -> Array:
    """(frequency, real or imaginary, segment, sensor) of the first segments, and of one more."""
    (sensors, samples), length = scores.shape, forward.shape[1]
    count = min(SEGMENTS_AT_ONCE, math.ceil(samples / length)) + 1
    whole, rest = divmod(min(samples, count * length), length)
    segments = scores[:, : whole * length].reshape(sensors, whole, length).transpose(1, 2, 0)
    spectra = np.empty((len(forward), count, sensors), scores.dtype)
    np.matmul(forward, segments, out=spectra[:, :whole].swapaxes(0, 1))
    spectra[:, whole:] = 0
    if rest:
        spectra[:, whole] = forward[:, :rest] @ scores[:, whole * length :].T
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
        delay = np.float32(-1 if frequency % 2 else 1)  # of the next segment, as a factor
        for segment in range(count):
            for part in range(2):
                own, following = b[part, segment, first:], b[part, segment + 1, first:]
                for i in range(rows):
                    a[part, segment, i] = own[i] + delay * following[i]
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
def _largest_over_lags(to_lags: Array, cross: Array) -> Array:
    """A sensor at a time, so that its correlations never leave the cache."""
    rows, _, sensors = cross.shape
    peaks = np.zeros((rows, sensors), cross.dtype)
    by_lag = np.empty((len(to_lags), sensors), cross.dtype)
    for i in range(rows):
        np.dot(to_lags, cross[i], by_lag)
        for lag in range(len(by_lag)):
            for j in range(sensors):
                size = abs(by_lag[lag, j])
                peaks[i, j] = peaks[i, j] if peaks[i, j] >= size else size  # which keeps NaN
    return peaks


@functools.lru_cache(maxsize=2)
def _transforms(length: int, precision: np.dtype[np.generic]) -> tuple[Array, Array]:
    """The real Fourier transform of a segment padded to twice its length, and the inverse."""
    phase = np.pi / length * np.outer(np.arange(length + 1), np.arange(length + 1))
    waves = np.stack([np.cos(phase), -np.sin(phase)], axis=1)
    share = np.r_[0.5, np.ones(length - 1), 0.5][:, None, None] / length
    forward, inverse = waves.reshape(-1, length + 1), (share * waves).reshape(-1, length + 1).T
    return forward[:, :length].astype(precision), inverse.astype(precision)
