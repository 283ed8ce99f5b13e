"""One task: a file, and a network for each person or condition in it.

Each is a *part*. Arrays have a row for each part, and one that is left out has NaN and a reason.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array, Arrays, concatenate_padded
from fncore.basics.errors import InputError
from fncore.basics.signals import Signals
from fncore.basics.text import as_name
from fncore.basics.wording import count
from fncore.pipeline.apply import apply_pipeline
from fncore.pipeline.cleaning import CleanSignals
from fncore.pipeline.lag_test import lag_test
from fncore.pipeline.networks import (
    ConnectivityMatrix,
    Network,
    outcomes_by_density,
    threshold_matrix,
)
from fncore.pipeline.settings import Density
from fncore.pipeline.volume_conduction import VolumeConduction, why_no_null
from fncore.readers.layouts import circle_positions, standard_positions
from fncore.readers.networks.stacks import read_matrices
from fncore.readers.participants import read_participants
from fncore.signals import spectral
from fncore.studies.cohort.recordings import CohortRecording, rows_of
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.task import Task

CohortTask = Task[CohortSettings]


@dataclass
class Part:
    subject: str
    group: str
    row: int | None = None  # of the participants
    left_out: str = ""
    note: str = ""
    arrays: Arrays = field(default_factory=dict)


def run(task: CohortTask) -> Arrays:
    keys = task.settings
    path = keys.found.files[task.realization]
    if not path.exists():  # it did when the run was made, so this is no fault of the file's
        raise InputError(f"{path} is not there. A cluster's workers must see it at that path too.")
    whole = Part(keys.found.subjects[task.realization], keys.found.groups[task.realization])
    try:
        parts = list((_of_a_recording if keys.has_recordings else _of_matrices)(task, path, whole))
    except (InputError, PermissionError) as error:
        whole.left_out, parts = str(error).rstrip("."), [whole]
    for part in parts:
        _look_up(keys, part)
    names = dict.fromkeys(name for part in parts for name in part.arrays)
    about = [
        {k: getattr(part, k) for k in ("subject", "group", "left_out", "note")} for part in parts
    ]
    return {name: _by_part(parts, name) for name in names} | {"parts": np.array(json.dumps(about))}


def _by_part(parts: list[Part], name: str) -> Array:
    axes = next(part.arrays[name].ndim for part in parts if name in part.arrays)
    nothing = np.full((0,) * axes, np.nan)
    return concatenate_padded([part.arrays.get(name, nothing)[None] for part in parts])


def _look_up(keys: CohortSettings, part: Part) -> None:
    """Add what the participants say of it, or why it cannot be compared."""
    problem = "" if part.group or part.left_out else f"it has no value of {keys.found.compare}"
    if part.group and part.group not in keys.found.levels:
        problem = f"{part.group} is not in cohort.levels"
    if keys.cohort.covariates and (table := keys.participants):
        people = read_participants(table)
        row = people.row_of(part.subject) if part.row is None else part.row
        if row is None:
            problem = problem or "it is not among the participants"
        else:
            part.arrays["covariates"] = people.covariates(keys.cohort.covariates)[row]
            if np.isnan(part.arrays["covariates"]).any():
                problem = problem or "it lacks a covariate"
    part.left_out = part.left_out or problem


def _of_matrices(task: CohortTask, path: Path, whole: Part) -> Iterator[Part]:
    """Yield a part for each ready matrix in a file. They join the pipeline at its threshold."""
    settings, found = task.settings, task.settings.found
    stack, names = read_matrices(path, settings.recording.variable, settings.recording.decimal)
    rows = rows_of(found.channels, names, found.other_channels)
    positions = standard_positions([*found.channels])
    people = None
    if settings.participants and not whole.subject:
        people = read_participants(settings.participants)
    for index, all_values in enumerate(stack):
        part = Part(whole.subject or str(index + 1), whole.group)
        values = all_values[np.ix_(rows, rows)]
        if people:
            part.subject, part.row = people.ids[index] or part.subject, index
            part.group = part.group or people.texts(found.compare)[index]
        if not np.isfinite(values).all() or not values.any():
            part.left_out = "its matrix is all 0, or has NaN or infinity"
        else:
            matrix = ConnectivityMatrix(values, found.directed)
            part.arrays = _stored(settings, [threshold_matrix(matrix, settings.pipeline)])
            part.arrays["places"] = circle_positions(len(rows)) if positions is None else positions
        yield part


def _of_a_recording(task: CohortTask, path: Path, whole: Part) -> Iterator[Part]:
    """Yield a part for each condition in a recording, from the same number of clean epochs."""
    settings, wanted = task.settings, task.settings.found.epochs
    recording = CohortRecording(settings, path, settings.found.channels)
    cleaner, subject = recording.cleaner, whole.subject or as_name(path.stem)
    for condition in settings.found.levels if settings.cohort.marker else [""]:
        part = Part(subject, condition or whole.group)
        epochs = recording.clean_epochs(condition, wanted or None)
        try:
            if len(epochs) < max(1, wanted):
                others = f", and {wanted} are taken from each" if wanted else ""
                raise InputError(f"it is too short: {count(len(epochs), 'clean epoch')}{others}")
            signals = cleaner.with_all_channels(epochs, recording.positions)
            length, rate, key = cleaner.epochs.length, cleaner.rate_hz, "preprocessing.epoch_ms"
            settings.connectivity.require_enough(
                signals.channels, length, rate, key, signals.epochs
            )
            part.arrays = _of_signals(task, recording, signals)
            if cleaner.bad_names:
                part.note = f"filled in {', '.join(cleaner.bad_names)}"
        except InputError as error:
            part.left_out = str(error).rstrip(".")
        yield part


def _of_signals(task: CohortTask, recording: CohortRecording, signals: CleanSignals) -> Arrays:
    """Apply the pipeline and its controls to one part's signals, and return what is stored."""
    settings, cleaner = task.settings, recording.cleaner
    stage = apply_pipeline(settings.pipeline, signals).sensors
    if not all(matrix.is_defined for matrix in stage.matrices.values()):
        raise InputError("its connectivity is undefined, as it is when a channel is flat")
    arrays = _stored(settings, list(stage.networks.values())) | {
        "places": recording.positions,
        "amount": np.array([signals.epochs, signals.rate_hz, len(cleaner.bad_names)], float),
        "band_power": np.array([_band_power_db(signals, settings.connectivity.band_hz)]),
    }
    controls = settings.controls
    if controls.geometry and not why_no_null(cleaner):
        rng, recorded_reference = task.stream("controls"), controls.recorded_reference
        null = VolumeConduction(
            cleaner.names, recording.positions, cleaner.reference, recorded_reference
        )
        arrays["geometry"] = null.compare(stage, rng)[0].values
        arrays["lag_test"] = lag_test(
            signals, settings.connectivity, controls.surrogates, rng
        ).values
    return arrays


