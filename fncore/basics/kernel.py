"""The `@kernel` decorator: Numba compilation, put off until the first call.

Importing a module of kernels therefore costs nothing, and the app and `--help` never load Numba.
"""

import functools
import hashlib
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from fncore.basics import interpreting, kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])
# In a kernel `int()` keeps the width and sign of an index, so widening one takes this.
widen = cast(Callable[[Any], int], np.int64)
# No kernel is called from C, so the code for that need not be compiled.
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile `function` with Numba when first called, and cache the result on disk."""
    return cast(Function, _LazyKernel(function))


def interpretable_kernel(steps: Callable[..., float]) -> Callable[[Function], Function]:
    """Make a kernel that a short command may run as plain Python, which is quicker on small input.

    `steps` forecasts the passes through its inner loops, from its arguments. The kernel, and those
    that it calls, must give the very same result with NumPy's scalars as with Numba's.
    """

    def decorate(function: Function) -> Function:
        return cast(Function, _LazyKernel(function, steps))

    return decorate


def is_compiling() -> bool:
    """Return whether another thread is compiling a kernel, or loading one from the cache."""
    module = sys.modules.get("numba.core.compiler_lock")
    if (lock := getattr(module, "global_compiler_lock", None)) is None:
        return False
    if is_free := lock._lock.acquire(blocking=False):  # Numba's own `acquire` can only wait.
        lock._lock.release()
    return not is_free


class _LazyKernel:
    """A function that Numba compiles on its first call."""

    def __init__(
        self, function: Callable[..., Any], steps: Callable[..., float] | None = None
    ) -> None:
        functools.update_wrapper(self, function)
        self._function, self._steps = function, steps

    @functools.cached_property
    def _compiled(self) -> Any:
        """The Numba dispatcher that Python calls, with its disk cache enabled."""
        # Without the GIL, a worker can notice mid-kernel that its parent has died.
        compiled = _numba().njit(nogil=True, **OPTIONS)(self._function)
        if compiled is not self._function:  # as it is under NUMBA_DISABLE_JIT
            kernel_cache.enable(compiled, self._digest)
        return compiled

    @functools.cached_property
    def _for_kernels(self) -> Any:
        """The dispatcher that other kernels call. It needs no code to unpack Python's objects."""
        return _numba().njit(no_cpython_wrapper=True, **OPTIONS)(self._function)

    @functools.cached_property
    def _digest(self) -> str:
        """A hash of all that is compiled in: the bytecode, the kernels it calls, and constants."""
        parts = _dependencies(self._function, seen=set())
        return hashlib.sha256(repr(list(parts)).encode()).hexdigest()

    @property
    def _numba_type_(self) -> Any:
        """The kernel's Numba type. Numba looks for it, which lets one kernel call another."""
        return self._for_kernels._numba_type_

    def __call__(self, *args: Any) -> Any:
        if interpreting.is_under_way():
            return self._function(*args)
        if self._steps and interpreting.is_allowed() and interpreting.take(self._steps(*args)):
            return interpreting.run(self._function, args)
        return self._compiled(*args)


def _dependencies(value: Any, seen: set[int]) -> Iterator[object]:
    """Yield the bytecode and constants that `value` brings into compiled code, for hashing.

    A function brings its defaults, the globals that it names, and what its closure holds, such as
    the size of an intrinsic's tile. `seen` has the ids of the functions that are already counted.
    """
    value = getattr(value, "__wrapped__", value)  # as a kernel and an intrinsic have
    if isinstance(value, FunctionType) and id(value) not in seen:
        seen.add(id(value))
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        for part in (value.__defaults__, *enclosed, *_named_in(value.__code__, value.__globals__)):
            yield from _dependencies(part, seen)
    elif isinstance(value, tuple | list):
        yield len(value)
        for item in value:
            yield from _dependencies(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.tolist()
    elif isinstance(value, int | float | str | bytes | np.generic | type):
        yield value


def _named_in(code: CodeType, global_names: dict[str, Any]) -> Iterator[object]:
    """Yield the bytecode, constants and globals of `code`, and of the functions inside it."""
    yield from (code.co_code, code.co_names)
    yield from (global_names[name] for name in code.co_names if name in global_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _named_in(constant, global_names)
        else:
            yield constant


@functools.cache
def _numba() -> ModuleType:
    """Import Numba, and choose its cache folder."""
    import numba

    kernel_cache.choose_folder(numba)
    return cast(ModuleType, numba)
