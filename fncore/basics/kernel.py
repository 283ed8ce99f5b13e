"""The `@kernel` decorator: Numba compilation, put off until the first call.

Importing a module of kernels therefore costs nothing, and the app and `--help` never load Numba.
"""

import functools
import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from fncore.basics import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])
# In a kernel `int()` keeps the width and sign of an index, so widening one takes this.
widen = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile `function` with Numba when first called, and cache the result on disk."""
    return cast(Function, _LazyKernel(function))


class _LazyKernel:
    """A function that Numba compiles on its first call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function

    @functools.cached_property
    def _compiled(self) -> Any:
        """The Numba dispatcher, with its disk cache enabled."""
        # Without the GIL, a worker can notice mid-kernel that its parent has died.
        compiled = _numba().njit(nogil=True, error_model="numpy")(self._function)
        if compiled is not self._function:  # as it is under NUMBA_DISABLE_JIT
            kernel_cache.enable(compiled, self._digest)
        return compiled

    @functools.cached_property
    def _digest(self) -> str:
        """A hash of all that is compiled in: the bytecode, the kernels it calls, and constants."""
        parts = _dependencies(self._function.__code__, self._function.__globals__)
        return hashlib.sha256(repr([self._function.__defaults__, *parts]).encode()).hexdigest()

    @property
    def _numba_type_(self) -> Any:
        """The kernel's Numba type. Numba looks for it, which lets one kernel call another."""
        return self._compiled._numba_type_

    def __call__(self, *args: Any) -> Any:
        return self._compiled(*args)


def _dependencies(code: CodeType, global_names: dict[str, Any]) -> Iterator[object]:
    """Yield the bytecode and the values that `code` depends on, for hashing."""
    yield code.co_code, code.co_names
    for value in (
        *code.co_consts,
        *(global_names[name] for name in code.co_names if name in global_names),
    ):
        if isinstance(value, CodeType):
            yield from _dependencies(value, global_names)
        elif isinstance(value, _LazyKernel):
            yield None if value._function.__code__ is code else value._digest
        elif isinstance(inner := getattr(value, "__wrapped__", None), FunctionType):  # an intrinsic
            yield from _dependencies(inner.__code__, inner.__globals__)
        elif isinstance(value, np.ndarray):
            yield value.dtype, value.tolist()
        elif isinstance(value, int | float | str | tuple | np.generic | type):
            yield value


@functools.cache
def _numba() -> ModuleType:
    """Import Numba, and choose its cache folder."""
    import numba

    kernel_cache.choose_folder(numba)
    return cast(ModuleType, numba)
