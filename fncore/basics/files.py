"""Where the workspace is, and how its files are written."""

import contextlib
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
