"""Goodness of fit: how well counts follow a distribution."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy

MIN_EXPECTED_COUNT = 5


def chi_square_p(counts: Array, probabilities: Array) -> float:
    """Return the p-value of Pearson's chi-square test of counts against a distribution.

    `counts[k]` and `probabilities[k]` are for the value k = 0, 1, 2, ... Any probability left over
    belongs to values past the last. Neighbouring values are pooled until each pool expects a count
    of at least 5.
    """
    expected = counts.sum() * np.r_[probabilities, max(0, 1 - probabilities.sum())]
    pool_starts, pooled = [0], 0.0
    for value, remaining in enumerate(expected.sum() - np.cumsum(expected)):
        pooled += expected[value]
        if pooled >= MIN_EXPECTED_COUNT and remaining >= MIN_EXPECTED_COUNT:
            pool_starts.append(value + 1)
            pooled = 0
    observed, expected = (
        np.add.reduceat(np.r_[counts, 0], pool_starts),
        np.add.reduceat(expected, pool_starts),
    )
    chi_square = np.sum((observed - expected) ** 2 / expected)
    return float(scipy.special.chdtrc(len(pool_starts) - 1, chi_square))


def tail_exponent(counts: Array, lowest: int) -> float:
    """Estimate the exponent γ of a power law P(k) ~ k^-γ, from the values k >= `lowest`.

    `counts[k]` is how often k occurs. The estimate is the approximate maximum-likelihood one for
    discrete data (Clauset, Shalizi and Newman 2009).
    """
    tail, values = counts[lowest:], np.arange(lowest, len(counts))
    return float(1 + tail.sum() / (tail @ np.log(values / (lowest - 0.5))))
