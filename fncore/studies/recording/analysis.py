"""One functional network for each epoch and estimator, and a spatial twin for each of them.

A long recording is done in pieces of a few epochs, which the queue can hand to different workers.
Every realization finds the same functional networks, and draws new twins.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from fncore.basics.arrays import Array, Arrays, stack_named
from fncore.basics.signals import Signals
from fncore.graphs.graph import Graph
from fncore.graphs.models import Spatial
from fncore.pipeline import warm_up
from fncore.pipeline.apply import Stage, apply_pipeline
from fncore.pipeline.recorded import RecordingCleaner
from fncore.pipeline.twins import beside_twins
from fncore.signals.cleaning import FLAT
from fncore.studies.interface.study import InStages
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.recording import controls
from fncore.studies.recording.settings import (
    RecordingSettings,
    require_enough,
    too_few_to_pool,
)
from fncore.studies.recording.whole import whole_example
from fncore.studies.shared.signal_example import keep_example
from fncore.studies.shared.warm_up import measuring_stages

RecordingTask = Task[RecordingSettings]
NumberedEpochs = Sequence[tuple[int, Array]]


def run(task: RecordingTask) -> Arrays:
    """Analyse the whole recording on one worker, a piece at a time."""
    pieces = range(len(task.settings.cleaner().batches))
    return join(task, [run_piece(task, piece) for piece in pieces])


def run_piece(task: RecordingTask, piece: int) -> Arrays:
    """Judge one batch of epochs, and make the networks that belong to it.

    The arrays have a row for each epoch or for each network, except the example and the lag test.
    """
    settings, cleaner = task.settings, task.settings.cleaner()
    batch, positions = cleaner.batches[piece], cleaner.locate().positions
    judged, is_kept = cleaner.judge(batch)
    if settings.connectivity.pooled_epochs == 1:
        kept = np.flatnonzero(is_kept).tolist()
        groups: list[NumberedEpochs] | Iterator[NumberedEpochs] = [
            [(batch.start + index, judged.signals[index])] for index in kept
        ]
    else:  # A pool can span batches, so the first piece makes them all.
        groups = _pooled_epochs(settings) if piece == 0 else []
    null = controls.volume_conduction_of(settings) if settings.has_null() else None
    by_network: list[Arrays] = []
    example: Arrays = {}
    for group in groups:
        (first_epoch, *_), epochs = zip(*group, strict=True)
        start_ms = cleaner.epochs.starts[first_epoch] * 1000 / cleaner.rate_hz
        stage = _analyse(task, cleaner.with_used_channels(epochs, positions, start_ms), first_epoch)
        arrays, null_stage = _beside_twins(task, stage, first_epoch), None
        if null:
            arrays["geometry"], null_stage = controls.against_null(
                settings, null, stage, first_epoch
            )
        by_network.append(arrays)
        if task.keeps_example and not example:
            example = keep_example(stage, null_stage)
    return {
        **(stack_named(by_network) if by_network else {}),
        "epoch_kept": is_kept.astype(float),
        "epoch_amplitude": judged.amplitudes,
        "spoiling": judged.spoiling & ~cleaner.epochs.marked_bad[batch, None],
        **example,
        **(whole_example(task, null) if task.keeps_example and piece == 0 else {}),
        **(controls.against_surrogates(settings) if null and piece == 0 else {}),
    }


def join(task: RecordingTask, pieces: Sequence[Arrays]) -> Arrays:
    """Put the pieces' arrays end to end, and add what is known of the channels and epochs."""
    cleaner, arrays = task.settings.cleaner(), {}
    for name in dict.fromkeys(name for piece in pieces for name in piece):
        parts = [piece[name] for piece in pieces if name in piece]
        arrays[name] = parts[0] if name.startswith(EXAMPLE) else np.concatenate(parts)
    if not (kept := int(arrays["epoch_kept"].sum())):
        raise cleaner.nothing_is_left(arrays["epoch_amplitude"])
    if (pooled := task.settings.epochs_per_network(kept)) > kept:
        raise too_few_to_pool(kept, pooled)
    require_enough(task.settings, len(cleaner.used_names), pooled)
    spoiled = arrays.pop("spoiling").sum(axis=0)
    return arrays | _channel_and_epoch_arrays(cleaner, spoiled)


def _pooled_epochs(settings: RecordingSettings) -> Iterator[NumberedEpochs]:
    """Yield the clean epochs in groups of connectivity.pooled_epochs. Any remainder is unused."""
    pooled, epochs = settings.connectivity.pooled_epochs, settings.cleaner().clean_epochs()
    size = None if pooled == "all" else pooled
    while group := list(itertools.islice(epochs, size)):
        if size is None or len(group) == size:
            yield group


def _channel_and_epoch_arrays(cleaner: RecordingCleaner, spoiled_by_used: Array) -> Arrays:
    """Return the stored arrays that describe the channels and epochs, and the sampling rate.

    `spoiled_by_used` is the number of epochs that each used channel spoiled.
    """
    survey, epochs = cleaner.survey, cleaner.epochs
    spoiled = np.full(len(survey.used), np.nan)
    spoiled[survey.used] = spoiled_by_used
    return {
        "epoch_start_s": epochs.starts / cleaner.rate_hz,
        "epoch_marked_bad": epochs.marked_bad.astype(float),
        "channel_live": (survey.states != FLAT).astype(float),
        "channel_used": survey.used.astype(float),
        "channel_state": survey.states.astype(float),
        "channel_amplitude": survey.typical_uv,
        "channel_spoiled": spoiled,
        "limit_uv": np.array(survey.limit_uv),
        "rate_hz": np.array(cleaner.rate_hz),
        "channel_names": np.array("\n".join(cleaner.names)),
    }


def _analyse(task: RecordingTask, signals: Signals, epoch: int) -> Stage:
    """Apply the pipeline to the signals of the network that starts at this epoch.

    Surrogates are always those of realization 0, so that all realizations find the same networks.
    """
    surrogates = Task(task.settings, 0).stream("surrogates", epoch=epoch)
    return apply_pipeline(
        task.settings.pipeline, signals, surrogate_stream=lambda: surrogates
    ).sensors


def _beside_twins(task: RecordingTask, stage: Stage, epoch: int) -> Arrays:
    """Measure the stage's networks, and spatial model networks of the same size and density."""

    def draw_twin(density: float | None) -> Graph:
        model, rng = Spatial(alpha=task.settings.twins.alpha), task.stream("twin", epoch=epoch)
        return model.at_density(stage.signals.channels, density or 0.0, rng)

    return beside_twins(stage, draw_twin, task.stream("twin's weights", epoch=epoch))


WARM_UP = InStages[RecordingSettings](
    *measuring_stages(lambda settings: 0),
    lambda settings: Spatial().miniature().generate(np.random.default_rng(0)),  # for the twins
    lambda settings: warm_up.estimators(settings.pipeline),
)
