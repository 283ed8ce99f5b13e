"""The sets of measures: the 32 of Antiqueira and Zhao 2014, which ignore weights, and others."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from fncore.basics.arrays import Array
from fncore.graphs.graph import Graph
from fncore.measures.concentric import concentric_measures
from fncore.measures.degrees import degree_measures
from fncore.measures.paths import Unreachable, path_measures
from fncore.measures.standard import STANDARD, StandardMeasures
from fncore.measures.vitality import closeness_vitality

_DIRECTIONS = ("in", "out")
LOCAL_MEASURES = (
    "clustering",
    *(f"max_{direction}_degree" for direction in _DIRECTIONS),
    *(f"assortativity_{tail}_{head}" for tail in _DIRECTIONS for head in _DIRECTIONS),
)
MEASURES = (
    *LOCAL_MEASURES,
    "path_length",
    "efficiency",
    "node_betweenness",
    "edge_betweenness",
    "closeness_vitality",
    *(f"concentric_nodes_{level}" for level in (2, 3, 4)),
    *(f"concentric_{direction}_degree_{level}" for direction in _DIRECTIONS for level in (2, 3, 4)),
    *(
        f"neighbor_{direction}_degree_{level}"
        for direction in _DIRECTIONS
        for level in (1, 2, 3, 4)
    ),
    *(f"concentric_clustering_{level}" for level in (2, 3, 4)),
)
MeasureSet = Literal["paper", "standard", "all"]
SETS: dict[MeasureSet, tuple[str, ...]] = {
    "paper": MEASURES,
    "standard": STANDARD,
    "all": (*MEASURES, *STANDARD),
}
_UNDEFINED_IF = {
    "transitivity": "no node has two neighbours",
    "rich_club": "shuffled graphs have no link among the best-connected nodes",
    "small_world_sigma": "shuffled graphs have no triangle",
    "small_world_omega": "a lattice with so few edges has no triangle",
}


def all_measures(graph: Graph, unreachable: Unreachable) -> dict[str, float]:
    """Return the 32 measures of Antiqueira and Zhao 2014 by name, then `unreachable_pairs`.

    `unreachable` says how the path length treats a pair with no path; see `path_measures`.
    """
    values = {
        **degree_measures(graph),
        **path_measures(graph, unreachable),
        **concentric_measures(graph),
        "closeness_vitality": closeness_vitality(graph),
    }
    return {name: values[name] for name in (*MEASURES, "unreachable_pairs")}


def measure_vector(
    graph: Graph,
    unreachable: Unreachable,
    measure_set: MeasureSet = "paper",
    tree: Mapping[str, float] | None = None,
) -> Array:
    """Return a graph's measures as an array, in the order of `SETS[measure_set]`.

    `tree` gives the spanning tree's measures, where they are to be those of another graph.
    """
    values = {} if measure_set == "standard" else all_measures(graph, unreachable)
    if measure_set != "paper":
        values |= StandardMeasures(graph).graph_measures(tree)
    return np.array([values[name] for name in SETS[measure_set]])


def why_undefined(measure: str) -> str:
    """Return the one reason for which `measure` can be undefined on a graph, as a clause."""
    if measure.startswith("assortativity"):
        return "degrees do not vary across edges"
    return _UNDEFINED_IF.get(measure, "the graph has no edges")
