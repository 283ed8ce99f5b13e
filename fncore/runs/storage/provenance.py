"""Where a run's numbers came from: versions, hosts, times, and the files that it read."""

import datetime
import hashlib
import json
import platform
import shutil
import socket
from pathlib import Path
from typing import Any

from fncore.basics.files import write_json
from fncore.basics.keys import Section
from fncore.basics.version import __version__
from fncore.specs.document import Document
from fncore.specs.spec import Spec, map_paths

FILE = "provenance.json"
INPUTS = "inputs"
LIBRARIES = ("numpy", "scipy", "numba", "brian2", "networkx")


def now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


def keep_inputs(spec: Spec, folder: Path) -> Document:
    """Start the record, copying input files into the run. Returns a spec that reads the copies."""
    kept: dict[str, str] = {}
    inputs = []
    for number, (path, companions) in enumerate(input_files(spec).items(), start=1):
        place = Path(INPUTS, str(number))
        (folder / place).mkdir(parents=True)
        for source in (path, *companions):
            with Path(shutil.copyfile(source, folder / place / source.name)).open("rb") as copy:
                digest = hashlib.file_digest(copy, "sha256").hexdigest()
            inputs.append({"path": str(source), "copy": str(place / source.name), "sha256": digest})
        kept[str(path)] = str(place / path.name)
    write_json(folder / FILE, {"created": now(), "inputs": inputs, "attempts": []})
    return map_paths(spec.document, kept.__getitem__)


def input_files(spec: Spec) -> dict[Path, list[Path]]:
    """Each file that the spec names, and those beside it that are read with it."""
    sections = {id(v): v for p in spec.points for _, v in p.settings if isinstance(v, Section)}
    files: dict[Path, list[Path]] = {}
    for section in sections.values():
        for path in (value for _, value in section if isinstance(value, Path)):
            files[path] = sorted({*files.get(path, []), *section.companions(path)})
    return files


def record_attempt(folder: Path, **facts: Any) -> None:
    """Add an attempt, or complete the last one if `facts` has `ended`."""
    try:
        record = json.loads((folder / FILE).read_bytes())
        attempts = list(record["attempts"])
    except (OSError, ValueError, KeyError, TypeError):
        record, attempts = {}, []
    if "ended" in facts and attempts:
        attempts[-1] |= facts
    else:
        from importlib import metadata  # slow, and only a run needs it

        versions = {"fn-tui": __version__, "python": platform.python_version()}
        versions |= {library: metadata.version(library) for library in LIBRARIES}
        here = {"host": socket.gethostname(), "platform": platform.platform()}
        attempts.append({"started": now(), **here, "versions": versions, **facts})
    write_json(folder / FILE, record | {"attempts": attempts})


def input_hashes(folder: Path) -> dict[str, str]:
    """The SHA-256 of each kept input file, by its path in the run."""
    try:
        inputs = json.loads((folder / FILE).read_bytes())["inputs"]
        return {entry["copy"]: entry["sha256"] for entry in inputs}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
