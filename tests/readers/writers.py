"""Writers for formats whose libraries cannot write what the tests need."""

import struct
from pathlib import Path

import numpy as np


def edf_header(labels, units, samples, records, bdf=False, gaps=False):
    """Return a header for records of one second, in which a digital step is a tenth of the unit."""

    def field(values, width):
        return b"".join(str(value).encode("latin-1").ljust(width) for value in values)

    count = len(labels)
    fixed_header = [
        b"\xffBIOSEMI" if bdf else field([0], 8),
        field(["X", "X"], 80),
        b"01.01.2000.00.00",
    ]
    fixed_header += [field([256 * (count + 1)], 8), field(["EDF+D" if gaps else ""], 44)]
    fixed_header += [field([records, 1], 8), field([count], 4)]
    ranges = (field([end] * count, 8) for end in (-3276.8, 3276.7, -32768, 32767))
    signal_headers = [field(labels, 16), field([""] * count, 80), field(units, 8), *ranges]
    return b"".join(
        [*fixed_header, *signal_headers, b" " * 80 * count, field(samples, 8), b" " * 32 * count]
    )


def write_edf(path, signals, rate, labels, units=None, onsets=None, marks=b""):
    """Write (channels, samples) `signals`, given in tenths of their unit, and return the path.

    `onsets` of the records make it EDF+D. `marks` are time-stamped annotation lists (TALs).
    """
    records = len(signals[0]) // rate
    blocks = [np.asarray(row, "<i2").reshape(records, -1) for row in signals]
    labels, units = list(labels), list(units or ["uV"] * len(labels))
    if onsets is not None:
        notes = [b"+%g\x14\x14\x00" % onset for onset in onsets]
        notes[0] += marks
        text = b"".join(note.ljust(120, b"\0") for note in notes)
        blocks.append(np.frombuffer(text, "<i2").reshape(records, -1))
        labels, units = [*labels, "EDF Annotations"], [*units, ""]
    samples = [block.shape[1] for block in blocks]
    header = edf_header(labels, units, samples, records, gaps=onsets is not None)
    Path(path).write_bytes(header + np.hstack(blocks).tobytes())
    return path


def write_xdf(path, streams):
    """Write an XDF file, and return the path.

    Each stream is its name, type and rate, its channels' (label, unit), values and times.
    """

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, (name, kind, rate, channels, values, times) in enumerate(streams, start=1):
        described = "".join(
            f"<channel><label>{label}</label><unit>{unit}</unit></channel>"
            for label, unit in channels
        )
        info = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
            f"<channel_count>{len(channels)}</channel_count><channel_format>double64"
            f"</channel_format><desc><channels>{described}</channels></desc></info>"
        )
        rows = zip(times, np.transpose(values), strict=True)
        samples = b"".join(struct.pack(f"<Bd{len(row)}d", 8, time, *row) for time, row in rows)
        parts.append(chunk(2, struct.pack("<I", number) + info.encode()))
        parts.append(chunk(3, struct.pack("<IBI", number, 4, len(times)) + samples))
    Path(path).write_bytes(b"".join(parts))
    return path
