"""Instant pieces of a pipeline's work, on noise. Each compiles kernels that the others do not."""

import numpy as np
from numpy.typing import DTypeLike

from fncore.basics.signals import Signals
from fncore.graphs.graph import Graph
from fncore.measures.catalog import all_measures
from fncore.measures.paths import MIN_WIDE_NODES
from fncore.measures.standard import StandardMeasures
from fncore.pipeline.networks import ConnectivityMatrix, unsigned
from fncore.pipeline.settings import Pipeline
from fncore.signals.connectivity import BUILT_IN, Connectivity
from fncore.signals.estimators import signed_estimates
from fncore.signals.thresholds import pair_ends, strongest
from fncore.stats.edges import network_based_statistic
from fncore.stats.permutation import Shuffles, independent


def estimators(pipeline: Pipeline, precision: DTypeLike = float) -> None:
    """Estimate the connectivity of a little noise of this precision. No plugin is called."""
    names = tuple(name for name in pipeline.connectivity.estimators if name in BUILT_IN)
    if names:
        noise = np.random.default_rng(0).standard_normal((4, 2000)).astype(precision)
        signed_estimates(Signals(noise, "abcd", 100.0), Connectivity(estimators=names, order=2))


def paper_measures(pipeline: Pipeline, nodes: int) -> None:
    """Take the main paper's measures, if the pipeline does, as for a graph of so many nodes."""
    if pipeline.graphs.measures != "standard":
        all_measures(_random_graph(pipeline, nodes), "skip")


def standard_measures(pipeline: Pipeline, nodes: int) -> None:
    """Take the standard measures that need no null models, if the pipeline does."""
    if pipeline.graphs.measures != "paper":
        StandardMeasures(_random_graph(pipeline, nodes)).unnormalized_measures()


def null_models(pipeline: Pipeline, nodes: int) -> None:
    """Take the standard measures that need null models, if the pipeline does."""
    if pipeline.graphs.measures != "paper":
        StandardMeasures(_random_graph(pipeline, nodes)).normalized_measures()


def changed_links() -> None:
    """Find the sets of links that differ between two small groups."""
    rng, design = np.random.default_rng(0), independent(np.arange(6) < 3, np.empty((6, 0)))
    ends = pair_ends(4, False)
    network_based_statistic(rng.standard_normal((6, 6)), ends, design, 1.0, Shuffles(6, 10, rng))


def _random_graph(pipeline: Pipeline, nodes: int) -> Graph:
    """Return a small graph whose paths are searched by the same kernels as one of `nodes`."""
    size = MIN_WIDE_NODES if nodes >= MIN_WIDE_NODES else 12
    values = np.corrcoef(np.random.default_rng(0).standard_normal((size, 30)))
    matrix = ConnectivityMatrix(values, directed=False)
    kept = strongest(matrix.pair_strengths, 0.3)
    return unsigned(matrix.graph(kept.indices, pipeline.graphs.weighted))
