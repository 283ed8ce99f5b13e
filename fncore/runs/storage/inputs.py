"""A run's copies of the files that its spec reads, and its hashes of those that stay in place."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from fncore.basics.errors import InputError
from fncore.basics.files import replacing
from fncore.basics.keys import Section
from fncore.basics.text import as_unicode
from fncore.runs.storage import provenance
from fncore.specs.document import Document
from fncore.specs.spec import Spec, map_paths

INPUTS = "inputs"
CHUNK_BYTES = 2**22


def keep_inputs(spec: Spec, folder: Path) -> Document:
    """Copy them into a new run, and start its record. Returns a spec that reads the copies."""
    inputs = [
        {"path": str(source), "copy": copy, "sha256": _copy(source, folder / copy)}
        for copy, source in _copies(spec).items()
    ]
    hashed = [
        {"path": str(path), "sha256": _sha256(path) or "", "stamp": _stamp(path)}
        for path in _in_place(spec)
    ]
    provenance.start(folder, inputs, hashed)
    return reading_copies(spec)


def reading_copies(spec: Spec) -> Document:
    """The spec as a run stores it."""
    numbered = enumerate(input_files(spec), start=1)
    copies = {str(path): _copy_of(path, path, number) for number, path in numbered}
    return map_paths(spec.document, lambda path: copies.get(path, path))


def has_same_inputs(spec: Spec, folder: Path) -> bool:
    now = {copy: _sha256(path) for copy, path in _copies(spec).items()}
    now |= {str(path): _sha256(path) or "" for path in _in_place(spec)}
    return provenance.input_hashes(folder) == now


def require_whole(spec: Spec, folder: Path) -> list[str]:
    """Check each copy, and mend it if its original is unchanged. Returns those that were mended."""
    records, mended = provenance.inputs_of(folder), []
    hashed = provenance.hashed_of(folder)
    if (not records and input_files(spec)) or (not hashed and _in_place(spec)):
        raise InputError(
            f"{provenance.FILE} is damaged, so the run's input files cannot be checked. To start "
            f"again from them as they are: fn-tui run {folder / 'spec.toml'}"
        )
    for record in hashed:
        path = Path(record["path"])
        if _stamp(path) != record["stamp"] and (_sha256(path) or "") != record["sha256"]:
            raise InputError(
                f"{path} is missing, or has changed since the run was made. The run keeps no copy, "
                "so put the original back and resume, or start a new run."
            )
    for record in records:
        copy, original = folder / record["copy"], Path(record["path"])
        if not copy.resolve().is_relative_to((folder / INPUTS).resolve()):
            raise InputError(f"{provenance.FILE} names a copy outside the run: {record['copy']}.")
        if _sha256(copy) == record["sha256"]:
            continue
        if _sha256(original) != record["sha256"] or _copy(original, copy) != record["sha256"]:
            raise InputError(
                f"The run's copy of {copy.name} is missing or has changed: its SHA-256 is not the "
                f"stored one. Put the original back at {original}, and resume."
            )
        mended.append(record["copy"])
    return mended


def input_files(spec: Spec) -> dict[Path, list[Path]]:
    """Each file that the spec names, and those beside it that are read with it."""
    files: dict[Path, list[Path]] = {}
    for section in _sections(spec):
        for path in section.copied():
            files[path] = sorted({*files.get(path, []), *section.companions(path)})
    return files


def _sections(spec: Spec) -> Iterable[Section]:
    return {id(v): v for p in spec.points for _, v in p.settings if isinstance(v, Section)}.values()


def _in_place(spec: Spec) -> list[Path]:
    named = (path for section in _sections(spec) for path in section.read_in_place())
    return list(dict.fromkeys(file for path in named for file in _files_of(path)))


def _files_of(source: Path) -> list[Path]:
    """Some recorders write a folder of files."""
    inside = sorted(source.rglob("*")) if source.is_dir() else [source]
    return [file for file in inside if not file.is_dir()]


def _stamp(path: Path) -> str:
    """While it stays the same, the file need not be read again."""
    status = path.stat() if path.exists() else None
    return f"{status.st_size} {status.st_ctime_ns}" if status else ""


def _copies(spec: Spec) -> dict[str, Path]:
    """Each file that is read, by the path of its copy in a run."""
    return {
        _copy_of(file, path, number): file
        for number, (path, companions) in enumerate(input_files(spec).items(), start=1)
        for source in (path, *companions)
        for file in _files_of(source)
    }


def _copy_of(file: Path, named: Path, number: int) -> str:
    """A spec is UTF-8, so the copy's name must be too. A companion from above is put beside it."""
    folder = named.parent if file.is_relative_to(named.parent) else file.parent
    return f"{INPUTS}/{number}/{as_unicode(file.relative_to(folder).as_posix())}"


def _copy(source: Path, target: Path) -> str:
    """Returns the SHA-256 of what was read. `shutil` would blame a full disk on the source."""
    digest = hashlib.sha256()
    target.parent.mkdir(parents=True, exist_ok=True)
    with source.open("rb") as original, replacing(target) as copy:
        while chunk := _next_chunk(original.fileno(), source):
            digest.update(chunk)
            copy.write(chunk)
    return digest.hexdigest()


def _next_chunk(descriptor: int, source: Path) -> bytes:
    try:
        return os.read(descriptor, CHUNK_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from error


def _sha256(path: Path) -> str | None:
    if not path.is_file() or not os.access(path, os.R_OK):
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
