"""Which stretches of a recording belong to which condition."""

import bisect
import itertools
import math
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fncore.basics.errors import InputError, unknown
from fncore.basics.text import as_name
from fncore.readers.bids.events import bad_or_boundary, read_events
from fncore.readers.bids.sidecars import sidecars_of
from fncore.readers.recordings.file import RecordingFile, is_recording_format
from fncore.readers.sheet import MISSING
from fncore.readers.sheet_files import read_sheet
from fncore.readers.variables import ARRAY_FILES

ANNOTATIONS = "annotations"
Mark = tuple[int, int | None, str]  # as a span, with None for a stop that the file does not know


class Span(NamedTuple):
    """A labelled stretch of a recording, in samples."""

    start: int
    stop: int  # the sample after its last
    condition: str
    ended_by: str = ""  # the next mark, if the file gives this one no duration
    passes: str = ""  # an instant within it, which did not end it


def condition_spans(file: RecordingFile, marker: str, wanted: Collection[str] = ()) -> list[Span]:
    """Return each labelled stretch of a recording.

    `marker` is "annotations", a column of the BIDS events beside the file, or a column or channel
    of the file itself. `wanted` are the conditions that will be used, if that is known.
    """
    assert file.path
    recording = file.read()
    samples = recording.stream.samples
    if marker == ANNOTATIONS:
        if not recording.stream.annotations:
            raise InputError(f"{file.path.name} has no annotations.")
        return _until_the_next(list(recording.stream.annotations), samples)
    events, rate = sidecars_of(file.path).events, recording.rate_hz
    if events and rate and (marks := _from_events(events, marker, rate)):
        return _past_instants(marks, wanted, samples)
    spans, start = [], 0
    for label, run in itertools.groupby(_column(file, marker, samples)):
        stop = start + len(list(run))
        if label.lower() not in MISSING:
            spans.append(Span(start, stop, as_name(label)))
        start = stop
    return spans


def _past_instants(marks: list[Mark], wanted: Collection[str], samples: int) -> list[Span]:
    """Turn BIDS's events into spans, without letting an instant end a wanted condition.

    In BIDS a duration of 0 is an instant, such as a key press, and n/a is one that is not known.
    """
    stops = [stop for _, stop, label in marks if label in wanted]
    if not stops or any(stop is not None for stop in stops):
        return _until_the_next(marks, samples)
    instants = [(start, as_name(label)) for start, stop, label in marks if stop == start]
    spans = _until_the_next([mark for mark in marks if mark[1] != mark[0]], samples)
    return [
        span._replace(
            passes=next((text for at, text in instants if span.start < at < span.stop), "")
        )
        if span.condition in wanted
        else span
        for span in spans
    ]


def _until_the_next(marks: list[Mark], samples: int) -> list[Span]:
    """Extend each mark of one sample or none to the next one's start, or the recording's end."""
    label_at = {start: as_name(text) for start, _, text in marks} | {samples: ""}
    starts, spans = sorted(label_at), []
    for start, stop, text in marks:
        if stop is not None and stop > start + 1:
            spans.append(Span(start, stop, as_name(text)))
        elif start < samples:
            following = starts[bisect.bisect_right(starts, start)]
            spans.append(Span(start, following, as_name(text), label_at[following]))
    return sorted(spans)


def _from_events(path: Path, column: str, rate_hz: float) -> list[Mark]:
    """Return the marks in a column of a BIDS events.tsv, or none if it lacks the column."""
    events = [
        event
        for event in read_events(path).timed
        if column in event.cells and not bad_or_boundary(event.cells)
    ]
    return [
        (
            round(onset * rate_hz),
            None if math.isnan(duration) else round((onset + duration) * rate_hz),
            cells[column],
        )
        for onset, duration, cells in events
    ]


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
    one_channel = file.model_copy(update={"channels": (name,), "exclude": (), "signal": "eeg"})
    values, codes = np.unique(one_channel.read().signals[0].round(3), return_inverse=True)
    return np.array([f"{value:zg}" for value in values])[codes].tolist()
