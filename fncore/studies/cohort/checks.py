"""What can be said of a cohort before its tasks run."""

from fncore.basics.errors import InputError
from fncore.basics.wording import count, listed
from fncore.studies.cohort.recordings import CohortRecording
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.task import Cost

# Seconds on one core.
READING = 0.1
ESTIMATING_A_SAMPLE = 1e-7  # of one channel
MEASURING_A_PAIR = 3e-6


def check(keys: CohortSettings) -> list[str]:
    found = keys.found
    if (
        len(found.levels) != 2
        or not len(found.files) == len(found.subjects) == len(found.groups) > 0
    ):
        raise InputError("The spec's [found] table is incomplete. Remove it, to search again.")
    notes = [
        f"Found {count(len(found.files), 'file')} of {found.kind}, with {len(found.channels)} "
        f"channels in common. It compares {listed(found.levels)} of {found.compare}.",
        *found.notes,
        *(f"Left out {text}." for text in found.lost),
    ]
    if found.other_channels:
        notes.append(
            f"Left out {listed(found.other_channels, max_items=20)}: not all files can give them."
        )
    if keys.has_recordings:
        _require_enough(keys)
        notes += keys.connectivity.notes()
    return notes


def _require_enough(keys: CohortSettings) -> None:
    """Of the first file that can be read, since settings that fail it would fail them all."""
    for path in keys.found.files:
        try:
            cleaner = CohortRecording(keys, path, keys.found.channels).cleaner
        except InputError:
            continue
        channels, length = len(keys.found.channels), cleaner.epochs.length
        epochs, key = keys.found.epochs or keys.found.samples // length, "preprocessing.epoch_ms"
        keys.connectivity.require_enough(channels, length, cleaner.rate_hz, key, epochs)
        cleaner.require_reference_fits(all_channels=True)
        return


def cost(keys: CohortSettings) -> Cost:
    channels, estimators, size = len(keys.found.channels), len(keys.estimators), keys.found.samples
    parts = (2 if keys.cohort.marker else 1) if keys.has_recordings else size
    seconds = MEASURING_A_PAIR * channels**2 * estimators * len(keys.graphs.densities)
    stored = parts * estimators * (4 * channels**2 + 500 * len(keys.graphs.densities))
    memory = 8 * stored
    if keys.has_recordings:
        estimates = 2 + keys.controls.surrogates / 3 if keys.controls.geometry else 1
        seconds += estimates * ESTIMATING_A_SAMPLE * channels * size
        memory += 150 * channels * size
    return Cost(READING + parts * seconds, memory, stored)
