"""The generators study's spec, and what a task of it costs."""

from typing import Literal

from fncore.basics.keys import Section, key
from fncore.graphs.models import NetworkModel
from fncore.measures.paths import Unreachable
from fncore.studies.interface.task import Cost, Settings

# Times are on one core. All but the first are for each node and each arc.
SECONDS_PER_TASK = 5e-4
GENERATION_SECONDS = 2e-7
SEARCH_SECONDS = 2e-8  # from 64 nodes at once
TRIANGLE_SECONDS = 2e-9  # for each neighbour


class Statistics(Section):
    """How each graph is measured."""

    unreachable: Unreachable = key(
        "zero",
        "How path length counts a pair of nodes that no path joins: it is left out, counts as the "
        "number of nodes, or counts as 0.",
    )
    path_sources: int | Literal["all"] = key(
        "all",
        "How many nodes to measure shortest paths from. A random sample of them gives a faster "
        "estimate of path length in very large graphs.",
        unit="nodes",
        at_least=1,
    )

    def sources_in(self, nodes: int) -> int:
        """Return how many nodes to measure shortest paths from, in a graph of this size."""
        return nodes if self.path_sources == "all" else min(self.path_sources, nodes)


class GeneratorSettings(Settings):
    """Everything that one task of the generators study depends on."""

    default_model = "erdos-renyi"

    network: NetworkModel
    statistics: Statistics


def cost(settings: GeneratorSettings) -> Cost:
    """Forecast the time, peak memory and result size of one task."""
    nodes, arcs = settings.network.expected_size()
    searches = settings.statistics.sources_in(nodes) / 64
    seconds = SECONDS_PER_TASK + (nodes + arcs) * (
        GENERATION_SECONDS + SEARCH_SECONDS * searches + TRIANGLE_SECONDS * arcs / nodes
    )
    memory = 150 * nodes + (settings.network.bytes_per_arc + 15) * arcs
    return Cost(seconds, memory, 200 + 16 * min(nodes, 10 * (arcs + 1) ** 0.5))


def miniature(settings: GeneratorSettings) -> GeneratorSettings:
    """Return settings for an instant task that compiles the same kernels as a real one."""
    return settings.model_copy(update={"network": settings.network.miniature()})
