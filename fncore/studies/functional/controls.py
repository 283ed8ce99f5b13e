"""What the controls add to one set of sensors. The first axis of each array is the estimator."""

from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array, Arrays, ratio
from fncore.basics.late import scipy
from fncore.chain.networks import FunctionalNetwork
from fncore.graphs.graph import Graph
from fncore.signals.recovery import SCORES, score, score_beyond_distance, synapses_between
from fncore.signals.thresholds import pair_values

WITHOUT_CONTROL = ("estimator", "distance", "residual")
PREDICTORS = (*WITHOUT_CONTROL, "control", "control_residual")
Networks = Sequence[FunctionalNetwork]


def predictors(has_geometry_control: bool) -> tuple[str, ...]:
    return PREDICTORS if has_geometry_control else WITHOUT_CONTROL


def geometry(networks: Networks, controls: Networks) -> Arrays:
    """The control's measures, and the share of each network's edges that its control has too."""
    overlaps = []
    for network, control in zip(networks, controls, strict=True):
        own, other = network.kept.graph, control.kept.graph
        overlaps.append(ratio(np.sum(own.to_matrix() * other.to_matrix()), own.arcs))
    return {
        "control": np.array([control.measures for control in controls]),
        "overlap": np.array(overlaps),
    }


def recovery(brain: Graph, places: Array, networks: Networks, controls: Networks | None) -> Arrays:
    """(estimators, SCORES, PREDICTORS)."""
    truth, distances = synapses_between(brain, places), scipy.spatial.distance.pdist(places)
    by_distance = score(-distances, truth, brain.density)

    def raw_and_residual(network: FunctionalNetwork) -> tuple[Array, Array]:
        values = pair_values(network.kept.strengths)
        residual = score_beyond_distance(values, truth, distances, brain.density)
        return score(values, truth, brain.density), residual

    rows = []
    for index, network in enumerate(networks):
        scores = dict.fromkeys(PREDICTORS, np.full(len(SCORES), np.nan))
        scores["distance"] = by_distance
        scores["estimator"], scores["residual"] = raw_and_residual(network)
        if controls:
            scores["control"], scores["control_residual"] = raw_and_residual(controls[index])
        rows.append(np.column_stack(list(scores.values())))
    return {"recovery": np.array(rows)}
