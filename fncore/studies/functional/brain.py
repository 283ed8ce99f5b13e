"""One realization's neurons: wired, placed in the head, and lesioned."""

import dataclasses
from dataclasses import dataclass

from fncore.dynamics.circuit import Circuit, draw_inputs, draw_weights
from fncore.dynamics.lesions import subcircuit, survivors
from fncore.graphs.graph import Graph
from fncore.graphs.hemisphere import place_in_hemisphere
from fncore.graphs.subgraphs import induced
from fncore.heads.dipoles import Dipoles, dipoles_at
from fncore.pipeline.forward.head import brain_radius_mm
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.interface.task import Task


@dataclass(frozen=True)
class Brain:
    circuit: Circuit
    dipoles: Dipoles
    intact_nodes: int
    # The same neurons, wired by another draw from the model. Only recovery asks for it.
    fresh_wiring: Graph | None


def build_brain(task: Task[FunctionalSettings]) -> Brain:
    keys = task.settings
    graph, fresh = task.generate(keys.network), None
    if keys.controls.recovery:
        fresh = keys.network.rewired(graph, task.stream("fresh wiring"))
    if not keys.network.lies_in_head:
        by_index = keys.neurons.placement == "by-index"
        positions = place_in_hemisphere(graph, by_index, task.stream("placement"))
        graph = dataclasses.replace(graph, positions=positions)
    weights = draw_weights(graph, keys.synapses, task.stream("weights"))
    inputs = draw_inputs(graph.nodes, keys.drive, keys.simulation, task.stream("drive"))
    sections = keys.neurons, keys.synapses, keys.simulation, keys.plasticity
    circuit = Circuit(graph, weights, inputs, *sections, brain_radius_mm(keys))
    assert graph.positions is not None
    dipoles = dipoles_at(graph.positions, keys.head.orientation, task.stream("dipoles"))
    if not keys.lesion.fraction:
        return Brain(circuit, dipoles, graph.nodes, fresh)
    left = survivors(graph, keys.lesion, task.stream("lesion"))
    fresh = None if fresh is None else induced(fresh, left)
    return Brain(subcircuit(circuit, left), dipoles.among(left), graph.nodes, fresh)
