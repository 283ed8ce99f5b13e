"""One functional network for each epoch and estimator, and a spatial twin for each of them."""

import functools
from typing import Any

import numpy as np

from fncore.basics.arrays import Arrays
from fncore.graphs.models import Spatial
from fncore.signals.estimators import Estimator
from fncore.signals.thresholds import Thresholded, strongest_pairs
from fncore.studies.interface.task import Task
from fncore.studies.recording.settings import RecordingSettings
from fncore.studies.shared.signal_example import keep_example


def run(task: Task[RecordingSettings]) -> Arrays:
    """Every realization finds the same functional networks, and draws new twins."""
    keys = task.settings
    recording, epochs = keys.load()
    numbers, channels = np.flatnonzero(epochs.kept).tolist(), epochs.signals.shape[1]

    def network(estimator: Estimator, place: int) -> Thresholded:
        estimate = functools.partial(
            keys.connectivity.estimate, estimator, rate_hz=recording.rate_hz
        )
        rng = Task(keys, 0).stream("surrogates", epoch=numbers[place])
        return keys.threshold.apply(estimate, epochs.signals[place], np.nan, rng)

    def describe(estimator: Estimator, place: int) -> dict[str, Any]:
        kept, rng = network(estimator, place), task.stream("twin", epoch=numbers[place])
        twin = Spatial(alpha=keys.twins.alpha).at_density(channels, kept.graph.density, rng)
        return keys.comparison.describe(kept, twin)

    estimators = keys.connectivity.estimators
    found = [
        [describe(estimator, place) for estimator in estimators] for place in range(len(numbers))
    ]
    arrays = {name: np.array([[one[name] for one in row] for row in found]) for name in found[0][0]}
    arrays |= {"epoch_kept": epochs.kept.astype(float), "epoch_amplitude": epochs.amplitudes}
    arrays |= {"channel_live": epochs.live.astype(float), "rate_hz": np.array(recording.rate_hz)}
    arrays["channel_names"] = np.array("\n".join(recording.names))
    if task.keeps_example:
        samples = epochs.signals.shape[2]
        times = (numbers[0] * samples + np.arange(samples)) * 1000 / recording.rate_hz
        first = network(estimators[0], 0)
        arrays |= keep_example(epochs.signals[0], times, keys.live_names(), keys.places(), first)
    return arrays


def warm_up(settings: RecordingSettings) -> None:
    rng = np.random.default_rng(0)
    kept = strongest_pairs(rng.random((8, 8)), 0.5)
    settings.comparison.describe(kept, Spatial().at_density(8, 0.2, rng))
