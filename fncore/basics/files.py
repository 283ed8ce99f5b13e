"""Where the workspace is, and how its files are written."""

import bisect
import contextlib
import functools
import itertools
import json
import os
import secrets
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import platformdirs


def home_folder(home: str | os.PathLike[str] | None = None) -> Path:
    """Return the workspace's folder: `home`, else `FN_TUI_HOME`, else the user's data folder."""
    chosen = home or os.environ.get("FN_TUI_HOME") or platformdirs.user_data_path("fn-tui")
    return Path(chosen).expanduser().absolute()


def version_of(path: Path | None) -> tuple[object, ...]:
    """Return a cache key that changes whenever the file may have changed; () for no file."""
    if path is None or not path.exists():
        return ()
    status = path.stat()
    # Two writes in quick succession can share a time stamp, so a new file matches nothing.
    if abs(time.time() - status.st_mtime) < 0.1:
        return (object(),)
    return path.absolute(), status.st_size, status.st_mtime_ns


def names_starting_with(folder: Path, prefix: str) -> list[str]:
    """Return the names in a folder that start with `prefix` in any case, in order.

    The listing is kept until the folder changes, since each file of a cohort asks for it.
    """
    listing, prefix = _listing(folder, version_of(folder)), prefix.lower()
    from_first = range(bisect.bisect_left(listing, prefix, key=str.lower), len(listing))
    names = (listing[index] for index in from_first)
    return list(itertools.takewhile(lambda name: name.lower().startswith(prefix), names))


@functools.lru_cache(maxsize=16)
def _listing(folder: Path, version: object) -> list[str]:
    """List a folder by name in lower case. `version` only keys the cache."""
    try:
        return sorted(sorted(path.name for path in folder.iterdir()), key=str.lower)
    except OSError:
        return []


@contextlib.contextmanager
def replacing(path: Path, *, durable: bool = False) -> Iterator[IO[bytes]]:
    """Open a temporary file for writing, and rename it to `path` when the block succeeds.

    A reader sees the old file or the whole new one. With `durable`, the data is flushed to the disk
    before the rename.
    """
    draft = path.with_name(f".{secrets.token_hex(4)}.draft")
    try:
        with draft.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if error.filename is None:  # a failed write does not say where
            error.filename = str(path.parent)
        raise
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes) -> None:
    """Write `data` to `path` so that no reader ever sees a partial file."""
    with replacing(path) as file:
        file.write(data)


def write_json(path: Path, content: Any) -> None:
    """Write `content` to `path` as indented JSON, atomically."""
    write_atomically(path, json.dumps(content, indent=1).encode() + b"\n")
