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
    """One realization's spiking circuit, with a current dipole for each neuron."""

    circuit: Circuit
    dipoles: Dipoles
    intact_nodes: int  # the number of neurons before any lesion
    # The same neurons, wired by another draw from the model. Only recovery asks for it.
    fresh_wiring: Graph | None


def build_brain(task: Task[FunctionalSettings]) -> Brain:
    """Draw a task's network, weights and drive, place its neurons, and apply any lesion."""
    return brain_with(task.generate(task.settings.network), task)


def brain_with(graph: Graph, task: Task[FunctionalSettings]) -> Brain:
    """Build a task's brain on this wiring."""
    settings, fresh_wiring = task.settings, None
    if settings.controls.recovery:
        fresh_wiring = settings.network.rewired(graph, task.stream("fresh wiring"))
    if not settings.network.lies_in_head:
        by_index = settings.neurons.placement == "by-index"
        positions = place_in_hemisphere(graph, by_index, task.stream("placement"))
        graph = dataclasses.replace(graph, positions=positions)
    weights = draw_weights(graph, settings.synapses, task.stream("weights"))
    inputs = draw_inputs(graph.nodes, settings.drive, settings.simulation, task.stream("drive"))
    sections = settings.neurons, settings.synapses, settings.simulation, settings.plasticity
    circuit = Circuit(graph, weights, inputs, *sections, brain_radius_mm(settings))
    assert graph.positions is not None
    dipoles = dipoles_at(graph.positions, settings.head.orientation, task.stream("dipoles"))
    if not settings.lesion.fraction:
        return Brain(circuit, dipoles, graph.nodes, fresh_wiring)
    surviving = survivors(graph, settings.lesion, task.stream("lesion"))
    fresh_wiring = None if fresh_wiring is None else induced(fresh_wiring, surviving)
    return Brain(
        subcircuit(circuit, surviving), dipoles.among(surviving), graph.nodes, fresh_wiring
    )
