"""A rough forecast of one task's time and memory, stage by stage."""

from fncore.dynamics.circuit import block_steps
from fncore.dynamics.projection import MAX_GAINS
from fncore.pipeline.cost import measuring_seconds, modelling_seconds, working_bytes
from fncore.pipeline.forward.head import brain_radius_mm
from fncore.studies.functional.settings import FunctionalSettings
from fncore.studies.interface.task import Cost

TYPICAL_FIRING_HZ = 17  # as in the paper

# Seconds on one core.
START = 0.01
WIRING_AN_ARC = 4e-8
DELIVERING_A_SPIKE = 1.2e-9
STEPPING_A_NEURON = 1e-9
STEPPING_CONDUCTANCES = 6e-9
LEARNING_FROM_A_SPIKE = 5e-9
PROJECTING_TO_A_SENSOR = 2e-11  # one neuron, one step
SPHERE_LEAD_FIELD_ENTRY = 2e-8  # one neuron by one sensor
ESTIMATING_A_PAIR = 2e-10  # one step
BRIAN2_START, BRIAN2_STEP, BRIAN2_DELIVERY = 1, 2e-4, 3e-8

FLOAT32_BYTES = 4


def cost(settings: FunctionalSettings) -> Cost:
    """Forecast one task's seconds, peak memory and stored bytes."""
    networks = len(settings.connectivity.estimators) * _signal_sets(settings)
    result_bytes = 100 + 700 * len(settings.counts()) * networks
    return Cost(_seconds(settings), _memory_bytes(settings), result_bytes)


def _signal_sets(settings: FunctionalSettings) -> int:
    """Count the sets of signals that are recorded and analysed: the brain's, and each control's."""
    return 1 + len(settings.controls.stand_ins)


def _seconds(settings: FunctionalSettings) -> float:
    """Forecast the seconds that one realization takes on one core, as a sum over its stages."""
    nodes, arcs = settings.network.expected_size()
    counts, steps = settings.counts(), settings.simulation.steps
    deliveries = arcs * TYPICAL_FIRING_HZ * settings.simulation.duration_ms / 1000
    networks = len(settings.connectivity.estimators) * _signal_sets(settings)
    estimates = networks * settings.threshold.estimates
    stages = [
        START,
        WIRING_AN_ARC * arcs,
        DELIVERING_A_SPIKE * deliveries + STEPPING_A_NEURON * nodes * steps,
        SPHERE_LEAD_FIELD_ENTRY * nodes * sum(counts) if settings.head.model == "sphere" else 0,
        PROJECTING_TO_A_SENSOR * nodes * steps * sum(counts) * _signal_sets(settings),
        ESTIMATING_A_PAIR * sum(count**2 for count in counts) * steps * estimates,
        sum(
            modelling_seconds(count, steps, settings.rate_hz, settings.connectivity)
            for count in counts
        )
        * _signal_sets(settings)
        * settings.threshold.estimates,
        sum(measuring_seconds(count, settings.pipeline) for count in counts) * networks,
    ]
    if settings.synapses.kind == "conductance":
        stages.append(STEPPING_CONDUCTANCES * nodes * steps)
    if settings.plasticity.rule == "stdp":
        stages.append(LEARNING_FROM_A_SPIKE * deliveries)
    if settings.simulation.engine == "brian2":
        stages.append(BRIAN2_START + BRIAN2_STEP * steps + BRIAN2_DELIVERY * deliveries)
    return sum(stages)


def _memory_bytes(settings: FunctionalSettings) -> float:
    """Forecast the peak memory of one realization, from the arrays that it holds."""
    nodes, arcs = settings.network.expected_size()
    counts, steps, drive = settings.counts(), settings.simulation.steps, settings.drive
    input_spikes = nodes * drive.fraction * drive.rate_hz * steps / settings.rate_hz
    block = min(steps, block_steps(nodes))
    parts = {
        "synapses": (settings.network.bytes_per_arc + 8) * arcs,
        "neurons": nodes * (200 + (FLOAT32_BYTES + 1) * block),
        "inputs": 24 * input_spikes,
        "gains": FLOAT32_BYTES * nodes * sum(counts),
        "signals": FLOAT32_BYTES * steps * sum(counts) * _signal_sets(settings),
        "pipeline": working_bytes(max(counts), steps, settings.rate_hz, settings.pipeline),
    }
    if nodes * sum(counts) <= MAX_GAINS:
        by_sensor = 2 * sum(counts) * (nodes + block)
        parts["projecting by spikes"] = FLOAT32_BYTES * (by_sensor + nodes * block)
    if settings.controls.recovery or settings.lesion.fraction:
        parts["a copy of the synapses"] = 20 * arcs
    if settings.controls.recovery:
        parts["fresh wiring"] = settings.network.bytes_per_arc * arcs
    if settings.head.model != "distance":
        parts["gains in double precision"] = 4 * 8 * nodes * sum(counts)
    if settings.hears_currents:
        parts["currents"] = FLOAT32_BYTES * nodes * block
    if speed := settings.synapses.speed_m_per_s:
        across_ms = 2 * brain_radius_mm(settings) / speed
        parts["delays"] = 32 * arcs + 20 * nodes * min(
            steps, across_ms / settings.simulation.step_ms
        )
    if settings.plasticity.rule == "stdp":
        parts["plasticity"] = 70 * arcs
    if settings.controls.geometry:
        parts["sources"] = FLOAT32_BYTES * nodes * steps
    if settings.simulation.engine == "brian2":
        parts["brian2"] = 1e8 + 100 * arcs
    return sum(parts.values())
