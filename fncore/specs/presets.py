"""The specs that ship with fn-tui, and the user's own."""

import os
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from fncore.basics.errors import InputError, unknown
from fncore.basics.files import home_folder, write_atomically
from fncore.specs.document import Document, read_document, to_toml

SHIPPED_FOLDER = Path(str(resources.files("presets")))
Home = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Preset:
    """A named spec file, with what the lists of presets show about it."""

    name: str
    path: Path
    study: str
    description: str
    citation: str
    own: bool  # whether the user saved it, as opposed to its shipping with fn-tui


def list_presets(home: Home = None) -> list[Preset]:
    """Return all presets, grouped by study with `functional` first, and the user's last in each."""
    presets = [_read_preset(name, path) for name, path in _preset_paths(home).items()]
    return sorted(
        presets,
        key=lambda preset: (
            preset.study != "functional",
            preset.study,
            preset.own,
            _name_order(preset.name),
        ),
    )


def locate(source: str | os.PathLike[str], home: Home = None) -> Path:
    """Return the spec file that `source` means: a preset's name, or else a path."""
    paths, path = _preset_paths(home), Path(source)
    if isinstance(source, str) and source in paths:
        return paths[source]
    if path.exists() or path.suffix == ".toml" or len(path.parts) > 1:
        return path
    raise unknown("preset", str(source), paths)


def own_preset_path(name: str, home: Home) -> Path:
    """Return where the user's preset `name` is saved. Refuses invalid and shipped names."""
    if not re.fullmatch(r"\w[\w .-]{0,99}", name):
        raise InputError("A preset's name has letters, digits, spaces, '.', '-' and '_' alone.")
    if (SHIPPED_FOLDER / f"{name}.toml").exists():
        raise InputError(f"{name!r} ships with fn-tui: choose another name.")
    return home_folder(home) / "presets" / f"{name}.toml"


def save_preset(path: Path, document: Document) -> None:
    """Write a spec to `path` as a preset, named after the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, to_toml(document | {"name": path.stem}).encode())


def _preset_paths(home: Home) -> dict[str, Path]:
    """Return each preset's file by name. A shipped preset hides a user's of the same name."""
    folders = (home_folder(home) / "presets", SHIPPED_FOLDER)
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def _name_order(name: str) -> tuple[bool, bool, str]:
    """Return a sort key that puts -paper presets first, then -quick ones, then the rest by name."""
    return not name.endswith("-paper"), not name.endswith("-quick"), name


def _read_preset(name: str, path: Path) -> Preset:
    """Read a preset's description. If the file is unreadable, the error takes its place."""
    try:
        document = read_document(path)
    except InputError as error:
        document = {"description": str(error)}
    study, description, citation = (
        str(document.get(key, "")) for key in ("study", "description", "citation")
    )
    return Preset(
        name, path, study or "unreadable", description, citation, path.parent != SHIPPED_FOLDER
    )
