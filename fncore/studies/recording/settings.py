"""The recording study's spec, and the epochs that it selects."""

import functools
from typing import Literal

from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.basics.keys import Section, key
from fncore.pipeline.comparison import Comparison
from fncore.pipeline.mixing import MixingControls, no_bare_head
from fncore.pipeline.networks import modelling_seconds, working_bytes
from fncore.pipeline.prepared import Prepared
from fncore.readers.recordings.file import RecordingFile
from fncore.signals.connectivity import Connectivity
from fncore.signals.epochs import Preprocessing
from fncore.signals.thresholds import Threshold
from fncore.studies.interface.task import Cost, Settings

PARSING_COPIES = 4  # of a file that is read whole
# Seconds on one core.
READING = 0.5
FILTERING = 4e-8  # one sample of one channel
STARTING_AN_ESTIMATE = 1e-3
ESTIMATING_A_PAIR = 2e-9  # one sample
MEASURING = 2e-9  # times channels cubed


class RecordingThreshold(Threshold):
    """Which pairs become edges. A recording has no known density to match."""

    rule: Literal["fixed-density", "absolute", "significance"] = key(
        "fixed-density", "As dense as `density`; above `value`; or stronger than in surrogates."
    )


class Twins(Section):
    """The spatial networks to compare with: one an epoch, of its size and density."""

    alpha: float = key(2.0, "How fast connection falls with distance.", unit="1/radius", above=0)


class RecordingSettings(Settings):
    recording: RecordingFile
    preprocessing: Preprocessing
    connectivity: Connectivity
    threshold: RecordingThreshold
    twins: Twins
    controls: MixingControls
    comparison: Comparison

    def prepared(self) -> Prepared:
        return _prepared(self.recording, self.preprocessing, version_of(self.recording.path))


@functools.lru_cache(maxsize=1)
def _prepared(file: RecordingFile, keys: Preprocessing, version: object) -> Prepared:
    return Prepared(file, keys)


def check(settings: RecordingSettings) -> list[str]:
    prepared = settings.prepared()
    length, rate = prepared.epochs.length, prepared.rate_hz
    # First for one channel, since counting the good ones reads the file.
    settings.connectivity.require_enough(1, length, rate, "preprocessing.epoch_ms")
    channels = len(prepared.used_names)
    settings.connectivity.require_enough(channels, length, rate, "preprocessing.epoch_ms")
    if settings.controls.geometry and (why := no_bare_head(prepared)):
        raise InputError(f"controls.geometry cannot be used: {why}.")
    return [*prepared.notes(), *settings.connectivity.notes()]


def cost(settings: RecordingSettings) -> Cost:
    """From the header alone, so that a recording that is too large is refused unread."""
    prepared = settings.prepared()
    epochs, channels = prepared.epochs, len(prepared.recording.names)
    networks = len(epochs) * len(settings.connectivity.estimators)
    networks *= 3 if settings.controls.geometry else 1
    estimating = STARTING_AN_ESTIMATE + ESTIMATING_A_PAIR * channels**2 * epochs.length
    each = estimating * settings.threshold.estimates + MEASURING * channels**3
    seconds = READING + FILTERING * len(epochs) * channels * epochs.length + networks * each
    modelling = modelling_seconds(channels, epochs.length, prepared.rate_hz, settings.connectivity)
    seconds += len(epochs) * settings.threshold.estimates * modelling
    at_once = len(epochs.starts[prepared.batches[0]]) * epochs.length
    memory = working_bytes(channels, epochs.length, prepared.rate_hz, settings)
    memory += 8 * channels * (3 * at_once + 2 * epochs.margin)
    memory += PARSING_COPIES * prepared.recording.stream.held_bytes
    return Cost(seconds, memory, 600 * networks, len(prepared.batches))
