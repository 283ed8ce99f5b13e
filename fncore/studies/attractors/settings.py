"""The attractors study's spec, and what a task of it costs. Defaults are the paper's."""

from collections.abc import Mapping
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.graphs.graph import Graph
from fncore.graphs.models import NetworkModel
from fncore.graphs.subgraphs import largest_component
from fncore.measures.prototypes import Ties
from fncore.readers.networks.file import NetworkFile
from fncore.studies.interface.task import Cost, Settings

PAPER_NODES, PAPER_DEGREE, PAPER_COMPONENT = 100, 6, 0.9
# Times are on one core. All but the first are for each arc.
SECONDS_PER_TASK = 1.5e-4
WALK_SECONDS = 2e-7
DIAMETER_SECONDS = 3e-10  # for the search from each node
PROTOTYPE_SECONDS = 1e-8  # for the search from each prototype


class Attractors(Section):
    """Prototype nodes, their basins, and the walk that activates them."""

    prototypes: int = key(
        3,
        "The number of prototypes, M: random nodes that each stand for one stored memory.",
        unit="nodes",
        at_least=1,
    )
    diffusion_diameters: int = key(
        3,
        "How long activity diffuses from the prototypes to form their basins, in multiples of the "
        "network's diameter.",
        unit="diameters",
        at_least=1,
        at_most=10**4,
    )
    walk_diameters: int = key(
        3,
        "How long the random walk climbs towards the prototypes, in multiples of the network's "
        "diameter.",
        unit="diameters",
        at_least=1,
        at_most=10**4,
    )
    downhill: float = key(
        0.1,
        "The weight of a step downhill, out of a basin, as a share of the same step uphill.",
        unit="ratio",
        above=0,
        at_most=1,
    )
    level: float = key(
        0.001,
        "The weight of a step between two equally high nodes, as a share of the largest weight.",
        unit="ratio",
        above=0,
        at_most=1,
    )
    voronoi_ties: Ties = key(
        "none",
        "Which Voronoi cell gets a node that is equally near several prototypes: the first one's, "
        "all of them in equal shares, or none.",
    )


class AttractorSettings(Settings):
    """Everything that one task of the attractors study depends on."""

    default_model = "erdos-renyi"

    network: NetworkModel
    attractors: Attractors

    @classmethod
    def network_defaults(
        cls, model: type[NetworkModel], specified: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Return the paper's size, mean degree and smallest component, for keys left out."""
        return model.sized_around(specified, PAPER_NODES, lambda nodes: PAPER_DEGREE) | {
            "least_component": PAPER_COMPONENT
        }


def require_enough_nodes(settings: AttractorSettings, nodes: int, what: str) -> None:
    """Raise `InputError` if `nodes` is too few for the prototypes. `what` names the graph."""
    if nodes < max(2, settings.attractors.prototypes):
        raise InputError(
            f"The {what} has {nodes} nodes, too few for attractors.prototypes = "
            f"{settings.attractors.prototypes}. Use fewer, or a larger or denser network."
        )


def connected_part(settings: AttractorSettings, graph: Graph) -> Graph:
    """Return the graph's largest component, which must have enough nodes for the prototypes."""
    part = largest_component(graph)
    require_enough_nodes(settings, part.nodes, "largest component")
    return part


def check(settings: AttractorSettings) -> list[str]:
    """Refuse a network that is too small for the prototypes, and return notes for the user."""
    network, notes = settings.network, settings.network.check()
    nodes, _ = network.expected_size()
    require_enough_nodes(settings, nodes, "network")
    if isinstance(network, NetworkFile):
        connected_part(settings, network.graph)
        if network.graph.directed or network.graph.weights is not None:
            return [*notes, "This study ignores direction and weights."]
    return notes


def cost(settings: AttractorSettings) -> Cost:
    """Forecast the time, peak memory and result size of one task."""
    nodes, arcs = settings.network.expected_size()
    prototypes = settings.attractors.prototypes
    seconds_per_arc = WALK_SECONDS + DIAMETER_SECONDS * nodes + PROTOTYPE_SECONDS * prototypes
    seconds = SECONDS_PER_TASK + arcs * seconds_per_arc
    memory = (settings.network.bytes_per_arc + 30) * arcs
    memory += nodes * (200 + 4 * prototypes) + 16 * prototypes**2
    return Cost(seconds, memory, 120)


def miniature(settings: AttractorSettings) -> AttractorSettings:
    """Return settings for an instant task that compiles the same kernels as a real one."""
    return AttractorSettings(network=settings.network.miniature(), attractors=Attractors())
