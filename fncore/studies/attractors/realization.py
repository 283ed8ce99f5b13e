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
INDICES = ("individual_separation", "separation")
TOPOLOGY = (
    "clustering",
    "distance_mean",
    "distance_sd",
    "voronoi_index",
    "matching_mean",
    "matching_sd",
    "diameter",
)
MEASURES = Scalars(*INDICES, *TOPOLOGY, "dropped_nodes")
TIE_RULES = get_args(Ties)
MOST_DRAWN_NODES = 2000


def run(task: Task[AttractorSettings]) -> Arrays:
    settings, options = task.settings, task.settings.attractors
    whole = undirected(task.generate(settings.network))
    graph = connected_part(settings, whole)
    rows = graph.offsets, graph.heads
    prototypes = task.stream("prototypes").permutation(graph.nodes)[: options.prototypes]

    diameter = int(np.count_nonzero(distance_counts(graph)))
    omega = diffusion.occupancy(*rows, prototypes, options.diffusion_diameters * diameter)
    chances = diffusion.derivative_network(*rows, omega, options.downhill, options.level)
    active = diffusion.activation(*rows, chances, options.walk_diameters * diameter)

    distances = distances_from(*rows, prototypes)
    apart, apart_sd, matching, matching_sd = pair_statistics(*rows, prototypes, distances)
    voronoi = voronoi_index(distances, TIE_RULES.index(options.voronoi_ties))
    topology = clustering(graph), apart, apart_sd, voronoi, matching, matching_sd, diameter
    indices = diffusion.separation(*rows, prototypes, active)
    arrays = {"values": np.array([*indices, *topology, whole.nodes - graph.nodes])}
    if task.keeps_example and graph.positions is not None and graph.nodes <= MOST_DRAWN_NODES:
        tied = (distances == distances.min(axis=0)).sum(axis=0) > 1
        example = {
            "positions": graph.positions,
            "edges": np.column_stack(graph.edge_list()[:2]),
            "prototypes": prototypes,
            "occupancy": omega,
            "activation": active,
            "cells": np.where(tied, -1, distances.argmin(axis=0)),
        }
        arrays |= {EXAMPLE + name: values for name, values in example.items()}
    return arrays
