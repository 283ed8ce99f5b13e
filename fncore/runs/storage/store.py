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
_DAMAGE = (ValueError, EOFError, KeyError, zipfile.BadZipFile, zlib.error, NotImplementedError)


def merge(parts: Sequence[Arrays]) -> Arrays:
    """Join parts in order of point and realization, keeping one row for each task."""
    if not parts:
        return {name: np.empty(0, np.int64) for name in IDENTIFIERS}
    shared = {name: values for part in parts for name, values in part.items()}
    point, realization = (np.concatenate([p[name] for p in parts]) for name in IDENTIFIERS)
    _, rows = np.unique(point << 32 | realization, return_index=True)
    for name in [name for name in shared if "/" not in name]:
        nothing = [0] * (shared[name].ndim - 1)
        pieces = [
            part[name] if name in part else np.full((len(part["point"]), *nothing), np.nan)
            for part in parts
        ]
        shared[name] = concatenate_padded(pieces)[rows]
    return dict(sorted(shared.items()))


class Store:
    """Reads each file once, so that watching a live run costs only its new parts."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._arrays = merge([])
        self._seen: set[tuple[str, int]] = set()
        self._results_version: tuple[int, int] | None = None
        self.damaged: list[str] = []

    def load(self) -> Arrays:
        """Every finished task. A damaged file is listed in `damaged`, and its tasks are missing."""
        if (version := _version(self._folder / RESULTS)) != self._results_version:
            # Tasks may have been taken out of it, so what was read before no longer counts.
            self._arrays, self._seen, self._results_version = merge([]), set(), version
            self.damaged = []
        # Parts first: one that vanishes meanwhile is then found in the results.
        paths = [*sorted((self._folder / PARTS).glob("*.npz")), self._folder / RESULTS]
        if new := [part for path in paths if (part := self._read_if_new(path))]:
            self._arrays = merge([self._arrays, *new] if len(self._arrays["point"]) else new)
        return self._arrays

    def save_part(self, arrays: Arrays) -> None:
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
        """Take the flagged rows of `load` out of the run. Returns the file that keeps them."""
        self.consolidate(spec)
        arrays = self.load()
        if len(arrays["point"]) != len(tasks):
            raise InputError(f"{RESULTS} could not be read again, so nothing was changed.")
        name = f"outdated-{len(list(self._folder.glob('outdated-*.npz'))) + 1}.npz"
        _save(self._folder / name, _select(arrays, tasks))
        _save(self._folder / RESULTS, _select(arrays, ~tasks))
        return name

    def _read_if_new(self, path: Path) -> Arrays | None:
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
            except (OSError, *_DAMAGE):
                continue
            self._seen.add(version)
            return arrays
        self.damaged.append(path.name)
        return None


def looks_whole(results: Path, written_by: int) -> bool:
    """Quick enough for lists: every byte is checked only if it changed after `written_by` ns."""
    try:
        with open(results, "rb", buffering=0) as file:  # noqa: PTH123 (twice as fast)
            status = os.fstat(file.fileno())
            ending = os.pread(file.fileno(), 4, max(0, status.st_size - END_RECORD_BYTES))
        if ending != b"PK\x05\x06":
            return False
        return status.st_mtime_ns <= written_by or _passes_checksums(results, status.st_mtime_ns)
    except OSError:
        return False


@functools.lru_cache(maxsize=4096)
def _passes_checksums(path: Path, version: int) -> bool:
    """A failed read is raised, so that it is not cached: on a network drive, it may pass."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except _DAMAGE:
        return False


def _version(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _save(path: Path, arrays: Arrays) -> None:
    with replacing(path, durable=True) as file:
        np.savez(file, allow_pickle=False, **dict(sorted(arrays.items())))


def _select(arrays: Arrays, tasks: Array) -> Arrays:
    """The flagged rows, and the examples that came from them."""
    other_examples = arrays["point"][~tasks & (arrays["realization"] == 0)]
    prefixes = tuple(f"{EXAMPLE}{point}/" for point in other_examples)
    return {
        name: values if "/" in name else values[tasks]
        for name, values in arrays.items()
        if not name.startswith(prefixes)
    }


def _labels(spec: Spec) -> Arrays:
    """What lets `results.npz` be read without fn-tui."""
    axes = {**spec.study.labels, **spec.study.spec_labels(spec.points[0].settings)}
    labels = {f"labels/{axis}": np.array(names) for axis, names in axes.items()}
    for key in spec.points[0].swept:
        values = [point.swept[key] for point in spec.points]
        if all(value is None or isinstance(value, int | float) for value in values):
            labels[f"sweep/{key}"] = np.array([np.nan if v is None else v for v in values])
        else:
            labels[f"sweep/{key}"] = np.array(["" if v is None else str(v) for v in values])
    return labels
