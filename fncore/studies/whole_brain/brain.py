"""One realization's true brain: its regions, their arcs and their dipoles."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.dynamics.regions.wiring import Wiring, wiring_of
from fncore.graphs.graph import Graph, from_edges
from fncore.graphs.hemisphere import OUTERMOST, fibonacci_dome, place_in_hemisphere, sort_into_tree
from fncore.graphs.lengths import arc_lengths_mm
from fncore.graphs.subgraphs import node_data
from fncore.heads.dipoles import Dipoles, dipoles_at
from fncore.pipeline.forward.head import brain_radius_mm
from fncore.studies.interface.task import Task
from fncore.studies.whole_brain.settings import WholeBrainSettings

BrainTask = Task[WholeBrainSettings]


@dataclass(frozen=True)
class Brain:
    """One realization's ground truth: its network of regions, their delays and their dipoles."""

    graph: Graph  # the arcs that are active, with positions in the unit hemisphere
    wiring: Wiring
    dipoles: Dipoles


def build_brain(task: BrainTask) -> Brain:
    """Draw a task's network, place it in the head, and give it delays and dipoles."""
    settings, graph = task.settings, task.generate(task.settings.network)
    positions = _positions(task, graph)
    graph = dataclasses.replace(graph, positions=positions)
    if settings.brains.rewired:
        graph = _rewired(graph, settings.brains.rewired, task.stream("rewiring"))
    if settings.dynamics.model == "pairs":
        rng = task.stream("pairs")
        graph = _disjoint_arcs(graph, settings.dynamics.pairs, rng)
        shortest, longest = settings.dynamics.pair_lag_ms
        delays_ms = rng.uniform(shortest, longest, graph.arcs)
    else:
        delays_ms = (
            arc_lengths_mm(graph, brain_radius_mm(settings)) / settings.dynamics.speed_m_per_s
        )
    dipoles = dipoles_at(positions, settings.head.orientation, task.stream("dipoles"))
    return Brain(graph, wiring_of(graph, delays_ms / 1000), dipoles)


def _positions(task: BrainTask, graph: Graph) -> Array:
    """Return the (regions, 3) positions in the unit hemisphere.

    They are the network's coordinates, fitted into the head. A network that has none is spread
    evenly over the brain's surface.
    """
    settings, rng = task.settings, task.stream("placement")
    if graph.positions is None:
        surface = rng.permutation(fibonacci_dome(graph.nodes))
        if settings.brains.placement == "by-index":
            sort_into_tree(surface)
        return surface
    if settings.network.lies_in_head:
        return graph.positions
    return place_in_hemisphere(graph, False, rng) / OUTERMOST


def _rewired(graph: Graph, max_share: float, rng: np.random.Generator) -> Graph:
    """Move a random share of the edges, drawn uniformly from 0 to `max_share`.

    An edge that moves keeps its tail and its weight, and gets a head that its tail had no edge to.
    """
    tails, heads, weights = graph.edge_list()
    is_free = (graph.to_matrix() == 0) & ~np.eye(graph.nodes, dtype=bool)
    for edge in rng.permutation(graph.edges)[: round(rng.uniform(0, max_share) * graph.edges)]:
        if (free := np.flatnonzero(is_free[tails[edge]])).size:
            head = heads[edge] = rng.choice(free)
            is_free[tails[edge], head] = False
            is_free[head, tails[edge]] &= graph.directed
    attributes = node_data(graph)
    return from_edges(
        graph.nodes, tails, heads, directed=graph.directed, weights=weights, **attributes
    )


def _disjoint_arcs(graph: Graph, pairs: int, rng: np.random.Generator) -> Graph:
    """Return a graph of `pairs` of the arcs, chosen at random so that no two share a region."""
    ends: list[int] = []
    for arc in rng.permutation(np.column_stack([graph.tails, graph.heads])).tolist():
        if len(ends) < 2 * pairs and not set(arc) & set(ends):
            ends += arc
    if len(ends) < 2 * pairs:
        raise InputError(
            f"dynamics.pairs is {pairs}, and only {len(ends) // 2} arcs were found that share no "
            "region. Lower it, or make the network denser."
        )
    return from_edges(graph.nodes, ends[::2], ends[1::2], directed=True, **node_data(graph))
