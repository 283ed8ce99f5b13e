"""Lagged cross-correlation between all pairs of signals."""

import functools

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from fncore.basics.arrays import Array, ratio

WORKING_VALUES = 2**22  # bounds the cross-spectra held at once


def z_scores(signals: Array) -> Array:
    """Rows with mean 0 and SD 1, in the precision given. A flat row becomes NaN."""
    centred = signals - signals.mean(axis=1, keepdims=True, dtype=float)
    sd = np.sqrt(np.einsum("ij,ij->i", centred, centred) / signals.shape[1])
    centred *= ratio(1, np.where(np.ptp(signals, axis=1) > 0, sd, 0))[:, None]
    scores: Array = centred.astype(np.result_type(signals, np.float32), copy=False)
    return scores


def lagged_correlation(signals: Array, max_lag: int) -> Array:
    """The largest |C(lag)| over lags from -max_lag to max_lag, for each pair of rows.

        C_ij(lag) = sum_k z_i(k + lag) z_j(k) / (samples - lag)

    is Eq. 7 of Antiqueira and Zhao 2014, and C_ij(-lag) = C_ji(lag). `signals` is (sensors,
    samples). The result is symmetric, with NaN for a flat signal.

    The sum is split into short segments of k. Each is a product of spectra, so adding them up is
    one matrix product per frequency, and only the few lags wanted are transformed back.
    """
    scores = z_scores(signals)
    sensors, samples = scores.shape
    length = max(32, 1 << (2 * max_lag).bit_length())
    hop = length - max_lag
    segments = -(-samples // hop)
    padded = np.zeros((sensors, segments * hop + max_lag), scores.dtype)
    padded[:, :samples] = scores
    windows = sliding_window_view(padded, length, axis=1)[:, ::hop]
    shifted = np.ascontiguousarray(scipy.fft.rfft(windows).transpose(2, 0, 1))
    fixed = np.ascontiguousarray(scipy.fft.rfft(windows[..., :hop], length).transpose(2, 0, 1))
    # As real pairs, <a, b> is Re(a conj b) and <a, ib> is Im(a conj b).
    shifted = shifted.view(scores.dtype)[:, None]
    fixed = np.stack([fixed, 1j * fixed], axis=1).view(scores.dtype).swapaxes(2, 3)
    to_lags = _inverse_transform(length, max_lag, samples).astype(scores.dtype)

    peaks = np.empty((sensors, sensors))
    rows = max(1, WORKING_VALUES // (length * sensors))
    for start in range(0, sensors, rows):
        cross_spectra = shifted[:, :, start : start + rows] @ fixed
        by_lag = to_lags @ cross_spectra.reshape(length + 2, -1)
        peaks[start : start + rows] = np.abs(by_lag, out=by_lag).max(axis=0).reshape(-1, sensors)
    symmetric: Array = np.maximum(peaks, peaks.T)
    return symmetric


@functools.lru_cache(maxsize=4)
def _inverse_transform(length: int, max_lag: int, samples: int) -> Array:
    """The matrix from a spectrum's interleaved real and imaginary parts to C(0..max_lag)."""
    unit_spectra = np.eye(length + 2).view(complex)
    sums = scipy.fft.irfft(unit_spectra)[:, : max_lag + 1]
    return np.ascontiguousarray((sums / (samples - np.arange(max_lag + 1))).T)
