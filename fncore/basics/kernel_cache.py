"""Numba's cache of compiled kernels, made unable to fail a run or to serve old code."""

import contextlib
import hashlib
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
    dispatcher._cache = _FaultTolerantCache(dispatcher._cache, code_digest)


class _FaultTolerantCache:
    """A wrapper of Numba's cache in which damage of any kind is a miss, healed by the next save.

    Numba numbers all of a kernel's compiled versions in one index, without a lock. Two processes
    that compile at once can then leave one CPU's entry pointing to another's code, which dies of an
    illegal instruction ever after. Here each version has files of its own.
    """

    def __init__(self, cache: Any, code_digest: str) -> None:
        self._cache, self._code_digest = cache, code_digest

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Return the cached compiled code, or None if it is absent or cannot be read."""
        self._use_files_of(signature, target_context.codegen())
        try:
            return self._cache.load_overload(signature, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self._cache.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Save compiled code to the cache. A failure only leaves it uncached."""
        self._use_files_of(signature, compiled.codegen)
        try:
            self._cache.save_overload(signature, compiled)
        except Exception:
            # The index is written first, and must not be left pointing to damaged code.
            with contextlib.suppress(OSError):
                Path(self._cache._cache_file._index_path).unlink()

    def _use_files_of(self, signature: Any, codegen: Any) -> None:
        """Point the cache at the files of this code, for these argument types and this CPU.

        Numba's compiler lock keeps other threads out until the load or save is over.
        """
        import numba.core.caching

        # Numba's own stamp is the time of one file, which misses a change in a called kernel.
        version = self._code_digest, str(signature), codegen.magic_tuple(), numba.__version__
        digest = hashlib.sha256(repr(version).encode()).hexdigest()
        self._cache._cache_file = numba.core.caching.IndexDataCacheFile(
            self._cache.cache_path, f"{self._cache._impl.filename_base}.{digest[:16]}", digest
        )
