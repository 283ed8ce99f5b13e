"""Which stretches of a recording belong to which condition."""

import itertools
from pathlib import Path

import numpy as np

from fncore.basics.errors import InputError, unknown
from fncore.basics.text import as_name
from fncore.readers.recordings.bids import sidecar
from fncore.readers.recordings.file import RecordingFile, is_recording_format
from fncore.readers.sheet import MISSING
from fncore.readers.sheet_files import read_sheet
from fncore.readers.variables import ARRAY_FILES

ANNOTATIONS = "annotations"
Span = tuple[int, int, str]  # its first sample, the one after its last, and its condition


def condition_spans(file: RecordingFile, marker: str) -> list[Span]:
    """Return the start, stop and condition of each labelled stretch of a recording, in samples.

    `marker` is "annotations", a column of the BIDS events beside the file, or a column or channel
    of the file itself.
    """
    assert file.path
    recording = file.read()
    if marker == ANNOTATIONS:
        if not recording.stream.annotations:
            raise InputError(f"{file.path.name} has no annotations.")
        return _until_the_next(list(recording.stream.annotations), recording.stream.samples)
    events, rate = sidecar(file.path, "events"), recording.rate_hz
    if events and rate and (spans := _from_events(events, marker, rate)):
        return _until_the_next(spans, recording.stream.samples)
    spans, start = [], 0
    for label, run in itertools.groupby(_column(file, marker, recording.stream.samples)):
        stop = start + len(list(run))
        if label.lower() not in MISSING:
            spans.append((start, stop, as_name(label)))
        start = stop
    return spans


def _until_the_next(spans: list[Span], samples: int) -> list[Span]:
    """Extend each span of one sample or none to the next one's start, or the recording's end."""
    starts = sorted({start for start, _, _ in spans} | {samples})
    following = dict(itertools.pairwise(starts))
    return [
        (start, stop if stop > start + 1 else following.get(start, stop), as_name(text))
        for start, stop, text in sorted(spans)
    ]


def _from_events(path: Path, column: str, rate_hz: float) -> list[Span]:
    """Return spans labelled by a column of a BIDS events.tsv, or none if it lacks the column."""
    sheet = read_sheet(path)
    header = sheet.pop()
    if not {"onset", "duration", column} <= set(header):
        return []
    times = np.nan_to_num(sheet.numbers([header.index("onset"), header.index("duration")]))
    starts, stops = np.rint(times.cumsum(axis=1) * rate_hz).astype(int).T.tolist()
    spans = zip(starts, stops, sheet.column(header.index(column)), strict=True)
    return [span for span in spans if span[2].lower() not in MISSING]


def _column(file: RecordingFile, name: str, samples: int) -> list[str]:
    """Return a label for each sample: a table's own text, or else the numbers of a channel."""
    assert file.path
    if not is_recording_format(file.path) and file.path.suffix.lower() not in ARRAY_FILES:
        sheet = read_sheet(file.path, file.decimal, file.variable)
        header = sheet.pop()
        if len(sheet.rows) == samples:
            if name not in header:
                raise unknown(f"column of {file.path.name}:", name, header)
            return sheet.column(header.index(name))
    one_channel = file.model_copy(update={"channels": (name,), "exclude": ()})
    values, codes = np.unique(one_channel.read().signals[0].round(3), return_inverse=True)
    return np.array([f"{value:zg}" for value in values])[codes].tolist()
