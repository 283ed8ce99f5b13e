"""A rough forecast of one task's time and memory, stage by stage."""

from fncore.pipeline.cost import measuring_seconds, modelling_seconds, working_bytes
from fncore.studies.interface.task import Cost
from fncore.studies.whole_brain.settings import WholeBrainSettings

# Seconds on one core.
START = 0.02
STEPPING_A_REGION, STEPPING_AN_ARC = 2e-8, 5e-10
RECORDING_A_SAMPLE = 8e-8  # of one sensor
ESTIMATING_A_SAMPLE, ESTIMATING_A_PAIR = 2e-8, 1e-10  # of one region; and one sample of a pair


def cost(settings: WholeBrainSettings) -> Cost:
    """Forecast one task's seconds, peak memory and stored bytes."""
    (regions, arcs), counts = settings.network.expected_size(), settings.counts()
    dynamics, connectivity = settings.dynamics, settings.connectivity
    samples, rate_hz = dynamics.samples + dynamics.transient_samples, dynamics.sampling_rate_hz
    methods, estimators = len(settings.inverse.methods), len(connectivity.estimators)
    stages = 1 + methods * len(counts)
    estimates = stages * (1 + settings.threshold.estimates) + 2 * methods
    if settings.controls.blocks:
        estimates += 2 * stages
    by_sample = regions * (ESTIMATING_A_SAMPLE + ESTIMATING_A_PAIR * regions * estimators)
    steps = samples * dynamics.steps_per_sample
    simulating = steps * (STEPPING_A_REGION * regions + STEPPING_AN_ARC * arcs)
    recording = 2 * RECORDING_A_SAMPLE * samples * sum(counts)
    seconds = [
        START,
        simulating,
        recording,
        estimates
        * (samples * by_sample + modelling_seconds(regions, samples, rate_hz, connectivity)),
        stages * estimators * measuring_seconds(regions, settings.pipeline),
    ]
    if settings.groups.sizes:
        measuring = stages * estimators * measuring_seconds(regions, settings.group_pipeline)
        seconds += [2 * simulating, 1.5 * recording, 3 * measuring]
    signals = 8 * samples * ((6 + 2 * methods) * regions + 6 * max(counts))
    memory = signals + working_bytes(regions, samples, rate_hz, settings.pipeline)
    values = stages * estimators * (8 + len(settings.measure_names))
    result_bytes = 8 * values
    if settings.groups.sizes and settings.statistics.edge_p:
        result_bytes += 4 * 3 * len(counts) * len(settings.stages) * estimators * regions**2
    return Cost(sum(seconds), memory, result_bytes)
