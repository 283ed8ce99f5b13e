"""Damaged files give a result or a refusal, in bounded time and memory.

FUZZ_ROUNDS makes the search longer.
"""

import contextlib
import os
import random
import signal
import tracemalloc
from pathlib import Path

import pytest

from fncore import InputError
from fncore.readers import sheet_files
from fncore.readers.layouts import read_layout
from fncore.readers.networks.file import NetworkFile
from fncore.readers.recordings.file import RecordingFile
from fncore.specs.data_files import kind_of

FOLDER = Path(__file__).with_name("awkward")
OURS = (".csv", ".txt", ".tsv", ".1D", ".edf", ".edge", ".node", ".net", ".gml", ".graphml")
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "12"))
MAX_CPU_SECONDS, MAX_BYTES = 60, 300e6  # a hang or a runaway, not a measure of speed
PIECES = [
    *(bytes([byte]) for byte in b',;\t "\n\r#%*-.0\x00\xff<>[]'),
    *(
        b"nan",
        b"inf",
        b"1e999",
        b"-1",
        b"99999999",
        b"9" * 5000,
        b"time",
        b"pre",
        b"post",
        b"\xc2\xb2",
    ),
    *(b"," * 3000, b"\n" * 9, b"a" * 140_000, b"*Vertices 9\n", b"1e308"),
]


def damaged(data, rng):
    """Return the bytes after one to four random insertions, deletions, repeats or cuts."""
    for _ in range(rng.randint(1, 4)):
        # Headers matter most, so early offsets are likelier.
        start = int(len(data) * rng.random() ** 3)
        stop, piece = start + rng.choice([0, 1, 3, 20, 500]), rng.choice(PIECES)
        data = rng.choice(
            [
                data[:start] + piece + data[stop:],
                data[:start] + piece + data[start + len(piece) :],
                data[:start] + data[stop:],
                data[:stop] + data[start:],
                data[:stop],
                data.replace(data[start : start + 1] or b",", piece[:9]),
            ]
        )
    return data[:150_000]


@contextlib.contextmanager
def bounded():
    """Fail the test if the block hangs or takes too much memory."""

    def hung(number, frame):
        pytest.fail("it hangs")

    before = signal.signal(signal.SIGVTALRM, hung)
    signal.setitimer(signal.ITIMER_VIRTUAL, MAX_CPU_SECONDS)
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < MAX_BYTES
    finally:
        tracemalloc.stop()
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


READERS = (
    lambda path: NetworkFile(path=path).check(),
    lambda path: RecordingFile(path=path).read().signals,
    read_layout,
    kind_of,
)


@pytest.mark.parametrize(
    "name", sorted(path.name for path in FOLDER.iterdir() if path.suffix in OURS)
)
def test_a_damaged_file_is_read_or_refused(name, monkeypatch):
    whole = (FOLDER / name).read_bytes()
    whole = whole if name.endswith(".edf") else whole[:1200]
    for limit, number in (("LONG_TEXT", 0), ("HEAD_LINES", 4), ("TAIL_LINES", 2)):
        monkeypatch.setattr(sheet_files, limit, number)  # so that the kernels are fuzzed too
    for reader in READERS:  # compiling and importing are not what is bounded
        with contextlib.suppress(InputError):
            reader(FOLDER / name)
    for seed in range(ROUNDS):
        path = Path(f"{seed}-{name}")
        path.write_bytes(damaged(whole, random.Random(path.name)))
        for reader in READERS:
            with bounded(), contextlib.suppress(InputError):
                reader(path)
