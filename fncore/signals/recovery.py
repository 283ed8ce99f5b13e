"""How well connection strengths between sensors find the synapses beneath them."""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.late import scipy
from fncore.graphs.graph import Graph
from fncore.signals.thresholds import pair_values, strongest

SCORES = ("auc", "precision", "rank_correlation")
CURVE_DEGREE = 3  # of the polynomial in distance that is regressed out


def synapses_between(graph: Graph, places: Array) -> Array:
    """For each pair of sensors, the synapses either way between the neurons nearest to each."""
    territory = scipy.spatial.cKDTree(places).query(graph.positions)[1].astype(np.int32)
    codes = np.repeat(territory * len(places), graph.out_degrees) + territory[graph.heads]
    counts = np.bincount(codes, minlength=len(places) ** 2).reshape(len(places), -1)
    return pair_values(counts + counts.T).astype(float)


def score(values: Array, truth: Array, density: float) -> Array:
    """The SCORES. The pairs to find are the `density` with most synapses, so chance gives an AUC of
    0.5, a precision of `density` and a rank correlation of 0."""
    wanted, _ = strongest(truth, density)
    if np.isnan(values).any() or not np.ptp(truth) or not 0 < len(wanted) < len(truth):
        return np.full(len(SCORES), np.nan)
    ranks, true_ranks = (scipy.stats.rankdata(v) - (len(v) + 1) / 2 for v in (values, truth))
    auc = 0.5 + ranks[wanted].mean() / (len(truth) - len(wanted))
    precision = np.isin(strongest(values, density)[0], wanted).mean()
    rho = ratio(ranks @ true_ranks, np.linalg.norm(ranks) * np.linalg.norm(true_ranks))
    return np.array([auc, precision, rho])


def score_beyond_distance(values: Array, truth: Array, distances: Array, density: float) -> Array:
    """The SCORES once a smooth function of sensor distance is taken from the ranks of both."""
    if np.isnan(values).any() or len(values) <= CURVE_DEGREE + 2:
        return np.full(len(SCORES), np.nan)
    basis = np.polynomial.legendre.legvander(2 * distances / distances.max() - 1, CURVE_DEGREE)
    ranks = scipy.stats.rankdata([values, truth], axis=1).T
    rest = np.round(ranks - basis @ np.linalg.lstsq(basis, ranks)[0], 6)
    return score(rest[:, 0], rest[:, 1], density)
