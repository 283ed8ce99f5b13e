"""How well connection strengths find the pairs that are truly linked.

Equal strengths count as chance would order them, so that no score depends on the order of nodes.
"""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy


def auc(strengths: Array, is_linked: Array) -> float:
    """Return the area under the ROC curve (AUC) of (pairs,) strengths, against (pairs,) booleans.

    It is the chance that a linked pair is stronger than an unlinked one (Mann and Whitney's U), and
    0.5 for a guess. It is NaN if any strength is, or if no pair or every pair is linked.
    """
    links = int(is_linked.sum())
    if not links or np.isnan(strengths).any():
        return np.nan
    mean_rank = scipy.stats.rankdata(strengths)[is_linked].mean()
    return float(ratio(mean_rank - (links + 1) / 2, len(strengths) - links))


def precision(strengths: Array, is_linked: Array) -> float:
    """Return the share of true links among as many of the strongest pairs as there are links.

    Both arguments are (pairs,). This is also called R-precision, and a guess gives the density. It
    is NaN if any strength is, or if no pair is linked.
    """
    links = int(is_linked.sum())
    if not links or np.isnan(strengths).any():
        return np.nan
    weakest = np.partition(strengths, -links)[-links]
    is_above, is_tied = strengths > weakest, strengths == weakest
    expected_among_ties = (links - is_above.sum()) * is_linked[is_tied].mean()
    return float((is_linked[is_above].sum() + expected_among_ties) / links)
