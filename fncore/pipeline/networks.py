"""The pipeline's last two steps: threshold a connectivity matrix, and measure the graph."""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array, ratio
from fncore.basics.labelled import Labelled
from fncore.graphs.graph import Graph, from_edges
from fncore.measures.catalog import measure_vector
from fncore.measures.clustering import signed_clustering
from fncore.measures.standard import StandardMeasures
from fncore.pipeline.settings import Density, Graphs, Pipeline
from fncore.signals.estimators import as_strengths
from fncore.signals.thresholds import KeptPairs, pair_ends, pair_values, significant, strongest

NO_PAIRS = KeptPairs(np.empty(0, int))


@dataclass(frozen=True, eq=False)
class ConnectivityMatrix:
    """One estimator's values between all nodes, before any threshold."""

    values: Array  # (nodes, nodes), with the estimator's signs. Rows are senders.
    directed: bool

    @functools.cached_property
    def strengths(self) -> Array:
        """The (nodes, nodes) values as strengths of 0 or more."""
        return as_strengths(self.values, self.directed)

    @functools.cached_property
    def pair_strengths(self) -> Array:
        """The strength of each pair of nodes, in the order of `pair_values`."""
        return pair_values(self.strengths, self.directed)

    @functools.cached_property
    def is_defined(self) -> bool:
        """Whether every pair has a value. None has if a channel is flat."""
        return not np.isnan(self.pair_strengths).any()

    @property
    def mean_strength(self) -> float:
        """The mean over all pairs, which is also called global connectivity."""
        return float(self.pair_strengths.mean())

    def graph(self, pairs: Array, weighted: bool) -> Graph:
        """Link the `pairs`. Weights keep the estimator's signs, and a weight of 0 is no link."""
        if weighted:
            pairs = pairs[self.pair_strengths[pairs] > 0]
        nodes = len(self.values)
        tails, heads = (ends[pairs] for ends in pair_ends(nodes, self.directed))
        weights = self.values[tails, heads] if weighted else None
        return from_edges(nodes, tails, heads, directed=self.directed, weights=weights)

    @functools.cached_property
    def whole_graph(self) -> Graph:
        """The weighted graph of all pairs."""
        return self.graph(np.arange(len(self.pair_strengths)), weighted=True)

    @functools.cached_property
    def spanning_tree_measures(self) -> dict[str, float]:
        """The shape of the maximum spanning tree (MST) of all pairs, which needs no threshold."""
        return StandardMeasures(unsigned(self.whole_graph)).spanning_tree_measures()


@dataclass(frozen=True, eq=False)
class Network:
    """A functional network: the pairs of a connectivity matrix that passed the threshold."""

    matrix: ConnectivityMatrix
    kept: KeptPairs
    settings: Graphs

    @functools.cached_property
    def graph(self) -> Graph:
        """The kept links, with their signed weights if the pipeline is weighted."""
        return self.matrix.graph(self.kept.indices, self.settings.weighted)

    @functools.cached_property
    def measures(self) -> Array:
        """The graph measures, in the order of `measure_names`. All are NaN if the matrix is."""
        if not self.matrix.is_defined:
            return np.full(len(self.settings.measure_names), np.nan)
        uses_all_pairs = self.settings.weighted and self.settings.measures != "paper"
        tree = self.matrix.spanning_tree_measures if uses_all_pairs else None
        return np.array(list(measure_graph(self.graph, self.settings, tree).values()))

    @property
    def outcomes(self) -> Array:
        """The matrix's mean strength and then the measures, as in `Pipeline.outcomes`."""
        return np.array([self.matrix.mean_strength, *self.measures])

    @property
    def density(self) -> float:
        """The share of pairs that are linked; NaN if the matrix is undefined."""
        return self.graph.density if self.matrix.is_defined else np.nan

    @property
    def weakest_link(self) -> float:
        """The strength at which the threshold fell; NaN if there is no link."""
        strengths = self.matrix.strengths[self.graph.tails, self.graph.heads]
        return float(strengths.min()) if len(strengths) else np.nan

    @property
    def isolated_nodes(self) -> float:
        """How many nodes have no link; NaN if the matrix is undefined."""
        degrees = self.graph.in_degrees + self.graph.out_degrees
        return float(np.sum(degrees == 0)) if self.matrix.is_defined else np.nan

    @property
    def is_linked(self) -> Array:
        """The (nodes, nodes) adjacency matrix, as booleans."""
        return self.graph.to_matrix() != 0

    def overlap_with(self, other: "Network") -> float:
        """Return the share of this network's links that the other has too."""
        return float(ratio(np.sum(self.is_linked & other.is_linked), self.graph.arcs))

    def shuffled(self, rng: np.random.Generator) -> "Network":
        """Return a random network with as many links, and with the same weights if it has any."""
        nodes, directed = self.graph.nodes, self.matrix.directed
        source = self.matrix.whole_graph if self.settings.weighted else self.graph
        tails, heads = pair_ends(nodes, directed)
        pairs = rng.choice(len(tails), source.edges, replace=False)
        weights = source.edge_list()[2]
        moved = from_edges(nodes, tails[pairs], heads[pairs], directed=directed, weights=weights)
        matrix = ConnectivityMatrix(moved.to_matrix(), directed)
        return Network(matrix, strongest(matrix.pair_strengths, self.graph.density), self.settings)


