"""Realistic neurons against Brian2, and the sphere against MNE."""

import statistics

import numpy as np

from fncore import load_spec
from fncore.graphs.hemisphere import fibonacci_dome
from fncore.pipeline.forward.head import sphere_lead_field
from fncore.studies.functional.brain import build_brain
from fncore.studies.interface.task import Task
from tests.benchmarks.functional import against_standalone
from tests.benchmarks.timing import race, report, shown, working_seconds
from tests.heads.forward import forward_of, gains_of, info_of


def main():
    realistic, paper = load_spec("functional-realistic"), load_spec("functional-paper")
    keys = realistic.points[1].settings
    brain = build_brain(Task(keys, 0))
    against_standalone("conductances and delays", brain.circuit, 2)

    places, dipoles = np.concatenate([fibonacci_dome(n) for n in keys.counts()]), brain.dipoles
    info = info_of(places, 0.095)

    def by_mne():
        gains_of(
            forward_of(info, 0.076 * dipoles.positions, dipoles.directions), dipoles.directions
        )

    race("EEG gains, against MNE", lambda: sphere_lead_field(keys.head, places, dipoles), by_mne, 1)

    times = [[working_seconds(spec, 2) for spec in (realistic, paper)] for _ in range(3)]
    own, other = (statistics.median(column) for column in zip(*times, strict=True))
    figure = f"{shown(own)} against {shown(other)}, {own / other:.1f} times as long"
    report("functional-realistic, against functional-paper", figure, "4", own / other <= 4)
