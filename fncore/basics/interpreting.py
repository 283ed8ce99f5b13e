"""Running kernels as plain Python, while that is quicker than loading Numba and compiling them.

A command gets a budget of steps for it, and compiles once that is spent. So one that measures
a hundred small networks loses no more than one that measures a few. By default there is no budget.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

STEPS_IN_LOADING_NUMBA = 1_000_000  # Python takes about as long for so many passes through a loop.


@dataclass
class _Budget:
    steps: float = 0


class _Thread(threading.local):
    is_interpreting = False


_budget, _thread = _Budget(), _Thread()


@contextlib.contextmanager
def allowed(steps: float = STEPS_IN_LOADING_NUMBA) -> Iterator[None]:
    """Let all threads interpret kernels meanwhile, for so many steps in all."""
    _budget.steps = steps
    try:
        yield
    finally:
        _budget.steps = 0


def is_allowed() -> bool:
    """Return whether any of the budget is left."""
    return _budget.steps > 0


def take(steps: float) -> bool:
    """Spend steps of the budget, and return True. If it has too few, spend none."""
    is_enough = steps <= _budget.steps
    if is_enough:
        _budget.steps -= steps
    return is_enough


def is_under_way() -> bool:
    """Return whether this thread is inside an interpreted kernel."""
    return _thread.is_interpreting


def run(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """Run a kernel's function as plain Python, with all the kernels that it calls."""
    _thread.is_interpreting = True
    try:
        with np.errstate(all="ignore"):  # Compiled code wraps integers around in silence too.
            return _with_python_numbers(function(*arguments))
    finally:
        _thread.is_interpreting = False


def _with_python_numbers(result: Any) -> Any:
    """Turn NumPy's scalars into Python's, which is what a compiled kernel returns."""
    if isinstance(result, tuple):
        return tuple(map(_with_python_numbers, result))
    return result.item() if isinstance(result, np.generic) else result
