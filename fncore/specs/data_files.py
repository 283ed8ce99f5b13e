"""What kind of data a file holds, and which preset suits it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from fncore.basics.errors import InputError
from fncore.readers import cifti
from fncore.readers.bids.names import parse_name
from fncore.readers.electrodes import sites_of
from fncore.readers.layouts import LAYOUT_FILES, read_layout
from fncore.readers.limits import format_suffix
from fncore.readers.networks.arrays import is_connectivity_stack, read_network_variables
from fncore.readers.networks.file import PARSERS, NetworkFile
from fncore.readers.networks.roles import candidate_ends
from fncore.readers.patterns import is_pattern
from fncore.readers.recordings.arrays import has_toolbox_struct
from fncore.readers.recordings.file import Recording, RecordingFile, is_recording_format
from fncore.readers.sheet_files import Decimal
from fncore.readers.variables import ARRAY_FILES
from fncore.specs.document import study_of
from fncore.specs.overrides import override
from fncore.specs.schema import validated
from fncore.specs.sweep import expand
from fncore.studies.interface.study import Overview

Kind = Literal["network", "recording", "layout", "lead-field", "cohort"]
MIN_SAMPLES_PER_CHANNEL = 5
MIN_CHANNELS = 3
BIDS_TABLES = ("participants", "sessions", "scans", "events", "channels")
LEAD_FIELD_NAMES = r"[-_]fwd\.fif(\.gz)?$|lead.?field.*\.(np[yz]|mat)$"


@dataclass(frozen=True)
class PresetChoice:
    """The preset that suits a data file, and the changes to its keys that make it read the file."""

    kind: str
    preset: str
    changes: dict[str, str]


def is_data_file(path: Path) -> bool:
    """Return whether `path` holds data, as opposed to a spec.

    A spec is a file that ends in .toml, or one that names a study, whatever it is called.
    """
    if path.is_dir():
        return is_recording_format(path)
    if path.suffix.lower() == ".toml" or not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(2**16).replace(b"\0", b"")  # Without null bytes, UTF-16 matches too.
    return not re.search(rb"(?m)^\W*study\W*=", start)


def preset_for(path: Path, changes: Mapping[str, str]) -> PresetChoice:
    """Choose the preset that analyses a network file or a recording.

    `changes` are the user's `--set` values, by dotted key. Raises `InputError` for a layout or a
    lead field, which cannot be run alone.
    """
    kind = kind_of(path, {key.partition(".")[0] for key in changes})
    if kind == "layout":
        raise InputError(f"{path.name} holds sensor positions. Set it as sensors.layout.")
    if kind == "lead-field":
        raise InputError(
            f'{path.name} is a lead field. Set it as head.path, with head.model = "file".'
        )
    if kind == "cohort":
        raise InputError(f"For a cohort, run cohort-eeg or cohort-fmri with cohort.files={path}.")
    if kind == "network":
        return PresetChoice(kind, "functional-connectome", {"network.path": str(path)})
    recording_changes = {
        key: value for key, value in changes.items() if key.startswith("recording.")
    }
    document, _ = override({"study": "recording"}, recording_changes)
    recording_table = document.get("recording", {}) | {"path": path}
    try:
        are_regions = validated(RecordingFile, recording_table).read().are_regions
    except InputError:  # The keys hold a sweep, or a mistake that the run will report.
        are_regions = False
    preset = "recording-fmri" if are_regions else "recording-eeg"
    return PresetChoice(kind, preset, {"recording.path": str(path)})


def cohort_overview(path: Path, changes: Mapping[str, str]) -> Overview:
    """Say who is in the cohort of a folder or pattern, with the user's `--set` values."""
    document, _ = override({"study": "cohort"}, {**changes, "cohort.files": path})
    study = study_of(document)
    points, _ = expand(study, document)
    assert study.search
    return study.search.overview(points[0].settings)


