"""A run's arrays on disk: a part for each batch as it ends, merged into `results.npz` at the end.

An array whose name has no "/" has one row a task, identified by `point` and `realization`.
"""

import contextlib
import functools
import os
import secrets
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array, Arrays, concatenate_padded
from fncore.basics.errors import InputError
from fncore.basics.files import replacing
from fncore.specs.spec import Spec
from fncore.studies.interface.task import EXAMPLE

RESULTS = "results.npz"
PARTS = "parts"
IDENTIFIERS = ("point", "realization")
READ_TRIES = 3  # network file systems fail now and then
END_RECORD_BYTES = 22  # of a zip file
END_RECORD_SIGNATURE = b"PK\x05\x06"
_DAMAGE_ERRORS = (
    ValueError,
    EOFError,
    KeyError,
    zipfile.BadZipFile,
    zlib.error,
    NotImplementedError,
)


def merge(parts: Sequence[Arrays]) -> Arrays:
    """Join parts in order of point and realization, keeping one row for each task."""
    if not parts:
        return {name: np.empty(0, np.int64) for name in IDENTIFIERS}
    merged = {name: values for part in parts for name, values in part.items()}
    point, realization = (np.concatenate([part[name] for part in parts]) for name in IDENTIFIERS)
    task_ids = point << 32 | realization
    _, rows = np.unique(task_ids, return_index=True)
    for name in [name for name in merged if "/" not in name]:
        empty_shape = [0] * (merged[name].ndim - 1)
        pieces = [
            part[name] if name in part else np.full((len(part["point"]), *empty_shape), np.nan)
            for part in parts
        ]
        merged[name] = concatenate_padded(pieces)[rows]
    return dict(sorted(merged.items()))


class Store:
    """The reader and writer of one run's arrays.

    It reads each file once, so that watching a live run costs only its new parts.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._arrays = merge([])
        self._seen: set[tuple[str, int]] = set()
        self._results_version: tuple[int, int] | None = None
        self.damaged: list[str] = []

    def load(self) -> Arrays:
        """Return the arrays of every finished task.

        A damaged file is listed in `damaged`, and its tasks are missing.
        """
        if (version := _version(self._folder / RESULTS)) != self._results_version:
            # Tasks may have been taken out of it, so what was read before no longer counts.
            self._arrays, self._seen, self._results_version = merge([]), set(), version
            self.damaged = []
        # Parts first: one that vanishes meanwhile is then found in the results.
        paths = [*sorted((self._folder / PARTS).glob("*.npz")), self._folder / RESULTS]
        if new_parts := [part for path in paths if (part := self._read_if_new(path))]:
            self._arrays = merge(
                [self._arrays, *new_parts] if len(self._arrays["point"]) else new_parts
            )
        return self._arrays

    def save_part(self, arrays: Arrays) -> None:
        """Save the arrays of a batch of finished tasks as a new part."""
        (self._folder / PARTS).mkdir(exist_ok=True)
        with replacing(self._folder / PARTS / f"{secrets.token_hex(8)}.npz") as file:
            np.savez(file, allow_pickle=False, **arrays)

    def consolidate(self, spec: Spec) -> None:
        """Move the parts into `results.npz`. A file that cannot be read is kept, as a part."""
        arrays, parts = self.load(), self._folder / PARTS
        if not parts.exists():
            return
        if RESULTS in self.damaged:
            (self._folder / RESULTS).rename(parts / f"unreadable-{secrets.token_hex(4)}.npz")
        merged = {name for name, _ in self._seen}
        _save(self._folder / RESULTS, arrays | _labels(spec))
        with contextlib.suppress(OSError):  # what is left over does no harm
            for path in parts.iterdir():
                if path.name in merged or path.suffix == ".draft":
                    path.unlink()
            parts.rmdir()

    def set_aside(self, tasks: Array, spec: Spec) -> str:
        """Move some tasks out of the run into a file of their own, and return its name.

        `tasks` is a Boolean mask over the rows that `load` returns.
        """
        self.consolidate(spec)
        arrays = self.load()
        if len(arrays["point"]) != len(tasks):
            raise InputError(f"{RESULTS} could not be read again, so nothing was changed.")
        name = f"outdated-{len(list(self._folder.glob('outdated-*.npz'))) + 1}.npz"
        _save(self._folder / name, _select(arrays, tasks))
        _save(self._folder / RESULTS, _select(arrays, ~tasks))
        return name

    def _read_if_new(self, path: Path) -> Arrays | None:
        """Return a file's arrays; None if it was read before, is absent or is damaged."""
        self.damaged = [name for name in self.damaged if name != path.name]
        for _ in range(READ_TRIES):
            try:
                version = path.name, path.stat().st_mtime_ns
                if version in self._seen:
                    return None
                with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                    arrays = {name: archive[name] for name in (*IDENTIFIERS, *archive)}
            except FileNotFoundError:
                return None
            except (OSError, *_DAMAGE_ERRORS):
                continue
            self._seen.add(version)
            return arrays
        self.damaged.append(path.name)
        return None


def looks_whole(results: Path, written_by: int) -> bool:
    """Return whether `results.npz` seems intact, quickly enough for lists of runs.

    Only the zip file's end record is checked, unless the file changed after the time `written_by`,
    in ns. Then every checksum is.
    """
    try:
        with open(results, "rb", buffering=0) as file:  # noqa: PTH123 (twice as fast)
            status = os.fstat(file.fileno())
            signature = os.pread(file.fileno(), 4, max(0, status.st_size - END_RECORD_BYTES))
        if signature != END_RECORD_SIGNATURE:
            return False
        return status.st_mtime_ns <= written_by or _passes_checksums(results, status.st_mtime_ns)
    except OSError:
        return False


@functools.lru_cache(maxsize=4096)
def _passes_checksums(path: Path, version: int) -> bool:
    """Return whether a zip file's checksums hold. `version` serves only as a cache key.

    A failed read is raised, so that it is not cached: on a network drive, it may be temporary.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except _DAMAGE_ERRORS:
        return False


def _version(path: Path) -> tuple[int, int] | None:
    """Return a file's modification time and size, or None if they cannot be read."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _save(path: Path, arrays: Arrays) -> None:
    with replacing(path, durable=True) as file:
        np.savez(file, allow_pickle=False, **dict(sorted(arrays.items())))


def _select(arrays: Arrays, tasks: Array) -> Arrays:
    """Return the rows of the tasks flagged in a mask, and the examples that came from them."""
    other_examples = arrays["point"][~tasks & (arrays["realization"] == 0)]
    prefixes = tuple(f"{EXAMPLE}{point}/" for point in other_examples)
    return {
        name: values if "/" in name else values[tasks]
        for name, values in arrays.items()
        if not name.startswith(prefixes)
    }


def _labels(spec: Spec) -> Arrays:
    """Return the axis labels and swept values that let `results.npz` be read without fn-tui."""
    axes = {**spec.study.labels, **spec.study.spec_labels(spec.points[0].settings)}
    labels = {f"labels/{axis}": np.array(names) for axis, names in axes.items()}
    for key in spec.points[0].swept:
        values = [point.swept[key] for point in spec.points]
        if all(value is None or isinstance(value, int | float) for value in values):
            labels[f"sweep/{key}"] = np.array([np.nan if v is None else v for v in values])
        else:
            labels[f"sweep/{key}"] = np.array(["" if v is None else str(v) for v in values])
    return labels
