"""The subsampling study's spec, and what a task of it costs."""

from collections.abc import Mapping
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.graphs.models import NetworkModel
from fncore.graphs.nulls import Nulls
from fncore.graphs.windows import Sampling
from fncore.measures.weighted_paths import require_positive_weights
from fncore.readers.network_file import NetworkFile
from fncore.studies.interface.task import Cost, Settings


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
    return [*notes, *(["This study ignores direction, taking (W + W') / 2."] if directed else [])]


def cost(settings: SubsamplingSettings) -> Cost:
    nodes, arcs = settings.network.expected_size()
    sampling, nulls = settings.sampling, settings.nulls
    windows = sampling.windows_in(nodes)

    def seconds(fraction: float) -> float:
        n, own = nodes * fraction, arcs * fraction**1.5
        measuring = own * (1e-7 + 3e-10 * n + 1e-9 * own / n)
        swapping = own * nulls.swaps_per_edge * (3e-8 + 4e-9 * own / n)
        draw = 2 * measuring + swapping * (nulls.family == "degree-keeping")
        return 1e-3 + measuring + nulls.draws * draw + 1e-5 * own * settings.measures.modularity

    fractions = [min(1, size) for size in settings.sizes]
    memory = 200 * arcs + nodes**2 / 8 * (nulls.family == "degree-keeping")
    memory += 500 * arcs * settings.measures.modularity
    total = seconds(1) + windows * sum(map(seconds, fractions))
    return Cost(total, memory, 100 * (windows * len(fractions) + 1))


def miniature(settings: SubsamplingSettings) -> SubsamplingSettings:
    return SubsamplingSettings(
        network=settings.network.miniature(),
        sampling=Sampling(fractions=(0.5,), windows=1),
        nulls=Nulls(family=settings.nulls.family, swaps_per_edge=1),
        measures=Measures(),
    )
