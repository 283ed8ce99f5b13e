"""Which preset suits a data file that is given in place of a spec."""

import re
from dataclasses import dataclass
from pathlib import Path

from fncore.basics.errors import InputError
from fncore.readers.network_file import NetworkFile
from fncore.readers.recording_file import RECORDER_FORMATS, RecordingFile

LEAST_SAMPLES_A_CHANNEL = 5
LEAST_CHANNELS = 3


@dataclass(frozen=True)
class Choice:
    kind: str
    preset: str
    changes: dict[str, str]


def is_data_file(path: Path) -> bool:
    """A spec is a file that ends in .toml, or one that names a study, whatever it is called."""
    if path.suffix.lower() == ".toml" or not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(2**16).replace(b"\0", b"")  # which also serves for UTF-16
    return not re.search(rb"(?m)^\W*study\W*=", start)


def preset_for(path: Path) -> Choice:
    recording = Choice("recording", "recording-eeg", {"recording.path": str(path)})
    network = Choice("network", "functional-connectome", {"network.path": str(path)})
    if path.suffix.lower() in (*RECORDER_FORMATS, ".eeg", ".vmrk"):
        return recording
    return recording if _holds_signals(path) else network


def _holds_signals(path: Path) -> bool:
    """Many rows of numbers that are not whole, in three columns or more. A list of edges has whole
    numbers or names in two of its columns, and a matrix is square."""
    try:
        signals = RecordingFile(path=path, sampling_rate_hz=1).read().signals
    except InputError:
        return False
    channels, samples = signals.shape
    if channels < LEAST_CHANNELS or samples < LEAST_SAMPLES_A_CHANNEL * channels:
        return False
    counting = ((signals % 1 == 0) & (signals >= 0)).all(axis=1)
    if counting.sum() < 2 or channels > 4:
        return True
    try:
        NetworkFile(path=path).check()
    except InputError:
        return True
    return False
