"""The functional study's spec, and what a task of it costs."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.keys import Section, key
from fncore.dynamics.circuit import block_steps
from fncore.dynamics.lesions import Lesion
from fncore.dynamics.settings import Drive, Neurons, Plasticity, Simulation, Synapses
from fncore.graphs.models import NetworkModel
from fncore.readers.layouts import read_layout
from fncore.signals.estimators import Connectivity
from fncore.signals.sensors import Sensors, fibonacci_dome
from fncore.signals.thresholds import Threshold
from fncore.studies.interface.task import Cost, Settings
from fncore.studies.shared.comparison import Comparison, working_bytes


class Controls(Section):
    """Checks on what a functional network means."""

    geometry: bool = key(
        False, "Repeat the analysis with each neuron shifted in time, which ends all coupling."
    )
    recovery: bool = key(False, "Score each estimator against the true synapses.")


class FunctionalSettings(Settings):
    network: NetworkModel
    neurons: Neurons
    synapses: Synapses
    plasticity: Plasticity
    drive: Drive
    lesion: Lesion
    simulation: Simulation
    sensors: Sensors
    connectivity: Connectivity
    threshold: Threshold
    controls: Controls
    comparison: Comparison

    @classmethod
    def network_defaults(
        cls, model: type[NetworkModel], given: Mapping[str, Any]
    ) -> dict[str, Any]:
        """The paper's middle density, which keeps any topology active, up to its mean degree."""
        return model.sized_around(given, 2000, lambda nodes: 0.086 * min(nodes, 2000))

    @property
    def rate_hz(self) -> float:
        return 1000 / self.simulation.step_ms

    @property
    def keeps_density(self) -> bool:
        """Whether functional networks are as dense as the model itself makes its graphs."""
        return self.threshold.rule == "matched-density" and not self.lesion.fraction

    def layouts(self) -> list[tuple[list[str], Array]]:
        """The names and places of each set of sensors."""
        if self.sensors.layout:
            return [read_layout(self.sensors.layout)]
        return [(list(map(str, range(n))), fibonacci_dome(n)) for n in self.sensors.counts]

    def counts(self) -> tuple[int, ...]:
        return (len(self.layouts()[0][0]),) if self.sensors.layout else self.sensors.counts

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        simulation, synapses = self.simulation, self.synapses
        if self.drive.rate_hz > self.rate_hz:
            raise ValueError(
                f"drive.rate_hz ({self.drive.rate_hz:g} Hz) must be at most one spike a step "
                f"({self.rate_hz:g} Hz): lower it, or lower simulation.step_ms."
            )
        for feature, wanted in (
            ('synapses.kind = "conductance"', synapses.kind == "conductance"),
            ('plasticity.rule = "stdp"', self.plasticity.rule == "stdp"),
        ):
            if wanted and simulation.engine == "native":
                raise ValueError(
                    f'The native engine lacks {feature}: set simulation.engine = "brian2".'
                )
        ordered = (
            synapses.inhibitory_reversal_mv
            < self.neurons.threshold_mv
            < synapses.excitatory_reversal_mv
        )
        if synapses.kind == "conductance" and not ordered:
            raise ValueError(
                "neurons.threshold_mv must lie between synapses.inhibitory_reversal_mv and "
                "synapses.excitatory_reversal_mv."
            )
        return self


def check(settings: FunctionalSettings) -> list[str]:
    notes, largest = settings.network.check(), max(settings.counts())
    samples = settings.simulation.recorded_steps
    settings.connectivity.require_enough(
        largest, samples, settings.rate_hz, "simulation.duration_ms"
    )
    if layout := settings.sensors.layout:
        notes = [*notes, f"{layout.name} gives {largest} sensors, in place of sensors.counts."]
    if not settings.network.random and largest > settings.network.expected_size()[0]:
        notes = [*notes, "With more sensors than nodes, structural twins repeat some nodes."]
    return notes


def cost(settings: FunctionalSettings) -> Cost:
    nodes, arcs = settings.network.expected_size()
    counts, simulation, controls = settings.counts(), settings.simulation, settings.controls
    steps, sensors, largest = simulation.steps, sum(counts), max(counts)
    networks = len(settings.connectivity.estimators) * (1 + controls.geometry)
    deliveries = arcs * simulation.duration_ms * 0.017  # at the paper's 17 Hz
    seconds = 0.01 + 4e-8 * arcs + 1.2e-9 * deliveries
    seconds += nodes * steps * (1e-9 + 2e-11 * sensors * (1 + controls.geometry))
    estimates = networks * settings.threshold.estimates
    seconds += sum(2e-10 * n**2 * steps * estimates + 1e-9 * n**3 * networks for n in counts)
    input_spikes = (
        nodes * settings.drive.fraction * settings.drive.rate_hz * steps / settings.rate_hz
    )
    memory = (
        (
            settings.network.bytes_per_arc
            + 8
            + 20 * (controls.recovery or settings.lesion.fraction > 0)
        )
        * arcs
        + nodes * (200 + 4 * sensors + 5 * block_steps(nodes) + 4 * steps * controls.geometry)
        + 4 * steps * sensors * (1 + controls.geometry)
        + 24 * input_spikes
        + working_bytes(largest, steps, settings.rate_hz, settings.connectivity, settings.threshold)
    )
    if simulation.engine == "brian2":
        seconds += 1 + 2e-4 * steps + 3e-8 * deliveries
        memory += 1e8 + 100 * arcs
    return Cost(seconds, memory, result_bytes=100 + 700 * len(counts) * networks)


def miniature(settings: FunctionalSettings) -> FunctionalSettings:
    sections = {name: type(value)() for name, value in settings if name not in ("seed", "network")}
    small = {
        "network": settings.network.miniature(),
        "simulation": Simulation(duration_ms=300),
        "sensors": Sensors(counts=(8,)),
    }
    return FunctionalSettings.model_validate(sections | small)
