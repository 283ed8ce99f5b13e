"""The functional study's spec."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.dynamics.lesions import Lesion
from fncore.dynamics.projection import MIN_SENSORS
from fncore.dynamics.settings import Drive, Neurons, Plasticity, Simulation, Synapses
from fncore.graphs.models import NetworkModel
from fncore.heads.settings import Head
from fncore.pipeline.comparison import ComparisonRules, Criteria, Statistics
from fncore.pipeline.forward.head import check_head
from fncore.pipeline.forward.layouts import layouts, reference_of
from fncore.pipeline.settings import Graphs, Pipeline
from fncore.readers.networks.file import NetworkFile
from fncore.signals.connectivity import Connectivity
from fncore.signals.epochs import SimulatedPreprocessing
from fncore.signals.sensors import Sensors
from fncore.signals.thresholds import Threshold
from fncore.studies.interface.task import Settings


class Controls(Section):
    """Checks on what a functional network means."""

    geometry: bool = key(
        False,
        "Repeat the analysis with each neuron shifted in time. That ends all coupling, and leaves "
        "only volume conduction.",
    )
    noise: bool = key(
        False, "Repeat the analysis with independent white noise in place of each neuron."
    )
    recovery: bool = key(
        False, "Score how well each estimator finds the true synapses, as by the AUC."
    )
    retest_claims: bool = key(
        False, "Test the paper's claims even if the neurons or the head differ from the paper's."
    )

    @property
    def stand_ins(self) -> list[str]:
        """The controls that are recorded in place of the brain, by the names of their arrays."""
        return [kind for kind, on in (("control", self.geometry), ("noise", self.noise)) if on]


class FunctionalSettings(Settings):
    """The tables of a functional spec."""

    network: NetworkModel
    neurons: Neurons
    synapses: Synapses
    plasticity: Plasticity
    drive: Drive
    lesion: Lesion
    simulation: Simulation
    head: Head
    sensors: Sensors
    preprocessing: SimulatedPreprocessing
    connectivity: Connectivity
    threshold: Threshold
    graphs: Graphs
    controls: Controls
    comparison: ComparisonRules
    statistics: Statistics

    @classmethod
    def network_defaults(
        cls, model: type[NetworkModel], specified: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Default to 2,000 neurons at the paper's middle density, which keeps any topology active.

        A larger network keeps that mean degree, and not that density.
        """
        return model.sized_around(specified, 2000, lambda nodes: 0.086 * min(nodes, 2000))

    @property
    def pipeline(self) -> Pipeline:
        """What is done to the pseudo-EEG. The sensors are its nodes."""
        reference = reference_of(self.head, self.sensors)
        return Pipeline(
            self.preprocessing, reference, None, self.connectivity, self.threshold, self.graphs
        )

    @property
    def criteria(self) -> Criteria:
        """What decides the verdict on each measure."""
        return self.comparison.criteria(self.graphs, self.statistics)

    @property
    def rate_hz(self) -> float:
        """The sampling rate of the signals: one sample for each step of the simulation."""
        return 1000 / self.simulation.step_ms

    @property
    def keeps_density(self) -> bool:
        """Whether functional networks are as dense as the model itself makes its graphs."""
        return self.threshold.rule == "matched-density" and not self.lesion.fraction

    @property
    def hears_currents(self) -> bool:
        """Whether the sensors record the neurons' synaptic currents, and not their potentials."""
        return self.head.model != "distance" and self.neurons.dipole == "current"

    def counts(self) -> tuple[int, ...]:
        """Return the number of sensors in each of the spec's sets."""
        return tuple(len(layout.names) for layout in layouts(self))

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        synapses = self.synapses
        if self.drive.rate_hz > self.rate_hz:
            raise ValueError(
                f"drive.rate_hz ({self.drive.rate_hz:g} Hz) must be at most one spike a step "
                f"({self.rate_hz:g} Hz): lower it, or lower simulation.step_ms."
            )
        if synapses.use_edge_weights and not isinstance(self.network, NetworkFile):
            raise ValueError('synapses.use_edge_weights needs a network.model of "file".')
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
    """Check what the keys cannot, such as files. Raise `InputError`, or return notes."""
    notes, largest = settings.network.check(), max(settings.counts())
    samples = settings.simulation.recorded_steps
    settings.preprocessing.require_filterable(settings.rate_hz, "simulation.step_ms")
    settings.pipeline.require_enough(largest, samples, settings.rate_hz, "simulation.duration_ms")
    nodes, _ = settings.network.expected_size()
    notes = [*notes, *check_head(settings, nodes), *settings.connectivity.notes()]
    if settings.controls.recovery and not layouts(settings)[0].is_placed:
        raise InputError("controls.recovery needs the sensors' positions: see sensors.layout.")
    if settings.synapses.use_edge_weights:
        assert isinstance(settings.network, NetworkFile)
        if settings.network.graph.weights is None:
            raise InputError("synapses.use_edge_weights is set, but the network has no weights.")
    if not settings.network.random and largest > nodes:
        notes = [*notes, "With more sensors than nodes, structural twins repeat some nodes."]
    return notes


def miniature(settings: FunctionalSettings) -> FunctionalSettings:
    """Return tiny settings that run at once, and compile the same kernels as these would."""
    sections = {name: type(value)() for name, value in settings if name not in ("seed", "network")}
    # Many sensors are projected to by other kernels than few are.
    sensors = MIN_SENSORS if sum(settings.counts()) >= MIN_SENSORS else 8
    synapses = settings.synapses
    small = {
        "network": settings.network.miniature(),
        "simulation": Simulation(duration_ms=300),
        "synapses": Synapses(kind=synapses.kind, speed_m_per_s=synapses.speed_m_per_s),
        "plasticity": settings.plasticity,
        "head": Head(model="distance" if settings.head.model == "distance" else "sphere"),
        "sensors": Sensors(counts=(sensors,)),
    }
    return FunctionalSettings.model_validate(sections | small)
