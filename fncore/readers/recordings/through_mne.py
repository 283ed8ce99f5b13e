"""Recorders' own formats, and MNE's, which MNE reads a stretch at a time."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.signals import Stream
from fncore.basics.text import read_text
from fncore.basics.wording import count, listed
from fncore.readers.account import Account
from fncore.readers.limits import MOST_BINARY_BYTES, parsing, require_readable
from fncore.readers.recordings.contents import INSIDE_THE_SKULL, Contents, in_memory
from fncore.readers.recordings.marks import Mark, annotations_of, breaks_and_bad_spans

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
MILLION = 1e6  # µV in a volt


def ending_for_mne(path: Path) -> str | None:
    name = path.name.lower().removesuffix(".gz") if ".fif" in path.name.lower() else path.name
    suffix = Path(name).suffix.lower()
    if suffix in ALSO_TEXT and path.is_file():
        with path.open("rb") as file:
            start = file.read(2**16)
        is_text = b"\0" not in start or start.startswith((b"\xff\xfe", b"\xfe\xff"))
        return None if is_text and not start.startswith((b"HeaderLen", b"BCI2000")) else suffix
    return suffix if suffix in FORMATS else None


def companions(path: Path) -> list[Path]:
    suffix = ending_for_mne(path)
    if not suffix or not path.is_file():
        return []
    names = {f"{path.stem}{end}".lower() for end in FORMATS[suffix][1]}
    if suffix in (".vhdr", ".ahdr", ".lay"):
        named = re.findall(r"(?m)^(?:Data|Marker)?File=(.+)$", read_text(path)[0])
        names |= {name.strip().lower() for name in named}
    # A long FIF goes on in rest-1.fif, or in rest_split-02_eeg.fif.
    parts = re.sub(r"split\\-\d+", r"split-\\d+", re.escape(path.stem)) + r"(-\d+)?\.fif"
    return [
        near
        for near in sorted(path.parent.iterdir())
        if near != path and near.is_file()
        if near.name.lower() in names or (suffix == ".fif" and re.fullmatch(parts, near.name))
    ]


def through_mne(path: Path, suffix: str) -> Contents:
    kind = FORMATS[suffix][0]
    if suffix == ".eeg" and path.with_suffix(".vhdr").exists():
        raise InputError(f"For a BrainVision recording, name its header: {path.stem}.vhdr.")
    if not path.is_dir():
        require_readable(path, MOST_BINARY_BYTES if suffix == ".set" else np.inf)
    account = Account()
    with parsing(path, kind):
        file = _open(path, suffix)
        if idle := [one["desc"] for one in file.info["projs"] if not one["active"]]:
            file.apply_proj(verbose="error")
            account.note(f"Applied its {count(len(idle), 'projector')}: {listed(idle, most=4)}.")
        roles = file.get_channel_types()
        open_rows = _epochs(file) if hasattr(file, "drop_log") else _raw(file, path, kind)
    names = [name.strip(". ") for name in file.ch_names]
    contents = Contents(names, open_rows, account=account)
    wanted = next((own for own in BRAIN if set(own) & set(roles)), ())
    for row, (name, role) in enumerate(zip(file.ch_names, roles, strict=True)):
        if name in file.info["bads"]:
            contents.marked_bad.add(row)
        if role not in wanted:
            contents.unwanted[row] = f"of type {role}"
    contents.is_typed = "eeg" not in roles or any(role in INSIDE_THE_SKULL for role in roles)
    places = np.array([channel["loc"][:3] for channel in file.info["chs"]], float)
    contents.positions = np.where(places.any(axis=1, keepdims=True), places, np.nan)
    if wanted and wanted != BRAIN[0]:
        account.note(f"It has no EEG, so the nodes are its channels of type {wanted[0]}.")
    return contents


def _open(path: Path, suffix: str) -> Any:
    import mne  # slow, so late

    if suffix == ".raw":
        return mne.io.read_raw_egi(path, verbose="error")
    try:
        return mne.io.read_raw(path, verbose="error")
    except (TypeError, ValueError) as error:
        if suffix == ".set" and "trials" in str(error):
            return mne.read_epochs_eeglab(path, verbose="error")
        if suffix == ".fif" and "No raw data" in str(error):
            require_readable(path, MOST_BINARY_BYTES)
            return mne.read_epochs(path, proj=False, verbose="error")
        raise


def _raw(file: Any, path: Path, kind: str) -> Callable[[list[int]], Stream]:
    rate, notes = float(file.info["sfreq"]), file.annotations
    starts = (notes.onset - file.first_time).tolist()
    marks = list(map(Mark, starts, notes.duration.tolist(), map(str, notes.description)))
    breaks, bad = breaks_and_bad_spans(marks, rate)
    held = 8 * len(file.ch_names) * int(file.n_times) if file.preload else 0

    def open_rows(rows: list[int]) -> Stream:
        def read(start: int, stop: int) -> Array:
            with parsing(path, kind):
                return MILLION * file.get_data(rows, start, stop, verbose="error")

        return Stream(int(file.n_times), rate, read, breaks, bad, held, annotations_of(marks, rate))

    return open_rows


def _epochs(file: Any) -> Callable[[list[int]], Stream]:
    trials = file.get_data(verbose="error")
    length = trials.shape[2]
    breaks = range(length, len(trials) * length, length)
    return in_memory(MILLION * np.concatenate(trials, axis=1), float(file.info["sfreq"]), breaks)
