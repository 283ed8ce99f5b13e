"""The generators study's spec, and what a task of it costs."""

from typing import Literal

from fncore.basics.keys import Section, key
from fncore.graphs.models import NetworkModel
from fncore.measures.paths import Unreachable
from fncore.studies.interface.task import Cost, Settings

# Seconds on one core: for a task, and then for each node and arc.
START = 5e-4
GENERATING = 2e-7
SEARCHING = 2e-8  # from 64 nodes at once
TRIANGLES = 2e-9  # for each neighbour


class Statistics(Section):
    """How each graph is measured."""

    unreachable: Unreachable = key(
        "zero", "In path length, a pair with no path is left out, counts as N, or counts as 0."
    )
    path_sources: int | Literal["all"] = key(
        "all",
        "Nodes to search from. Fewer than all estimates path length, for very large graphs.",
        unit="nodes",
        at_least=1,
    )

    def sources_in(self, nodes: int) -> int:
        return nodes if self.path_sources == "all" else min(self.path_sources, nodes)


class GeneratorSettings(Settings):
    default_model = "erdos-renyi"

    network: NetworkModel
    statistics: Statistics


def cost(settings: GeneratorSettings) -> Cost:
    nodes, arcs = settings.network.expected_size()
    searches = settings.statistics.sources_in(nodes) / 64
    seconds = START + (nodes + arcs) * (
        GENERATING + SEARCHING * searches + TRIANGLES * arcs / nodes
    )
    memory = 150 * nodes + (settings.network.bytes_per_arc + 15) * arcs
    return Cost(seconds, memory, 200 + 16 * min(nodes, 10 * (arcs + 1) ** 0.5))


def miniature(settings: GeneratorSettings) -> GeneratorSettings:
    return settings.model_copy(update={"network": settings.network.miniature()})
