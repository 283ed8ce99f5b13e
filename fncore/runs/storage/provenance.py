"""Where a run's numbers came from: versions, hosts, times, and the files that it read."""

import datetime
import json
import platform
import socket
from pathlib import Path
from typing import Any

from fncore.basics.files import write_json
from fncore.basics.version import __version__

FILE = "provenance.json"
LIBRARIES = ("numpy", "scipy", "numba", "brian2", "networkx")
_DAMAGE_ERRORS = (OSError, ValueError, KeyError, TypeError)


def now() -> str:
    """Return the present time in UTC, as ISO 8601 text to the second."""
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


def start(folder: Path, inputs: list[dict[str, str]], hashed: list[dict[str, str]]) -> None:
    """Write a new run's record, with its copied `inputs` and the `hashed` ones read in place."""
    in_place = {"hashed": hashed} if hashed else {}
    write_json(folder / FILE, {"created": now(), "inputs": inputs, **in_place, "attempts": []})


def created(folder: Path) -> float | None:
    """Return a run's Unix time of creation, floored to a second; None if the record is damaged."""
    try:
        return datetime.datetime.fromisoformat(_read(folder)["created"]).timestamp()
    except _DAMAGE_ERRORS:
        return None


def _read(folder: Path) -> Any:
    return json.loads((folder / FILE).read_bytes())


def record_attempt(folder: Path, **facts: Any) -> None:
    """Add an attempt to the record, or complete the last one if `facts` has `ended`."""
    try:
        record = _read(folder)
        attempts = list(record["attempts"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):  # a read error must wipe nothing
        record, attempts = {}, []
    if "ended" in facts and attempts:
        attempts[-1] |= facts
    else:
        from importlib import metadata  # slow, and only a run needs it

        versions = {"fn-tui": __version__, "python": platform.python_version()}
        versions |= {library: metadata.version(library) for library in LIBRARIES}
        machine = {"host": socket.gethostname(), "platform": platform.platform()}
        attempts.append({"started": now(), **machine, "versions": versions, **facts})
    write_json(folder / FILE, record | {"attempts": attempts})


def inputs_of(folder: Path) -> list[dict[str, str]]:
    """Return the original `path`, the `copy` in the run and the `sha256` of each copied input."""
    return _entries(folder, "inputs", "copy")


def hashed_of(folder: Path) -> list[dict[str, str]]:
    """Return the `path`, `sha256` and `stamp` of each input that was not copied."""
    return _entries(folder, "hashed", "stamp")


def _entries(folder: Path, kind: str, extra_field: str) -> list[dict[str, str]]:
    """Return the `path`, `sha256` and one more field of each entry of a list; none if damaged."""
    try:
        fields = "path", "sha256", extra_field
        return [{field: str(entry[field]) for field in fields} for entry in _read(folder)[kind]]
    except _DAMAGE_ERRORS:
        return []


def input_hashes(folder: Path) -> dict[str, str]:
    """Return each input file's SHA-256, by its path in the run or, if not copied, its own path."""
    copied = {entry["copy"]: entry["sha256"] for entry in inputs_of(folder)}
    return copied | {entry["path"]: entry["sha256"] for entry in hashed_of(folder)}


def versions_used(folder: Path) -> list[dict[str, str]]:
    """Return the distinct sets of software versions that have worked on a run, oldest first."""
    try:
        used = [dict(attempt["versions"]) for attempt in _read(folder)["attempts"]]
    except _DAMAGE_ERRORS:
        return []
    return [versions for index, versions in enumerate(used) if versions not in used[:index]]
