"""Directed connectivity from multivariate autoregressive (MVAR) models.

The estimators are Granger causality (GC), time-reversed GC (TRGC) and partial directed coherence
(PDC). Of these, only TRGC is blind to volume conduction.

A model predicts each signal from the recent past. It is fitted to the signals' covariances at each
lag, by the Yule-Walker equations. In every result, rows are senders and columns are receivers.
"""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy

# This share of the variance is added to the diagonal, because re-referencing or a source inverse
# leaves fewer dimensions than signals.
RIDGE = 1e-9
NOISE_FLOOR = 1e-4  # of the variance, which is 1 % of the amplitude
WORKING_VALUES = 2**20  # This bounds the size of the pairs' equations that are held at once.
FREQUENCIES_PER_BAND = 11


def lag_covariances(by_epoch: Array, order: int) -> Array:
    """Return the (order + 1, channels, channels) covariances of (channels, epochs, samples) data.

    Entry [lag, i, j] is the mean of x_i(t) x_j(t - lag), with no lag reaching across two epochs.
    Each epoch first loses its mean and its slope, since any drifting signal predicts any other.
    Every lag is divided by the same number of samples, which makes any model fitted to them stable.
    """
    channels, epochs, samples = by_epoch.shape
    trend_basis = np.linalg.qr(np.vander(np.linspace(-1, 1, samples), 2)).Q
    # The zeros after each epoch keep a lag from reaching into the next.
    padded = np.zeros((channels, epochs, samples + order))
    np.subtract(by_epoch, by_epoch @ trend_basis @ trend_basis.T, out=padded[..., :samples])
    joined = padded.reshape(channels, -1)
    sums = [joined[:, lag:] @ joined[:, : joined.shape[1] - lag].T for lag in range(order + 1)]
    return np.array(sums) / (epochs * samples)


def _with_noise_floor(covariances: Array) -> Array:
    """Return lagged covariances as if the signals had at least `NOISE_FLOOR` at every frequency.

    Signals that are sampled far faster than they change are almost perfectly predictable, and a
    model of them would be fitted to their rounding error. Other signals are left as they are.
    """
    variances = covariances[0].diagonal()
    autocorrelation = (covariances.diagonal(axis1=1, axis2=2) / variances).mean(axis=1)
    floor = np.linalg.eigvalsh(scipy.linalg.toeplitz(autocorrelation))[0]
    raised = covariances.copy()
    raised[0] += max(0, NOISE_FLOOR - floor) * np.diag(variances)
    return raised


def band_frequencies(band_hz: tuple[float, ...], rate_hz: float) -> Array:
    """Return evenly spaced frequencies across a band, in cycles per sample, to average over."""
    return np.linspace(band_hz[0], band_hz[1], FREQUENCIES_PER_BAND) / rate_hz