def _stored(settings: CohortSettings, by_estimator: list[dict[Density, Network]]) -> Arrays:
    """Return the measures and matrix of each estimator's networks, in the stored arrays' shapes."""
    densest = [networks[max(settings.graphs.densities)] for networks in by_estimator]
    return {
        "profile": np.array(list(map(outcomes_by_density, by_estimator))),
        "matrix": np.array([network.matrix.values for network in densest], np.float32),
        "directed": np.array([network.matrix.directed for network in densest], float),
        "densest": np.array([network.density for network in densest]),
    }


def _band_power_db(signals: Signals, band_hz: tuple[float, ...]) -> float:
    """Return the mean channel's power within the band, in dB, from Hann-windowed epochs.

    Where the band is too fast for the signals, as for fMRI, it is that of all frequencies.
    """
    length = signals.samples // signals.epochs
    if not spectral.in_band(length, signals.rate_hz, band_hz).any():
        return float(10 * np.log10(signals.values.var(axis=1).mean()))
    spectra = spectral.band_spectra(signals.by_epoch, length, signals.rate_hz, band_hz)
    scale = 2 / (length * np.sum(np.hanning(length) ** 2))
    return float(10 * np.log10(scale * np.sum(np.abs(spectra) ** 2, axis=0).mean()))


def warm_up(settings: CohortSettings) -> None:
    """Measure a small random matrix, so that the kernels of the spec's measures are compiled."""
    values = np.corrcoef(np.random.default_rng(0).standard_normal((12, 30)))
    outcomes_by_density(threshold_matrix(ConnectivityMatrix(values, False), settings.pipeline))
