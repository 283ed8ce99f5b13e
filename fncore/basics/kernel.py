"""The `@kernel` decorator: Numba compilation, put off until the first call.

Importing a module of kernels therefore costs nothing, and the app and `--help` never load Numba.
"""

import functools
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np
import platformdirs

from fncore.basics.version import __version__

Function = TypeVar("Function", bound=Callable[..., Any])
# In a kernel `int()` keeps the width and sign of an index, so widening one takes this.
widen = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile `function` with Numba when first called, and cache the result on disk."""
    return cast(Function, _LazyKernel(function))


class _LazyKernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function

    @functools.cached_property
    def _compiled(self) -> Any:
        # Without the GIL, a worker can notice mid-kernel that its parent has died.
        return _numba().njit(cache=True, nogil=True, error_model="numpy")(self._function)

    @property
    def _numba_type_(self) -> Any:
        """Numba looks for this attribute, which lets one kernel call another."""
        return self._compiled._numba_type_

    def __call__(self, *args: Any) -> Any:
        return self._compiled(*args)


@functools.cache
def _numba() -> ModuleType:
    import numba

    if not numba.config.CACHE_DIR:
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(_cache_folder())
    return cast(ModuleType, numba)


def _cache_folder() -> Path:
    """A writable folder for this version's compiled code; the installation may be read-only."""
    folder = platformdirs.user_cache_path("fn-tui") / f"kernels-{__version__}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="fn-tui-kernels-"))
    return folder
