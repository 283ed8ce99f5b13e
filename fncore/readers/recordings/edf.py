"""EDF, EDF+ and BDF (Kemp et al. 1992; Kemp and Olivan 2003).

The records are read here, and the tests compare the result with MNE's. Both libraries misread some
files:

* MNE (1.13) takes the units "UV", "uv" and "nV" for volts. It joins the records on both sides of a
  gap in EDF+D, and can lose annotations that come after the gap. It resamples all channels to the
  fastest, differently for each stretch that is read.
* edfio (0.4) returns unscaled values if a range has a decimal comma, and refuses a header padded
  with NUL bytes and annotations in Latin-1.

They are also slower. For 64 channels read a minute at a time, MNE takes 1.5 times the CPU time and
edfio 4.4 times.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.signals import Stream
from fncore.basics.text import LEGACY
from fncore.basics.wording import count
from fncore.readers.limits import parsing
from fncore.readers.recordings.annotations import Annotation, with_annotations
from fncore.readers.recordings.contents import Contents
from fncore.readers.recordings.units import in_microvolts

FIXED_HEADER_BYTES = SIGNAL_HEADER_BYTES = 256
# Where three fields lie in the fixed header.
RECORD_COUNT, RECORD_SECONDS, SIGNAL_COUNT = slice(236, 244), slice(244, 252), slice(252, 256)
EDF_START, BDF_START = b"0", b"\xff"
# The widths of the fields that the header has for each signal.
FIELDS = {"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8, "digital_low": 8}
FIELDS |= {"digital_high": 8, "filter": 80, "samples": 8, "reserved": 32}
KIND = r"(?i)^(eeg|seeg|ecog|dbs) +(?=\S)"  # EDF+ starts a label with it
# A time-stamped annotation list (TAL): an onset, perhaps a duration, and texts.
ANNOTATION_LIST = rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\x00]*)"
READ_BYTES = 2**23


@dataclass(frozen=True)
class _Signal:
    """One signal's header. A value is digital × scale + offset, in µV if it is a voltage."""

    label: str
    unit: str
    start: int  # in bytes, within a record
    samples: int  # in a record
    scale: float
    offset: float


