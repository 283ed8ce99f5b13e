"""What a BIDS folder holds: its recordings or series, and its tables of people and sessions."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from fncore.readers.bids.names import BidsName, parse_name

RECORDERS = ("eeg", "ieeg", "meg", "nirs")
RECORDINGS = (
    ".edf",
    ".bdf",
    ".vhdr",
    ".set",
    ".fif",
    ".ds",
    ".mefd",
    ".con",
    ".sqd",
    ".snirf",
    ".xdf",
)
UNREAD = (".nwb", ".kdf", ".raw", ".ave")
SERIES = {("timeseries", ".tsv"), ("timeseries", ".tsv.gz")}
MATRICES = {("relmat", ".tsv"), ("conmat", ".tsv")}
CIFTI_SERIES, CIFTI_MATRIX = ".ptseries.nii", ".pconn.nii"
# What users call the entities. The others keep their own names, such as task and run.
FIELD_NAMES = {"sub": "subject", "ses": "session", "acq": "acquisition"}
SUFFIX, EXTENSION = "suffix", "extension"


def data_files(root: Path) -> tuple[dict[Path, dict[str, str]], dict[Path, str]]:
    """Return the folder's data files with the fields of their names, and those it passes over.

    Each that is passed over comes with the reason. Images and sidecars are in neither.
    """
    files, passed_over = {}, {}
    for path, name in _named_files(root):
        is_first_part = name.entities.pop("split", "1").lstrip("0") == "1"
        if not is_first_part or not _is_data(name):  # Later parts are read with the first.
            continue
        if reason := _why_no_subject(root, path, name):
            passed_over[path] = reason
        else:
            fields = {FIELD_NAMES.get(key, key): value for key, value in name.entities.items()}
            files[path] = fields | {SUFFIX: name.suffix, EXTENSION: name.extension.lstrip(".")}
    return files, passed_over


def holds_matrix(fields: dict[str, str]) -> bool:
    """Say whether the fields of a BIDS file's name are those of a matrix, and not of a series."""
    extension = f".{fields[EXTENSION]}"
    return (fields[SUFFIX], extension) in MATRICES or extension == CIFTI_MATRIX


def participants_table(root: Path) -> Path | None:
    """Return the folder's participants.tsv. Derivatives without one take their data set's."""
    raw_roots = [above.parent for above in (root, *root.parents[:2]) if above.name == "derivatives"]
    tables = (folder / "participants.tsv" for folder in (root, *raw_roots))
    return next(filter(Path.is_file, tables), None)


def sessions_tables(root: Path, subject: str) -> list[Path]:
    """Return the sessions.tsv files that can speak of a subject: the shared, then their own."""
    raw_roots = [above.parent for above in (root, *root.parents[:2]) if above.name == "derivatives"]
    names = "sessions.tsv", f"sub-{subject}/sub-{subject}_sessions.tsv"
    tables = (folder / name for folder in (*raw_roots, root) for name in names)
    return list(filter(Path.is_file, tables))


def _named_files(root: Path) -> Iterator[tuple[Path, BidsName]]:
    """Yield whatever is named for a subject, in the root or in a subject's folder."""
    for folder, subfolders, file_names in os.walk(root, followlinks=True):
        depth = len(Path(folder).relative_to(root).parts)
        for entry in (*subfolders, *file_names):
            if entry.startswith("sub-") and (name := parse_name(entry)):
                yield Path(folder, entry), name
        # Some recorders write a folder, such as sub-01_task-rest_meg.ds, whose insides are its own.
        subfolders[:] = [
            entry
            for entry in subfolders
            if depth < 4 and not parse_name(entry) and (depth or entry.startswith("sub-"))
        ]


def _is_data(name: BidsName) -> bool:
    is_recording = name.suffix in RECORDERS and name.extension.lower() in (*RECORDINGS, *UNREAD)
    is_table = (name.suffix, name.extension) in SERIES | MATRICES
    return is_recording or is_table or name.extension in (CIFTI_SERIES, CIFTI_MATRIX)


def _why_no_subject(root: Path, path: Path, name: BidsName) -> str:
    """Say why a data file cannot stand for its subject's brain; empty if it can."""
    entities, top_folder = name.entities, path.relative_to(root).parts[0]
    is_noise = name.suffix == "meg" and entities.get("task", "").lower() == "noise"
    if is_noise or any(re.fullmatch(r"(?i)empty-?room\d*", value) for value in entities.values()):
        return "an empty room"
    if entities.get("acq") in ("calibration", "crosstalk"):
        return "about the scanner, and no recording"
    is_nuisance = re.search(r"(?i)confounds|motion|regressors|physio", entities.get("desc", ""))
    if is_nuisance and name.suffix == "timeseries" and not {"seg", "atlas"} & entities.keys():
        return "confounds, and no series of regions"
    if name.extension.lower() in UNREAD:
        return f"{name.extension} files are not read"
    if top_folder not in (path.name, f"sub-{entities['sub']}"):
        return f"it lies in the folder of {top_folder}, so it could be of either person"
    return ""
