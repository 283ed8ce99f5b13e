"""NumPy and MATLAB files. Nothing is ever unpickled."""

import math
import re
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.late import scipy
from fncore.basics.text import LEGACY
from fncore.basics.wording import count, listed
from fncore.readers.account import Account
from fncore.readers.limits import MAX_BINARY_BYTES, parsing, require_readable, require_size

ARRAY_FILES = (".npy", ".npz", ".mat")
LABEL_VARIABLE = r"label|name|chan(?!\w*(type|unit))\w*$|region|roi|area"


def read_variables(path: Path) -> dict[str, Any]:
    """Return a NumPy or MATLAB file's arrays by name, checking each one's size before loading."""
    require_readable(path, MAX_BINARY_BYTES)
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
    """Load one .npy array, unless its header shows that it is pickled or too large."""
    formats: Any = np.lib.format  # untyped in some releases
    is_version_1 = formats.read_magic(file) == (1, 0)
    read_header = formats.read_array_header_1_0 if is_version_1 else formats.read_array_header_2_0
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
    """Load a .mat file with SciPy, or with pymatreader if it is version 7.3 (HDF5)."""
    if scipy.io.matlab.matfile_version(path)[0] == 2:
        import pymatreader

        _require_plain_hdf5(path)
        content = pymatreader.read_mat(path)
    else:
        for name, shape, kind in scipy.io.whosmat(path):
            values = 0 if kind in ("sparse", "logical") else math.prod(shape)
            require_size(f"{name} in {path.name}", min(shape, default=0), values)
        content = scipy.io.loadmat(path, simplify_cells=True)
    variables = {name: value for name, value in content.items() if not name.startswith("__")}
    return dict(_flattened("", variables))


def _require_plain_hdf5(path: Path) -> None:
    """Refuse an HDF5 file that claims huge arrays or points to other files, as a small one can."""
    import h5py

    sizes: list[int] = []

    def check(name: str, link: object) -> None:
        item = file[name] if isinstance(link, h5py.HardLink) else None
        is_array = isinstance(item, h5py.Dataset)
        if item is None or (is_array and (item.external or item.is_virtual)):
            raise InputError(f"{path.name} keeps {name} elsewhere, which MATLAB never does.")
        sizes.append(item.size or 0 if is_array else 0)

    with h5py.File(path) as file:
        file.visititems_links(check)
    require_size(path.name, 0, sum(sizes))


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield every array inside MATLAB structs and cells, under a dotted name.

    Cells, or one field of an array of structs, are stacked along a last axis if they can be.
    """
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.ravel().tolist()
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = {field: [item.get(field) for item in value] for field in value[0]}
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from _flattened(f"{name}.{field}" if name else field, inner)
    elif isinstance(value, list):
        yield name, _from_cells(value)
    elif scipy.sparse.issparse(value):
        getattr(value, "check_format", lambda: None)()  # wrong indices would crash SciPy
        yield name, value
    else:
        yield name, np.asarray(value)


def _from_cells(cells: list[Any]) -> Array:
    """Return MATLAB cells as one array: stacked if their shapes agree, and else of objects."""
    if all(isinstance(cell, str | int | float | np.number) for cell in cells):
        return np.array(cells)
    if all(isinstance(cell, np.ndarray) and cell.shape == cells[0].shape for cell in cells):
        return np.stack(cells, axis=-1)
    ragged = np.empty(len(cells), object)
    for index, cell in enumerate(cells):
        ragged[index] = cell
    return ragged


def is_numeric(value: Any, *ranks: int) -> bool:
    """Say whether an array holds real numbers or booleans, and its ndim is one of `ranks`."""
    return value.ndim in ranks and value.dtype.kind in "biuf"


def names_among(variables: dict[str, Any], length: int) -> dict[str, list[str]]:
    """Return the variables that are lists of `length` strings, and so could name nodes.

    If some are called names, labels or the like, only those are returned.
    """
    lists = {
        name: [_as_text(word).strip() for word in value.ravel().tolist()]
        for name, value in variables.items()
        if value.dtype.kind in "US" and value.size == length
    }
    named = {
        name: words for name, words in lists.items() if re.search(LABEL_VARIABLE, name.lower())
    }
    return named or lists


def _as_text(word: str | bytes) -> str:
    return word.decode(errors=LEGACY) if isinstance(word, bytes) else word


def describe(value: Any) -> str:
    """Describe an array in a few words for a message, such as "90 × 90" or "text"."""
    if value.dtype.kind in "US":
        return "text" if value.size == 1 else count(value.size, "word")
    if value.dtype.kind not in "biufc":
        return "not an array of numbers"
    shape = " × ".join(map(str, value.shape)) or "one number"
    return f"{shape}, complex" if value.dtype.kind == "c" else shape


def describe_all(variables: dict[str, Any]) -> str:
    """List the variables, each with its description, for a message."""
    return (
        listed([f"{name} ({describe(value)})" for name, value in variables.items()], max_items=20)
        or "nothing"
    )


def leave_out_others(account: Account, variables: dict[str, Any], used: Collection[str]) -> None:
    """Record in the account each variable that is not among those `used`."""
    for name, value in variables.items():
        if name not in used:
            account.leave_out(name, f"another variable ({describe(value)})")
