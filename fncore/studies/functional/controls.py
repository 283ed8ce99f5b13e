"""What the controls add to one set of sensors. The first axis of each array is the estimator."""

from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array, Arrays, ratio
from fncore.basics.late import scipy
from fncore.pipeline.networks import FunctionalNetwork
from fncore.signals.recovery import SCORES, connectedness, score, score_beyond_distance, territories
from fncore.signals.thresholds import either_way
from fncore.studies.functional.brain import Brain

WITHOUT_CONTROL = ("estimator", "distance", "residual")
PREDICTORS = (*WITHOUT_CONTROL, "control", "control_residual")
Networks = Sequence[FunctionalNetwork]


def stand_in(kind: str, networks: Networks) -> Arrays:
    return {
        kind: np.array([network.measures for network in networks]),
        f"{kind}_isolated_sensors": np.array([network.isolated_sensors for network in networks]),
    }


def overlap(networks: Networks, controls: Networks) -> Arrays:
    """The share of each network's edges that its geometry control has too."""
    overlaps = []
    for network, control in zip(networks, controls, strict=True):
        own, other = network.kept.graph, control.kept.graph
        overlaps.append(ratio(np.sum(own.to_matrix() * other.to_matrix()), own.arcs))
    return {"overlap": np.array(overlaps)}


def recovery(brain: Brain, places: Array, networks: Networks, controls: Networks | None) -> Arrays:
    """(estimators, SCORES, PREDICTORS), and (estimators, SCORES) against the fresh wiring."""
    graph, distances = brain.circuit.graph, scipy.spatial.distance.pdist(places)
    assert graph.positions is not None
    territory = territories(graph.positions, places)
    truth, other_truth = connectedness(graph, territory, len(places)), None
    if brain.fresh_wiring is not None:
        other_truth = connectedness(brain.fresh_wiring, territory, len(places))
    by_distance, undefined = score(-distances, truth, graph.density), np.full(len(SCORES), np.nan)

    def raw_and_residual(network: FunctionalNetwork) -> tuple[Array, Array]:
        values = either_way(network.kept.strengths)
        residual = score_beyond_distance(values, truth, distances, graph.density)
        return score(values, truth, graph.density), residual

    def against_fresh(network: FunctionalNetwork) -> Array:
        if other_truth is None:
            return undefined
        return score(either_way(network.kept.strengths), other_truth, graph.density)

    rows = []
    for index, network in enumerate(networks):
        scores = dict.fromkeys(PREDICTORS, undefined)
        scores["distance"] = by_distance
        scores["estimator"], scores["residual"] = raw_and_residual(network)
        if controls:
            scores["control"], scores["control_residual"] = raw_and_residual(controls[index])
        rows.append(np.column_stack(list(scores.values())))
    fresh = [against_fresh(network) for network in networks]
    return {"recovery": np.array(rows), "fresh_recovery": np.array(fresh)}