@dataclass(frozen=True)
class _File:
    """An EDF or BDF file's header: the size and number of its data records, and their signals."""

    path: Path
    header_bytes: int
    sample_bytes: int
    record_bytes: int
    records: int
    record_seconds: float
    signals: list[_Signal]

    def blocks(self, first: int, last: int) -> Iterator[Array]:
        """Yield records `first` up to `last` as (records, bytes), a few megabytes at a time."""
        step = max(1, READ_BYTES // self.record_bytes)
        with self.path.open("rb") as file:
            file.seek(self.header_bytes + first * self.record_bytes)
            for start in range(first, last, step):
                data = file.read(min(step, last - start) * self.record_bytes)
                yield np.frombuffer(data, np.uint8).reshape(-1, self.record_bytes)

    def bytes_of(self, signal: _Signal, block: Array) -> Array:
        """Return one signal's (records, bytes) part of a block."""
        return block[:, signal.start : signal.start + signal.samples * self.sample_bytes]


def read_edf(path: Path) -> Contents:
    """Read an EDF or BDF file's header. Samples are read later, a stretch at a time."""
    with parsing(path, "EDF"):
        file, promised = _read_header(path)
    signals = [signal for signal in file.signals if not _is_annotations(signal)]
    names = [re.sub(KIND, "", signal.label).strip(". ") for signal in signals]

    def open_rows(rows: list[int]) -> Stream:
        return _stream(file, [signals[row] for row in rows])

    contents = Contents(names, open_rows, headings=[signal.label for signal in signals])
    contents.types = {
        row: kind[1].lower()
        for row, signal in enumerate(signals)
        if (kind := re.match(KIND, signal.label))
    }
    contents.rates_hz = [signal.samples / file.record_seconds for signal in signals]
    voltage_signals = sum(in_microvolts(signal.unit) is not None for signal in signals)
    for row, signal in enumerate(signals):
        if not np.isfinite([signal.scale, signal.offset]).all() or not signal.samples:
            contents.unwanted[row] = "its header gives no samples or no range"
        elif (
            voltage_signals >= 3 and signal.unit.strip("n/a") and in_microvolts(signal.unit) is None
        ):
            contents.unwanted[row] = f"in {signal.unit}, not volts"
    if promised not in (-1, file.records):
        records_held = count(file.records, "whole record")
        contents.account.warn(
            f"The header promises {promised:,} records. The file has {records_held}."
        )
    return contents


def _is_annotations(signal: _Signal) -> bool:
    return signal.label in ("EDF Annotations", "BDF Annotations")


def _read_header(path: Path) -> tuple[_File, int]:
    """Return a file's header, and the number of records that it promises, which may be wrong."""
    with path.open("rb") as source:
        fixed_header = source.read(FIXED_HEADER_BYTES)
        signal_count = int(_text(fixed_header[SIGNAL_COUNT]))
        if not 0 < signal_count < 10_000 or fixed_header[:1] not in (EDF_START, BDF_START):
            raise InputError(f"{path.name} does not start as an EDF or BDF file does.")
        fields = {
            name: [_text(source.read(width)) for _ in range(signal_count)]
            for name, width in FIELDS.items()
        }
    sample_bytes = 3 if fixed_header[:1] == BDF_START else 2
    signals, start = [], 0
    for row in range(signal_count):
        low, high, digital_low, digital_high = (
            float(fields[name][row].replace(",", ".") or "nan")
            for name in ("low", "high", "digital_low", "digital_high")
        )
        unit, samples = fields["unit"][row], int(fields["samples"][row])
        if samples < 0:
            raise InputError(f"{path.name} is damaged: a signal has {samples} samples.")
        factor, digital_range = in_microvolts(unit) or 1, digital_high - digital_low
        scale = factor * (high - low) / digital_range if digital_range else np.nan
        offset = factor * low - digital_low * scale
        signals.append(_Signal(fields["label"][row], unit, start, samples, scale, offset))
        start += samples * sample_bytes
    header_bytes = FIXED_HEADER_BYTES + SIGNAL_HEADER_BYTES * signal_count
    seconds = float(_text(fixed_header[RECORD_SECONDS]).replace(",", "."))
    records = (path.stat().st_size - header_bytes) // start if start else 0
    if records < 1 or not 1e-6 <= seconds < 1e6:
        raise InputError(f"{path.name} holds no whole record of signals.")
    file = _File(path, header_bytes, sample_bytes, start, records, seconds, signals)
    return file, int(_text(fixed_header[RECORD_COUNT]))


def _text(field: bytes) -> str:
    """Decode a header field, which may be padded with spaces or NUL bytes."""
    return field.partition(b"\0")[0].decode(errors=LEGACY).strip()


def _stream(file: _File, signals: list[_Signal]) -> Stream:
    """Return a stream of these signals, which must share one sampling rate."""
    per_record = signals[0].samples
    if not per_record or any(signal.samples != per_record for signal in signals):
        rates = Counter(f"{signal.samples / file.record_seconds:g} Hz" for signal in signals)
        raise InputError(f"recording.channels must share one rate, and has {', '.join(rates)}.")

    def read(start: int, stop: int) -> Array:
        first, last = start // per_record, -(-stop // per_record)
        values, at = np.empty((len(signals), (last - first) * per_record)), 0
        for block in file.blocks(first, last):
            for row, signal in zip(values, signals, strict=True):
                digital = _as_integers(file.bytes_of(signal, block), file.sample_bytes)
                row[at : at + len(digital)] = digital * signal.scale + signal.offset
            at += len(block) * per_record
        return values[:, start - first * per_record : stop - first * per_record]

    rate, samples = per_record / file.record_seconds, file.records * per_record
    gaps, annotations = _timeline(file)
    breaks = [record * per_record for record in gaps]
    return with_annotations(Stream(samples, rate, read, breaks), annotations, rate)


def _as_integers(data: Array, width: int) -> Array:
    """Decode little-endian signed integers of `width` bytes: 2 in EDF, and 3 in BDF."""
    if width == 2:
        return np.ascontiguousarray(data).view("<i2").ravel()
    padded = np.zeros((data.size // 3, 4), np.uint8)
    padded[:, 1:] = data.reshape(-1, 3)
    return padded.view("<i4").ravel() >> 8


def _timeline(file: _File) -> tuple[list[int], list[Annotation]]:
    """Return the records that follow a gap, and the annotations, timed as if there were no gaps."""
    tracks = list(filter(_is_annotations, file.signals))
    onsets: list[float] = []
    annotations: list[Annotation] = []
    for block in file.blocks(0, file.records if tracks else 0):
        for record in np.hstack([file.bytes_of(track, block) for track in tracks]):
            entries = re.findall(ANNOTATION_LIST, record.tobytes())
            following = onsets[-1] + file.record_seconds if onsets else 0.0
            # A record's first entry gives the time at which the record starts.
            onsets.append(float(entries[0][0][:30]) if entries else following)
            annotations += [
                Annotation(float(onset[:30]), float(length[:30] or 0), text.decode(errors=LEGACY))
                for onset, length, texts in entries
                for text in texts.split(b"\x14")
                if text
            ]
    if not onsets:
        return [], []
    # Writers round these times, and no true gap is shorter than a few milliseconds.
    gaps = np.flatnonzero(np.abs(np.diff(onsets) - file.record_seconds) > 2e-3) + 1
    starts = np.arange(file.records) * file.record_seconds
    true_times = np.column_stack([onsets, np.add(onsets, file.record_seconds)]).ravel()
    gapless_times = np.column_stack([starts, starts + file.record_seconds]).ravel()
    ends = np.interp(
        [
            (annotation.start_s, annotation.start_s + annotation.seconds)
            for annotation in annotations
        ],
        true_times,
        gapless_times,
    )
    retimed = [
        Annotation(start, stop - start, annotation.text)
        for annotation, (start, stop) in zip(annotations, ends, strict=True)
    ]
    return gaps.tolist(), retimed
