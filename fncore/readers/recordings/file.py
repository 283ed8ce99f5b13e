"""A user's recording: which file, and which of its channels."""

import dataclasses
import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.basics.keys import Section, key, released_key
from fncore.basics.signals import Stream
from fncore.basics.text import as_name
from fncore.basics.wording import count
from fncore.readers import cifti
from fncore.readers.account import Account, unique_name
from fncore.readers.bids.electrodes import read_electrodes
from fncore.readers.bids.sidecars import Sidecars, sidecars_of
from fncore.readers.electrodes import are_unnamed
from fncore.readers.limits import format_suffix, require_readable
from fncore.readers.recordings import bids, choosing, columns, through_mne
from fncore.readers.recordings.arrays import from_arrays
from fncore.readers.recordings.censoring import with_censoring
from fncore.readers.recordings.contents import FASTEST_FMRI_HZ, Contents, in_memory
from fncore.readers.recordings.edf import read_edf
from fncore.readers.recordings.tables import SamplesIn, from_sheet
from fncore.readers.recordings.xdf import read_xdf
from fncore.readers.sheet_files import Decimal, decimal_key, read_sheet
from fncore.readers.variables import ARRAY_FILES

EDF, XDF = (".edf", ".bdf", ".rec"), (".xdf", ".xdfz")
# AFNI's series of regions, by suffix, with what holds the samples.
AFNI: dict[str, SamplesIn] = {".1d": "rows", ".netts": "columns"}
MAX_CHANNELS = 2000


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
    is_off_scalp: bool = False  # by the channels' types: MEG, or inside the skull
    numbered_channels: int = 0  # how many the file has, if it gives them no names

    @property
    def signals(self) -> Array:
        """The whole recording as (channels, samples), in µV where the file gives a voltage."""
        return self.stream.read(0, self.stream.samples)


class Choice(NamedTuple):
    """The channels to use, and those that would be used if they were not marked bad."""

    rows: list[int]
    names: list[str]
    marked_bad: list[str]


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

    def companions(self, path: Path) -> list[Path]:
        """Return the other files that are read along with `path`, if it is this recording."""
        return companions(path) if path == self.path else []

    def read(self) -> Recording:
        """Open the recording and choose its channels. A recorder's samples are read later."""
        assert self.path
        sidecars = sidecars_of(self.path)
        return _read(self, sidecars, tuple(map(version_of, [self.path, *sidecars.paths])))


def companions(path: Path) -> list[Path]:
    """Return the other files that are read with a recording, such as its data and channels.tsv."""
    return [*through_mne.companions(path), *sidecars_of(path).paths]


def is_recording_format(path: Path) -> bool:
    """Say whether a file is in a format made for recordings, unlike a table or an array."""
    known = format_suffix(path) in (*EDF, *XDF, *AFNI, ".vmrk", ".fdt")
    is_image = cifti.is_nifti(path) and not cifti.is_matrix(path)
    return known or is_image or bool(through_mne.ending_for_mne(path))


@functools.lru_cache(maxsize=1)
def _read(settings: RecordingFile, sidecars: Sidecars, versions: object) -> Recording:
    """Parse the file, choose its channels and account for the rest. `versions` keys the cache."""
    assert settings.path
    file, account = as_name(settings.path.name), Account()
    stated_rate = bids.stated_rate(sidecars, account)
    contents = _contents(settings, sidecars, settings.sampling_rate_hz or stated_rate)
    contents.account.include(account)
    account = contents.account
    rows, names, marked_bad = _chosen_channels(settings, contents, file)
    stream = contents.open(rows)
    rate = _rate(settings.sampling_rate_hz, stream.rate_hz, stated_rate, account)
    if contents.are_regions:
        outliers = bids.read_outliers(sidecars.outliers) if sidecars.outliers else None
        stream = with_censoring(stream, outliers, account)
    if sidecars.events and rate:
        stream = bids.with_bad_events(stream, sidecars.events, rate, account)
    stream = _tidied(stream, account)
    noun = "region" if contents.are_regions else "channel"
    size = f"{count(len(names), noun)} × {stream.samples:,} samples"
    account.notes.insert(0, f"Read {file}: {size}{f' at {rate:g} Hz' if rate else ''}.")
    is_off_scalp = choosing.is_off_scalp(contents, rows)
    positions = None if is_off_scalp else _electrodes_beside(sidecars, names, account)
    if positions is None and contents.positions is not None:
        positions = (
            contents.positions[rows] if np.isfinite(contents.positions[rows]).all() else None
        )
    numbered = len(contents.names) if are_unnamed(contents.names) else 0
    return Recording(
        names,
        stream,
        rate,
        contents.are_regions,
        positions,
        account,
        marked_bad,
        is_off_scalp,
        numbered,
    )


