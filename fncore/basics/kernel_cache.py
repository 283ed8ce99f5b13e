"""Numba's cache of compiled kernels, made unable to fail a run or to serve old code."""

import contextlib
import os
import tempfile
from pathlib import Path
from typing import Any

import platformdirs

from fncore.basics.version import __version__


def choose_folder(numba: Any) -> None:
    """Point Numba's cache at a writable folder, unless the user has named one.

    Numba's default is beside the source, and the installation may be read-only.
    """
    if numba.config.CACHE_DIR:
        return
    folder = platformdirs.user_cache_path("fn-tui") / f"kernels-{__version__}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        with contextlib.suppress(OSError):
            folder = Path(tempfile.mkdtemp(prefix="fn-tui-kernels-"))
    numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(folder)


def enable(dispatcher: Any, code_digest: str) -> None:
    """Turn on the disk cache of a compiled kernel, valid for as long as `code_digest` is the same.

    Numba has no public way to do this, so the tests also run at its lowest supported version.
    """
    try:
        dispatcher.enable_caching()
    except (OSError, RuntimeError):  # no folder can be written to
        return
    # Numba's stamp is the time and size of one file, which misses a change in a called kernel.
    dispatcher._cache._cache_file._source_stamp = code_digest
    dispatcher._cache = _FaultTolerantCache(dispatcher._cache)


class _FaultTolerantCache:
    """A wrapper of Numba's cache in which damage of any kind is a miss, healed by the next save."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any) -> Any:
        """Return the cached compiled code, or None if it is absent or cannot be read."""
        try:
            return self._cache.load_overload(*arguments)
        except Exception:
            with contextlib.suppress(OSError):
                self._cache.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        """Save compiled code to the cache. A failure only leaves it uncached."""
        try:
            self._cache.save_overload(*arguments)
        except Exception:
            # The index is written first, and must not be left pointing to older code.
            with contextlib.suppress(OSError):
                Path(self._cache._cache_file._index_path).unlink()
