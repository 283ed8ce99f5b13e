"""One simulated person, as a member of each group, measured as the cohort study would."""

import math

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.dynamics.regions.activity import activity
from fncore.pipeline.apply import Stage
from fncore.pipeline.networks import outcomes_by_density
from fncore.studies.whole_brain.brain import Brain, BrainTask
from fncore.studies.whole_brain.cap import Cap
from fncore.studies.whole_brain.stages import Analyst

GROUPS = ("unchanged", "coupling", "power")
MAX_LINEAR_COUPLING = 0.99


def in_each_group(task: BrainTask, brain: Brain, cap: Cap) -> Arrays:
    """Measure a person unchanged, with changed coupling, and with changed signal power.

    `people` is (GROUPS, stages, estimators, densities, outcomes). Where links are tested,
    `people_matrices` is (GROUPS, stages, estimators, regions, regions).
    """
    settings, groups = task.settings, task.settings.groups
    analyst = Analyst(task, settings.group_pipeline)
    coupling_factor, power_factor = np.exp(groups.spread * task.stream("person").standard_normal(2))

    def simulate(coupling_change: float) -> Array:
        coupling = settings.dynamics.coupling * coupling_factor * (1 + coupling_change)
        if not settings.dynamics.is_integrated:
            coupling = min(coupling, MAX_LINEAR_COUPLING)
        dynamics = settings.dynamics.model_copy(update={"coupling": coupling})
        return activity(brain.wiring, dynamics, task.stream("person's activity"))

    def analyse(sources: Array, power_change: float) -> list[Stage]:
        recorded = cap.record(sources, "person", math.sqrt(power_factor * (1 + power_change)))
        return [
            analyst.at_the_sources(sources),
            *analyst.after_inverse(recorded, cap.assumed_field),
        ]

    unchanged = simulate(0)
    cases = (unchanged, 0), (simulate(groups.coupling_change), 0), (unchanged, groups.power_change)
    measures, matrices = [], []
    for sources, power_change in cases:
        stages = analyse(sources, power_change)
        measures.append(
            [list(map(outcomes_by_density, stage.networks.values())) for stage in stages]
        )
        matrices.append([[matrix.values for matrix in stage.matrices.values()] for stage in stages])
    arrays: Arrays = {"people": np.array(measures)}
    if settings.statistics.edge_p:
        arrays |= {
            "people_matrices": np.array(matrices, np.float32),
            "regions": np.array(len(unchanged)),
        }
    return arrays
