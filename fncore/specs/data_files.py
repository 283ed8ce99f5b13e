"""What kind of data a file holds, and which preset suits it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from fncore.basics.errors import InputError
from fncore.readers.electrodes import sites_of
from fncore.readers.layouts import LAYOUT_FILES, read_layout
from fncore.readers.limits import format_suffix
from fncore.readers.networks.file import PARSERS, NetworkFile
from fncore.readers.networks.roles import candidate_ends
from fncore.readers.recordings.file import Recording, RecordingFile, is_recording_format
from fncore.readers.sheet_files import Decimal
from fncore.specs.overrides import override
from fncore.specs.schema import validated

Kind = Literal["network", "recording", "layout", "lead-field"]
LEAST_SAMPLES_A_CHANNEL = 5
LEAST_CHANNELS = 3
LEAD_FIELD_NAMES = r"[-_]fwd\.fif(\.gz)?$|lead.?field.*\.(np[yz]|mat)$"


@dataclass(frozen=True)
class Choice:
    kind: str
    preset: str
    changes: dict[str, str]


def is_data_file(path: Path) -> bool:
    """A spec is a file that ends in .toml, or one that names a study, whatever it is called."""
    if path.is_dir():
        return is_recording_format(path)
    if path.suffix.lower() == ".toml" or not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(2**16).replace(b"\0", b"")  # which also serves for UTF-16
    return not re.search(rb"(?m)^\W*study\W*=", start)


def preset_for(path: Path, changes: Mapping[str, str]) -> Choice:
    kind = kind_of(path, {key.partition(".")[0] for key in changes})
    if kind == "layout":
        raise InputError(f"{path.name} holds sensor positions. Set it as sensors.layout.")
    if kind == "lead-field":
        raise InputError(
            f'{path.name} is a lead field. Set it as head.path, with head.model = "file".'
        )
    if kind == "network":
        return Choice(kind, "functional-connectome", {"network.path": str(path)})
    own = {key: value for key, value in changes.items() if key.startswith("recording.")}
    keys = override({"study": "recording"}, own)[0].get("recording", {}) | {"path": path}
    try:
        are_regions = validated(RecordingFile, keys).read().are_regions
    except InputError:  # a sweep, or a mistake that the run will name
        are_regions = False
    preset = "recording-fmri" if are_regions else "recording-eeg"
    return Choice(kind, preset, {"recording.path": str(path)})


def kind_of(
    path: Path, tables: Collection[str] = (), variable: str | None = None, decimal: Decimal = "auto"
) -> Kind:
    """`tables` are those in which the user has set keys, which says what they take the file for."""
    if re.search(LEAD_FIELD_NAMES, path.name.lower()) and not {"recording", "network"} & {*tables}:
        return "lead-field"
    if "recording" in tables or is_recording_format(path):
        return "recording"
    if format_suffix(path) in PARSERS:
        return "network"
    if format_suffix(path) in LAYOUT_FILES or _is_a_table_of_electrodes(path):
        return "layout"
    if "network" in tables or _has_edge_header(path):
        return "network"
    as_network = _problem_as_network(NetworkFile(path=path, variable=variable, decimal=decimal))
    try:
        recording = RecordingFile(path=path, variable=variable, decimal=decimal).read()
    except InputError as error:
        if as_network:
            raise _neither(path, str(error), as_network) from None
        return "network"
    return "recording" if _are_signals(recording, is_a_network=not as_network) else "network"


def _neither(path: Path, as_recording: str, as_network: str) -> InputError:
    if as_recording == as_network:
        return InputError(as_network)
    return InputError(
        f"{path.name} cannot be read.\nAs a recording: {as_recording}\nAs a network: {as_network}"
    )


def _problem_as_network(file: NetworkFile) -> str:
    try:
        file.check()
    except InputError as error:
        return str(error)
    return ""


def _has_edge_header(path: Path) -> bool:
    """From the first line, so that a long list is not parsed as a recording too."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        first = file.readline(5000).decode(errors="replace")
    cells = re.split(r"[,;\t]", first)
    return (
        len(cells) < 50 and bool(candidate_ends(cells)) and not re.search(r"\btime", first.lower())
    )


def _is_a_table_of_electrodes(path: Path) -> bool:
    if not path.is_file() or path.stat().st_size > 100_000:
        return False
    try:
        names = read_layout(path).names
    except InputError:
        return False
    return "electrodes" in path.stem or 2 * len(set(map(sites_of, names)) - {()}) > len(names) > 3


def _are_signals(recording: Recording, is_a_network: bool) -> bool:
    """Many rows of numbers that are not whole, in three columns or more. A list of edges has whole
    numbers or names in two of its columns, and a matrix is square."""
    channels, samples = len(recording.names), recording.stream.samples
    columns = channels + len(recording.account.left_out)  # a sparse matrix's look like markers
    if channels < LEAST_CHANNELS or (is_a_network and samples < LEAST_SAMPLES_A_CHANNEL * columns):
        return False
    if recording.rate_hz:
        return True
    if samples < LEAST_SAMPLES_A_CHANNEL * channels and not recording.are_regions:
        return False
    values = np.nan_to_num(recording.stream.read(0, min(samples, 10_000)), posinf=0, neginf=0)
    counting = ((values % 1 == 0) & (values >= 0)).all(axis=1)
    return bool(counting.sum() < 2 or channels > 4 or not is_a_network)
