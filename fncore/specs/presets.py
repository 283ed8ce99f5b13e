"""The specs that ship with fn-tui, and the user's own."""

import os
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from fncore.basics.errors import InputError, unknown
from fncore.basics.files import home_folder, write_atomically
from fncore.specs.document import Document, read_document, to_toml

SHIPPED = Path(str(resources.files("presets")))
Home = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Preset:
    name: str
    path: Path
    study: str
    description: str
    citation: str
    own: bool  # whether it is the user's


def list_presets(home: Home = None) -> list[Preset]:
    """Grouped by study, starting with the main one."""
    presets = [_describe(name, path) for name, path in _paths(home).items()]
    return sorted(presets, key=lambda p: (p.study != "functional", p.study, p.own, _rank(p.name)))


def locate(source: str | os.PathLike[str], home: Home = None) -> Path:
    """The file of a preset's name, or `source` itself if it is a file."""
    paths, path = _paths(home), Path(source)
    if isinstance(source, str) and source in paths:
        return paths[source]
    if path.exists() or path.suffix == ".toml" or len(path.parts) > 1:
        return path
    raise unknown("preset", str(source), paths)


def own_preset_path(name: str, home: Home) -> Path:
    if not re.fullmatch(r"\w[\w .-]{0,99}", name):
        raise InputError("A preset's name has letters, digits, spaces, '.', '-' and '_' alone.")
    if (SHIPPED / f"{name}.toml").exists():
        raise InputError(f"{name!r} ships with fn-tui: choose another name.")
    return home_folder(home) / "presets" / f"{name}.toml"


def save_preset(path: Path, document: Document) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, to_toml(document | {"name": path.stem}).encode())


def _paths(home: Home) -> dict[str, Path]:
    folders = (home_folder(home) / "presets", SHIPPED)
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def _rank(name: str) -> tuple[bool, bool, str]:
    return not name.endswith("-paper"), not name.endswith("-quick"), name


def _describe(name: str, path: Path) -> Preset:
    try:
        document = read_document(path)
    except InputError as error:
        document = {"description": str(error)}
    study, description, citation = (
        str(document.get(key, "")) for key in ("study", "description", "citation")
    )
    return Preset(name, path, study or "unreadable", description, citation, path.parent != SHIPPED)
