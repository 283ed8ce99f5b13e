"""Structural twins: model networks of a functional network's size and density, measured alike."""

import functools
from collections.abc import Callable

import numpy as np

from fncore.basics.arrays import Array, Arrays, stack_named
from fncore.graphs.graph import Graph, from_edges
from fncore.measures.standard import TREE_MEASURES
from fncore.pipeline.apply import Stage
from fncore.pipeline.networks import Network, measure_graph


def beside_twins(
    stage: Stage, draw_twin: Callable[[float | None], Graph], rng: np.random.Generator
) -> Arrays:
    """Measure each functional network and its twin. Return the arrays that a task stores.

    Each is by estimator, and a mean over the densities; `functional` and `structural` are also by
    measure. `draw_twin` makes a graph of a density, which is None for an undefined network.
    Networks of one density share their twin. `rng` deals out weights, if the pipeline has them.
    """
    settings, twin_of = stage.pipeline.graphs, functools.cache(draw_twin)

    @functools.cache
    def binary_measures(density: float | None) -> Array:
        return np.array(list(measure_graph(twin_of(density), settings).values()))

    def arrays_of(network: Network) -> Arrays:
        is_defined = network.matrix.is_defined
        density = network.density if is_defined else None
        if settings.weighted and network.graph.edges:
            structural = _weighted_measures(twin_of(density), network, rng)
        else:
            structural = binary_measures(density)
        values = {
            "functional": network.measures,
            "structural": structural,
            "structural_density": twin_of(density).density,
            "threshold": network.weakest_link,
            "tied": network.kept.tied if is_defined else np.nan,
            "isolated_sensors": network.isolated_nodes,
            "functional_density": network.density,
        }
        return {name: np.array(value, float) for name, value in values.items()}

    by_estimator = []
    for networks in stage.networks.values():
        by_density = stack_named([arrays_of(network) for network in networks.values()])
        means = {name: values.mean(axis=0) for name, values in by_density.items()}
        by_estimator.append(means | {"tied": by_density["tied"].max()})
    return stack_named(by_estimator)


def _weighted_measures(twin: Graph, network: Network, rng: np.random.Generator) -> Array:
    """Measure a twin whose links have the network's own weights, in random order.

    A synapse and an estimator have no unit in common, so only the weights' places can be compared.
    The spanning tree needs a weight for every pair, so a twin has none.
    """
    weights = network.graph.edge_list()[2]
    assert weights is not None
    tails, heads, _ = twin.edge_list()
    if not network.graph.directed:  # Merging two arcs later would halve a one-way weight.
        twin = from_edges(twin.nodes, tails, heads, directed=False)
        tails, heads, _ = twin.edge_list()
    dealt = np.resize(rng.permutation(weights), len(tails))
    weighted = from_edges(twin.nodes, tails, heads, directed=twin.directed, weights=dealt)
    measures = measure_graph(weighted, network.settings)
    return np.array(
        [np.nan if name in TREE_MEASURES else value for name, value in measures.items()]
    )