def _contents(settings: RecordingFile, sidecars: Sidecars, rate_hz: float | None) -> Contents:
    """Parse the file, add what its channels.tsv says, and decide whether it holds regions."""
    assert settings.path
    is_slow = bool(rate_hz and rate_hz <= FASTEST_FMRI_HZ)
    expects_regions = settings.signal == "regions" or (settings.signal == "auto" and is_slow)
    with np.errstate(all="ignore"):  # a file can hold infinities, which epochs take as missing
        contents = _parse(settings, settings.path, expects_regions)
    if sidecars.channels:
        bids.apply_channels_table(contents, sidecars.channels)
    if settings.signal != "auto":
        contents.are_regions = settings.signal == "regions"
    elif format_suffix(settings.path) in AFNI:
        contents.are_regions = True
    elif rate_hz:
        contents.are_regions = columns.are_regions(contents.names, rate_hz)
    return contents


def _parse(settings: RecordingFile, path: Path, expects_regions: bool) -> Contents:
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
    if cifti.is_nifti(path):
        if cifti.is_matrix(path):
            raise InputError(f"{path.name} is a matrix, and not a recording.")
        signals, names, rate_hz = cifti.read_parcels(path)
        return Contents(names, in_memory(signals, rate_hz), are_regions=True)
    if mne_suffix := through_mne.ending_for_mne(path):
        return through_mne.read_with_mne(path, mne_suffix)
    if suffix in ARRAY_FILES:
        return from_arrays(path, settings.variable, settings.samples_in, expects_regions)
    samples_in = settings.samples_in
    if samples_in == "auto":
        samples_in = AFNI.get(format_suffix(path), samples_in)
    sheet = read_sheet(path, settings.decimal, settings.variable, lazily=True)
    return from_sheet(sheet, samples_in, expects_regions)


def _chosen_channels(settings: RecordingFile, contents: Contents, file: str) -> Choice:
    """Choose the channels to use, and record in the file's account why each other is left out."""
    if len(contents.names) > 50 * MAX_CHANNELS:
        raise InputError(f"{file} has {len(contents.names):,} channels. See recording.samples_in.")
    if not settings.channels:
        choosing.refuse_confounds(file, contents.names)
    taken: dict[str, str] = {}
    for name in contents.names:
        taken[unique_name(name, taken)] = name
    names, account = list(taken), contents.account
    rows, reasons = choosing.choose_channels(contents, names, settings.channels, settings.exclude)
    marked_bad = [row for row in rows if row in contents.marked_bad]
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
    return Choice(rows, [names[row] for row in rows], [names[row] for row in marked_bad])


def _rate(
    told: float | None, in_file: float | None, in_sidecar: float | None, account: Account
) -> float | None:
    """Return the sampling rate: the user's, the file's or its JSON's. Note where they disagree."""
    in_file = in_file if in_file and 1e-6 < in_file <= 1e6 else None
    rate = told or in_file or in_sidecar
    for other, source in ((in_file, "the file"), (in_sidecar, "its JSON file")):
        if rate and other and abs(rate / other - 1) > 0.01:
            why = "as told" if told else "as the file says"
            account.warn(f"Used {rate:g} Hz {why}, though {source} suggests {other:g} Hz.")
    return rate


def _electrodes_beside(sidecars: Sidecars, names: list[str], account: Account) -> Array | None:
    """Return the channels' positions from a BIDS electrodes.tsv, or None with a note of why not."""
    if not sidecars.electrodes:
        return None
    try:
        positions = read_electrodes(sidecars.electrodes, sidecars.coordinate_system, names, account)
    except InputError as error:
        account.note(f"Took no positions from the table beside it. {error}")
        return None
    account.note(f"Took the electrodes' positions from {sidecars.electrodes.name}.")
    return positions


def _tidied(stream: Stream, account: Account) -> Stream:
    """Sort a stream's breaks, and note its gaps and bad spans."""
    breaks = sorted({sample for sample in stream.breaks if 0 < sample < stream.samples})
    if breaks:
        stretches = f"{len(breaks) + 1:,} stretches"
        account.note(f"It has gaps or trials, which cut it into {stretches}. No epoch spans two.")
    if stream.bad_spans:
        account.note(f"It marks {count(len(stream.bad_spans), 'span')} as bad.")
    return dataclasses.replace(stream, breaks=breaks)
