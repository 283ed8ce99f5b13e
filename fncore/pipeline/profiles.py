"""A network's measures over a range of densities, so that no one threshold decides a finding."""

import dataclasses

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.keys import Section, key
from fncore.graphs.graph import Graph, from_edges
from fncore.measures.catalog import SETS, MeasureSet, measure_vector
from fncore.measures.clustering import signed_clustering
from fncore.measures.standard import StandardMeasures
from fncore.signals.estimators import as_strengths
from fncore.signals.thresholds import pair_ends, pair_values, strongest

MEAN_STRENGTH = "mean_strength"


class Profile(Section):
    """The graphs that are made of each person's connectivity, and their measures."""

    densities: tuple[float, ...] = key(
        (0.1, 0.15, 0.2, 0.25, 0.3),
        "Shares of the strongest pairs to keep, with their weights. Measures are their mean.",
        unit="fraction",
        above=0,
        at_most=1,
        sweepable=False,
    )
    measures: MeasureSet = key(
        "standard", "Those that brain papers report, the main paper's 32, or both.", sweepable=False
    )

    @property
    def names(self) -> tuple[str, ...]:
        return MEAN_STRENGTH, *SETS[self.measures]

    @property
    def middle_density(self) -> float:
        return sorted(self.densities)[len(self.densities) // 2]


def strongest_graph(values: Array, directed: bool, density: float) -> Graph:
    """From an estimator's own values, whose signs its weights keep. A strength of 0 is no link."""
    strengths = pair_values(as_strengths(values, directed), directed)
    kept = strongest(strengths, density)[0]
    kept = kept[strengths[kept] > 0]
    tails, heads = (ends[kept] for ends in pair_ends(len(values), directed))
    return from_edges(len(values), tails, heads, directed=directed, weights=values[tails, heads])


def profile(
    values: Array, directed: bool, keys: Profile, densities: tuple[float, ...] = ()
) -> Array:
    """(densities, names), at the keys' own densities by default. All NaN if any value is.

    Mean strength and the spanning tree come from the whole matrix, and so need no threshold.
    """
    densities = densities or keys.densities
    if np.isnan(values).any():
        return np.full((len(densities), len(keys.names)), np.nan)
    of_the_whole = {MEAN_STRENGTH: pair_values(as_strengths(values, directed), directed).mean()}
    if keys.measures != "paper":
        of_the_whole |= StandardMeasures(
            _unsigned(strongest_graph(values, directed, 1))
        ).of_the_tree()
    rows = []
    for density in densities:
        graph = strongest_graph(values, directed, density)
        own = measure_vector(_unsigned(graph), "skip", keys.measures)
        found = dict(zip(SETS[keys.measures], own, strict=True)) | of_the_whole
        if not directed:
            found["signed_clustering"] = signed_clustering(graph).mean()
        rows.append([found[name] for name in keys.names])
    return np.array(rows)


def over_densities(profiles: Array) -> Array:
    """From (people, ..., densities, names), the mean over the densities where all have a value.

    Where there is no such density, it is over those that most have.
    """
    having = np.sum(~np.isnan(profiles), axis=0)
    is_used = having == having.max(axis=-2, keepdims=True)
    return np.where(is_used, profiles, 0).sum(axis=-2) / is_used.sum(axis=-2)


def _unsigned(graph: Graph) -> Graph:
    assert graph.weights is not None
    return dataclasses.replace(graph, weights=np.abs(graph.weights))
