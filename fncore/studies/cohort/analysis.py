"""A cohort's task: read one file, and make a network for each person or condition in it.

Each such person or condition is a *part* of the file. The stored arrays have a row for each part.
A part that is left out has NaN there, and the stored `parts` give the reason.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array, Arrays, concatenate_padded
from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.basics.wording import count
from fncore.pipeline import warm_up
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
from fncore.readers.participants import read_participants
from fncore.readers.subject_ids import match_ids
from fncore.studies.cohort.covariates import SEPARATOR, covariates_at
from fncore.studies.cohort.fields import MATRIX
from fncore.studies.cohort.matrices import MatrixFile, read_matrix_file, table_rows
from fncore.studies.cohort.nodes import channel_rows
from fncore.studies.cohort.recordings import CohortRecording
from fncore.studies.cohort.rival_measures import REFERENCES, other_reference, rival_arrays
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.study import InStages
from fncore.studies.interface.task import Task
from fncore.studies.shared.warm_up import measuring_stages

CohortTask = Task[CohortSettings]
STORED_FIELDS = ("subject", "group", "left_out", "note")  # of each part


@dataclass
class Part:
    """One person or condition in a file, with the arrays that its analysis gave."""

    subject: str
    group: str
    stack_row: int | None = None  # This is set for a stack of people, whose order says who is who.
    left_out: str = ""  # the reason; empty if the part is used
    note: str = ""
    arrays: Arrays = field(default_factory=dict)


def run(task: CohortTask) -> Arrays:
    """Analyse one file. Return arrays with a row for each part, and the parts' details as JSON.

    A file that cannot be read does not fail the run. It gives one part, which is left out.
    """
    settings, file_index = task.settings, task.realization
    path = settings.found.files[file_index]
    if not path.exists():  # It existed when the run was made, so the file is not at fault.
        raise InputError(f"{path} is not there. A cluster's workers must see it at that path too.")
    whole_file = Part(settings.found.subjects[file_index], settings.found.groups[file_index])
    analyse = _analyse_recording if settings.has_recordings else _analyse_matrices
    try:
        if reason := "".join(settings.found.left_out[file_index : file_index + 1]):
            raise InputError(reason)
        parts = list(analyse(task, path, whole_file))
    except (InputError, PermissionError) as error:
        whole_file.left_out = str(error).rstrip(".")
        parts = [whole_file]
    for part in parts:
        _check_level_and_add_covariates(settings, file_index, part)
    array_names = dict.fromkeys(name for part in parts for name in part.arrays)
    arrays = {name: _stack_parts(parts, name) for name in array_names}
    details = [{name: getattr(part, name) for name in STORED_FIELDS} for part in parts]
    return arrays | {"parts": np.array(json.dumps(details))}


def _stack_parts(parts: list[Part], name: str) -> Array:
    """Stack the parts' arrays of one name along a new first axis, with NaN where one has none."""
    ndim = next(part.arrays[name].ndim for part in parts if name in part.arrays)
    empty = np.full((0,) * ndim, np.nan)
    return concatenate_padded([part.arrays.get(name, empty)[None] for part in parts])


def _check_level_and_add_covariates(settings: CohortSettings, file_index: int, part: Part) -> None:
    """Give a part its covariates and motion. Leave it out if it lacks a covariate or a level."""
    problem = "" if part.group or part.left_out else f"it has no value of {settings.found.compare}"
    if part.group and part.group not in settings.found.levels:
        problem = f"{part.group} is not in cohort.levels"
    index = file_index if part.stack_row is None else part.stack_row
    if (names := settings.cohort.covariates) and part.subject:
        cells = settings.found.covariates or _covariates_in_table(settings)
        part.arrays["covariates"], lacking = covariates_at(names, cells, index)
        problem = problem or lacking
    if settings.found.motion and part.subject:
        part.arrays["motion"] = np.array([float(settings.found.motion[index] or "nan")])
    part.left_out = part.left_out or problem


def _covariates_in_table(settings: CohortSettings) -> tuple[str, ...]:
    """Return what found.covariates would hold, for a spec of release 0.2.0, which lacks it."""
    assert settings.participants
    table, subjects = read_participants(settings.participants), settings.found.subjects
    columns = list(map(table.texts, settings.cohort.covariates))
    rows = [SEPARATOR.join(cells) for cells in zip(*columns, strict=True)]
    if not any(subjects):
        return tuple(rows)
    ids = table.cells(table.id_columns[0])
    by_id, matches = dict(zip(ids, rows, strict=True)), match_ids(subjects, ids).table_ids
    no_row = SEPARATOR * (len(columns) - 1)
    return tuple(by_id[matches[name]] if name in matches else no_row for name in subjects)


def _analyse_matrices(task: CohortTask, path: Path, whole_file: Part) -> Iterator[Part]:
    """Yield a part for each ready matrix in a file. They join the pipeline at its threshold."""
    settings, channels = task.settings, task.settings.found.channels
    file, positions = read_matrix_file(settings, path), standard_positions([*channels])
    for number, part in _parts_of_stack(settings, whole_file, file, path).items():
        try:
            montage = file.montage(number, settings.cohort.empty == "missing")
            rows = channel_rows(settings.found, montage)
            values = file.matrices[number][np.ix_(rows, rows)]
            if not values.any():
                raise InputError("its matrix is all 0")
            if gaps := int(np.sum(~np.isfinite(values))):
                raise InputError(
                    f"its matrix has {count(gaps, 'missing or infinite value')}; see cohort.empty"
                )
        except InputError as error:
            part.left_out = str(error)
        else:
            matrix = ConnectivityMatrix(values, settings.found.directed)
            part.arrays = _network_arrays(settings, [threshold_matrix(matrix, settings.pipeline)])
            part.arrays["places"] = circle_positions(len(rows)) if positions is None else positions
        yield part


