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
    graph: Graph  # the arcs that are active, with positions in the unit hemisphere
    wiring: Wiring
    dipoles: Dipoles


def build_brain(task: BrainTask) -> Brain:
    keys, graph = task.settings, task.generate(task.settings.network)
    positions = _positions(task, graph)
    graph = dataclasses.replace(graph, positions=positions)
    if keys.brains.rewired:
        graph = _rewired(graph, keys.brains.rewired, task.stream("rewiring"))
    if keys.dynamics.model == "pairs":
        rng = task.stream("pairs")
        graph = _separate_arcs(graph, keys.dynamics.pairs, rng)
        shortest, longest = keys.dynamics.pair_lag_ms
        delays_ms = rng.uniform(shortest, longest, graph.arcs)
    else:
        delays_ms = arc_lengths_mm(graph, brain_radius_mm(keys)) / keys.dynamics.speed_m_per_s
    dipoles = dipoles_at(positions, keys.head.orientation, task.stream("dipoles"))
    return Brain(graph, wiring_of(graph, delays_ms / 1000), dipoles)


def _positions(task: BrainTask, graph: Graph) -> Array:
    """The network's own, fitted into the head; or else spread evenly over the brain's surface."""
    keys, rng = task.settings, task.stream("placement")
    if graph.positions is None:
        surface = rng.permutation(fibonacci_dome(graph.nodes))
        if keys.brains.placement == "by-index":
            sort_into_tree(surface)
        return surface
    if keys.network.lies_in_head:
        return graph.positions
    return place_in_hemisphere(graph, False, rng) / OUTERMOST


def _rewired(graph: Graph, most: float, rng: np.random.Generator) -> Graph:
    """Each edge that moves keeps its tail and its weight, and ends where none did."""
    tails, heads, weights = graph.edge_list()
    is_free = (graph.to_matrix() == 0) & ~np.eye(graph.nodes, dtype=bool)
    for edge in rng.permutation(graph.edges)[: round(rng.uniform(0, most) * graph.edges)]:
        if (free := np.flatnonzero(is_free[tails[edge]])).size:
            head = heads[edge] = rng.choice(free)
            is_free[tails[edge], head] = False
            is_free[head, tails[edge]] &= graph.directed
    kept = node_data(graph)
    return from_edges(graph.nodes, tails, heads, directed=graph.directed, weights=weights, **kept)


def _separate_arcs(graph: Graph, wanted: int, rng: np.random.Generator) -> Graph:
    ends: list[int] = []
    for arc in rng.permutation(np.column_stack([graph.tails, graph.heads])).tolist():
        if len(ends) < 2 * wanted and not set(arc) & set(ends):
            ends += arc
    if len(ends) < 2 * wanted:
        raise InputError(
            f"dynamics.pairs is {wanted}, and only {len(ends) // 2} arcs were found that share no "
            "region. Lower it, or make the network denser."
        )
    return from_edges(graph.nodes, ends[::2], ends[1::2], directed=True, **node_data(graph))
