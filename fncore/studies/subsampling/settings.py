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

# Times are on one core. All but the first are for each arc of a window.
SECONDS_PER_WINDOW = 1e-3
READ_SECONDS = 1e-7
SEARCH_SECONDS, WEIGHTED_SEARCH_SECONDS = 1e-11, 5e-9  # from each node
TRIANGLE_SECONDS = 1e-9  # for each neighbour
SWAP_SECONDS = 3e-8
SWAP_CHECK_SECONDS = 4e-9  # for each neighbour
LOUVAIN_SECONDS = 1e-5


class Measures(Section):
    """Measures that are slow enough to be optional."""

    modularity: bool = key(
        False,
        "Find each window's communities by the Louvain method, to measure modularity Q and Q*. "
        "This is slow.",
    )


class SubsamplingSettings(Settings):
    """Everything that one task of the subsampling study depends on."""

    default_model = "watts-strogatz"

    network: NetworkModel
    sampling: Sampling
    nulls: Nulls
    measures: Measures

    @classmethod
    def network_defaults(
        cls, model: type[NetworkModel], specified: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Return 500 nodes and a mean degree of up to 30, for keys that the spec leaves out."""
        return model.sized_around(specified, 500, lambda nodes: min(30, nodes / 4))

    @property
    def sizes(self) -> tuple[float, ...]:
        """The window sizes to cut: shares of the nodes, or half-widths of boxes."""
        return self.sampling.sizes(self.network.has_coordinates)


def check(settings: SubsamplingSettings) -> list[str]:
    """Refuse a network that cannot be sampled or measured, and return notes for the user."""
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
    """Forecast the time, peak memory and result size of one task."""
    nodes, arcs = settings.network.expected_size()
    nulls, windows = settings.nulls, settings.sampling.windows_in(nodes)
    swaps = nulls.swaps_per_edge if nulls.family == "degree-keeping" else 0
    searching = WEIGHTED_SEARCH_SECONDS if settings.network.has_weights else SEARCH_SECONDS

    def seconds(fraction: float) -> float:
        window_nodes, window_arcs = nodes * fraction, arcs * fraction**1.5
        degree = window_arcs / window_nodes
        measuring = window_arcs * (
            READ_SECONDS + searching * window_nodes + TRIANGLE_SECONDS * degree
        )
        swapping = window_arcs * swaps * (SWAP_SECONDS + SWAP_CHECK_SECONDS * degree)
        modules = LOUVAIN_SECONDS * window_arcs if settings.measures.modularity else 0
        return SECONDS_PER_WINDOW + measuring + nulls.draws * (2 * measuring + swapping) + modules

    fractions = [min(1, size) for size in settings.sizes]
    memory = 200 * arcs
    if swaps:
        memory += nodes**2 / 8  # a bit for each pair
    if settings.measures.modularity:
        memory += 500 * arcs  # a NetworkX graph
    total = seconds(1) + windows * sum(map(seconds, fractions))
    return Cost(total, memory, 100 * (windows * len(fractions) + 1))


def miniature(settings: SubsamplingSettings) -> SubsamplingSettings:
    """Return settings for an instant task that compiles the same kernels as a real one."""
    return SubsamplingSettings(
        network=settings.network.miniature(),
        sampling=Sampling(fractions=(0.5,), windows=1),
        nulls=Nulls(family=settings.nulls.family, swaps_per_edge=1),
        measures=Measures(),
    )
