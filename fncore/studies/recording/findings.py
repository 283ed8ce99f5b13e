"""What a recording run shows, and how it was done."""

import numpy as np

from fncore.basics.wording import count
from fncore.studies.interface.findings import Finding
from fncore.studies.interface.methods import Values
from fncore.studies.recording.stored import Run, channels_of, compared, kept_epochs
from fncore.studies.shared.chain_methods import chain_methods
from fncore.studies.shared.trust import Cells, trust_findings

CAVEAT = (
    "Epochs of one recording are not independent, so these verdicts are too sure. A likeness to "
    "the model says nothing of the brain's wiring."
)


def findings(results: Run) -> list[Finding]:
    setting = "estimator" if len(results.by_point) == 1 else "setting"
    cells = Cells([compared(point) for point in results.by_point], setting)
    return [
        _data(results),
        *trust_findings(cells, "", "a spatial network's value", "epoch"),
        Finding("caveat", CAVEAT, "summary"),
    ]


def _data(results: Run) -> Finding:
    worst = min(results.by_point, key=lambda point: kept_epochs(point).mean())
    kept, channels = kept_epochs(worst), int(np.sum(~channels_of(worst)["flat"]))
    text = f"The networks have {channels} channels, and come from {kept.sum()} of "
    text += count(len(kept), "epoch")
    if len(results.by_point) > 1:
        text += f" where fewest were kept ({worst.label})"
    if kept.mean() < 0.5:
        return Finding("caveat", f"{text}. Most were dropped as too large or broken.", "epochs")
    return Finding("fact", f"{text}.", "epochs")


def methods(values: Values) -> str:
    parts = [f"The recording {values['recording.path']} was read."]
    if any(values.of("preprocessing.filter")):
        parts.append(
            f"It was band-passed at {values.band('preprocessing.band_hz')} by a fourth-order "
            "Butterworth filter, run both ways."
        )
    parts.append(
        f'With the reference "{values["preprocessing.reference"]}", it was cut into epochs of '
        f"{values['preprocessing.epoch_ms']} ms, each of which gave one network."
    )
    if any(values.of("preprocessing.reject_uv")):
        limit = values["preprocessing.reject_uv"]
        parts.append(f"Epochs in which a channel spanned more than {limit} µV were dropped.")
    return " ".join([*parts, chain_methods(values)])
