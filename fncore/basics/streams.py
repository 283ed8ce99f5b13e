"""Random streams that depend on what they are for, never on when they are drawn."""

import hashlib
import json

import numpy as np


def stream(seed: int, realization: int, stage: str, **parameters: object) -> np.random.Generator:
    """The generator for one stage of one realization.

    Pass only the stage's own parameters: two runs that differ elsewhere then share its draws.
    """
    label = json.dumps([seed, realization, stage, parameters], sort_keys=True)
    entropy = np.frombuffer(hashlib.sha256(label.encode()).digest(), dtype="<u4")
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(entropy)))
