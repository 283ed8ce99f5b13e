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
from fncore.readers.account import Account, distinct
from fncore.readers.electrodes import not_brain, not_regions, plain_name, sites_of
from fncore.readers.limits import ending, require_readable
from fncore.readers.recordings import through_mne
from fncore.readers.recordings.arrays import from_arrays
from fncore.readers.recordings.bids import heed_channels, sidecar
from fncore.readers.recordings.contents import Contents
from fncore.readers.recordings.edf import read_edf
from fncore.readers.recordings.tables import SamplesIn, from_sheet
from fncore.readers.recordings.xdf import read_xdf
from fncore.readers.sheet_files import Decimal, decimal_key, read_sheet
from fncore.readers.variables import ARRAY_FILES

EDF, XDF, AFNI = (".edf", ".bdf", ".rec"), (".xdf", ".xdfz"), ".1d"
MOST_CHANNELS = 2000
FASTEST_FMRI_HZ = 5


@dataclass(frozen=True)
class Recording:
    names: list[str]
    stream: Stream
    rate_hz: float | None  # None if neither the file nor the user gives it
    are_regions: bool  # as in fMRI: no electrodes, and no volts
    positions: Array | None  # (channels, 3), if the file has them all
    account: Account
    marked_bad: list[str]  # among the `names` only if recording.channels asks for them

    @property
    def signals(self) -> Array:
        """(channels, samples), all at once."""
        return self.stream.read(0, self.stream.samples)


class Source(Section):
    path: Path | None = key(None, "A table, NumPy or MATLAB file, or a recorder's own format.")


class RecordingOptions(Section):
    """How each recording is read."""

    sampling_rate_hz: float | None = key(
        None,
        "Needed where the file does not give it. In fMRI, 1 / TR.",
        unit="Hz",
        above=0,
        at_most=1e6,
    )
    channels: tuple[str, ...] = key((), "The channels to use; by default, all that are EEG.")
    exclude: tuple[str, ...] = key((), "Channels to leave out.")
    variable: str | None = key(None, "Which array, sheet or stream, if the file has several.")
    decimal: Decimal = decimal_key()
    layout: Path | None = released_key("sensors.layout")
    samples_in: SamplesIn = key("auto", "Whether each row or each column is one moment.")
    signal: Literal["auto", "eeg", "regions"] = key(
        "auto", "Regions, as in fMRI, have no limit in µV and no EEG filter."
    )


class RecordingFile(RecordingOptions, Source):
    """The file, and its channels."""

    @model_validator(mode="after")
    def _has_a_file(self) -> Self:
        if self.path is None:
            raise ValueError("Set recording.path to your recording's file.")
        return self

    @property
    def expects_regions(self) -> bool:
        """As far as can be told before reading the file."""
        assert self.path
        is_slow = (self.sampling_rate_hz or np.inf) <= FASTEST_FMRI_HZ
        is_likely = is_slow or ending(self.path) == AFNI
        return self.signal == "regions" or (self.signal == "auto" and is_likely)

    def companions(self, path: Path) -> list[Path]:
        return companions(path) if path == self.path else []

    def read(self) -> Recording:
        """Of a recorder's own format, only the header."""
        assert self.path
        table = sidecar(self.path, "channels")
        return _read(self, table, (version_of(self.path), version_of(table)))


def companions(path: Path) -> list[Path]:
    """The other files that are read with a recording."""
    return [*through_mne.companions(path), *filter(None, [sidecar(path, "channels")])]


def is_a_recorders_file(path: Path) -> bool:
    known = ending(path) in (*EDF, *XDF, AFNI, ".vmrk", ".fdt")
    return known or bool(through_mne.ending_for_mne(path))


