"""One functional network for each epoch and estimator, and a spatial twin for each of them.

A long recording is done in pieces of a few epochs, which the queue can hand to different workers.
Every realization finds the same functional networks, and draws new twins.
"""

from collections.abc import Sequence

import numpy as np

from fncore.basics.arrays import Array, Arrays, stack_named
from fncore.basics.signals import Signals
from fncore.graphs.graph import Graph
from fncore.graphs.models import Spatial
from fncore.pipeline.networks import Pair, beside_twins, functional_networks
from fncore.pipeline.prepared import Prepared
from fncore.readers.layouts import in_a_circle
from fncore.signals.cleaning import FLAT, judge
from fncore.signals.connectivity import Connectivity
from fncore.studies.interface.task import EXAMPLE, Task
from fncore.studies.recording import controls
from fncore.studies.recording.settings import RecordingSettings, RecordingThreshold
from fncore.studies.shared.signal_example import keep_example


def run(task: Task[RecordingSettings]) -> Arrays:
    pieces = range(len(task.settings.prepared().batches))
    return join(task, [run_piece(task, piece) for piece in pieces])


def run_piece(task: Task[RecordingSettings], piece: int) -> Arrays:
    """But for the example and the lag test, arrays have a row for each epoch, or kept epoch."""
    keys, prepared = task.settings, task.settings.prepared()
    head = controls.bare_head_of(keys) if keys.controls.geometry else None
    epochs, survey, part = prepared.epochs, prepared.survey, prepared.batches[piece]
    judged = judge(epochs.read(part), survey.used, prepared.keys.reference, survey.limit_uv)
    kept = (judged.amplitudes <= survey.limit_uv) & ~epochs.marked_bad[part]
    names, by_epoch = prepared.used_names, []
    example: Arrays = {}
    for place in np.flatnonzero(kept).tolist():
        start_ms = epochs.starts[part][place] * 1000 / prepared.rate_hz
        values, places = judged.signals[place], in_a_circle(len(names))
        signals = Signals(values, names, prepared.rate_hz, places, start_ms)
        pairs = _pairs(task, signals, part.start + place)
        arrays, control = stack_named([pair.arrays() for pair in pairs]), None
        if head:
            networks, epoch = [pair.functional for pair in pairs], part.start + place
            arrays["geometry"], bare = controls.against_geometry(
                keys, head, signals, networks, epoch
            )
            control = bare[0].kept
        by_epoch.append(arrays)
        if task.keeps_example and not example:
            example = keep_example(signals, pairs[0].functional.kept, control)
    return {
        **(stack_named(by_epoch) if by_epoch else {}),
        "epoch_kept": kept.astype(float),
        "epoch_amplitude": judged.amplitudes,
        "spoiling": judged.spoiling & ~epochs.marked_bad[part, None],
        **example,
        **(controls.against_surrogates(keys) if head and piece == 0 else {}),
    }


def join(task: Task[RecordingSettings], pieces: Sequence[Arrays]) -> Arrays:
    prepared, arrays = task.settings.prepared(), {}
    for name in dict.fromkeys(name for piece in pieces for name in piece):
        parts = [piece[name] for piece in pieces if name in piece]
        arrays[name] = parts[0] if name.startswith(EXAMPLE) else np.concatenate(parts)
    if not arrays["epoch_kept"].any():
        raise prepared.nothing_is_left(arrays["epoch_amplitude"])
    if task.keeps_example:
        arrays[f"{EXAMPLE}sensors"] = prepared.places()[0]
    spoiled = arrays.pop("spoiling").sum(axis=0)
    return arrays | _about(prepared, spoiled)


def _about(prepared: Prepared, spoiled_by_used: Array) -> Arrays:
    survey, epochs = prepared.survey, prepared.epochs
    spoiled = np.full(len(survey.used), np.nan)
    spoiled[survey.used] = spoiled_by_used
    return {
        "epoch_start_s": epochs.starts / prepared.rate_hz,
        "epoch_marked_bad": epochs.marked_bad.astype(float),
        "channel_live": (survey.states != FLAT).astype(float),
        "channel_used": survey.used.astype(float),
        "channel_state": survey.states.astype(float),
        "channel_amplitude": survey.typical_uv,
        "channel_spoiled": spoiled,
        "limit_uv": np.array(survey.limit_uv),
        "rate_hz": np.array(prepared.rate_hz),
        "channel_names": np.array("\n".join(prepared.recording.names)),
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
