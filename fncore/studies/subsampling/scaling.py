"""How a window's measures scale with its share of the nodes, and the way back to the whole.

Sums scale more simply than means (Eqs. 12 and 14 of Bonzanni et al. 2020): summed clustering is
linear in the node fraction, and summed path length a power of it. In the random null it is mean
clustering that follows a power.
"""

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.measures.small_world import GRAPHS, QUANTITIES, propensity
from fncore.stats.fits import LINEAR, POWER, SCALED_POWER, Fit, fit
from fncore.studies.subsampling.observations import SWP, Observations, values_with_nulls

Law = dict[tuple[str, str], Fit]  # by quantity and graph
FORMS = {
    ("clustering", "real"): LINEAR,
    ("clustering", "lattice"): LINEAR,
    ("clustering", "random"): POWER,
    **{("path_length", graph): POWER for graph in GRAPHS},
}
OTHER_FORMS = {"degree": POWER, "pagerank": POWER, "q_star": SCALED_POWER}
PREDICTED = ("clustering", "path_length", SWP)


def _mean_to_sum(window_nodes: Array, whole_nodes: Array) -> Array:
    """Return the (rows, QUANTITIES, GRAPHS) factors from a ratio of means to the fitted ratio.

    Clustering is summed over nodes, except in the random null, and path length over pairs.
    """
    node_share = window_nodes / whole_nodes
    pair_share = window_nodes * (window_nodes - 1) / (whole_nodes * (whole_nodes - 1))
    for_clustering = [node_share, node_share, np.ones_like(node_share)]
    return np.transpose([for_clustering, [pair_share] * len(GRAPHS)], (2, 0, 1))


def scaled_ratios(observations: Observations) -> dict[tuple[str, str], Array]:
    """Return the window-to-whole ratios that the laws are fitted to, by quantity and graph.

    Each has one value a window. Of `OTHER_FORMS`, those that no window defines are left out.
    """
    means = ratio(values_with_nulls(observations.window), values_with_nulls(observations.whole))
    sums = means * _mean_to_sum(observations.of_window["nodes"], observations.of_whole["nodes"])
    ratios = dict(zip(FORMS, sums.reshape(len(sums), -1).T, strict=True))
    others = {(name, "real"): observations.ratio(name) for name in OTHER_FORMS}
    return ratios | {key: values for key, values in others.items() if np.isfinite(values).any()}


def fit_law(observations: Observations) -> Law:
    """Fit each quantity's scaling law: its window-to-whole ratio against the node fraction."""
    law = {}
    for (quantity, graph), ratios in scaled_ratios(observations).items():
        form = FORMS.get((quantity, graph)) or OTHER_FORMS[quantity]
        law[quantity, graph] = fit(form, observations.fraction, ratios)
    return law


def predict(law: Law, observed: Array, window_nodes: Array, whole_nodes: Array) -> dict[str, Array]:
    """Predict the whole's clustering, path length and small-world propensity from each window.

    `observed` is (rows, QUANTITIES, GRAPHS), and the two node counts are (rows,).
    """
    fraction = window_nodes / whole_nodes
    expected = np.array(
        [[law[quantity, graph](fraction) for graph in GRAPHS] for quantity in QUANTITIES]
    )
    expected = np.where(expected > 0, expected, np.nan).transpose(2, 0, 1)
    return predicted_of(observed * _mean_to_sum(window_nodes, whole_nodes) / expected)


def predicted_of(values: Array) -> dict[str, Array]:
    """Return the `PREDICTED` quantities by name, from (..., QUANTITIES, GRAPHS) values."""
    real = values[..., GRAPHS.index("real")]
    swp, _, _ = propensity(values)
    return {name: real[..., index] for index, name in enumerate(QUANTITIES)} | {SWP: swp}


def anchored_at_whole(law: Law) -> Law:
    """Rescale a law's lines to pass through (1, 1), so that the whole predicts itself.

    Power laws already do.
    """
    return {
        key: Fit(LINEAR, tuple(np.divide(curve.values, sum(curve.values))))
        if curve.form is LINEAR
        else curve
        for key, curve in law.items()
    }


def predict_windows(law: Law, observations: Observations) -> dict[str, Array]:
    """Predict the whole from each observed window, by this law."""
    return predict(
        law,
        values_with_nulls(observations.window),
        observations.of_window["nodes"],
        observations.of_whole["nodes"],
    )


def can_hold_out(observations: Observations, random_model: bool) -> bool:
    """Return whether a law can be cross-validated, which needs odd and even random graphs."""
    return random_model and len(np.unique(observations.realization % 2)) == 2


def predict_held_out(observations: Observations, random_model: bool) -> dict[str, Array]:
    """Predict the whole from each window, with two-fold cross-validation over realizations.

    Odd realizations are predicted by a law fitted to even ones, and even ones by a law fitted to
    odd ones. With a single graph there is nothing to hold out, and the law has seen what it
    predicts.
    """
    if not can_hold_out(observations, random_model):
        return predict_windows(fit_law(observations), observations)
    odd = observations.realization % 2 == 1
    for_odd, for_even = (
        predict_windows(fit_law(observations.where(half)), observations) for half in (~odd, odd)
    )
    return {name: np.where(odd, for_odd[name], for_even[name]) for name in PREDICTED}