@functools.lru_cache(maxsize=1)
def _read(keys: RecordingFile, table: Path | None, versions: object) -> Recording:
    assert keys.path
    with np.errstate(all="ignore"):  # a file can hold infinities, which epochs take as missing
        contents, file = _parse(keys, keys.path), as_name(keys.path.name)
    if table:
        heed_channels(contents, table)
    account, names = contents.account, []
    if len(contents.names) > 50 * MOST_CHANNELS:
        raise InputError(f"{file} has {len(contents.names):,} channels. See recording.samples_in.")
    taken: dict[str, str] = {}
    for name in contents.names:
        names.append(distinct(name, taken))
        taken[names[-1]] = name
    rows, why_not = _choose(keys, contents, names)
    marked = {row: names[row] for row in rows if row in contents.marked_bad}
    if not keys.channels:
        rows = [row for row in rows if row not in marked]
        why_not |= dict.fromkeys(marked, "marked bad")
    for row in sorted(set(range(len(names))) - set(rows)):
        account.leave_out(names[row], why_not.get(row, "not in recording.channels"))
    if not rows:
        raise InputError(f"{file} has no channel to use. {' '.join(account.lines())}")
    if len(rows) > MOST_CHANNELS:
        raise InputError(
            f"{file} has {len(rows):,} channels; the limit is {MOST_CHANNELS:,}. Choose some with "
            "recording.channels, or see recording.samples_in."
        )
    stream = _tidied(contents.open(rows), account)
    rate, names = keys.sampling_rate_hz or stream.rate_hz, [names[row] for row in rows]
    if rate and stream.rate_hz and abs(rate / stream.rate_hz - 1) > 0.01:
        account.note(f"Used {rate:g} Hz as told, though the file suggests {stream.rate_hz:g} Hz.")
    is_slow = bool(rate and rate <= FASTEST_FMRI_HZ) and not all(map(sites_of, names))
    are_regions = keys.signal == "regions" or (
        keys.signal == "auto" and (ending(keys.path) == AFNI or is_slow)
    )
    size = (
        f"{count(len(names), 'region' if are_regions else 'channel')} × {stream.samples:,} samples"
    )
    account.notes.insert(0, f"Read {file}: {size}{f' at {rate:g} Hz' if rate else ''}.")
    positions = None if contents.positions is None else contents.positions[rows]
    if positions is not None and not np.isfinite(positions).all():
        positions = None
    return Recording(names, stream, rate, are_regions, positions, account, list(marked.values()))


def _parse(keys: RecordingFile, path: Path) -> Contents:
    suffix = path.suffix.lower()
    if suffix in (".vmrk", ".fdt"):
        header = path.with_suffix(".vhdr" if suffix == ".vmrk" else ".set").name
        raise InputError(f"{path.name} is only a part of a recording. Name its header: {header}.")
    if suffix in EDF:
        require_readable(path, np.inf)
        return read_edf(path)
    if ending(path) in EDF:
        raise InputError(f"{path.name} is read a stretch at a time, so unpack it first.")
    if ending(path) in XDF:
        return read_xdf(path, keys.variable)
    if known := through_mne.ending_for_mne(path):
        return through_mne.through_mne(path, known)
    if suffix in ARRAY_FILES:
        return from_arrays(path, keys.variable, keys.samples_in, keys.expects_regions)
    samples_in = keys.samples_in
    if samples_in == "auto" and keys.expects_regions:
        samples_in = "rows"  # as every fMRI package writes its tables
    return from_sheet(read_sheet(path, keys.decimal, keys.variable, lazily=True), samples_in)


def _choose(
    keys: RecordingFile, contents: Contents, names: list[str]
) -> tuple[list[int], dict[int, str]]:
    """The rows to use, and why others are not."""
    why_not = dict.fromkeys(_find(contents, names, keys.exclude), "in recording.exclude")
    if rows := _find(contents, names, keys.channels):
        return [row for row in dict.fromkeys(rows) if row not in why_not], why_not
    if contents.doubt:
        raise InputError(contents.doubt)
    unwanted = dict(contents.unwanted)
    rest = {row: name for row, name in enumerate(names) if row not in unwanted}
    unwanted |= (
        not_regions(rest) if keys.expects_regions else not_brain(rest, not contents.is_typed)
    )
    if contents.rates_hz and (rows := [row for row in rest if row not in unwanted]):
        rates = contents.rates_hz
        usual = Counter(rates[row] for row in rows).most_common(1)[0][0]
        slower = (row for row in rows if rates[row] != usual)
        unwanted |= {row: f"sampled at {rates[row]:g} Hz, not {usual:g}" for row in slower}
    why_not = unwanted | why_not
    return [row for row in range(len(names)) if row not in why_not], why_not


def _find(contents: Contents, names: list[str], wanted: tuple[str, ...]) -> list[int]:
    """By the name that we show, by the file's own heading, or by the site."""
    rows = []
    for name in wanted:
        matches = [
            *(row for row, own in enumerate(names) if plain_name(own) == plain_name(name)),
            *(
                row
                for row, own in enumerate(contents.headings or [])
                if own.lower() == name.lower()
            ),
            *(row for row, own in enumerate(names) if sites_of(own) == sites_of(name) != ()),
        ]
        if not matches:
            raise unknown("channel", name, [*names, *contents.account.left_out])
        rows.append(matches[0])
    return rows


def _tidied(stream: Stream, account: Account) -> Stream:
    breaks = sorted({sample for sample in stream.breaks if 0 < sample < stream.samples})
    rate = stream.rate_hz if stream.rate_hz and 1e-6 < stream.rate_hz <= 1e6 else None
    if breaks:
        stretches = f"{len(breaks) + 1:,} stretches"
        account.note(f"It has gaps or trials, which cut it into {stretches}. No epoch spans two.")
    if stream.bad_spans:
        account.note(f"It marks {count(len(stream.bad_spans), 'span')} as bad.")
    return dataclasses.replace(stream, breaks=breaks, rate_hz=rate)
