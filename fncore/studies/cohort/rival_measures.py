"""What a task measures beside the network, so that each finding can be checked against it."""

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.pipeline.cleaning import CleanSignals
from fncore.signals import artefacts
from fncore.signals.rank import is_average_referenced
from fncore.signals.sensors import Reference, are_known
from fncore.studies.cohort.recordings import CohortRecording
from fncore.studies.cohort.settings import CohortSettings

# In the stored array `quality`.
QUALITIES = (
    "blinks_per_minute",
    "eye_power_db",
    "lost_share",
    "steadiness",
    "is_scalp",
    "bridged_pairs",
)
REFERENCES: tuple[Reference, ...] = ("none", "average", "laplacian")  # by their stored numbers


def rival_arrays(
    settings: CohortSettings,
    recording: CohortRecording,
    condition: str,
    epochs: dict[int, Array],
    signals: CleanSignals,
) -> Arrays:
    """Measure the power, the artefacts and the lost data of one part's clean `epochs`."""
    cleaner, band_hz = recording.cleaner, settings.connectivity.band_hz
    power_db, eyes = artefacts.band_power_db(signals, band_hz), artefacts.Eyes(np.nan, np.nan)
    arrays = {
        "channel_power": power_db,
        "band_power": np.array([artefacts.mean_power_db(power_db)]),
    }
    bridged = np.nan
    if recording.is_scalp:
        raw = [cleaner.epochs.read_unfiltered(epoch)[cleaner.survey.used] for epoch in epochs]
        unfiltered = cleaner.with_all_channels(raw, recording.positions, reference="average")
        arrays["muscle"] = artefacts.muscle_db(unfiltered)
        bridged = artefacts.bridged_pairs(unfiltered)
        if are_known(recording.positions):
            eyes = artefacts.eye_activity(unfiltered)
    lost, steadiness = (
        recording.lost_share(condition, epochs),
        artefacts.steadiness(signals, band_hz),
    )
    return arrays | {"quality": np.array([*eyes, lost, steadiness, recording.is_scalp, bridged])}


def other_reference(recording: CohortRecording, epochs: list[Array]) -> Reference | None:
    """Choose the reference that a finding must also hold under, or None if there is no other.

    That is the recorded one for an average reference, and else the average. Signals that were
    saved with an average reference have only the Laplacian left.
    """
    reference = recording.cleaner.reference
    if not recording.is_scalp:
        return None
    if reference == "laplacian":
        return "average"
    if is_average_referenced(np.cov(np.hstack(epochs))):
        return "laplacian" if are_known(recording.positions) else None
    return "average" if reference == "none" else "none"
