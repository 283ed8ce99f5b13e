"""The functional study's spec, and what a task of it costs."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from fncore.basics.keys import Section, key
from fncore.dynamics.circuit import block_steps
from fncore.dynamics.settings import Drive, Neurons, Simulation, Synapses
from fncore.graphs.models import NetworkModel
from fncore.measures.paths import Unreachable
from fncore.signals.sensors import Sensors
from fncore.studies.task import Cost, Settings


class Connectivity(Section):
    """How signals become a functional network."""

    max_lag_ms: float = key(
        50.0, "Largest lag of the cross-correlation.", unit="ms", at_least=0, at_most=1e9
    )


class Comparison(Section):
    """How functional networks are compared with structural ones."""

    unreachable: Unreachable = key(
        "size", "In path length, a pair with no path is left out, counts as N, or counts as 0."
    )
    significance: float = key(
        0.01, "Means differ if Welch's p is below this.", unit="probability", above=0, below=1
    )
    confidence: float = key(
        0.95, "Level of the relative difference's interval.", unit="probability", above=0, below=1
    )


class FunctionalSettings(Settings):
    network: NetworkModel
    neurons: Neurons
    synapses: Synapses
    drive: Drive
    simulation: Simulation
    sensors: Sensors
    connectivity: Connectivity
    comparison: Comparison

    @classmethod
    def network_defaults(cls, model: type[NetworkModel], given: Mapping[str, Any]) -> dict[str, Any]:
        """The paper's middle density, which keeps any topology active, up to its mean degree."""
        return model.sized_around(given, 2000, lambda nodes: 0.086 * min(nodes, 2000))

    @property
    def max_lag_steps(self) -> int:
        return self.simulation.steps_in(self.connectivity.max_lag_ms)

    @model_validator(mode="after")
    def _fits_the_clock(self) -> Self:
        step = self.simulation.step_ms
        if 2 * self.max_lag_steps >= self.simulation.recorded_steps:
            raise ValueError(
                f"connectivity.max_lag_ms ({self.connectivity.max_lag_ms:g} ms) must be under half "
                f"of the recording ({self.simulation.recorded_steps * step:g} ms): lower it, or "
                "raise simulation.duration_ms."
            )
        if self.drive.rate_hz * step > 1000:
            raise ValueError(
                f"drive.rate_hz ({self.drive.rate_hz:g} Hz) must be at most one spike a step "
                f"({1000 / step:g} Hz): lower it, or lower simulation.step_ms."
            )
        return self


def cost(settings: FunctionalSettings) -> Cost:
    nodes, arcs = settings.network.expected_size()
    counts, simulation = settings.sensors.counts, settings.simulation
    steps, sensors, largest = simulation.steps, sum(counts), max(counts)
    deliveries = arcs * simulation.duration_ms * 0.017  # at the paper's 17 Hz
    seconds = 0.01 + 4e-8 * arcs + 1.2e-9 * deliveries + nodes * steps * (1e-9 + 2e-11 * sensors)
    seconds += sum(2e-10 * n**2 * steps + 1e-9 * n**3 for n in counts)
    memory = (
        (settings.network.bytes_per_arc + 8) * arcs
        + nodes * (200 + 4 * sensors + 5 * block_steps(nodes))
        + steps * (4 * sensors + 60 * largest)
        + 60 * largest**2
        + 100 * settings.max_lag_steps * (settings.max_lag_steps + largest)
        + 24 * nodes * settings.drive.fraction * settings.drive.rate_hz * simulation.duration_ms / 1e3
    )
    if simulation.engine == "brian2":
        seconds += 1 + 2e-4 * steps + 3e-8 * deliveries
        memory += 1e8 + 80 * arcs
    return Cost(seconds, memory, result_bytes=100 + 600 * len(counts))


def miniature(settings: FunctionalSettings) -> FunctionalSettings:
    return FunctionalSettings(
        network=settings.network.miniature(),
        neurons=Neurons(),
        synapses=Synapses(),
        drive=Drive(fraction=1, rate_hz=200),
        simulation=Simulation(duration_ms=300),
        sensors=Sensors(counts=(8,)),
        connectivity=Connectivity(),
        comparison=Comparison(),
    )
