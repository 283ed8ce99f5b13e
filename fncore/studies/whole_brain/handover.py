"""How the whole-brain study gives and takes a pipeline."""

from fncore.studies.interface.pipelines import Handover, Keys, PipelineRole
from fncore.studies.shared.handover import GROUP_TESTS, fit_to_simulation, given_by_simulation


def _give(spec: Keys) -> Handover:
    """Return the simulated groups' pipeline, or without groups, the one that is scored."""
    has_groups = bool(spec["groups.sizes"])
    if spec["graphs.weighted"] == "auto":
        spec = {**spec, "graphs.weighted": has_groups}
        if has_groups:
            spec |= {"threshold.rule": "fixed-density", "graphs.unreachable": "skip"}
    handover = given_by_simulation(spec)
    if has_groups:
        handover.keys |= {
            name: spec[name] for name in (*GROUP_TESTS, "groups.estimators_share_error")
        }
    return handover


def _take(handover: Handover, spec: Keys) -> None:
    if "inverse.methods" not in handover.keys and "sensors.reference" in handover.keys:
        handover.notes.append(
            "It has no inverse: its nodes are sensors. Only regions can be scored against the true "
            "network, so this run adds its own inverse.methods. It vouches for the other steps, "
            "and not for a network of sensors."
        )
    fit_to_simulation(handover, "dynamics.duration_ms")


ROLE = PipelineRole(_give, _take)
