"""Array aliases, and arithmetic that leaves an undefined value undefined."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]
Arrays = dict[str, Array]
CACHE_LINE_BYTES = 64


def ratio(numerator: ArrayLike, denominator: ArrayLike, empty: float = np.nan) -> Array:
    """Divide element by element, giving `empty` where the denominator is 0."""
    top, bottom = np.asarray(numerator, float), np.asarray(denominator, float)
    quotient = np.full(np.broadcast(top, bottom).shape, float(empty))
    return np.divide(top, bottom, out=quotient, where=bottom != 0)


def concatenate_padded(parts: Sequence[Array]) -> Array:
    """Join arrays along the first axis. Where the other axes differ, pad their ends with NaN."""
    shapes = {part.shape[1:] for part in parts}
    if len(shapes) == 1:
        return np.concatenate(parts)
    joined = np.full((sum(map(len, parts)), *np.max(list(shapes), axis=0)), np.nan)
    start = 0
    for part in parts:
        joined[(slice(start, start + len(part)), *map(slice, part.shape[1:]))] = part
        start += len(part)
    return joined


def stack_named(parts: Sequence[Arrays], axis: int = 0) -> Arrays:
    """Stack dicts of arrays name by name, along a new `axis` that runs over the dicts."""
    return {name: np.stack([part[name] for part in parts], axis) for name in parts[0]}


def aligned_zeros(*shape: int, dtype: DTypeLike = np.float32) -> Array:
    """Return zeros that start on a cache line.

    A vector that straddles two cache lines loads at half speed.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    buffer = np.zeros(size + CACHE_LINE_BYTES, np.uint8)
    start = -buffer.ctypes.data % CACHE_LINE_BYTES
    return buffer[start : start + size].view(dtype).reshape(shape)
