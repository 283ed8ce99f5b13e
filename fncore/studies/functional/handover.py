"""How the functional study gives and takes a pipeline."""

from fncore.studies.interface.pipelines import Handover, Keys, PipelineRole
from fncore.studies.shared.handover import (
    fit_to_simulation,
    given_by_simulation,
    without_group_tests,
)


def _take(handover: Handover, spec: Keys) -> None:
    fit_to_simulation(handover, "simulation.duration_ms")
    handover.leave_out("inverse.", "this study's nodes are the sensors")
    without_group_tests(handover)


ROLE = PipelineRole(given_by_simulation, _take)
