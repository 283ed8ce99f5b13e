"""What the controls add to one set of sensors. The first axis of each array is the estimator."""

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.late import scipy
from fncore.pipeline.apply import Stage
from fncore.pipeline.networks import ConnectivityMatrix
from fncore.signals.connectivity import CONTINUOUS
from fncore.signals.thresholds import stronger_direction
from fncore.studies.functional.brain import Brain
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.functional.territories import (
    SCORES,
    connectedness,
    score,
    score_beyond_distance,
    territories,
)

# What is scored against the synapses: the estimator's strengths, the nearness of the sensors, and
# the strengths with distance regressed out. The geometry control adds its own, raw and residual.
WITHOUT_CONTROL = ("estimator", "distance", "residual")
PREDICTORS = (*WITHOUT_CONTROL, "control", "control_residual")


def control_measures(kind: str, stage: Stage) -> Arrays:
    """Return the measures and isolated sensors of a control's networks, as means over densities."""
    by_estimator = [list(networks.values()) for networks in stage.networks.values()]
    measures = [[network.measures for network in networks] for networks in by_estimator]
    isolated = [[network.isolated_nodes for network in networks] for networks in by_estimator]
    return {kind: np.mean(measures, axis=1), f"{kind}_isolated_sensors": np.mean(isolated, axis=1)}


def overlap(real: Stage, control: Stage) -> Arrays:
    """Return the share of each network's links that remain without coupling, over the densities."""
    shares = [
        [
            network.overlap_with(control.networks[name][density])
            for density, network in networks.items()
        ]
        for name, networks in real.networks.items()
    ]
    return {"overlap": np.mean(shares, axis=1)}


def recovery(brain: Brain, positions: Array, real: Stage, control: Stage | None) -> Arrays:
    """Score each estimator against the synapses between the territories of (sensors, 3) positions.

    Returns (estimators, SCORES, PREDICTORS), and (estimators, SCORES) against fresh wiring.
    """
    graph, distances = brain.circuit.graph, scipy.spatial.distance.pdist(positions)
    assert graph.positions is not None
    territory = territories(graph.positions, positions)
    truth, fresh_truth = connectedness(graph, territory, len(positions)), None
    if brain.fresh_wiring is not None:
        fresh_truth = connectedness(brain.fresh_wiring, territory, len(positions))
    by_distance, undefined = score(-distances, truth, graph.density), np.full(len(SCORES), np.nan)

    def raw_and_residual(matrix: ConnectivityMatrix) -> tuple[Array, Array]:
        strengths = stronger_direction(matrix.strengths)
        residual = score_beyond_distance(strengths, truth, distances, graph.density)
        return score(strengths, truth, graph.density), residual

    def against_fresh(matrix: ConnectivityMatrix) -> Array:
        if fresh_truth is None:
            return undefined
        return score(stronger_direction(matrix.strengths), fresh_truth, graph.density)

    rows = []
    for name, matrix in real.matrices.items():
        scores = dict.fromkeys(PREDICTORS, undefined)
        scores["distance"] = by_distance
        scores["estimator"], scores["residual"] = raw_and_residual(matrix)
        if control:
            scores["control"], scores["control_residual"] = raw_and_residual(control.matrices[name])
        rows.append(np.column_stack(list(scores.values())))
    fresh = [against_fresh(matrix) for matrix in real.matrices.values()]
    return {"recovery": np.array(rows), "fresh_recovery": np.array(fresh)}


def can_have_ties(settings: FunctionalSettings) -> bool:
    """Say whether two pairs can be exactly as strong, or as far apart, as on a symmetric cap."""
    has_cap = settings.head.montage or settings.head.path or settings.sensors.layout
    return bool(has_cap) or not set(settings.connectivity.estimators) <= set(CONTINUOUS)
