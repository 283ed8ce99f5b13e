"""The subsampling study's spec, and what a task of it costs."""

from collections.abc import Mapping
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.graphs.models import NetworkModel
from fncore.graphs.nulls import Nulls
from fncore.graphs.windows import Sampling
from fncore.measures.weighted_paths import require_positive_weights
from fncore.readers.networks.file import NetworkFile
from fncore.studies.interface.task import Cost, Settings

# Seconds on one core: for a window, and then for each of its arcs.
START = 1e-3
READING_AN_ARC = 1e-7
SEARCHING, SEARCHING_WITH_WEIGHTS = 1e-11, 5e-9  # from each node
TRIANGLES = 1e-9  # for each neighbour
SWAPPING = 3e-8
CHECKING_A_SWAP = 4e-9  # for each neighbour
FINDING_MODULES = 1e-5


class Measures(Section):
    """Measures that are slow enough to be optional."""

    modularity: bool = key(False, "Find modules in each window, for modularity and Q*.")


class SubsamplingSettings(Settings):
    default_model = "watts-strogatz"

    network: NetworkModel
    sampling: Sampling
    nulls: Nulls
    measures: Measures

    @classmethod
    def network_defaults(
        cls, model: type[NetworkModel], given: Mapping[str, Any]
    ) -> dict[str, Any]:
        return model.sized_around(given, 500, lambda nodes: min(30, nodes / 4))

    @property
    def sizes(self) -> tuple[float, ...]:
        return self.sampling.sizes(self.network.has_coordinates)


def check(settings: SubsamplingSettings) -> list[str]:
    network, notes = settings.network, settings.network.check()
    if settings.sampling.method == "box" and not network.has_coordinates:
        raise InputError(
            'sampling.method = "box" needs coordinates, and this network has none. Use "index", '
            '"random" or "electrodes", or give a file\'s in network.coordinates.'
        )
    directed = network.name == "spatial" or getattr(network, "directed", False)
    if isinstance(network, NetworkFile):
        require_positive_weights(network.graph)
        directed = network.graph.directed
    if directed:
        return [*notes, "This study ignores direction, taking (W + W') / 2."]
    return notes


def cost(settings: SubsamplingSettings) -> Cost:
    nodes, arcs = settings.network.expected_size()
    nulls, windows = settings.nulls, settings.sampling.windows_in(nodes)
    swaps = nulls.swaps_per_edge if nulls.family == "degree-keeping" else 0
    searching = SEARCHING_WITH_WEIGHTS if settings.network.has_weights else SEARCHING

    def seconds(fraction: float) -> float:
        own_nodes, own_arcs = nodes * fraction, arcs * fraction**1.5
        degree = own_arcs / own_nodes
        measuring = own_arcs * (READING_AN_ARC + searching * own_nodes + TRIANGLES * degree)
        swapping = own_arcs * swaps * (SWAPPING + CHECKING_A_SWAP * degree)
        modules = FINDING_MODULES * own_arcs if settings.measures.modularity else 0
        return START + measuring + nulls.draws * (2 * measuring + swapping) + modules

    fractions = [min(1, size) for size in settings.sizes]
    memory = 200 * arcs
    if swaps:
        memory += nodes**2 / 8  # a bit for each pair
    if settings.measures.modularity:
        memory += 500 * arcs  # a NetworkX graph
    total = seconds(1) + windows * sum(map(seconds, fractions))
    return Cost(total, memory, 100 * (windows * len(fractions) + 1))


def miniature(settings: SubsamplingSettings) -> SubsamplingSettings:
    return SubsamplingSettings(
        network=settings.network.miniature(),
        sampling=Sampling(fractions=(0.5,), windows=1),
        nulls=Nulls(family=settings.nulls.family, swaps_per_edge=1),
        measures=Measures(),
    )
