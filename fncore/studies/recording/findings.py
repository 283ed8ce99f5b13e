"""What a recording run shows, and how it was done."""

from fncore.basics.wording import count, listed
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.recording import controls
from fncore.studies.recording.stored import Run, channels_of, compared, kept_epochs, network_epochs
from fncore.studies.shared.pipeline_methods import (
    cleaning_methods,
    pipeline_methods,
    reference_methods,
)
from fncore.studies.shared.trust import Cells, trust_findings
from fncore.studies.shared.volume_conduction import geometry_finding, geometry_methods

CAVEAT = (
    "Epochs of one recording are not independent, so these verdicts are too sure. A likeness to "
    "the model says nothing of the brain's wiring."
)
NO_CONTROL = "controls.geometry says how much is only volume conduction."


def findings(results: Run) -> list[Finding]:
    """Say what data were used, what the controls show, and which measures match the twins'."""
    setting = "estimator" if len(results.by_point) == 1 else "setting"
    cells = Cells([compared(point) for point in results.by_point], setting)
    is_pooled = any(point.settings.connectivity.pooled_epochs != 1 for point in results.points)
    repeat = "network" if is_pooled else "epoch"
    has_control = bool(controls.controlled_points(results))
    candidates = [
        _data_finding(results),
        geometry_finding(controls.geometry(results)) if has_control else None,
        controls.lag_finding(results) if has_control else None,
        *trust_findings(cells, "", "a spatial network's value", repeat),
        Finding("caveat", CAVEAT if has_control else f"{CAVEAT} {NO_CONTROL}", "summary"),
    ]
    return [finding for finding in candidates if finding]


def _data_finding(results: Run) -> Finding:
    """Say how many channels and epochs were used, at the point that kept the smallest share."""
    worst = min(results.by_point, key=lambda point: kept_epochs(point).mean())
    kept, channels = kept_epochs(worst), channels_of(worst)
    used_epochs = len(network_epochs(worst)) * worst.settings.epochs_per_network(kept.sum())
    nodes = count(int(channels["used"].sum()), "channel")
    if len(bad := channels["channel"][~channels["used"]]):
        nodes += f" (without {listed([name[:12] for name in bad.tolist()], max_items=3)})"
    text = f"The networks have {nodes}, and come from {used_epochs} of "
    text += count(len(kept), "epoch")
    if len(results.by_point) > 1:
        text += f" where fewest were kept ({worst.label})"
    if kept.mean() < 0.5:
        return Finding(
            "caveat", f"{text}. Most were dropped as too large, broken or marked bad.", "epochs"
        )
    return Finding("fact", f"{text}.", "epochs")


def methods(values: Values) -> str:
    """Write the methods paragraph of a recording run, from the values in its spec."""
    sentences = [f"The recording {values['recording.path']} was read.", cleaning_methods(values)]
    sentences.append(reference_methods(values))
    if values.of("connectivity.pooled_epochs") == [1]:
        sentences.append("Each epoch gave one network.")
    else:
        sentences.append(
            f"Each network pooled {values['connectivity.pooled_epochs']} clean epochs."
        )
    sentences.append(pipeline_methods(values))
    if any(values.of("controls.geometry")):
        sentences.append(geometry_methods(values["controls.surrogates"]))
    return " ".join(sentences)
