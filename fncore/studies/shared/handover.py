"""What the studies have in common in giving and taking a pipeline."""

from fncore.studies.interface.pipelines import Handover, Keys

CLEANING = ("preprocessing.", "sensors.reference")
INVERSE = ("inverse.methods", "inverse.snr", "inverse.regularization")  # not the assumed head
GROUP_TESTS = ("statistics.primary", "statistics.edge_p")
STEPS = (*CLEANING, *INVERSE, "connectivity.", "threshold.", "graphs.")
POOLED_EPOCHS = "connectivity.pooled_epochs"


def given_by_simulation(spec: Keys) -> Handover:
    """Return the pipeline of a simulation's spec. MEG has no reference to give."""
    handover = _steps_of(spec, is_simulated=True)
    if spec["head.modality"] == "meg":
        del handover.keys["sensors.reference"]
    return handover


def given_by_recordings(spec: Keys) -> Handover:
    """Return the pipeline of a spec that reads signals from files."""
    handover = _steps_of(spec, is_simulated=False)
    handover.pooled_epochs = handover.keys.pop(POOLED_EPOCHS, "all")
    if spec["recording.signal"] == "regions":
        for prefix in CLEANING:
            handover.leave_out(prefix, "it was used on regions, and not on electrodes")
    for name in ("recording.channels", "recording.exclude"):
        if spec[name]:
            handover.left_out[name] = "the choice of channels is no part of a pipeline"
    handover.keys["controls.recorded_reference"] = spec["controls.recorded_reference"]
    return handover


def fit_to_simulation(handover: Handover, length_key: str) -> None:
    """Fit a pipeline to simulated signals, which have no scale and no recorded reference."""
    recorded_reference = handover.keys.pop("controls.recorded_reference", None)
    if recorded_reference and handover.options("sensors.reference") == ["none"]:
        handover.keys["sensors.reference"] = recorded_reference
        handover.notes.append(
            "It keeps the recorded reference, which controls.recorded_reference gives as "
            f"{recorded_reference}. If that is wrong, set sensors.reference."
        )
    if any(limit not in (0, "auto") for limit in handover.options("preprocessing.reject_uv")):
        handover.leave_out("preprocessing.reject_uv", "simulated signals have no scale in µV")
    _note_pooling(handover)
    if not handover.is_simulated:
        handover.notes.append(
            f"The cap and the amount of data{f' ({handover.extent})' if handover.extent else ''} "
            "are no part of a pipeline, and the result depends on both. To match them, set "
            f"sensors.counts or sensors.layout, and {length_key}."
        )


def fit_to_recordings(handover: Handover, rules: tuple[str, ...]) -> None:
    """Fit a pipeline to recorded signals, in a study that has these threshold rules."""
    handover.keys.pop("controls.recorded_reference", None)  # It describes the other data.
    handover.leave_out("inverse.", "this study's nodes are the channels")
    if handover.extent:
        handover.notes.append(
            f"It was used on {handover.extent}. Other channels or lengths give other values."
        )
    references = set(handover.options("sensors.reference"))
    if handover.is_simulated and references - {"average", "laplacian"}:
        handover.leave_out("sensors.reference", "a recording takes only average or laplacian")
    if 0 in handover.options("preprocessing.epoch_ms"):
        handover.leave_out("preprocessing.epoch_ms", "a recording is always cut into epochs")
    if unknown_rules := set(handover.options("threshold.rule")) - set(rules):
        for prefix in ("threshold.", "graphs.densities"):
            handover.leave_out(prefix, f"this study has no {min(unknown_rules)} rule")


def fit_to_cohort(handover: Handover) -> None:
    """Fit a pipeline to a cohort, whose densities are always fixed and whose links are tested."""
    fit_to_recordings(handover, ("fixed-density",))
    handover.keys.pop("threshold.rule", None)
    if None in handover.options("statistics.edge_p"):
        handover.leave_out("statistics.edge_p", "a cohort always tests its links")
    if handover.keys.pop("groups.estimators_share_error", True) is False:
        handover.notes.append("It tested each estimator alone. Here they share one error rate.")
    _note_pooling(handover)


def without_group_tests(handover: Handover) -> None:
    """Leave out the tests between groups, for a study that has no groups."""
    handover.keys.pop("groups.estimators_share_error", None)
    handover.leave_out("statistics.", "this study compares no groups")


def _steps_of(spec: Keys, is_simulated: bool) -> Handover:
    """Return the keys of the pipeline's steps, without those that its threshold rule ignores."""
    keys = {name: value for name, value in spec.items() if name.startswith(STEPS)}
    handover = Handover({"threshold.rule": "fixed-density"} | keys, is_simulated)
    keys_of_rules = {
        "fixed-density": ["graphs.densities"],
        "absolute": ["threshold.value"],
        "significance": ["threshold.surrogates", "threshold.false_discovery_rate"],
    }
    for rule in keys_of_rules.keys() - handover.options("threshold.rule"):
        for name in keys_of_rules[rule]:
            handover.keys.pop(name, None)
    return handover


def _note_pooling(handover: Handover) -> None:
    if handover.pooled_epochs == 1:
        handover.notes.append(
            "It made a network from each epoch. Here all epochs are pooled into one, which is "
            "less noisy."
        )
