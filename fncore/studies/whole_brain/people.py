"""One simulated person, as a member of each group, measured as the cohort study would."""

import math

import numpy as np

from fncore.basics.arrays import Array, Arrays, stack_named
from fncore.dynamics.regions.activity import activity
from fncore.pipeline.networks import outcomes_by_density
from fncore.studies.whole_brain.brain import Brain, BrainTask
from fncore.studies.whole_brain.cap import Cap
from fncore.studies.whole_brain.stages import Analyst

GROUPS = ("unchanged", "coupling", "power")
MAX_LINEAR_COUPLING = 0.99


def in_each_group(task: BrainTask, brain: Brain, caps: list[Cap]) -> Arrays:
    """Measure a person unchanged, with changed coupling, and with changed signal power.

    `people` is (GROUPS, stages, estimators, densities, outcomes). Where links are tested,
    `people_matrices` is (GROUPS, stages, estimators, regions, regions). Those are with the most
    sensors. The arrays that end in `_fewer` have the other caps, along a new first axis.
    """
    settings, groups = task.settings, task.settings.groups
    analyst = Analyst(task, settings.group_pipeline)
    deviations = np.array(groups.spreads) * task.stream("person").standard_normal(2)
    coupling_factor, power_factor = np.exp(deviations)

    def simulate(coupling_change: float) -> Array:
        coupling = settings.dynamics.coupling * coupling_factor * (1 + coupling_change)
        if not settings.dynamics.is_integrated:
            coupling = min(coupling, MAX_LINEAR_COUPLING)
        dynamics = settings.dynamics.model_copy(update={"coupling": coupling})
        return activity(brain.wiring, dynamics, task.stream("person's activity"))

    unchanged = simulate(0)
    cases = (unchanged, 0), (simulate(groups.coupling_change), 0), (unchanged, groups.power_change)
    at_sources = [analyst.at_the_sources(sources) for sources, _ in cases[:2]]

    def measured_with(cap: Cap) -> Arrays:
        measures, matrices = [], []
        for (sources, change), true_stage in zip(cases, [*at_sources, at_sources[0]], strict=True):
            recorded = cap.record(sources, "person", math.sqrt(power_factor * (1 + change)))
            stages = [true_stage, *analyst.after_inverse(recorded, cap.assumed_field)]
            measures.append(
                [list(map(outcomes_by_density, stage.networks.values())) for stage in stages]
            )
            matrices.append(
                [[matrix.values for matrix in stage.matrices.values()] for stage in stages]
            )
        links = {"people_matrices": np.array(matrices, np.float32)}
        return {"people": np.array(measures)} | (links if settings.statistics.edge_p else {})

    arrays, *fewer = map(measured_with, sorted(caps, key=lambda cap: -cap.sensors))
    if fewer:
        arrays |= {f"{name}_fewer": values for name, values in stack_named(fewer).items()}
    return arrays | ({"regions": np.array(len(unchanged))} if settings.statistics.edge_p else {})
