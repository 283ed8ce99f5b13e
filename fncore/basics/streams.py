"""Random streams that depend on what they are for, never on when they are drawn."""

import hashlib
import json
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from fncore.basics.arrays import Array

_encode = json.JSONEncoder(sort_keys=True).encode


def stream(seed: int, realization: int, stage: str, **parameters: object) -> np.random.Generator:
    """Return the random generator for one stage of one realization.

    Pass only the parameters that the stage depends on: two runs that differ elsewhere then share
    its draws.
    """
    entropy: Any = _HashSeedSequence(_encode([seed, realization, stage, parameters]))
    return np.random.Generator(np.random.SFC64(entropy))


class _HashSeedSequence(ISeedSequence):
    """A seed sequence that takes its state straight from the SHAKE-256 hash of a label.

    A hash needs no more mixing, and NumPy's `SeedSequence` would take a tenth of the time of the
    smallest tasks.
    """

    def __init__(self, label: str) -> None:
        self._hash = hashlib.shake_256(label.encode())

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Array:
        """Return `n_words` words of the hash, the same on machines of either byte order."""
        word = np.dtype(dtype).newbyteorder("<")
        return np.frombuffer(self._hash.digest(n_words * word.itemsize), word).astype(dtype)
