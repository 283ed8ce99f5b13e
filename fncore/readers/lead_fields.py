"""A lead field (forward model) from a file: the gain from each source to each sensor."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, unknown
from fncore.basics.files import version_of
from fncore.basics.text import as_name
from fncore.basics.wording import count, listed
from fncore.readers.account import Account, unique_name
from fncore.readers.limits import MAX_BINARY_BYTES, parsing, require_readable
from fncore.readers.variables import (
    ARRAY_FILES,
    describe_all,
    is_numeric,
    leave_out_others,
    names_among,
    read_variables,
)

MIN_SENSORS = 3
FORWARD_FILES = (".fif", ".fif.gz")


@dataclass(frozen=True)
class LeadField:
    """The gains of a forward model, with the sensors' names, and positions if the file has them."""

    gains: Array  # (sensors, sources, 1); or (sensors, sources, 3), for dipoles along x, y and z
    names: list[str]
    account: Account
    sensor_positions: Array | None = None  # (sensors, 3)
    source_positions: Array | None = None  # (sources, 3)


def read_lead_field(path: Path, variable: str | None, modality: str, coil: str) -> LeadField:
    """Read a lead field from a NumPy or MATLAB file, or from MNE's forward solution.

    `variable` picks one of several arrays. `modality` and `coil` pick the channels of a file that
    has several kinds. The result is cached until the file changes.
    """
    return _read(path, variable, modality, coil, version_of(path))


@functools.lru_cache(maxsize=2)
def _read(path: Path, variable: str | None, modality: str, coil: str, version: object) -> LeadField:
    if path.name.lower().endswith(FORWARD_FILES):
        require_readable(path, MAX_BINARY_BYTES)
        with parsing(path, "a forward solution"):
            field = _from_mne(path, modality, coil)
    elif path.suffix.lower() in ARRAY_FILES:
        field = _from_arrays(path, variable)
    else:
        raise InputError(f"{path.name}: a lead field must be .npy, .npz, .mat or MNE's -fwd.fif.")
    return _without_dead_sensors(field, as_name(path.name))


def _from_arrays(path: Path, wanted: str | None) -> LeadField:
    """Find the gains, and any sensor names, among the variables of a NumPy or MATLAB file."""
    variables, account = read_variables(path), Account()
    tables = [
        name for name, value in variables.items() if is_numeric(value, 2, 3) and value.size > 1
    ]
    if not tables:
        raise InputError(
            f"{path.name} has no array of sensors × sources. It holds {describe_all(variables)}."
        )
    if wanted and wanted not in tables:
        raise unknown(f"array in {path.name}:", wanted, tables)
    # Arrays of x, y and z often lie beside a lead field.
    likely = [name for name in tables if min(variables[name].shape[:2]) > 3] or tables
    if not wanted and len(likely) > 1:
        raise InputError(
            f"{path.name} holds more than one array: {', '.join(likely)}. "
            "Choose with head.variable."
        )
    name = wanted or likely[0]
    values = variables[name]
    gains = np.atleast_3d(values.toarray() if hasattr(values, "toarray") else values).astype(float)
    if gains.shape[2] not in (1, 3):
        raise InputError(
            f"In {path.name}, {name} is {' × '.join(map(str, gains.shape))}. A lead field is "
            "sensors × sources, or sensors × sources × 3 for dipoles along x, y and z."
        )
    name_lists = dict(list(names_among(variables, len(gains)).items())[:1])
    leave_out_others(account, variables, [name, *name_lists])
    numbered_names = [str(row + 1) for row in range(len(gains))]
    return LeadField(gains, next(iter(name_lists.values()), numbered_names), account)


def _from_mne(path: Path, modality: str, coil: str) -> LeadField:
    """Read an MNE forward solution, keeping the good channels of one kind."""
    import mne  # imported late, because it is slow

    account = Account()
    with mne.use_log_level("error"):
        forward = mne.read_forward_solution(path)
        if forward["src"].kind == "surface":
            forward = mne.convert_forward_solution(forward, surf_ori=True, force_fixed=True)
            account.note("Its dipoles stand on the cortex, so head.orientation is not used.")
    info, rows = forward["info"], []
    kinds = [mne.channel_type(info, row) for row in range(info["nchan"])]
    wanted = _kind_to_use(kinds, modality, coil, path.name)
    for row, (name, kind) in enumerate(zip(info["ch_names"], kinds, strict=True)):
        if kind != wanted:
            account.leave_out(name, "another kind of sensor; see head.modality and head.coil")
        elif name in info["bads"]:
            account.leave_out(name, "marked as bad")
        else:
            rows.append(row)
    positions: Any = np.array([info["chs"][row]["loc"][:3] for row in rows])
    if modality == "meg":
        positions = mne.transforms.apply_trans(info["dev_head_t"], positions)
    gains = forward["sol"]["data"][rows].reshape(len(rows), forward["nsource"], -1).astype(float)
    names = [info["ch_names"][row] for row in rows]
    return LeadField(gains, names, account, positions, forward["source_rr"])


def _kind_to_use(kinds: list[str], modality: str, coil: str, file: str) -> str:
    """Return the MNE channel type that best fits `modality` and `coil`, of those in the file.

    MNE calls planar gradiometers "grad", and both other kinds of coil "mag".
    """
    preferred = ["grad", "mag"] if coil == "planar-gradiometer" else ["mag", "grad"]
    for kind in preferred if modality == "meg" else ["eeg"]:
        if kind in kinds:
            return kind
    raise InputError(f"{file} has no {modality.upper()} channels. See head.modality.")


def _without_dead_sensors(field: LeadField, file: str) -> LeadField:
    """Drop the sensors whose gains are all 0 or all NaN, and refuse any other NaN or infinity."""
    account, names, rows = field.account, list[str](), []
    for row, (name, gains) in enumerate(zip(field.names, field.gains, strict=True)):
        if np.isnan(gains).all():
            account.leave_out(name, "its row of the lead field is NaN")
        elif not gains.any():
            account.leave_out(name, "its row of the lead field is 0")
        elif (broken := np.flatnonzero(~np.isfinite(gains).all(axis=1))).size:
            columns = listed([str(column + 1) for column in broken[:50]], max_items=3)
            raise InputError(
                f"In {file}, the row of sensor {as_name(name)} has NaN or infinity, for source "
                f"{columns}. Only a row that is all NaN can be left out."
            )
        else:
            names.append(unique_name(name, names))
            rows.append(row)
    if len(rows) < MIN_SENSORS:
        raise InputError(
            f"{file} has {count(len(rows), 'usable row')}, and a network needs {MIN_SENSORS} "
            f"sensors. {' '.join(account.lines())}".strip()
        )
    sources = count(field.gains.shape[1], "source")
    account.notes.insert(0, f"Read {file}: {len(rows):,} sensors × {sources}.")
    positions = None if field.sensor_positions is None else field.sensor_positions[rows]
    return LeadField(field.gains[rows], names, account, positions, field.source_positions)
