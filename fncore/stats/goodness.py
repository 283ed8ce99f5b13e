"""How well counts follow a distribution."""

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.late import scipy

LEAST_EXPECTED = 5


def chi_square_p(counts: Array, probabilities: Array) -> float:
    """Pearson's test of counts of 0, 1, 2, ... Any probability left over lies past the last.

    Neighbouring values are pooled until each pool expects at least 5.
    """
    expected = counts.sum() * np.r_[probabilities, max(0, 1 - probabilities.sum())]
    starts, pooled = [0], 0.0
    for value, later in enumerate(expected.sum() - np.cumsum(expected)):
        pooled += expected[value]
        if pooled >= LEAST_EXPECTED and later >= LEAST_EXPECTED:
            starts.append(value + 1)
            pooled = 0
    observed, expected = (
        np.add.reduceat(np.r_[counts, 0], starts),
        np.add.reduceat(expected, starts),
    )
    return float(
        scipy.special.chdtrc(len(starts) - 1, np.sum((observed - expected) ** 2 / expected))
    )


def tail_exponent(counts: Array, lowest: int) -> float:
    """The γ of P(k) ~ k^-γ for k >= `lowest`, by approximate maximum likelihood."""
    tail, values = counts[lowest:], np.arange(lowest, len(counts))
    return float(1 + tail.sum() / (tail @ np.log(values / (lowest - 0.5))))