def _parts_of_stack(
    settings: CohortSettings, whole_file: Part, file: MatrixFile, path: Path
) -> dict[int, Part]:
    """Say whose each of a file's matrices is, and of which level, by its number from 1."""
    search_result, subject, group, numbers = (
        settings.found,
        whole_file.subject,
        whole_file.group,
        file.matrices,
    )
    if subject:
        is_compared = search_result.compare == MATRIX and not any(search_result.groups)
        return {number: Part(subject, str(number) if is_compared else group) for number in numbers}
    if not settings.participants:
        return {n: Part(file.subjects[n - 1] if file.subjects else str(n), group) for n in numbers}
    table = read_participants(settings.participants)
    ids = table.texts((search_result.columns or table.id_columns)[0])
    groups = [group] * len(ids) if group else table.texts(search_result.compare)
    rows = table_rows(path.name, file.subjects, max(numbers), ids)
    # A row without an id gets one that no other row can have.
    parts = [Part(ids[row] or f"row {row + 1}", groups[row], stack_row=row) for row in rows]
    return {number: parts[number - 1] for number in numbers}


def _analyse_recording(task: CohortTask, path: Path, whole_file: Part) -> Iterator[Part]:
    """Yield a part for each condition in a recording, from the same number of clean epochs."""
    settings, wanted = task.settings, task.settings.found.epochs
    recording = CohortRecording(settings, path)
    cleaner, subject = recording.cleaner, whole_file.subject or as_name(path.stem)
    for condition in settings.found.levels if settings.cohort.marker else [""]:
        part = Part(subject, condition or whole_file.group)
        epochs = recording.clean_epochs(condition, wanted or None)
        try:
            if len(epochs) < max(1, wanted):
                needed = f", and {wanted} are taken from each" if wanted else ""
                raise InputError(f"it is too short: {count(len(epochs), 'clean epoch')}{needed}")
            signals = cleaner.with_all_channels(list(epochs.values()), recording.positions)
            epoch_samples, length_key = cleaner.epochs.length, "preprocessing.epoch_ms"
            settings.connectivity.require_enough(
                signals.channels, epoch_samples, cleaner.rate_hz, length_key, signals.epochs
            )
            part.arrays = _analyse_signals(task, recording, signals)
            part.arrays |= rival_arrays(settings, recording, condition, epochs, signals)
            part.arrays |= _with_other_reference(settings, recording, list(epochs.values()))
            if cleaner.bad_names:
                part.note = f"filled in {', '.join(cleaner.bad_names)}"
        except InputError as error:
            part.left_out = str(error).rstrip(".")
        yield part


def _analyse_signals(task: CohortTask, recording: CohortRecording, signals: CleanSignals) -> Arrays:
    """Apply the pipeline and its controls to one part's signals, and return what is stored."""
    settings, cleaner = task.settings, recording.cleaner
    stage = apply_pipeline(settings.pipeline, signals).sensors
    if not all(matrix.is_defined for matrix in stage.matrices.values()):
        raise InputError("its connectivity is undefined, as it is when a channel is flat")
    arrays = _network_arrays(settings, list(stage.networks.values())) | {
        "places": recording.positions,
        "amount": np.array([signals.epochs, signals.rate_hz, len(cleaner.bad_names)], float),
    }
    controls = settings.controls
    if controls.geometry and not why_no_null(cleaner):
        rng, recorded_reference = task.stream("controls"), controls.recorded_reference
        null = VolumeConduction(
            cleaner.names, recording.positions, cleaner.reference, recorded_reference
        )
        beside_null, _ = null.compare(stage, rng)
        arrays["geometry"] = beside_null.values
        arrays["lag_test"] = lag_test(
            signals, settings.connectivity, controls.surrogates, rng
        ).values
    return arrays


def _with_other_reference(
    settings: CohortSettings, recording: CohortRecording, epochs: list[Array]
) -> Arrays:
    """Analyse the same epochs under another reference, and return what is stored of that."""
    if not (reference := other_reference(recording, epochs)):
        return {}
    signals = recording.cleaner.with_all_channels(epochs, recording.positions, reference=reference)
    networks = apply_pipeline(settings.pipeline, signals).sensors.networks
    arrays = _network_arrays(settings, list(networks.values()))
    return {
        "other_profile": arrays["profile"],
        "other_matrix": arrays["matrix"],
        "other_reference": np.array([REFERENCES.index(reference)], float),
    }


def _network_arrays(settings: CohortSettings, by_estimator: list[dict[Density, Network]]) -> Arrays:
    """Return the measures and matrix of each estimator's networks, in the stored arrays' shapes."""
    densest = [networks[max(settings.graphs.densities)] for networks in by_estimator]
    return {
        "profile": np.array(list(map(outcomes_by_density, by_estimator))),
        "matrix": np.array([network.matrix.values for network in densest], np.float32),
        "directed": np.array([network.matrix.directed for network in densest], float),
        "densest": np.array([network.density for network in densest]),
    }


WARM_UP = InStages[CohortSettings](
    *measuring_stages(lambda settings: len(settings.found.channels)),
    lambda settings: warm_up.changed_links(),
    lambda settings: warm_up.estimators(settings.pipeline) if settings.has_recordings else None,
)
