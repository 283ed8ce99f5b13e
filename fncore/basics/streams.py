"""Random streams that depend on what they are for, never on when they are drawn."""

import hashlib
import json
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from fncore.basics.arrays import Array

_encode = json.JSONEncoder(sort_keys=True).encode


def stream(seed: int, realization: int, stage: str, **parameters: object) -> np.random.Generator:
    """The generator for one stage of one realization.

    Pass only the stage's own parameters: two runs that differ elsewhere then share its draws.
    """
    entropy: Any = _Hashed(_encode([seed, realization, stage, parameters]))
    return np.random.Generator(np.random.SFC64(entropy))


class _Hashed(ISeedSequence):
    """A hash needs no more mixing, and NumPy's own would take a tenth of the smallest tasks."""

    def __init__(self, label: str) -> None:
        self._hash = hashlib.shake_256(label.encode())

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Array:
        word = np.dtype(dtype).newbyteorder("<")
        return np.frombuffer(self._hash.digest(n_words * word.itemsize), word).astype(dtype)
