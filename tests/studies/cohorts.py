"""Simulated cohorts, written as people's files would be."""

from pathlib import Path

import numpy as np

NAMES = ["Fz", "Cz", "Pz", "C3", "C4", "F3", "F4", "P3"]
RATE = 50
SMALL = {
    "recording.sampling_rate_hz": RATE,
    "preprocessing.filter": False,
    "controls.geometry": False,
    "graphs.densities": [0.4],
    "statistics.permutations": 999,
}


def recording(rng, seconds, mixing=None, coupling=0.0):
    """With `coupling`, the first four channels share a source, each at its own lag."""
    sources = rng.standard_normal((len(NAMES) + 1, seconds * RATE))
    for row in range(4):
        sources[row] += coupling * np.roll(sources[-1], row)
    return sources[:-1] if mixing is None else mixing @ sources[:-1]


def save(path, values, names=NAMES):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    np.savez(path, data=values, channels=np.array(names))


def write_cohort(folder, rng, subjects=10, seconds=(20, 20), coupling=0.0, is_paired=True):
    """Each person has a head of their own. Returns the keys that read the cohort."""
    for subject in range(subjects):
        for level, name in enumerate(("a", "b")):
            if is_paired and level:
                who = subject
            else:
                who, mixing = subject + 100 * level, np.eye(8) + 0.15 * rng.standard_normal((8, 8))
            values = recording(rng, seconds[level], mixing, level * coupling)
            save(f"{folder}/{who}_{name}.npz", values)
    return SMALL | {"cohort.files": f"{folder}/{{subject}}_{{condition}}.npz"}
