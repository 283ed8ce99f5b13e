"""The study's warm-up: each stage of a tiny realization, with a stand-in for the stage before."""

import numpy as np

from fncore.graphs.graph import Graph
from fncore.graphs.hemisphere import uniform_in_hemisphere
from fncore.pipeline import warm_up
from fncore.pipeline.forward import head
from fncore.pipeline.forward.layouts import layouts
from fncore.studies.functional.brain import brain_with, build_brain
from fncore.studies.functional.recorder import Recorder
from fncore.studies.functional.settings import FunctionalSettings, miniature
from fncore.studies.interface.study import InStages
from fncore.studies.interface.task import Task
from fncore.studies.shared.warm_up import measuring_stages

RING_NODES = 40


def _simulation(settings: FunctionalSettings) -> None:
    """Simulate and record a ring of neurons, which takes no kernel to wire."""
    small, nodes = miniature(settings), np.arange(RING_NODES + 1)
    positions = uniform_in_hemisphere(RING_NODES, np.random.default_rng(0))
    ring = Graph(nodes, (nodes[1:] % RING_NODES).astype(np.uint32), True, positions=positions)
    gains = np.ones((sum(small.counts()), RING_NODES), np.float32)
    Recorder(brain_with(ring, Task(small, 0)).circuit, gains, small.hears_currents).listen()


def _wiring_and_head(settings: FunctionalSettings) -> None:
    small = miniature(settings)
    brain = build_brain(Task(small, 0))
    head.gains(small, layouts(small), brain.dipoles, brain.intact_nodes)


WARM_UP = InStages[FunctionalSettings](
    _simulation,
    *measuring_stages(lambda settings: max(settings.counts())),
    _wiring_and_head,
    lambda settings: warm_up.estimators(settings.pipeline, np.float32),
)
