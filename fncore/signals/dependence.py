"""Connectivity from simultaneous samples. Volume conduction can create all of these."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.signals.correlation import z_scores

# Eigenvalues under this share of the largest count as 0. An average reference leaves one such.
RANK_CUT = 1e-10


def pearson(signals: Array) -> Array:
    """Return Pearson's r between each pair of rows of (sensors, samples) signals."""
    scores = z_scores(signals)
    return scores @ scores.T / signals.shape[1]


def partial_correlation(correlations: Array) -> Array:
    """Return each pair's partial correlation, from a (sensors, sensors) matrix of Pearson's r.

    That is the correlation of two signals once all the others are regressed out of both.
    """
    precision = np.linalg.pinv(correlations, RANK_CUT, hermitian=True)
    scale = np.sqrt(precision.diagonal())
    return ratio(-precision, np.outer(scale, scale))


def mutual_information(signals: Array, bins: int) -> Array:
    """Return the mutual information (MI), in bits, between rows of (sensors, samples) signals.

    Each signal is cut into `bins` equally full ranges. There is no correction for bias.
    """
    sensors, samples = signals.shape
    bin_of_sample = (scipy.stats.rankdata(signals, "min", axis=1) - 1) * bins // samples
    in_bin = (bin_of_sample[:, None] == np.arange(bins)[:, None]).astype(np.float32)
    joint_entropy = np.zeros((sensors, sensors))
    for level in range(bins):
        joint_counts = (in_bin[:, level] @ in_bin.reshape(-1, samples).T).astype(float)
        terms = scipy.special.entr(joint_counts / samples)
        joint_entropy += terms.reshape(sensors, sensors, -1).sum(2)
    entropy = joint_entropy.diagonal()
    return (entropy[:, None] + entropy - joint_entropy) / np.log(2)
