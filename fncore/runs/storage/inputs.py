"""A run's copies of the files that its spec reads, and its hashes of those that stay in place."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from fncore.basics.errors import InputError
from fncore.basics.files import replacing, write_atomically
from fncore.basics.keys import Section
from fncore.basics.progress import tracked
from fncore.basics.text import as_unicode
from fncore.runs.storage import provenance
from fncore.specs.document import Document
from fncore.specs.spec import Spec, map_paths

INPUTS = "inputs"
CHUNK_BYTES = 2**22


def keep_inputs(spec: Spec, folder: Path) -> Document:
    """Copy a spec's input files into a new run's folder, and start the run's provenance record.

    Files that are read in place are only hashed. Returns the spec with its paths naming the copies.
    """
    inputs = [
        {"path": str(source), "copy": copy, "sha256": _keep(spec, source, folder / copy)}
        for copy, source in _copies(spec).items()
    ]
    # The stamp comes first, so that a change during the hashing does not go unnoticed.
    hashed = [
        {"path": str(path), "stamp": _stamp(path), "sha256": _sha256(path) or ""}
        for path in tracked(_files_read_in_place(spec), "Hashing the files")
    ]
    provenance.start(folder, inputs, hashed)
    return reading_copies(spec)


def reading_copies(spec: Spec) -> Document:
    """Return the spec as a run stores it, with each input path replaced by that of its copy."""
    numbered = enumerate(input_files(spec), start=1)
    copies = {str(path): _copy_path(path, path, number) for number, path in numbered}
    return map_paths(spec.document, lambda path: copies.get(path, path))


def has_same_inputs(spec: Spec, folder: Path) -> bool:
    """Return whether the spec's input files now have the hashes that the run in `folder` stored."""
    current_hashes = {copy: _kept_sha256(spec, path) for copy, path in _copies(spec).items()}
    current_hashes |= {str(path): _sha256(path) or "" for path in _files_read_in_place(spec)}
    return provenance.input_hashes(folder) == current_hashes


def verify_inputs(spec: Spec, folder: Path) -> list[str]:
    """Check a run's input files against their stored hashes, and raise `InputError` if one differs.

    A damaged copy is made again if its original is unchanged. Returns the copies that were mended.
    """
    records, mended = provenance.inputs_of(folder), []
    hashed = provenance.hashed_of(folder)
    if (not records and input_files(spec)) or (not hashed and _files_read_in_place(spec)):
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
        is_unchanged = _kept_sha256(spec, original) == record["sha256"]
        if not is_unchanged or _keep(spec, original, copy) != record["sha256"]:
            raise InputError(
                f"The run's copy of {copy.name} is missing or has changed: its SHA-256 is not the "
                f"stored one. Put the original back at {original}, and resume."
            )
        mended.append(record["copy"])
    return mended


class Watch:
    """Notices an input that is written to while a run works, which its stored hash would hide.

    Make it before `verify_inputs`, so that no change falls between the two.
    """

    def __init__(self, spec: Spec, folder: Path) -> None:
        self._spec = spec
        self._hashes = {
            folder / name: digest for name, digest in provenance.input_hashes(folder).items()
        }
        self._states = {path: _state(path) for path in self._hashes}
        self._copies = [folder / record["copy"] for record in provenance.inputs_of(folder)]

    def accept(self, path: Path) -> None:
        """Take a file as it is now, after it was found or made to fit its hash."""
        self._states[path] = _state(path)

    def require_unchanged(self, realizations: Iterable[int]) -> None:
        """Raise `InputError` if a file that these tasks read has been written to."""
        search, settings = self._spec.study.search, self._spec.points[0].settings
        in_place = [search.files_of(settings, task) for task in realizations] if search else []
        files = [file for named in in_place for source in named for file in _files_of(source)]
        # A cluster's workers were sent the copies, and a local task fails by itself without one.
        for path in (*filter(Path.exists, self._copies), *files):
            before, now = self._states.get(path), _state(path)
            if before is None or now == before:
                continue
            # New permissions or a new link change only the last part, and none of the content.
            if now[:-1] != before[:-1] or _sha256(path) != self._hashes[path]:
                raise InputError(
                    f"{path} changed during the run, so what was made of it is not kept. Put the "
                    "original back and resume, or start a new run."
                )
            self.accept(path)


