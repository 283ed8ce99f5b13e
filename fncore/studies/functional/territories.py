"""How well connection strengths between sensors find the synapses beneath them."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph
from fncore.pipeline.scores import auc, precision
from fncore.signals.thresholds import pair_values, strongest

SCORES = ("auc", "precision", "rank_correlation")
CURVE_DEGREE = 3  # of the polynomial in distance that is regressed out


def territories(neuron_positions: Array, sensor_positions: Array) -> Array:
    """Return the index of each neuron's nearest sensor, from (neurons, 3) and (sensors, 3).

    The neurons that are nearest to a sensor are its territory (its Voronoi cell).
    """
    _, nearest = scipy.spatial.cKDTree(sensor_positions).query(neuron_positions)
    return nearest.astype(np.int32)


def connectedness(graph: Graph, territory: Array, sensors: int) -> Array:
    """Return for each pair of sensors the share of possible synapses between their territories.

    `territory` gives each neuron's sensor. A plain count would mostly measure how large the two
    territories are. The share is NaN if either is empty.
    """
    pair_indices = np.repeat(territory * sensors, graph.out_degrees) + territory[graph.heads]
    counts = np.bincount(pair_indices, minlength=sensors**2).reshape(sensors, sensors)
    sizes = np.bincount(territory, minlength=sensors)
    return pair_values(ratio(counts + counts.T, 2 * np.outer(sizes, sizes)))


def score(strengths: Array, truth: Array, density: float) -> Array:
    """Return the SCORES of (pairs,) strengths, over the pairs whose connectedness is defined.

    The pairs to find are the best connected `density` of them, less any that tie with the worst.
    Chance gives an AUC of 0.5, their share as the precision, and a rank correlation of 0.
    """
    strengths, truth = strengths[~np.isnan(truth)], truth[~np.isnan(truth)]
    is_linked = np.zeros(len(truth), bool)
    is_linked[strongest(truth, density).indices] = True
    is_linked &= truth > truth.min(initial=np.inf)
    if np.isnan(strengths).any() or not is_linked.any():
        return np.full(len(SCORES), np.nan)
    ranks, true_ranks = (
        scipy.stats.rankdata(values) - (len(values) + 1) / 2 for values in (strengths, truth)
    )
    spearman = ratio(ranks @ true_ranks, np.linalg.norm(ranks) * np.linalg.norm(true_ranks))
    return np.array([auc(strengths, is_linked), precision(strengths, is_linked), spearman])


def score_beyond_distance(
    strengths: Array, truth: Array, distances: Array, density: float
) -> Array:
    """Return the SCORES of (pairs,) strengths, with the distance between sensors regressed out.

    A polynomial in distance is fitted to the ranks of the strengths and of the true connectedness,
    and the residuals are scored.
    """
    strengths, truth, distances = (
        by_pair[~np.isnan(truth)] for by_pair in (strengths, truth, distances)
    )
    if np.isnan(strengths).any() or len(strengths) <= CURVE_DEGREE + 2:
        return np.full(len(SCORES), np.nan)
    basis = np.polynomial.legendre.legvander(2 * distances / distances.max() - 1, CURVE_DEGREE)
    ranks = scipy.stats.rankdata([strengths, truth], axis=1).T
    coefficients, *_ = np.linalg.lstsq(basis, ranks)
    strength_residuals, truth_residuals = np.round(ranks - basis @ coefficients, 6).T
    return score(strength_residuals, truth_residuals, density)
