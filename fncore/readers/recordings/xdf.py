"""XDF, in which Lab Streaming Layer saves several streams side by side."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.errors import InputError
from fncore.readers.account import Account, choose, unique_name
from fncore.readers.limits import MAX_BINARY_BYTES, parsing, require_readable
from fncore.readers.recordings import columns, timing
from fncore.readers.recordings.contents import Contents, in_memory
from fncore.readers.recordings.units import in_microvolts


def read_xdf(path: Path, wanted: str | None) -> Contents:
    """Load one stream of an XDF file with pyxdf: the wanted one, or else the only EEG stream."""
    import pyxdf

    require_readable(path, MAX_BINARY_BYTES)
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    account = Account()
    with parsing(path, "XDF"):
        streams: dict[str, dict[str, Any]] = {}
        for header in pyxdf.resolve_streams(str(path)):
            streams[unique_name(header["name"] or "", streams)] = header
        sampled = [
            name
            for name, header in streams.items()
            if header["nominal_srate"] and header["channel_format"] != "string"
        ]
        if not sampled:
            raise InputError(f"{path.name} has no stream of evenly sampled numbers.")
        eeg = [name for name in sampled if str(streams[name]["type"]).lower() == "eeg"]
        name = choose(path.name, sampled if wanted else eeg or sampled, wanted, "stream")
        (stream,), _ = pyxdf.load_xdf(
            path, streams[name]["stream_id"], synchronize_clocks=False, dejitter_timestamps=False
        )
        signals, rate = stream["time_series"].T, float(stream["info"]["nominal_srate"][0])
        described = _channels(stream["info"], len(signals))
    for other, header in streams.items():
        if other != name:
            account.leave_out(other, f"another stream, of type {header['type']}")
    names = [channel.get("label") or str(row + 1) for row, channel in enumerate(described)]
    unwanted = columns.non_channel_columns(names, signals)
    for row, channel in enumerate(described):
        if channel.get("type", "eeg").lower() not in ("eeg", "ecog", "seeg") and name in eeg:
            unwanted[row] = f"of type {channel['type']}"
    factors = np.array([in_microvolts(channel.get("unit", "")) or 1 for channel in described])
    signals = signals * factors[:, None] if (factors != 1).any() else signals
    _, breaks = timing.rate_and_breaks(stream["time_stamps"])
    return Contents(names, in_memory(signals, rate, breaks), unwanted, account)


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