def threshold_matrix(
    matrix: ConnectivityMatrix,
    pipeline: Pipeline,
    true_density: float = np.nan,
    surrogates: Array | None = None,
) -> dict[Density, Network]:
    """Cut a matrix to one network for each of the pipeline's densities, by its threshold rule.

    The matched-density rule needs the `true_density`, and the significance rule needs the
    (surrogates, pairs) strengths of signals without coupling.
    """
    threshold, strengths = pipeline.threshold, matrix.pair_strengths

    def keep(density: Density) -> KeptPairs:
        if not matrix.is_defined:  # Any graph would be an invention of the rule for ties.
            return NO_PAIRS
        if threshold.rule == "absolute":
            return KeptPairs(np.flatnonzero(strengths > threshold.value))
        if threshold.rule == "significance":
            assert surrogates is not None
            return significant(strengths, surrogates, threshold.false_discovery_rate)
        return strongest(strengths, true_density if isinstance(density, str) else density)

    return {
        density: Network(matrix, keep(density), pipeline.graphs) for density in pipeline.densities
    }


def outcomes_by_density(networks: Mapping[Density, Network]) -> Array:
    """Return the (densities, outcomes) of one matrix's networks."""
    return np.array([network.outcomes for network in networks.values()])


def measure_graph(
    graph: Graph, settings: Graphs, tree: Mapping[str, float] | None = None
) -> dict[str, float]:
    """Return the chosen measures of any graph, by name, with weights if the settings use them.

    Signed clustering sees the weights' signs, and every other measure their sizes. `tree` gives the
    spanning tree's measures, where they are to be those of the whole matrix.
    """
    if not settings.weighted:
        graph = dataclasses.replace(graph, weights=None)
    values = measure_vector(unsigned(graph), settings.unreachable, settings.measures, tree)
    measures = dict(zip(settings.measure_names, values.tolist(), strict=True))
    has_negative_weights = graph.weights is not None and (graph.weights < 0).any()
    if "signed_clustering" in measures and has_negative_weights and not graph.directed:
        measures["signed_clustering"] = float(signed_clustering(graph).mean())
    return measures


def mean_over_densities(measures: Labelled) -> Labelled:
    """Average a group's measures, whose first axis is the people, over the `density` axis.

    Only the densities at which everyone has a value count, so that all means are comparable. If
    there is no such density, those count at which most people have one.
    """
    axis = list(measures.axes).index("density")
    people_with_value = np.sum(~np.isnan(measures.values), axis=0, keepdims=True)
    is_used = people_with_value == people_with_value.max(axis=axis, keepdims=True)
    means = np.where(is_used, measures.values, 0).sum(axis=axis) / is_used.sum(axis=axis)
    return Labelled(
        means, {name: axis for name, axis in measures.axes.items() if name != "density"}
    )


def unsigned(graph: Graph) -> Graph:
    """Return the graph with the absolute values of its weights, if it has any."""
    if graph.weights is None:
        return graph
    return dataclasses.replace(graph, weights=np.abs(graph.weights))
