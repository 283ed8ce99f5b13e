"""Recorders' own formats, and MNE's, which MNE reads a stretch at a time."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.files import names_starting_with
from fncore.basics.signals import Stream
from fncore.basics.text import read_text
from fncore.basics.wording import count, listed
from fncore.readers.account import Account
from fncore.readers.limits import MAX_BINARY_BYTES, parsing, require_readable
from fncore.readers.recordings.annotations import Annotation, with_annotations
from fncore.readers.recordings.contents import INSIDE_THE_SKULL, Contents, in_memory

# By ending: the format, and the endings of the files beside it that belong to it.
FORMATS = {
    ".vhdr": ("BrainVision", ()),
    ".ahdr": ("BrainVision", ()),
    ".fif": ("FIF", ()),
    ".set": ("EEGLAB", (".fdt",)),
    ".gdf": ("GDF", ()),
    ".cnt": ("Neuroscan or ANT", (".evt", ".trg", ".seg")),
    ".eeg": ("Nihon Kohden", (".21e", ".pnt", ".log")),
    ".mff": ("EGI", ()),
    ".raw": ("EGI", ()),
    ".mefd": ("MEF", ()),
    ".nxe": ("eXimia", ()),
    ".nedf": ("NEDF", ()),
    ".lay": ("Persyst", (".dat",)),
    ".data": ("Nicolet", (".head",)),
    ".cdt": ("Curry", (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo")),
    ".dat": ("Curry or BCI2000", (".dap", ".rs3", ".cef", ".ceo")),
    ".ns3": ("Blackrock", ()),
    ".ds": ("CTF", ()),
    ".sqd": ("KIT", ()),
    ".con": ("KIT", ()),
    ".bin": ("Artemis or FIL", ()),
    ".snirf": ("SNIRF", ()),
}
ALSO_TEXT = (".dat", ".data", ".raw", ".con", ".bin")  # endings that tables have too
# The first of these that a file has gives the nodes.
BRAIN = (("eeg", *INSIDE_THE_SKULL), ("csd",), ("mag",), ("grad",), ("hbo",))
MICROVOLTS_PER_VOLT = 1e6
NEUROSCAN_HEADER_BYTES, NEUROSCAN_CHANNEL_BYTES = 900, 75


def ending_for_mne(path: Path) -> str | None:
    """Return a file's suffix if it is in a format that MNE reads, and else None.

    Tables use some of the same suffixes, so for those the file's first bytes decide.
    """
    name = path.name.lower().removesuffix(".gz") if ".fif" in path.name.lower() else path.name
    suffix = Path(name).suffix.lower()
    if suffix in ALSO_TEXT and path.is_file():
        with path.open("rb") as file:
            start = file.read(2**16)
        is_text = b"\0" not in start or start.startswith((b"\xff\xfe", b"\xfe\xff"))
        return None if is_text and not start.startswith((b"HeaderLen", b"BCI2000")) else suffix
    return suffix if suffix in FORMATS else None


def companions(path: Path) -> list[Path]:
    """Return the files beside a recording that belong to it, such as BrainVision's .vmrk."""
    suffix = ending_for_mne(path)
    if not suffix or not path.is_file():
        return []
    names = {f"{path.stem}{end}".lower() for end in FORMATS[suffix][1]}
    if suffix in (".vhdr", ".ahdr", ".lay"):
        in_header = re.findall(r"(?m)^(?:Data|Marker)?File=(.+)$", read_text(path)[0])
        names |= {name.strip().lower() for name in in_header}
    # A long FIF goes on in rest-1.fif, or in rest_split-02_eeg.fif.
    split_pattern = re.sub(r"split\\-\d+", r"split-\\d+", re.escape(path.stem)) + r"(-\d+)?\.fif"
    beside = [name for start in names for name in names_starting_with(path.parent, start)]
    belonging = [name for name in beside if name.lower() in names]
    if suffix == ".fif":
        parts = names_starting_with(path.parent, path.stem.partition("split-")[0])
        belonging += [name for name in parts if re.fullmatch(split_pattern, name)]
    others = map(path.with_name, sorted(set(belonging) - {path.name}))
    return list(filter(Path.is_file, others))