def _state(path: Path) -> tuple[int, ...]:
    """Return what any writing to a file changes, with the time of its last change of any kind."""
    status = path.stat() if path.exists() else None
    return (status.st_size, status.st_mtime_ns, status.st_ctime_ns) if status else ()


def input_files(spec: Spec) -> dict[Path, list[Path]]:
    """Map each file that a run copies to its companions: the files that are read with it."""
    files: dict[Path, list[Path]] = {}
    for section in _sections(spec):
        for path in section.files_to_copy():
            files[path] = sorted({*files.get(path, []), *section.companions(path)})
    return files


def _sections(spec: Spec) -> Iterable[Section]:
    """Return the distinct settings tables of all the points of a sweep."""
    values = (value for point in spec.points for _, value in point.settings)
    return {id(value): value for value in values if isinstance(value, Section)}.values()


def _files_read_in_place(spec: Spec) -> list[Path]:
    """Return the input files that are read where they lie, and not copied."""
    named = (path for section in _sections(spec) for path in section.files_to_hash())
    return list(dict.fromkeys(file for path in named for file in _files_of(path)))


def _files_of(source: Path) -> list[Path]:
    """Return the file itself, or all the files under a folder, as some recorders write."""
    inside = sorted(source.rglob("*")) if source.is_dir() else [source]
    return [file for file in inside if not file.is_dir()]


def _stamp(path: Path) -> str:
    """Return a file's size and change time. While they hold, it need not be hashed again."""
    status = path.stat() if path.exists() else None
    return f"{status.st_size} {status.st_ctime_ns}" if status else ""


def _copies(spec: Spec) -> dict[str, Path]:
    """Map the path of each copy within a run's folder to its original file."""
    return {
        _copy_path(file, path, number): file
        for number, (path, companions) in enumerate(input_files(spec).items(), start=1)
        for source in (path, *companions)
        for file in _files_of(source)
    }


def _copy_path(file: Path, named_in_spec: Path, number: int) -> str:
    """Return the path, within a run's folder, of the copy of input `number` or of its companion.

    A spec is UTF-8, so the copy's name must be too. A companion from a folder above is put beside
    the file that the spec names.
    """
    folder = named_in_spec.parent if file.is_relative_to(named_in_spec.parent) else file.parent
    return f"{INPUTS}/{number}/{as_unicode(file.relative_to(folder).as_posix())}"


def _excerpt(spec: Spec, source: Path) -> bytes | None:
    """Return what the run keeps in place of an input, or None if it keeps the whole file."""
    return spec.points[0].settings.excerpt(source)


def _keep(spec: Spec, source: Path, target: Path) -> str:
    """Put an input, or its excerpt, into the run's folder, and return the SHA-256 of that."""
    if (excerpt := _excerpt(spec, source)) is None:
        return _copy(source, target)
    target.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(target, excerpt)
    return hashlib.sha256(excerpt).hexdigest()


def _kept_sha256(spec: Spec, source: Path) -> str | None:
    """Return the SHA-256 of what a run would keep of an input; None if that cannot be read."""
    try:
        excerpt = _excerpt(spec, source)
    except InputError:
        return None
    return _sha256(source) if excerpt is None else hashlib.sha256(excerpt).hexdigest()


def _copy(source: Path, target: Path) -> str:
    """Copy a file, and return the SHA-256 of what was read.

    `shutil` is not used, because it would blame a full disk on the source.
    """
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
    """Return a file's SHA-256, or None if it is missing or may not be read."""
    if not path.is_file() or not os.access(path, os.R_OK):
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
