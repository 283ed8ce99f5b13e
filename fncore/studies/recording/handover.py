"""How the recording study gives and takes a pipeline."""

from fncore.studies.interface.pipelines import Handover, Keys, PipelineRole
from fncore.studies.shared.handover import (
    POOLED_EPOCHS,
    fit_to_recordings,
    given_by_recordings,
    without_group_tests,
)


def _take(handover: Handover, spec: Keys) -> None:
    fit_to_recordings(handover, ("fixed-density", "absolute", "significance"))
    without_group_tests(handover)
    if "connectivity.estimators" in handover.keys:
        handover.keys[POOLED_EPOCHS] = handover.pooled_epochs
    if {"drop"} & {*handover.options("preprocessing.bad_channels")}:
        handover.notes.append("Here a bad channel is left out, where other studies interpolate it.")


ROLE = PipelineRole(given_by_recordings, _take)
