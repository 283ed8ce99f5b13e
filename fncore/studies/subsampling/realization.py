"""One network, measured whole and through every window."""

from collections.abc import Iterator

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.graphs.graph import Graph
from fncore.graphs.subgraphs import components, induced, undirected
from fncore.measures import communities, degrees, small_world
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.interface.terms import Terms
from fncore.studies.subsampling.settings import SubsamplingSettings

TERMS = Terms("subsampling")
WITH_NULLS = tuple(
    quantity if graph == "real" else f"{graph}_{quantity}"
    for quantity in small_world.QUANTITIES
    for graph in small_world.GRAPHS
)
STORED = ("nodes", "components", *WITH_NULLS, "degree", "pagerank", "modularity")
MIN_NODES = 4
MAX_DRAWN_NODES = 5000


def run(task: Task[SubsamplingSettings]) -> Arrays:
    """Generate one network, and measure it whole and through every window.

    The array `whole` is (STORED,) and `windows` is (windows, STORED). `size` holds the size that
    was asked of each window.
    """
    settings = task.settings
    graph = undirected(task.generate(settings.network))
    rows, sizes = [], []
    for size in settings.sizes:
        for window, members in enumerate(_windows(task, graph, size)):
            rng = task.stream("nulls", size=size, window=window)
            rows.append(_measure(induced(graph, members), settings, rng))
            sizes.append(size)
    arrays = {
        "whole": _measure(graph, settings, task.stream("nulls")),
        "windows": np.array(rows),
        "size": np.array(sizes),
    }
    if task.keeps_example and graph.positions is not None and graph.nodes <= MAX_DRAWN_NODES:
        drawn_size = sorted(settings.sizes)[len(settings.sizes) // 3]
        arrays[f"{EXAMPLE}positions"] = graph.positions
        arrays[f"{EXAMPLE}members"] = next(_windows(task, graph, drawn_size))
    return arrays


def _windows(task: Task[SubsamplingSettings], graph: Graph, size: float) -> Iterator[Array]:
    """Yield the node indices of each window of one size."""
    return task.settings.sampling.take(graph, size, task.stream("windows", size=size))


def _measure(graph: Graph, settings: SubsamplingSettings, rng: np.random.Generator) -> Array:
    """Return a graph's `STORED` values. Most are NaN if it is too small or empty to have nulls."""
    values = dict.fromkeys(STORED, np.nan)
    values |= {"nodes": graph.nodes, "components": len(np.unique(components(graph)))}
    if graph.nodes >= MIN_NODES and graph.arcs:
        compared = small_world.with_nulls(graph, settings.nulls, rng)
        values |= dict(zip(WITH_NULLS, compared.flat, strict=True))
        values["degree"] = degrees.total_weight(graph)
        values["pagerank"] = degrees.mean_pagerank(graph)
        if settings.measures.modularity:
            values["modularity"] = communities.networkx_modularity(graph, rng)
    return np.array(list(values.values()), float)