def granger(covariances: Array, frequencies: Array) -> Array:
    """Return pairwise spectral Granger causality (GC), averaged over frequencies (Geweke 1982).

    At one frequency, GC is -ln(1 - the share of the receiver's power that the sender causes).
    Volume conduction can create it.

    `covariances` comes from `lag_covariances`, and `frequencies` are in cycles per sample. The
    result is (senders, receivers), from a model of each pair alone.
    """
    sds = np.sqrt(covariances[0].diagonal())
    correlations = _with_noise_floor(covariances / np.outer(sds, sds))
    pairs = np.column_stack(np.triu_indices(len(sds), 1))
    batch_size = max(1, WORKING_VALUES // (2 * len(covariances)) ** 2)
    causality = np.zeros_like(correlations[0])
    for start in range(0, len(pairs), batch_size):
        batch = pairs[start : start + batch_size]
        by_pair = correlations[:, batch[:, :, None], batch[:, None, :]].swapaxes(0, 1)
        coefficients, noise_covariance = _yule_walker(by_pair)
        polynomial = _lag_polynomial(coefficients, frequencies)
        for sender, receiver in ((0, 1), (1, 0)):
            causality[batch[:, sender], batch[:, receiver]] = _spectral_granger(
                polynomial, noise_covariance, sender, receiver
            )
    return causality


def time_reversed_granger(forward_gc: Array, covariances: Array, frequencies: Array) -> Array:
    """Return time-reversed Granger causality (TRGC), which is blind to volume conduction.

    It is the net GC, minus the net GC of the signals played backwards. A true lag reverses with
    time. What volume conduction and unequal noise add does not, and so cancels (Haufe et al. 2013).

    `forward_gc` is `granger(covariances, frequencies)`. The result is (senders, receivers), and
    antisymmetric.
    """
    difference = forward_gc - granger(covariances.mT, frequencies)
    return difference - difference.T


def partial_directed_coherence(covariances: Array, frequencies: Array) -> Array:
    """Return partial directed coherence (PDC), not squared, averaged over frequencies.

    It comes from one model of all the signals (Baccalá and Sameshima 2001). `covariances` comes
    from `lag_covariances`, and `frequencies` are in cycles per sample. The result is (senders,
    receivers), from 0 to 1. Volume conduction can create it.
    """
    scaled = covariances / covariances[0].diagonal().mean()
    coefficients, _ = _yule_walker(_with_noise_floor(scaled))
    # The model says nothing of a dimension that the signals lack, as after an average reference.
    # Left in, that dimension would give every pair the same value.
    variances, directions = np.linalg.eigh(scaled[0])
    spanned = directions[:, variances > RIDGE]
    magnitudes = np.abs(_lag_polynomial(coefficients, frequencies) @ spanned @ spanned.T)
    return (magnitudes / np.linalg.norm(magnitudes, axis=1, keepdims=True)).mean(axis=0).T


def _yule_walker(covariances: Array) -> tuple[Array, Array]:
    """Fit MVAR models of n signals to covariances of shape (..., order + 1, n, n).

    Return the coefficients, (..., order, n, n), and the covariance of the noise, (..., n, n).
    """
    *batch, lags, n, _ = covariances.shape
    order, zero_lag = lags - 1, covariances[..., 0, :, :] + RIDGE * np.eye(n)
    lagged = covariances[..., 1:, :, :]
    by_signed_lag = np.concatenate(
        [np.flip(lagged, -3).mT, zero_lag[..., None, :, :], lagged], axis=-3
    )
    lag_indices = order - scipy.linalg.toeplitz(np.arange(order), -np.arange(order))
    past_with_past = (
        by_signed_lag[..., lag_indices, :, :].swapaxes(-2, -3).reshape(*batch, order * n, order * n)
    )
    past_with_present = lagged.mT.reshape(*batch, order * n, n)
    solved = np.linalg.solve(past_with_past, past_with_present)
    return solved.reshape(*batch, order, n, n).mT, zero_lag - solved.mT @ past_with_present


def _lag_polynomial(coefficients: Array, frequencies: Array) -> Array:
    """Return A(f), the identity minus the Fourier transform of the MVAR coefficients.

    It is (..., frequencies, n, n), and is the inverse of the model's transfer function.
    """
    *batch, order, n, _ = coefficients.shape
    phasors = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(1, order + 1)))
    transform = phasors @ coefficients.reshape(*batch, order, n * n)
    return np.eye(n) - transform.reshape(*batch, -1, n, n)


def _spectral_granger(polynomial: Array, noise: Array, sender: int, receiver: int) -> Array:
    """Return each pair's mean GC over frequencies, from `sender` to `receiver` (each 0 or 1).

    `polynomial` is (pairs, frequencies, 2, 2), and the noise's covariance is (pairs, 2, 2).
    """
    # This is the receiver's row of the transfer function, without the determinant, which cancels.
    from_receiver = polynomial[..., sender, sender]
    from_sender = -polynomial[..., receiver, sender]
    receiver_noise = noise[:, receiver, receiver, None]
    sender_noise = noise[:, sender, sender, None]
    shared_noise = noise[:, sender, receiver, None]
    intrinsic_transfer = from_receiver + shared_noise / receiver_noise * from_sender
    intrinsic = receiver_noise * np.abs(intrinsic_transfer) ** 2
    caused = (sender_noise - shared_noise**2 / receiver_noise) * np.abs(from_sender) ** 2
    return np.log1p(np.maximum(caused, 0) / intrinsic).mean(axis=1)
