"""One realization: prototypes → basins → activation → separation, and the topology beside it."""

from typing import get_args

import numpy as np

from fncore.basics.arrays import Arrays
from fncore.dynamics import diffusion
from fncore.graphs.subgraphs import undirected
from fncore.measures.clustering import clustering
from fncore.measures.paths import distance_counts
from fncore.measures.prototypes import Ties, distances_from, pair_statistics, voronoi_index
from fncore.studies.attractors.settings import AttractorSettings, connected_part
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.interface.terms import Terms
from fncore.studies.shared.scalars import Scalars

TERMS = Terms("attractors")
SEPARATION_INDICES = ("individual_separation", "separation")
TOPOLOGY = (
    "clustering",
    "distance_mean",
    "distance_sd",
    "voronoi_index",
    "matching_mean",
    "matching_sd",
    "diameter",
)
MEASURES = Scalars(*SEPARATION_INDICES, *TOPOLOGY, "dropped_nodes")
TIE_RULES = get_args(Ties)
MAX_DRAWN_NODES = 2000


def run(task: Task[AttractorSettings]) -> Arrays:
    """Measure attractor separation and topology in one network (Costa 2007).

    The array `values` has one number for each of `MEASURES`. The example realization also keeps
    what the basins chart draws.
    """
    settings, attractors = task.settings, task.settings.attractors
    whole = undirected(task.generate(settings.network))
    graph = connected_part(settings, whole)
    adjacency = graph.offsets, graph.heads
    prototypes = task.stream("prototypes").permutation(graph.nodes)[: attractors.prototypes]

    diameter = int(np.count_nonzero(distance_counts(graph)))
    occupancy = diffusion.occupancy(
        *adjacency, prototypes, attractors.diffusion_diameters * diameter
    )
    step_probabilities = diffusion.derivative_network(
        *adjacency, occupancy, attractors.downhill, attractors.level
    )
    activation = diffusion.activation(
        *adjacency, step_probabilities, attractors.walk_diameters * diameter
    )

    distances = distances_from(*adjacency, prototypes)
    distance_mean, distance_sd, matching_mean, matching_sd = pair_statistics(
        *adjacency, prototypes, distances
    )
    voronoi = voronoi_index(distances, TIE_RULES.index(attractors.voronoi_ties))
    topology = (
        clustering(graph),
        distance_mean,
        distance_sd,
        voronoi,
        matching_mean,
        matching_sd,
        diameter,
    )
    separations = diffusion.separation(*adjacency, prototypes, activation)
    arrays = {"values": np.array([*separations, *topology, whole.nodes - graph.nodes])}
    if task.keeps_example and graph.positions is not None and graph.nodes <= MAX_DRAWN_NODES:
        tied = (distances == distances.min(axis=0)).sum(axis=0) > 1
        tails, heads, _ = graph.edge_list()
        example = {
            "positions": graph.positions,
            "edges": np.column_stack([tails, heads]),
            "prototypes": prototypes,
            "occupancy": occupancy,
            "activation": activation,
            "cells": np.where(tied, -1, distances.argmin(axis=0)),
        }
        arrays |= {EXAMPLE + name: values for name, values in example.items()}
    return arrays
