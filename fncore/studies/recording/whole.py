"""The network of the whole recording, which is what its pictures and findings show.

One epoch's network is mostly noise. A long recording is represented by stretches that are spread
evenly through it, so that the memory stays flat.
"""

import numpy as np

from fncore.basics.arrays import Array, Arrays
from fncore.basics.late import scipy
from fncore.pipeline.apply import apply_pipeline
from fncore.pipeline.recorded import RecordingCleaner
from fncore.pipeline.volume_conduction import VolumeConduction
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.recording.settings import MAX_POOLED_VALUES, RecordingSettings
from fncore.studies.shared.signal_example import WHOLE, network_arrays

STRETCHES = 24
MAX_SEGMENT_S = 4


def whole_example(task: Task[RecordingSettings], null: VolumeConduction | None) -> Arrays:
    """Return the example arrays of one network, and one spectrum, from all the clean epochs."""
    cleaner, rng = task.settings.cleaner(), task.stream("whole recording")
    if not (epochs := _clean_epochs_throughout(cleaner)):
        return {}
    signals = cleaner.with_used_channels(epochs, cleaner.locate().positions)
    stage = apply_pipeline(task.settings.pipeline, signals, surrogate_stream=lambda: rng).sensors
    control = None
    if null:
        uncoupled = null.record(signals, rng)
        control = apply_pipeline(stage.pipeline, uncoupled, surrogate_stream=lambda: rng).sensors
    length = min(cleaner.epochs.length, max(64, round(MAX_SEGMENT_S * signals.rate_hz)))
    frequencies = np.fft.rfftfreq(length, 1 / signals.rate_hz)
    power = [
        scipy.signal.welch(channel, signals.rate_hz, nperseg=length)[1].mean(axis=0)
        for channel in signals.by_epoch
    ]
    arrays = network_arrays(stage, control) | {
        "epochs": np.array(len(epochs)),
        "spectrum": np.array([frequencies, np.mean(power, axis=0)]),
    }
    return {EXAMPLE + WHOLE + name: values for name, values in arrays.items()}


def _clean_epochs_throughout(cleaner: RecordingCleaner) -> list[Array]:
    """Return all the clean epochs, or those of evenly spaced stretches if there are too many."""
    total = len(cleaner.epochs)
    wanted = max(1, MAX_POOLED_VALUES // (len(cleaner.used_names) * cleaner.epochs.length))
    if total <= wanted:
        return [epoch for _, epoch in cleaner.clean_epochs()]
    stretches = min(STRETCHES, wanted)
    size, epochs = wanted // stretches, list[Array]()
    for start in np.linspace(0, total - size, stretches).astype(int).tolist():
        judged, is_kept = cleaner.judge(slice(start, start + size))
        epochs.extend(judged.signals[is_kept])
    return epochs
