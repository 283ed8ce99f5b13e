"""A user's recording: which file, and which of its channels."""

import dataclasses
import functools
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, unknown
from fncore.basics.files import version_of
from fncore.basics.keys import Section, key, released_key
from fncore.basics.signals import Stream
from fncore.basics.text import as_name
from fncore.basics.wording import count
from fncore.readers.account import Account, unique_name
from fncore.readers.electrodes import non_brain_channels, non_region_columns, plain_name, sites_of
from fncore.readers.limits import format_suffix, require_readable
from fncore.readers.recordings import through_mne
from fncore.readers.recordings.arrays import from_arrays
from fncore.readers.recordings.bids import apply_channels_table, sidecar
from fncore.readers.recordings.contents import Contents
from fncore.readers.recordings.edf import read_edf
from fncore.readers.recordings.tables import SamplesIn, from_sheet
from fncore.readers.recordings.xdf import read_xdf
from fncore.readers.sheet_files import Decimal, decimal_key, read_sheet
from fncore.readers.variables import ARRAY_FILES

EDF, XDF, AFNI = (".edf", ".bdf", ".rec"), (".xdf", ".xdfz"), ".1d"
MAX_CHANNELS = 2000
FASTEST_FMRI_HZ = 5


@dataclass(frozen=True)
class Recording:
    """The chosen channels of a recording, ready to be read a stretch at a time."""

    names: list[str]
    stream: Stream
    rate_hz: float | None  # None if neither the file nor the user gives it
    are_regions: bool  # as in fMRI: no electrodes, and no volts
    positions: Array | None  # (channels, 3), if the file has them all
    account: Account
    marked_bad: list[str]  # among the `names` only if recording.channels asks for them

    @property
    def signals(self) -> Array:
        """The whole recording as (channels, samples), in µV where the file gives a voltage."""
        return self.stream.read(0, self.stream.samples)


class Source(Section):
    """Where a recording's file is."""

    path: Path | None = key(
        None, "The recording: a table, a NumPy or MATLAB file, or a format such as EDF or FIF."
    )


class RecordingOptions(Section):
    """How each recording is read."""

    sampling_rate_hz: float | None = key(
        None,
        "The sampling rate, which is needed if the file does not give it. In fMRI it is 1 / TR.",
        unit="Hz",
        above=0,
        at_most=1e6,
    )
    channels: tuple[str, ...] = key((), "The channels to use. By default, all EEG channels.")
    exclude: tuple[str, ...] = key((), "Channels to leave out.")
    variable: str | None = key(
        None, "The name of the array, sheet or stream to read, if the file has several."
    )
    decimal: Decimal = decimal_key()
    layout: Path | None = released_key("sensors.layout")
    samples_in: SamplesIn = key("auto", "Whether each row or each column is one moment.")
    signal: Literal["auto", "eeg", "regions"] = key(
        "auto",
        "Whether the signals are EEG or regional time series, as in fMRI. Regions get no EEG "
        "filter and no amplitude limit in µV.",
    )


class RecordingFile(RecordingOptions, Source):
    """The recording's file, and which of its channels to use."""

    @model_validator(mode="after")
    def _has_a_file(self) -> Self:
        if self.path is None:
            raise ValueError("Set recording.path to your recording's file.")
        return self

    @property
    def expects_regions(self) -> bool:
        """Whether the signals look like fMRI regions, before the file has been read."""
        assert self.path
        is_slow = (self.sampling_rate_hz or np.inf) <= FASTEST_FMRI_HZ
        is_likely = is_slow or format_suffix(self.path) == AFNI
        return self.signal == "regions" or (self.signal == "auto" and is_likely)

    def companions(self, path: Path) -> list[Path]:
        """Return the other files that are read along with `path`, if it is this recording."""
        return companions(path) if path == self.path else []

    def read(self) -> Recording:
        """Open the recording and choose its channels. A recorder's samples are read later."""
        assert self.path
        table = sidecar(self.path, "channels")
        return _read(self, table, (version_of(self.path), version_of(table)))


def companions(path: Path) -> list[Path]:
    """Return the other files that are read with a recording, such as its data and channels.tsv."""
    return [*through_mne.companions(path), *filter(None, [sidecar(path, "channels")])]


def is_recording_format(path: Path) -> bool:
    """Say whether a file is in a format made for recordings, unlike a table or an array."""
    known = format_suffix(path) in (*EDF, *XDF, AFNI, ".vmrk", ".fdt")
    return known or bool(through_mne.ending_for_mne(path))


