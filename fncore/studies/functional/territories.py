"""How well connection strengths between sensors find the synapses beneath them."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph
from fncore.pipeline.scores import auc, precision
from fncore.signals.thresholds import pair_values, strongest

SCORES = ("auc", "precision", "rank_correlation")
CURVE_DEGREE = 3  # of the polynomial in distance that is regressed out


def territories(neurons: Array, sensors: Array) -> Array:
    """For each neuron's position, the nearest sensor."""
    return scipy.spatial.cKDTree(sensors).query(neurons)[1].astype(np.int32)


def connectedness(graph: Graph, territory: Array, sensors: int) -> Array:
    """For each pair of sensors, the share of possible synapses between their territories.

    A plain count would mostly measure how large the two are. Undefined if one is empty.
    """
    codes = np.repeat(territory * sensors, graph.out_degrees) + territory[graph.heads]
    counts = np.bincount(codes, minlength=sensors**2).reshape(sensors, sensors)
    sizes = np.bincount(territory, minlength=sensors)
    return pair_values(ratio(counts + counts.T, 2 * np.outer(sizes, sizes)))


def score(strengths: Array, truth: Array, density: float) -> Array:
    """Return the SCORES of (pairs,) strengths, over the pairs whose connectedness is defined.

    The pairs to find are the best connected `density` of them, less any that tie with the worst.
    Chance gives an AUC of 0.5, their share as the precision, and a rank correlation of 0.
    """
    strengths, truth = strengths[~np.isnan(truth)], truth[~np.isnan(truth)]
    is_wanted = np.zeros(len(truth), bool)
    is_wanted[strongest(truth, density).indices] = True
    is_wanted &= truth > truth.min(initial=np.inf)
    if np.isnan(strengths).any() or not is_wanted.any():
        return np.full(len(SCORES), np.nan)
    ranks, true_ranks = (scipy.stats.rankdata(v) - (len(v) + 1) / 2 for v in (strengths, truth))
    spearman = ratio(ranks @ true_ranks, np.linalg.norm(ranks) * np.linalg.norm(true_ranks))
    return np.array([auc(strengths, is_wanted), precision(strengths, is_wanted), spearman])


def score_beyond_distance(values: Array, truth: Array, distances: Array, density: float) -> Array:
    """The SCORES once a smooth function of sensor distance is taken from the ranks of both."""
    values, truth, distances = (v[~np.isnan(truth)] for v in (values, truth, distances))
    if np.isnan(values).any() or len(values) <= CURVE_DEGREE + 2:
        return np.full(len(SCORES), np.nan)
    basis = np.polynomial.legendre.legvander(2 * distances / distances.max() - 1, CURVE_DEGREE)
    ranks = scipy.stats.rankdata([values, truth], axis=1).T
    rest = np.round(ranks - basis @ np.linalg.lstsq(basis, ranks)[0], 6)
    return score(rest[:, 0], rest[:, 1], density)
