"""Spearman's rank correlation, and its permutation test."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.stats.permutation import ROUNDING, WORKING_VALUES

MIN_ROWS = 4
PERMUTATIONS = 40_320  # Up to 8 rows, that is every one, and the test is exact.


class RankTests(NamedTuple):
    """Rank correlations with their two-sided p-values, all of one shape."""

    rho: Array
    p: Array
    p_corrected: Array  # by the largest |rho| of all the columns (Westfall and Young 1993)


def rank_correlation(a: Array, b: Array) -> Array:
    """Return Spearman's rank correlation along the first axis.

    Rows where either array is NaN are left out. It is NaN with fewer than `MIN_ROWS`.
    """
    x, y = _unit_ranks(a, b)
    return np.clip((x * y).sum(axis=0), -1, 1)


def rank_tests(a: Array, b: Array, rng: np.random.Generator) -> RankTests:
    """Test rank correlations along the first axis, by permuting the rows of `b`.

    The usual t approximation fails for few rows: it gives five in perfect order a p near 0, where
    one order in 60 is as good.
    """
    rho = rank_correlation(a, b)
    x, y = (np.nan_to_num(ranks).reshape(len(ranks), -1) for ranks in _unit_ranks(a, b))
    observed, rows = np.nan_to_num(np.abs(rho).ravel(), nan=np.inf) * (1 - ROUNDING), len(x)
    if math.factorial(rows) <= PERMUTATIONS:
        orders = np.array(list(itertools.permutations(range(rows))))
    else:
        orders = rng.permuted(np.tile(np.arange(rows), (PERMUTATIONS, 1)), axis=1)
        orders[0] = np.arange(rows)
    # Many columns share one `b`, and each that does is then one matrix product.
    distinct, which = np.unique(y, axis=1, return_inverse=True)
    reached, largest = np.zeros(len(observed)), []
    for batch in np.array_split(orders, 1 + len(orders) * len(observed) // WORKING_VALUES):
        nulls = np.empty((len(batch), len(observed)))
        for number, ranks in enumerate(distinct.T):
            columns = which.ravel() == number
            nulls[:, columns] = np.abs(ranks[batch] @ x[:, columns])
        reached += np.sum(nulls >= observed, axis=0)
        largest.append(nulls.max(axis=1))
    by_any = len(orders) - np.searchsorted(np.sort(np.concatenate(largest)), observed)
    p, corrected = (
        np.where(np.isnan(rho), np.nan, counts.reshape(rho.shape) / len(orders))
        for counts in (reached, by_any)
    )
    return RankTests(rho, p, corrected)


def _unit_ranks(a: Array, b: Array) -> tuple[Array, Array]:
    """Return both arrays' ranks, centred and of length 1. They are 0 in a row that either lacks."""
    missing = np.isnan(a) | np.isnan(b)
    rows = np.sum(~missing, axis=0)

    def unit_ranks(values: Array) -> Array:
        # Without rounding, the noise in a constant's last digits would pass for an order.
        ranks = scipy.stats.rankdata(np.where(missing, np.inf, values.round(12)), axis=0)
        centred = np.where(missing, 0, ranks - (rows + 1) / 2)
        return ratio(centred, np.linalg.norm(centred, axis=0) * (rows >= MIN_ROWS))

    return unit_ranks(a), unit_ranks(b)
