"""One functional network for each epoch and estimator, and a spatial twin for each of them."""

import numpy as np

from fncore.basics.arrays import Arrays, stack_named
from fncore.basics.signals import Signals
from fncore.chain.networks import Pair, beside_twins, functional_networks
from fncore.graphs.graph import Graph
from fncore.graphs.models import Spatial
from fncore.signals.estimators import Connectivity
from fncore.studies.interface.task import Task
from fncore.studies.recording.settings import RecordingSettings, RecordingThreshold
from fncore.studies.shared.signal_example import keep_example


def run(task: Task[RecordingSettings]) -> Arrays:
    """Every realization finds the same functional networks, and draws new twins."""
    recording, epochs = task.settings.load()
    names, places = task.settings.live_names(), task.settings.places()
    by_epoch: list[Arrays] = []
    example: Arrays = {}
    for number, values in zip(np.flatnonzero(epochs.kept).tolist(), epochs.signals, strict=True):
        start_ms = number * values.shape[1] * 1000 / recording.rate_hz
        signals = Signals(values, names, recording.rate_hz, places, start_ms)
        pairs = _pairs(task, signals, number)
        by_epoch.append(stack_named([pair.arrays() for pair in pairs]))
        if task.keeps_example and not example:
            example = keep_example(signals, pairs[0].functional.kept)
    return {
        **stack_named(by_epoch),
        "epoch_kept": epochs.kept.astype(float),
        "epoch_amplitude": epochs.amplitudes,
        "channel_live": epochs.live.astype(float),
        "rate_hz": np.array(recording.rate_hz),
        "channel_names": np.array("\n".join(recording.names)),
        **example,
    }


def _pairs(task: Task[RecordingSettings], signals: Signals, epoch: int) -> list[Pair]:
    keys = task.settings

    def draw_twin(density: float | None) -> Graph:
        model, rng = Spatial(alpha=keys.twins.alpha), task.stream("twin", epoch=epoch)
        return model.at_density(signals.channels, density or 0.0, rng)

    surrogates = Task(keys, 0).stream("surrogates", epoch=epoch)
    return beside_twins(functional_networks(signals, keys, surrogates), keys, draw_twin)


def warm_up(settings: RecordingSettings) -> None:
    plain = {"connectivity": Connectivity(), "threshold": RecordingThreshold(density=0.5)}
    noise = Signals(np.random.default_rng(0).standard_normal((8, 100)), list("abcdefgh"), 100)
    _pairs(Task(settings.model_copy(update=plain), 0), noise, epoch=0)
