"""Structural twins: model networks of a functional network's size and density, measured alike."""

import functools
from collections.abc import Callable

import numpy as np

from fncore.basics.arrays import Array, Arrays, stack_named
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.subgraphs import undirected
from fncore.measures.standard import TREE_MEASURES, StandardMeasures
from fncore.pipeline.apply import Stage
from fncore.pipeline.networks import Network, measure_graph, unsigned

# The measures that a weighted twin cannot vouch for, each with the reason.
NO_WEIGHTED_TWIN = {
    "strength": "the twin is given these very weights, so the two would agree by construction",
    **dict.fromkeys(
        TREE_MEASURES, "the tree needs a weight for every pair, which no structural network has"
    ),
}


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
        """Return one network's measures and its twin's, with their densities and threshold."""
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
    The standard measures ignore direction, which makes a directed twin denser, so it is thinned at
    random to the network's density. The measures in `NO_WEIGHTED_TWIN` are NaN.
    """
    settings, (tails, heads, _) = network.settings, undirected(twin).edge_list()
    weights = undirected(unsigned(network.graph)).edge_list()[2]
    assert weights is not None
    kept = rng.permutation(len(tails))[: len(weights)]
    dealt = rng.permutation(weights)[: len(kept)]
    weighted = from_edges(twin.nodes, tails[kept], heads[kept], directed=False, weights=dealt)
    measures = measure_graph(twin, settings)
    if settings.measures != "paper":
        measures |= StandardMeasures(weighted).graph_measures()
        measures |= dict.fromkeys(NO_WEIGHTED_TWIN, np.nan)
    return np.array(list(measures.values()))
