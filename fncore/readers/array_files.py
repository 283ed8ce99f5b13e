"""NumPy and MATLAB files. Nothing is ever unpickled."""

import math
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from fncore.basics.errors import InputError, option, unknown
from fncore.basics.late import scipy
from fncore.readers.limits import MOST_BINARY_BYTES, parsing, require_readable, require_size
from fncore.readers.raw import RawNetwork, from_dense, from_named_ends, from_sparse

COORDINATE_NAMES = ("coor", "pos", "xyz", "cent", "loc")


def read_variables(path: Path) -> dict[str, Any]:
    """A file's arrays by name. The size of each is checked before it is loaded."""
    require_readable(path, MOST_BINARY_BYTES)
    if path.suffix.lower() == ".mat":
        with parsing(path, "a MATLAB file"):
            return _read_matlab(path)
    with parsing(path, "a NumPy file"):
        if not zipfile.is_zipfile(path):
            with path.open("rb") as file:
                return {path.stem: _read_npy(file, path.name)}
        with zipfile.ZipFile(path) as archive:
            members = [name for name in archive.namelist() if name.endswith(".npy")]
            arrays = {name[:-4]: _read_npy(archive.open(name), path.name) for name in members}
        if {"format", "shape", "data"} <= set(arrays):
            require_size(path.name, int(arrays["shape"].max()), arrays["data"].size)
            matrix = scipy.sparse.load_npz(path)
            getattr(matrix, "check_format", lambda: None)()  # wrong indices would crash SciPy
            return {path.stem: matrix}
        return arrays


def _read_npy(file: IO[bytes], name: str) -> Any:
    formats: Any = np.lib.format  # untyped in some releases
    is_first = formats.read_magic(file) == (1, 0)
    read_header = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(
            f"{name} holds pickled Python objects, which can run code when loaded, so it is not "
            "read. Save plain arrays of numbers or strings."
        )
    require_size(name, min(shape, default=0), math.prod(shape))
    file.seek(0)
    return formats.read_array(file, allow_pickle=False)


def _read_matlab(path: Path) -> dict[str, Any]:
    if scipy.io.matlab.matfile_version(path)[0] == 2:
        raise InputError(f"{path.name} is a version 7.3 file. In MATLAB, save it with '-v7'.")
    for name, shape, kind in scipy.io.whosmat(path):
        values = 0 if kind in ("sparse", "logical") else math.prod(shape)
        require_size(f"{name} in {path.name}", min(shape, default=0), values)
    variables: dict[str, Any] = {}
    for name, value in scipy.io.loadmat(path, simplify_cells=True).items():
        fields = (
            {f"{name}.{k}": v for k, v in value.items()} if type(value) is dict else {name: value}
        )
        variables |= {k: v for k, v in fields.items() if hasattr(v, "shape")}
    return variables


def choose_variable(path: Path, candidates: list[str], wanted: str | None, what: str) -> str:
    if wanted and wanted not in candidates:
        raise unknown(f"{what} in {path.name}:", wanted, candidates)
    if not wanted and len(candidates) > 1:
        raise InputError(
            f"{path.name} holds more than one {what}: {', '.join(candidates)}. "
            f"Choose with {option('variable')}."
        )
    return wanted or candidates[0]


def numeric_tables(variables: dict[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in variables.items() if v.ndim == 2 and v.dtype.kind in "biuf"}


def describe_variables(variables: dict[str, Any]) -> str:
    described = (f"{k} ({' × '.join(map(str, v.shape))}, {v.dtype})" for k, v in variables.items())
    return ", ".join(described) or "nothing"


def read_array_file(path: Path, variable: str | None, layout: str) -> RawNetwork:
    variables = read_variables(path)
    tables = numeric_tables(variables)
    squares = [k for k, v in tables.items() if v.shape[0] == v.shape[1] > 1 and layout != "edges"]
    lists = [
        name
        for name, table in tables.items()
        if isinstance(table, np.ndarray) and table.shape[1] in (2, 3) and layout != "matrix"
        if (table[:, :2] % 1 == 0).all()
    ]
    if not squares and not lists:
        raise InputError(
            f"{path.name} has no square matrix or list of edges. "
            f"It holds {describe_variables(variables)}."
        )
    name = choose_variable(
        path, squares + lists if variable else squares or lists, variable, "matrix"
    )
    table = tables.pop(name)
    if name not in squares:
        sources, targets = table[:, :2].astype(str).T.tolist()
        weights = table[:, 2].astype(float) if table.shape[1] == 3 else np.ones(len(table))
        return from_named_ends(sources, targets, weights)
    raw = from_dense(table, name) if isinstance(table, np.ndarray) else from_sparse(table, name)
    _add_node_data(
        raw, {k: v for k, v in variables.items() if k != name and isinstance(v, np.ndarray)}
    )
    return raw


def _add_node_data(raw: RawNetwork, variables: dict[str, Any]) -> None:
    places = {
        name: table if len(table) == raw.nodes else table.T
        for name, table in numeric_tables(variables).items()
        if sorted(table.shape) in ([2, raw.nodes], [3, raw.nodes]) and raw.nodes > 3
    }
    named = [name for name in places if any(word in name.lower() for word in COORDINATE_NAMES)]
    if len(choices := named or list(places)) == 1:
        raw.positions = places[choices[0]].astype(float)
        raw.notes.append(f"Took coordinates from {choices[0]}.")
    elif choices:
        raw.notes.append(
            f"Took no coordinates, since {', '.join(choices)} could each be them. "
            f"Give a file with {option('coordinates')}."
        )
    for values in variables.values():
        if values.size == raw.nodes and all(isinstance(value, str) for value in values.flat):
            raw.labels = raw.labels or [str(value).strip() for value in values.flat]