def kind_of(
    path: Path, tables: Collection[str] = (), variable: str | None = None, decimal: Decimal = "auto"
) -> Kind:
    """Decide whether a file holds a network, a recording, a sensor layout or a lead field.

    A folder or a pattern is a cohort. `tables` names the spec tables in which the user has set
    keys, which shows what they take the file for. `variable` and `decimal` go to the readers, if
    the file has to be read to tell.
    """
    if "cohort" in tables or is_pattern(path) or (path.is_dir() and not is_recording_format(path)):
        return "cohort"
    if re.search(LEAD_FIELD_NAMES, path.name.lower()) and not {"recording", "network"} & {*tables}:
        return "lead-field"
    if "recording" in tables or is_recording_format(path):
        return "recording"
    if format_suffix(path) in PARSERS or cifti.is_matrix(path):
        return "network"
    if (name := parse_name(path.name)) and name.suffix in BIDS_TABLES and name.extension == ".tsv":
        raise InputError(
            f"{path.name} is one of BIDS's tables about the data. Name a recording, or the folder."
        )
    if format_suffix(path) in LAYOUT_FILES or _is_electrode_table(path):
        return "layout"
    if "network" in tables or _has_edge_header(path):
        return "network"
    if kind := _kind_of_arrays(path, variable):
        return kind
    network_error = _network_error_message(
        NetworkFile(path=path, variable=variable, decimal=decimal)
    )
    try:
        recording = RecordingFile(path=path, variable=variable, decimal=decimal).read()
    except InputError as error:
        if network_error:
            raise _unreadable_error(path, str(error), network_error) from None
        return "network"
    return (
        "recording" if _looks_like_signals(recording, is_a_network=not network_error) else "network"
    )


def _kind_of_arrays(path: Path, variable: str | None) -> Kind | None:
    """Tell a toolbox's recording or a stack of matrices by its variables; None for other files."""
    if path.suffix.lower() not in ARRAY_FILES:
        return None
    variables = read_network_variables(path)
    if not variable and has_toolbox_struct(variables):
        return "recording"
    chosen = (value for name, value in variables.items() if variable in (None, name))
    return "network" if any(map(is_connectivity_stack, chosen)) else None


def _unreadable_error(path: Path, recording_error: str, network_error: str) -> InputError:
    """Build the error for a file that neither reader accepts, from the message of each."""
    if recording_error == network_error:
        return InputError(network_error)
    return InputError(
        f"{path.name} cannot be read.\nAs a recording: {recording_error}\n"
        f"As a network: {network_error}"
    )


def _network_error_message(file: NetworkFile) -> str:
    """Return why the file cannot be read as a network, or "" if it can."""
    try:
        file.check()
    except InputError as error:
        return str(error)
    return ""


def _has_edge_header(path: Path) -> bool:
    """Return whether the first line names the columns of an edge list.

    Only that line is read, so that a long edge list is not parsed as a recording too.
    """
    if not path.is_file():
        return False
    with path.open("rb") as file:
        header = file.readline(5000).decode(errors="replace")
    cells = re.split(r"[,;\t]", header)
    return (
        len(cells) < 50 and bool(candidate_ends(cells)) and not re.search(r"\btime", header.lower())
    )


def _is_electrode_table(path: Path) -> bool:
    """Return whether a small file reads as a layout, and its name or rows suggest electrodes."""
    if not path.is_file() or path.stat().st_size > 100_000:
        return False
    with path.open("rb") as file:
        if re.match(rb"(?i)\W*(name|label)\W+x\W+y\b", file.readline(100)):
            return True
    try:
        names = read_layout(path).names
    except InputError:
        return False
    if "electrodes" in path.stem:
        return True
    standard_sites = set(map(sites_of, names)) - {()}
    return len(names) > 3 and len(standard_sites) > len(names) / 2


def _looks_like_signals(recording: Recording, is_a_network: bool) -> bool:
    """Return whether a table that reads as a recording is more likely signals than a network.

    Signals are many rows of numbers that are not whole, in three columns or more. An edge list has
    whole numbers or names in two of its columns, and a matrix is square. `is_a_network` says
    whether the file reads as a network too.
    """
    channels, samples = len(recording.names), recording.stream.samples
    # Columns that were left out count, because those of a sparse matrix look like event markers.
    columns = channels + len(recording.account.left_out)
    if channels < MIN_CHANNELS or (is_a_network and samples < MIN_SAMPLES_PER_CHANNEL * columns):
        return False
    if recording.rate_hz:
        return True
    if samples < MIN_SAMPLES_PER_CHANNEL * channels and not recording.are_regions:
        return False
    values = np.nan_to_num(recording.stream.read(0, min(samples, 10_000)), posinf=0, neginf=0)
    could_be_node_ids = ((values % 1 == 0) & (values >= 0)).all(axis=1)
    return bool(could_be_node_ids.sum() < 2 or channels > 4 or not is_a_network)