def read_with_mne(path: Path, suffix: str) -> Contents:
    """Open a recording with MNE, with its channel types, bad channels and positions.

    Projectors that the file has not yet applied are applied.
    """
    format_name = FORMATS[suffix][0]
    if suffix == ".eeg" and path.with_suffix(".vhdr").exists():
        raise InputError(f"For a BrainVision recording, name its header: {path.stem}.vhdr.")
    if not path.is_dir():
        require_readable(path, MAX_BINARY_BYTES if suffix == ".set" else np.inf)
    account = Account()
    with parsing(path, format_name):
        file = _open(path, suffix, account)
        if inactive := [
            projector["desc"] for projector in file.info["projs"] if not projector["active"]
        ]:
            file.apply_proj(verbose="error")
            account.note(
                f"Applied its {count(len(inactive), 'projector')}: {listed(inactive, max_items=4)}."
            )
        channel_types = file.get_channel_types()
        open_rows = _epochs(file) if hasattr(file, "drop_log") else _raw(file, path, format_name)
    names = [name.strip(". ") for name in file.ch_names]
    contents = Contents(names, open_rows, account=account)
    brain_types = next((group for group in BRAIN if set(group) & set(channel_types)), ())
    for row, (name, channel_type) in enumerate(zip(file.ch_names, channel_types, strict=True)):
        if name in file.info["bads"]:
            contents.marked_bad.add(row)
        if channel_type not in brain_types:
            contents.unwanted[row] = f"of type {channel_type}"
        else:
            contents.types[row] = channel_type
    positions = np.array([channel["loc"][:3] for channel in file.info["chs"]], float)
    contents.positions = np.where(positions.any(axis=1, keepdims=True), positions, np.nan)
    if brain_types and brain_types != BRAIN[0]:
        account.note(f"It has no EEG, so the nodes are its channels of type {brain_types[0]}.")
    return contents


def _open(path: Path, suffix: str, account: Account) -> Any:
    """Return the file as MNE's Raw, or as its Epochs if it holds trials."""
    import mne  # imported late, because it is slow

    if suffix == ".raw":
        return mne.io.read_raw_egi(path, verbose="error")
    if suffix == ".data":  # Nicolet's header has no types, so the names have to tell.
        with mne.use_log_level("error"):  # This reader prints, whatever it is told.
            return mne.io.read_raw_nicolet(path, ch_type="eeg")
    try:
        return mne.io.read_raw(path, verbose="error")
    except RuntimeError:
        if suffix != ".cnt" or not (bits := _neuroscan_bits(path)):
            raise
        account.note(f"Its header does not give the size of a sample. They look like {bits} bits.")
        return mne.io.read_raw_cnt(path, data_format=f"int{bits}", verbose="error")
    except (TypeError, ValueError) as error:
        if suffix == ".set" and "trials" in str(error):
            return mne.read_epochs_eeglab(path, verbose="error")
        if suffix == ".fif" and "No raw data" in str(error):
            require_readable(path, MAX_BINARY_BYTES)
            return mne.read_epochs(path, proj=False, verbose="error")
        raise


def _neuroscan_bits(path: Path) -> int | None:
    """Tell from its data whether a Neuroscan file has samples of 16 or 32 bits; None for others.

    The upper half of a 32-bit sample hardly varies, while 16-bit samples all vary about as much.
    """
    with path.open("rb") as file:
        header = file.read(NEUROSCAN_HEADER_BYTES)
        if not header.startswith(b"Version"):
            return None
        file.seek(NEUROSCAN_CHANNEL_BYTES * int.from_bytes(header[370:372], "little"), 1)
        data = file.read(2**16)
    halves = np.frombuffer(data, "<i2", len(data) // 4 * 2).reshape(-1, 2).astype(float)
    lower, upper = np.median(np.abs(halves), axis=0)
    return 32 if 20 * upper < lower else 16


def _raw(raw: Any, path: Path, format_name: str) -> Callable[[list[int]], Stream]:
    """Return a `Contents.open` that reads MNE's Raw in µV, a stretch at a time."""
    rate, mne_annotations = float(raw.info["sfreq"]), raw.annotations
    starts = (mne_annotations.onset - raw.first_time).tolist()
    annotations = list(
        map(
            Annotation,
            starts,
            mne_annotations.duration.tolist(),
            map(str, mne_annotations.description),
        )
    )
    held_bytes = 8 * len(raw.ch_names) * int(raw.n_times) if raw.preload else 0

    def open_rows(rows: list[int]) -> Stream:
        def read(start: int, stop: int) -> Array:
            with parsing(path, format_name):
                return MICROVOLTS_PER_VOLT * raw.get_data(rows, start, stop, verbose="error")

        stream = Stream(int(raw.n_times), rate, read, held_bytes=held_bytes)
        return with_annotations(stream, annotations, rate)

    return open_rows


def _epochs(epochs: Any) -> Callable[[list[int]], Stream]:
    """Return a `Contents.open` for MNE's Epochs, in µV, joined with a break between each two."""
    trials = epochs.get_data(verbose="error")
    length = trials.shape[2]
    breaks = range(length, len(trials) * length, length)
    return in_memory(
        MICROVOLTS_PER_VOLT * np.concatenate(trials, axis=1), float(epochs.info["sfreq"]), breaks
    )
