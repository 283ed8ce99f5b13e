"""XDF, in which Lab Streaming Layer saves several streams side by side."""

import itertools
import logging
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.signals import Stream
from fncore.basics.wording import count
from fncore.readers.account import Account, choose, unique_name
from fncore.readers.limits import MAX_BINARY_BYTES, parsing, require_readable, require_unpacked_size
from fncore.readers.recordings import columns, timing
from fncore.readers.recordings.annotations import Annotation, with_annotations
from fncore.readers.recordings.contents import INSIDE_THE_SKULL, SCALP, Contents, in_memory
from fncore.readers.recordings.units import in_microvolts

Header = dict[str, Any]


def read_xdf(path: Path, wanted: str | None) -> Contents:
    """Load one stream of an XDF file with pyxdf: the wanted one, or else the only EEG stream.

    The file's streams of markers become its annotations.
    """
    import pyxdf

    require_readable(path, MAX_BINARY_BYTES)
    require_unpacked_size(path, MAX_BINARY_BYTES)
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    with parsing(path, "XDF"):
        headers: dict[str, Header] = {}
        for header in pyxdf.resolve_streams(str(path)):
            headers[unique_name(header["name"] or "", headers)] = header
        name = _choose_stream(path, headers, wanted)
        used = [name, *(other for other, header in headers.items() if _has_markers(header))]
        ids = [headers[stream_name]["stream_id"] for stream_name in used]
        # Markers often come from another computer, so the clocks have to be brought into line.
        loaded, _ = pyxdf.load_xdf(
            path, ids, synchronize_clocks=len(ids) > 1, dejitter_timestamps=False
        )
        by_id = {stream["info"]["stream_id"]: stream for stream in loaded}
        stream, *marker_streams = (by_id[stream_id] for stream_id in ids)
        contents = _contents(stream, marker_streams, _is_eeg(headers[name]))
    for other, header in headers.items():
        if other not in used:
            contents.account.leave_out(other, f"another stream, of type {header['type']}")
    return contents


def _choose_stream(path: Path, headers: dict[str, Header], wanted: str | None) -> str:
    """Return the name of the stream whose channels are the nodes."""
    sampled = [
        name
        for name, header in headers.items()
        if header["nominal_srate"] and header["channel_format"] != "string"
    ]
    if not sampled:
        raise InputError(f"{path.name} has no stream of evenly sampled numbers.")
    eeg = [name for name in sampled if _is_eeg(headers[name])]
    return choose(path.name, sampled if wanted else eeg or sampled, wanted, "stream")


def _is_eeg(header: Header) -> bool:
    return str(header["type"]).lower() == "eeg"


def _has_markers(header: Header) -> bool:
    """Say whether a stream holds events: words or codes that come at no regular rate."""
    is_named_so = str(header["type"]).lower().startswith(("marker", "event", "trigger", "stim"))
    return not header["nominal_srate"] and (is_named_so or header["channel_format"] == "string")


def _contents(stream: Header, marker_streams: list[Header], is_eeg: bool) -> Contents:
    """Describe a loaded stream's channels, with its gaps and the other streams' markers."""
    signals, rate = stream["time_series"].T, float(stream["info"]["nominal_srate"][0])
    described, account = _channels(stream["info"], len(signals)), Account()
    names = [channel.get("label") or str(row + 1) for row, channel in enumerate(described)]
    unwanted, types = columns.non_channel_columns(names, signals), {}
    for row, channel in enumerate(described):
        if (kind := channel.get("type", SCALP).lower()) in (SCALP, *INSIDE_THE_SKULL):
            types[row] = kind
        elif is_eeg:
            unwanted[row] = f"of type {channel['type']}"
    factors = np.array([in_microvolts(channel.get("unit", "")) or 1 for channel in described])
    signals = signals * factors[:, None] if (factors != 1).any() else signals
    breaks = timing.breaks_at_rate(stream["time_stamps"], rate)
    annotations = _annotations(marker_streams, stream["time_stamps"], breaks, rate)
    if annotations:
        account.note(f"Took its {count(len(annotations), 'marker')} as annotations.")

    def open_rows(rows: list[int]) -> Stream:
        return with_annotations(in_memory(signals, rate, breaks)(rows), annotations, rate)

    return Contents(names, open_rows, unwanted, account, types=types)


def _annotations(
    marker_streams: list[Header], stamps: Array, breaks: list[int], rate_hz: float
) -> list[Annotation]:
    """Return the markers up to the last sample, each timed by the sample that it is nearest to."""
    if not marker_streams or not len(stamps):
        return []
    # A straight line through each stretch's time stamps takes their jitter away.
    times = stamps.astype(float)
    for start, stop in itertools.pairwise([0, *breaks, len(stamps)]):
        if stop - start > 1:
            samples = np.arange(start, stop)
            times[start:stop] = np.polynomial.Polynomial.fit(samples, times[start:stop], 1)(samples)
    times = np.maximum.accumulate(times)
    return [
        Annotation(int(np.searchsorted(times, time - 0.5 / rate_hz)) / rate_hz, 0, _text(values))
        for markers in marker_streams
        for time, values in zip(markers["time_stamps"], markers["time_series"], strict=True)
        if time <= times[-1]
    ]


def _text(values: Any) -> str:
    """Return a marker's words, or its codes as text."""
    return " ".join(value if isinstance(value, str) else f"{value:g}" for value in values)


def _channels(info: dict[str, Any], count: int) -> list[dict[str, str]]:
    """Return each channel's label, type and unit from a stream's header, if it lists all."""
    try:
        listed = info["desc"][0]["channels"][0]["channel"]
        channels = [
            {field: values[0] for field, values in channel.items() if isinstance(values[0], str)}
            for channel in listed
        ]
    except (KeyError, IndexError, TypeError, AttributeError):
        channels = []
    return channels if len(channels) == count else [{}] * count
