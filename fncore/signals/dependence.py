"""Connectivity from simultaneous samples. Signals are (sensors, samples)."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.signals.correlation import z_scores

RANK_CUT = 1e-10  # relative; an average reference leaves one eigenvalue at rounding level


def pearson(signals: Array) -> Array:
    scores = z_scores(signals)
    return scores @ scores.T / signals.shape[1]


def partial_correlation(correlations: Array) -> Array:
    """The correlation of two signals once all the others are regressed out of both."""
    precision = np.linalg.pinv(correlations, RANK_CUT, hermitian=True)
    scale = np.sqrt(precision.diagonal())
    return ratio(-precision, np.outer(scale, scale))


def mutual_information(signals: Array, bins: int) -> Array:
    """In bits, after cutting each signal into `bins` equally full ranges."""
    sensors, samples = signals.shape
    levels = (scipy.stats.rankdata(signals, "min", axis=1) - 1) * bins // samples
    members = (levels[:, None] == np.arange(bins)[:, None]).astype(np.float32)
    joint_entropy = np.zeros((sensors, sensors))
    for level in range(bins):
        together = (members[:, level] @ members.reshape(-1, samples).T).astype(float)
        joint_entropy += scipy.special.entr(together / samples).reshape(sensors, sensors, -1).sum(2)
    entropy = joint_entropy.diagonal()
    return (entropy[:, None] + entropy - joint_entropy) / np.log(2)
