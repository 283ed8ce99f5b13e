"""The effective rank of signals: the dimensions that hold more than rounding error.

An average reference, an interpolated channel or a removed component each take one dimension away.
Saving the signals fills it with rounding error, and an estimator that inverts the covariance then
measures little else.
"""

import numpy as np

from fncore.basics.arrays import Array

# A dimension is empty if its variance is under the first share of the mean channel's, and the next
# one's is the second number of times as large. Real EEG's variances fall far more gently.
MAX_EMPTY_VARIANCE, MIN_GAP = 1e-3, 100
MAX_COMMON_VARIANCE = 1e-2  # of the mean channel's, in the sum of average-referenced channels


def is_average_referenced(covariance: Array) -> bool:
    """Say from their covariance matrix whether channels sum to 0, but for rounding."""
    return bool(covariance.sum() < MAX_COMMON_VARIANCE * covariance.trace())


def without_empty_dimensions(signals: Array) -> Array:
    """Return (channels, samples) signals with whatever lies beyond their effective rank removed.

    Signals of full rank come back as they are.
    """
    covariance = np.cov(signals)
    if len(signals) > 2 and is_average_referenced(covariance):
        signals = signals - signals.mean(axis=0)
        covariance = np.cov(signals)
    sds = np.sqrt(covariance.diagonal())
    variances, directions = np.linalg.eigh(covariance / np.outer(sds, sds))
    variances = np.maximum(variances, np.finfo(float).eps)
    is_gap = (variances[:-1] < MAX_EMPTY_VARIANCE) & (variances[1:] > MIN_GAP * variances[:-1])
    if not is_gap.any():
        return signals
    empty = directions[:, : np.flatnonzero(is_gap)[-1] + 1]
    return signals - (sds[:, None] * empty) @ ((empty.T / sds) @ signals)
