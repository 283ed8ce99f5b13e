"""The tables and JSON files that BIDS keeps beside a data file, or in a folder above it.

By the inheritance principle, a sidecar applies to every file below it whose name has all of its
entities, and the nearest one wins. MNE-BIDS, which is not a dependency, searches the folders anew
for each file. Here each folder is listed once, since the app asks for a whole cohort at every edit.
"""

import dataclasses
import functools
import json
import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.files import version_of
from fncore.basics.text import read_text
from fncore.readers.bids.names import BidsName, parse_name
from fncore.readers.limits import MAX_TEXT_BYTES, parsing, require_readable

# A folder's sidecars, by their suffix with its extension, and by their subject or "".
Index = dict[tuple[str, str], list[tuple[dict[str, str], Path]]]
# These say how a sidecar itself was made, so the data file need not have them.
OWN_ENTITIES = {"electrodes.tsv": "space", "outliers.tsv": "desc"}
SERIES_SUFFIX = "timeseries"


@dataclass(frozen=True)
class Sidecars:
    """The sidecars that apply to one data file."""

    channels: Path | None = None
    events: Path | None = None
    electrodes: Path | None = None
    coordinate_system: Path | None = None  # of the electrodes
    outliers: Path | None = None  # XCP-D's table of the volumes with too much motion
    descriptions: tuple[Path, ...] = ()  # JSON files, of which a later one overrules an earlier

    @property
    def paths(self) -> list[Path]:
        """All of them."""
        *tables, descriptions = (getattr(self, field.name) for field in dataclasses.fields(self))
        return [*filter(None, tables), *descriptions]


def sidecars_of(path: Path) -> Sidecars:
    """Find a data file's sidecars. Outside BIDS, only those named after the file are taken."""
    path = path.absolute()
    name = parse_name(path.name)
    if not name or "sub" not in name.entities:
        return _named_after(path)
    indexes = [_index(folder, version_of(folder)) for folder in _folders_above(path, name)]

    def nearest(ending: str, entities: dict[str, str] = name.entities) -> Path | None:
        applicable = [other for other in _applicable(indexes, ending, entities) if other != path]
        return applicable[-1] if applicable else None

    descriptions = _applicable(indexes, f"{name.suffix}.json", name.entities)
    if name.suffix == SERIES_SUFFIX:
        # Older derivatives give the repetition time only with the image that a series is from.
        images = _applicable(indexes, "bold.json", name.entities, ignored="desc")
        return Sidecars(
            nearest("channels.tsv"),
            nearest("events.tsv"),
            outliers=nearest("outliers.tsv"),
            descriptions=(*images, *descriptions),
        )
    electrodes = nearest("electrodes.tsv") if name.suffix != "ieeg" else None
    system = None
    if electrodes and (table := parse_name(electrodes.name)):
        system = nearest("coordsystem.json", name.entities | table.entities)
    return Sidecars(
        nearest("channels.tsv"), nearest("events.tsv"), electrodes, system, None, (*descriptions,)
    )


def read_json(path: Path) -> dict[str, Any]:
    """Return the keys and values of a JSON sidecar."""
    require_readable(path, MAX_TEXT_BYTES)
    with parsing(path, "JSON"):
        content = json.loads(read_text(path)[0])
    if not isinstance(content, dict):
        raise InputError(f"{path.name} must hold keys and values, as BIDS has it.")
    return content


def _named_after(path: Path) -> Sidecars:
    """Find the sidecars of a file such as ann_rest_eeg.edf, which has ann_rest_channels.tsv."""
    prefix, underscore, _ = path.name.rpartition("_")
    tables = (path.with_name(f"{prefix}_{kind}.tsv") for kind in ("channels", "events"))
    channels, events = (
        table if underscore and table != path and table.is_file() else None for table in tables
    )
    return Sidecars(channels, events)


def _folders_above(path: Path, name: BidsName) -> list[Path]:
    """Return the folders from the data set's root down to the file's; outside one, only that."""
    subject, parents = f"sub-{name.entities['sub']}", list(path.parents[:4])
    names = [folder.name for folder in parents[:3]]
    return parents[: names.index(subject) + 2][::-1] if subject in names else parents[:1]


def _applicable(
    indexes: list[Index], ending: str, entities: dict[str, str], ignored: str = ""
) -> list[Path]:
    """Return the sidecars with this ending that fit a file's entities, the nearest last."""
    ignored = ignored or OWN_ENTITIES.get(ending, "")
    return [
        path
        for index in indexes
        for subject in ("", entities["sub"])
        for required, path in index.get((ending, subject), [])
        if all(entities.get(key) == value for key, value in required.items() if key != ignored)
    ]


@functools.lru_cache(maxsize=64)
def _index(folder: Path, version: object) -> Index:
    """List a folder's tables and JSON files, the most specific last. `version` keys the cache."""
    try:
        file_names = [name for name in os.listdir(folder) if name.endswith((".tsv", ".json"))]  # noqa: PTH208
    except OSError:
        return {}
    index: Index = defaultdict(list)
    for file_name in sorted(sorted(file_names, reverse=True), key=lambda name: name.count("_")):
        if name := parse_name(file_name):
            kind = name.suffix + name.extension, name.entities.get("sub", "")
            index[kind].append((name.entities, folder / file_name))
    return dict(index)
