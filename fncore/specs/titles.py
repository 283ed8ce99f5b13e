"""What people call a run: its spec's name, with the files that it reads and what was changed."""

from pathlib import Path
from typing import Any

from fncore.basics.text import as_name
from fncore.specs.document import DESCRIPTIVE, Document, flatten
from fncore.specs.schema import schema
from fncore.specs.values import format_value
from fncore.studies.interface.study import FOUND

MAX_PARTS = 3
MAX_VALUES = 3


def title_of(document: Document, original: Document) -> str:
    """Name a run by what differs from `original`, as in "functional-paper,beta=0.5".

    It has no spaces of its own, so that it can be typed as an argument. A name that the user has
    chosen stands alone.
    """
    name, keys = str(document.get("name") or document["study"]), schema(document)
    if document.get("name") != original.get("name"):
        return as_name(name)
    before, now = dict(flatten(original)), dict(flatten(document))
    files, changes = [], []
    for dotted, key in keys.items():
        value, leaf = now.get(dotted), dotted.rpartition(".")[2]
        is_changed = value != before.get(dotted) and dotted not in DESCRIPTIVE
        if dotted.startswith(f"{FOUND}."):
            continue
        if key.kind is Path and value and (is_changed or leaf == "path"):
            files.append(_short([_file_name(Path(path)) for path in _items(value)]))
        elif is_changed and leaf == "model":
            changes += [] if value in ("file", None) else [_short(_items(value))]
        elif is_changed and not (value is None and dotted.startswith("network.")):
            shown = [format_value(item, key).replace(" ", "") for item in _items(value)]
            changes.append(f"{_name(dotted)}={_short(shown) or 'default'}")
    parts = [*files, *changes]
    if len(parts) > MAX_PARTS:
        parts = [*parts[:MAX_PARTS], f"+{len(parts) - MAX_PARTS}"]
    return as_name(",".join([name, *parts]))


def _file_name(path: Path) -> str:
    """Return a file's name; for a pattern its folder's, since a shell would expand the braces."""
    return next(part for part in reversed(path.parts) if not set(part) & set("{*"))


def _items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _short(words: list[str]) -> str:
    """Join a few values with slashes, or give only the first and last of many."""
    return "/".join(words) if len(words) <= MAX_VALUES else f"{words[0]}..{words[-1]}"


def _name(dotted: str) -> str:
    """Shorten a dotted key to its last part, unless that says nothing without its table."""
    table, _, leaf = dotted.rpartition(".")
    if leaf in ("counts", "rule", "kind", "method", "family"):
        return table
    return dotted if leaf in ("fraction", "by", "value", "rate_hz", "band_hz") else leaf