@functools.lru_cache(maxsize=1)
def _read(settings: RecordingFile, channels_table: Path | None, versions: object) -> Recording:
    """Parse the file, choose its channels and account for the rest. `versions` keys the cache."""
    assert settings.path
    with np.errstate(all="ignore"):  # a file can hold infinities, which epochs take as missing
        contents, file = _parse(settings, settings.path), as_name(settings.path.name)
    if channels_table:
        apply_channels_table(contents, channels_table)
    account, names = contents.account, []
    if len(contents.names) > 50 * MAX_CHANNELS:
        raise InputError(f"{file} has {len(contents.names):,} channels. See recording.samples_in.")
    taken: dict[str, str] = {}
    for name in contents.names:
        names.append(unique_name(name, taken))
        taken[names[-1]] = name
    rows, reasons = _choose(settings, contents, names)
    marked_bad = {row: names[row] for row in rows if row in contents.marked_bad}
    if not settings.channels:
        rows = [row for row in rows if row not in marked_bad]
        reasons |= dict.fromkeys(marked_bad, "marked bad")
    for row in sorted(set(range(len(names))) - set(rows)):
        account.leave_out(names[row], reasons.get(row, "not in recording.channels"))
    if not rows:
        raise InputError(f"{file} has no channel to use. {' '.join(account.lines())}")
    if len(rows) > MAX_CHANNELS:
        raise InputError(
            f"{file} has {len(rows):,} channels; the limit is {MAX_CHANNELS:,}. Choose some with "
            "recording.channels, or see recording.samples_in."
        )
    stream = _tidied(contents.open(rows), account)
    rate, names = settings.sampling_rate_hz or stream.rate_hz, [names[row] for row in rows]
    if rate and stream.rate_hz and abs(rate / stream.rate_hz - 1) > 0.01:
        account.note(f"Used {rate:g} Hz as told, though the file suggests {stream.rate_hz:g} Hz.")
    is_slow = bool(rate and rate <= FASTEST_FMRI_HZ) and not all(map(sites_of, names))
    are_regions = settings.signal == "regions" or (
        settings.signal == "auto" and (format_suffix(settings.path) == AFNI or is_slow)
    )
    noun = "region" if are_regions else "channel"
    size = f"{count(len(names), noun)} × {stream.samples:,} samples"
    account.notes.insert(0, f"Read {file}: {size}{f' at {rate:g} Hz' if rate else ''}.")
    positions = None if contents.positions is None else contents.positions[rows]
    if positions is not None and not np.isfinite(positions).all():
        positions = None
    return Recording(
        names, stream, rate, are_regions, positions, account, list(marked_bad.values())
    )


def _parse(settings: RecordingFile, path: Path) -> Contents:
    """Parse a recording's file with the reader that its suffix calls for."""
    suffix = path.suffix.lower()
    if suffix in (".vmrk", ".fdt"):
        header = path.with_suffix(".vhdr" if suffix == ".vmrk" else ".set").name
        raise InputError(f"{path.name} is only a part of a recording. Name its header: {header}.")
    if suffix in EDF:
        require_readable(path, np.inf)
        return read_edf(path)
    if format_suffix(path) in EDF:
        raise InputError(f"{path.name} is read a stretch at a time, so unpack it first.")
    if format_suffix(path) in XDF:
        return read_xdf(path, settings.variable)
    if mne_suffix := through_mne.ending_for_mne(path):
        return through_mne.read_with_mne(path, mne_suffix)
    if suffix in ARRAY_FILES:
        return from_arrays(path, settings.variable, settings.samples_in, settings.expects_regions)
    samples_in = settings.samples_in
    if samples_in == "auto" and settings.expects_regions:
        samples_in = "rows"  # as every fMRI package writes its tables
    return from_sheet(
        read_sheet(path, settings.decimal, settings.variable, lazily=True), samples_in
    )


def _choose(
    settings: RecordingFile, contents: Contents, names: list[str]
) -> tuple[list[int], dict[int, str]]:
    """Return the rows of the channels to use, and by row the reason why others are left out."""
    reasons = dict.fromkeys(_find(contents, names, settings.exclude), "in recording.exclude")
    if rows := _find(contents, names, settings.channels):
        return [row for row in dict.fromkeys(rows) if row not in reasons], reasons
    if contents.ambiguity:
        raise InputError(contents.ambiguity)
    unwanted = dict(contents.unwanted)
    rest = {row: name for row, name in enumerate(names) if row not in unwanted}
    unwanted |= (
        non_region_columns(rest)
        if settings.expects_regions
        else non_brain_channels(rest, not contents.is_off_scalp)
    )
    if contents.rates_hz and (rows := [row for row in rest if row not in unwanted]):
        rates = contents.rates_hz
        usual_rate = Counter(rates[row] for row in rows).most_common(1)[0][0]
        other_rates = (row for row in rows if rates[row] != usual_rate)
        unwanted |= {
            row: f"sampled at {rates[row]:g} Hz, not {usual_rate:g}" for row in other_rates
        }
    reasons = unwanted | reasons
    return [row for row in range(len(names)) if row not in reasons], reasons


def _find(contents: Contents, names: list[str], wanted: tuple[str, ...]) -> list[int]:
    """Return each wanted channel's row, matched by our name, the file's heading, or the site."""
    rows = []
    for name in wanted:
        matches = [
            *(
                row
                for row, candidate in enumerate(names)
                if plain_name(candidate) == plain_name(name)
            ),
            *(
                row
                for row, candidate in enumerate(contents.headings or [])
                if candidate.lower() == name.lower()
            ),
            *(
                row
                for row, candidate in enumerate(names)
                if sites_of(candidate) == sites_of(name) != ()
            ),
        ]
        if not matches:
            raise unknown("channel", name, [*names, *contents.account.left_out])
        rows.append(matches[0])
    return rows


def _tidied(stream: Stream, account: Account) -> Stream:
    """Sort a stream's breaks, forget an impossible rate, and note its gaps and bad spans."""
    breaks = sorted({sample for sample in stream.breaks if 0 < sample < stream.samples})
    rate = stream.rate_hz if stream.rate_hz and 1e-6 < stream.rate_hz <= 1e6 else None
    if breaks:
        stretches = f"{len(breaks) + 1:,} stretches"
        account.note(f"It has gaps or trials, which cut it into {stretches}. No epoch spans two.")
    if stream.bad_spans:
        account.note(f"It marks {count(len(stream.bad_spans), 'span')} as bad.")
    return dataclasses.replace(stream, breaks=breaks, rate_hz=rate)
