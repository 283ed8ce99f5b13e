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
from fncore.pipeline.mixing import BareHead, lag_test, no_bare_head
from fncore.pipeline.profiles import profile, strongest_graph
from fncore.readers.layouts import in_a_circle, standard_places
from fncore.readers.networks.stacks import read_matrices
from fncore.readers.participants import read_participants
from fncore.signals import spectral
from fncore.signals.estimators import signed_estimates
from fncore.signals.thresholds import at_random
from fncore.studies.cohort.sessions import Session, rows_of
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.task import Task
from fncore.studies.shared.geometry import shared_links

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
    keys, found = task.settings, task.settings.found
    stack, names = read_matrices(path, keys.recording.variable, keys.recording.decimal)
    rows, places = (
        rows_of(found.channels, names, found.other_channels),
        standard_places([*found.channels]),
    )
    people = (
        read_participants(keys.participants) if keys.participants and not whole.subject else None
    )
    for index, matrix in enumerate(stack):
        part, values = (
            Part(whole.subject or str(index + 1), whole.group),
            matrix[np.ix_(rows, rows)],
        )
        if people:
            part.subject, part.row = people.ids[index] or part.subject, index
            part.group = part.group or people.texts(found.compare)[index]
        if not np.isfinite(values).all() or not values.any():
            part.left_out = "its matrix is all 0, or has NaN or infinity"
        else:
            part.arrays = _measured(keys, [values], [found.directed])
            part.arrays["places"] = in_a_circle(len(rows)) if places is None else places
        yield part


def _of_a_recording(task: CohortTask, path: Path, whole: Part) -> Iterator[Part]:
    keys, wanted = task.settings, task.settings.found.epochs
    session = Session(keys, path, keys.found.channels)
    prepared, subject = session.prepared, whole.subject or as_name(path.stem)
    for condition in keys.found.levels if keys.cohort.marker else [""]:
        part = Part(subject, condition or whole.group)
        epochs = session.clean_epochs(condition, wanted or None)
        try:
            if len(epochs) < max(1, wanted):
                others = f", and {wanted} are taken from each" if wanted else ""
                raise InputError(f"it is too short: {count(len(epochs), 'clean epoch')}{others}")
            signals = session.signals(epochs)
            length, rate, key = prepared.epochs.length, prepared.rate_hz, "preprocessing.epoch_ms"
            keys.connectivity.require_enough(signals.channels, length, rate, key, signals.epochs)
            part.arrays = _of_signals(task, session, signals)
            if bad := session.bad_channels:
                part.note = f"filled in {', '.join(bad)}"
        except InputError as error:
            part.left_out = str(error).rstrip(".")
        yield part


def _of_signals(task: CohortTask, session: Session, signals: Signals) -> Arrays:
    keys = task.settings
    values, directed = signed_estimates(signals, keys.connectivity), keys.connectivity.directed
    if np.isnan(values).any():
        raise InputError("its connectivity is undefined, as it is when a channel is flat")
    arrays = _measured(keys, values, directed) | {
        "places": session.places,
        "amount": np.array([signals.epochs, signals.rate_hz, len(session.bad_channels)], float),
        "band_power": np.array([_power(signals, keys.connectivity.band_hz)]),
    }
    if keys.controls.geometry and not no_bare_head(session.prepared):
        rng, reference = task.stream("controls"), session.prepared.keys.reference
        head = BareHead([*signals.names], session.places, reference, keys.controls)
        bare = signed_estimates(head.record(signals, rng), keys.connectivity)
        rows = (
            _against_geometry(keys, *own, rng) for own in zip(values, bare, directed, strict=True)
        )
        arrays["geometry"] = np.array(list(rows))
        arrays["lag_test"] = lag_test(signals, keys.connectivity, keys.controls.surrogates, rng)
    return arrays


def _measured(keys: CohortSettings, values: list[Array], directed: list[bool]) -> Arrays:
    """By estimator."""
    pairs = list(zip(values, directed, strict=True))
    densest = max(keys.graphs.densities)
    return {
        "profile": np.array([profile(own, way, keys.graphs) for own, way in pairs]),
        "matrix": np.array(values, np.float32),
        "directed": np.array(directed, float),
        "densest": np.array([strongest_graph(own, way, densest).density for own, way in pairs]),
    }


def _against_geometry(
    keys: CohortSettings, real: Array, bare: Array, directed: bool, rng: np.random.Generator
) -> Array:
    """One estimator's values for `geometry_table`, at the middle density."""
    density = keys.graphs.middle_density
    graph = strongest_graph(real, directed, density)
    matrices = real, bare, at_random(strongest_graph(real, directed, 1), rng).to_matrix()
    links = [shared_links(graph, strongest_graph(own, directed, density)) for own in matrices]
    measures = [profile(own, directed, keys.graphs, (density,))[0] for own in matrices]
    return np.column_stack([links, measures])


def _power(signals: Signals, band_hz: tuple[float, ...]) -> float:
    """In dB, of the mean channel. Where the band is too fast, as for fMRI, of all frequencies."""
    length = signals.samples // signals.epochs
    if not spectral.in_band(length, signals.rate_hz, band_hz).any():
        return float(10 * np.log10(signals.values.var(axis=1).mean()))
    spectra = spectral.band_spectra(signals.by_epoch, length, signals.rate_hz, band_hz)
    scale = 2 / (length * np.sum(np.hanning(length) ** 2))
    return float(10 * np.log10(scale * np.sum(np.abs(spectra) ** 2, axis=0).mean()))


def warm_up(settings: CohortSettings) -> None:
    values = np.corrcoef(np.random.default_rng(0).standard_normal((12, 30)))
    profile(values, False, settings.graphs)
