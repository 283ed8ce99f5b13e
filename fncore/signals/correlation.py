"""Lagged cross-correlation between all pairs of signals."""

import functools

import numpy as np

from fncore.basics.arrays import Array, ratio

WORKING_VALUES = 2**21  # bounds the cross-spectra held at once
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
    to_lags = inverse[: max_lag + 1] / terms[:, None]

    @functools.lru_cache(maxsize=1)
    def spectra(start: int) -> tuple[Array, Array]:
        return _spectra(scores[:, start:], forward)

    peaks = np.empty((sensors, sensors))
    rows = max(1, WORKING_VALUES // (2 * length * sensors))
    for first in range(0, sensors, rows):
        stretches = map(spectra, range(0, samples, SEGMENTS_AT_ONCE * length))
        parts = (_cross_spectra(a[..., first : first + rows], b) for a, b in stretches)
        by_lag = to_lags @ functools.reduce(np.add, parts).reshape(2 * (length + 1), -1)
        peaks[first : first + rows] = np.abs(by_lag, out=by_lag).max(axis=0).reshape(-1, sensors)
    return np.maximum(peaks, peaks.T)


def _spectra(scores: Array, forward: Array) -> tuple[Array, Array]:
    """Of the first segments: each joined to the next, since a lag reaches into it, and each alone.

    Both are (frequency, real or imaginary, segment, sensor).
    """
    (sensors, samples), length = scores.shape, forward.shape[1]
    count = min(SEGMENTS_AT_ONCE, -(-samples // length)) + 1
    whole, rest = divmod(min(samples, count * length), length)
    segments = np.zeros((length, count, sensors), scores.dtype)
    segments[:, :whole] = scores[:, : whole * length].reshape(sensors, whole, length).T
    if rest:
        segments[:rest, whole] = scores[:, whole * length :].T
    spectra = (forward @ segments.reshape(length, -1)).reshape(length + 1, 2, count, sensors)
    alone, following = spectra[:, :, :-1], spectra[:, :, 1:]
    joined = np.empty_like(alone)
    # The delay of the following segment flips the sign of each odd frequency.
    np.add(alone[0::2], following[0::2], out=joined[0::2])
    np.subtract(alone[1::2], following[1::2], out=joined[1::2])
    return joined, alone


def _cross_spectra(a: Array, b: Array) -> Array:
    """The sum over segments of a × conj(b): (frequency, real or imaginary, a's sensor, b's)."""
    a = a.swapaxes(2, 3)
    cross: Array = a @ b[:, :1]
    rest = a @ b[:, 1:]
    cross[:, 0] += rest[:, 1]
    cross[:, 1] -= rest[:, 0]
    return cross


@functools.lru_cache(maxsize=2)
def _transforms(length: int, precision: np.dtype[np.generic]) -> tuple[Array, Array]:
    """The real Fourier transform of a segment padded to twice its length, and the inverse."""
    phase = np.pi / length * np.outer(np.arange(length + 1), np.arange(length + 1))
    waves = np.stack([np.cos(phase), -np.sin(phase)], axis=1)
    share = np.r_[0.5, np.ones(length - 1), 0.5][:, None, None] / length
    forward, inverse = waves.reshape(-1, length + 1), (share * waves).reshape(-1, length + 1).T
    return forward[:, :length].astype(precision), inverse.astype(precision)
