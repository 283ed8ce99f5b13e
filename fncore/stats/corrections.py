"""Corrections for multiple comparisons. A NaN p-value stays NaN, and does not count as a test."""

import numpy as np

from fncore.basics.arrays import Array

# The family-wise error rate (FWER): a finding needs a Holm-corrected p-value below this.
FAMILY_ERROR_RATE = 0.05


def holm(p: Array) -> Array:
    """Return (tests,) p-values adjusted by the Holm-Bonferroni method (Holm 1979).

    It controls the family-wise error rate (FWER), the chance of any false rejection.
    """
    order = _ascending_order(p)
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def benjamini_hochberg(p: Array) -> Array:
    """Return (tests,) p-values adjusted by the method of Benjamini and Hochberg (1995).

    It controls the false discovery rate (FDR), the expected share of rejections that are false.
    """
    order = _ascending_order(p)[::-1]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum.accumulate(p[order] * len(order) / np.arange(len(order), 0, -1))
    return adjusted


def _ascending_order(p: Array) -> Array:
    """Return the indices of the p-values that are not NaN, smallest p first."""
    return np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
