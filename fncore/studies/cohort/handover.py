"""How the cohort study gives and takes a pipeline."""

from fncore.basics.wording import count
from fncore.studies.interface.pipelines import Handover, Keys, PipelineRole
from fncore.studies.shared.handover import CLEANING, GROUP_TESTS, fit_to_cohort, given_by_recordings


def _give(spec: Keys) -> Handover:
    """Return the cohort's pipeline and tests. A stored run also knows how much data it took."""
    handover = given_by_recordings(spec)
    handover.keys |= {name: spec[name] for name in GROUP_TESTS}
    handover.keys["groups.estimators_share_error"] = True
    if _has_matrices(spec):
        for prefix in (*CLEANING, "connectivity."):
            handover.leave_out(prefix, "that cohort starts from ready matrices")
    elif channels := spec["found.channels"]:
        handover.extent = count(len(channels), "channel")
        if epochs := spec["found.epochs"]:
            handover.pooled_epochs = epochs
            handover.extent += f" and {epochs * spec['preprocessing.epoch_ms'] / 1000:g} s"
    return handover


def _take(handover: Handover, spec: Keys) -> None:
    fit_to_cohort(handover)
    if _has_matrices(spec):
        for prefix in (*CLEANING, "connectivity."):
            handover.leave_out(prefix, "this cohort starts from ready matrices")


def _has_matrices(spec: Keys) -> bool:
    return "matrices" in (spec["cohort.kind"], spec["found.kind"])


ROLE = PipelineRole(_give, _take)
