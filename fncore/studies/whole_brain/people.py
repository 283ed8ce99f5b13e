"""One simulated person, as a member of each group, measured as the cohort study would."""

import math

import numpy as np

from fncore.basics.arrays import Array
from fncore.dynamics.regions.activity import activity
from fncore.pipeline.profiles import profile
from fncore.signals.estimators import signed_estimates
from fncore.studies.whole_brain.brain import Brain, BrainTask
from fncore.studies.whole_brain.cap import Cap, as_signals

GROUPS = ("unchanged", "coupling", "power")
MOST_LINEAR_COUPLING = 0.99


def in_each_group(task: BrainTask, brain: Brain, cap: Cap) -> Array:
    """(GROUPS, stages, estimators, densities, measures)."""
    keys, groups = task.settings, task.settings.groups
    own_coupling, own_power = np.exp(groups.spread * task.stream("person").standard_normal(2))

    def sources(change: float) -> Array:
        coupling = keys.dynamics.coupling * own_coupling * (1 + change)
        if not keys.dynamics.is_integrated:
            coupling = min(coupling, MOST_LINEAR_COUPLING)
        dynamics = keys.dynamics.model_copy(update={"coupling": coupling})
        return activity(brain.wiring, dynamics, task.stream("person's activity"))

    def measured(values: Array, power_change: float) -> list[list[Array]]:
        recorded = cap.record_scaled(values, math.sqrt(own_power * (1 + power_change)), "person")
        stages, ways = [as_signals(keys, values), *cap.invert(recorded)], keys.connectivity.directed
        by_stage = (
            zip(signed_estimates(own, keys.connectivity), ways, strict=True) for own in stages
        )
        return [[profile(matrix, way, keys.graphs) for matrix, way in own] for own in by_stage]

    unchanged = sources(0)
    changed = measured(sources(groups.coupling_change), 0)
    return np.array([measured(unchanged, 0), changed, measured(unchanged, groups.power_change)])
