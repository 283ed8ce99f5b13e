"""Changing keys of a spec, as `--set` and the app's form do."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.errors import InputError
from fncore.specs.document import DESCRIPTIVE, NETWORK, Document, blocks_of, study_of
from fncore.specs.released_keys import remove_other_names
from fncore.specs.schema import network_keys, schema, unknown_key
from fncore.specs.values import parse_value
from fncore.studies.interface.study import FOUND, Study


def override(document: Document, changes: Mapping[str, Any]) -> tuple[Document, list[str]]:
    """Return a copy of a spec with `changes` made, and notes on what else had to change.

    `changes` maps dotted keys to values. A text value is read by `parse_value`, and None puts a key
    back to its default.
    """
    document, notes = copy.deepcopy(document), []
    if changes.keys() - set(DESCRIPTIVE):  # Other settings may find other files.
        document.pop(FOUND, None)
    # Models go first, since they decide which other keys exist.
    for name, value in sorted(changes.items(), key=lambda change: not change[0].endswith(".model")):
        if name in ("study", "format"):
            raise InputError(f"{name} cannot be changed: start from a spec that has the right one.")
        known_keys = schema(document)
        if name not in known_keys:
            raise unknown_key(name, known_keys)
        value = (
            parse_value(value, known_keys[name])
            if isinstance(value, str)
            else _as_toml_value(value)
        )
        if known_keys[name].kind is Path:
            value = absolute(value, Path.cwd())
        notes += _assign(document, name.split("."), value)
    remove_other_names(document, changes)
    return document, list(dict.fromkeys(notes))


def absolute(value: Any, folder: Path) -> Any:
    """Make a path, or each path of a sweep, absolute from `folder`. Other values pass through."""
    if isinstance(value, list):
        return [absolute(item, folder) for item in value]
    if not isinstance(value, str):
        return value
    return os.path.normpath(folder.absolute() / os.path.expanduser(value))  # noqa: PTH111


def _assign(document: Document, parts: list[str], value: Any) -> list[str]:
    """Set one key in place, or remove it if `value` is None. Returns notes on what else changed.

    `parts` is the dotted name, split: ["network", "2", "nodes"]. Without a number, a network key is
    set in every network table whose model has it.
    """
    *table_path, leaf = parts
    study, notes = study_of(document), []
    if not table_path:
        tables = [document]
    else:
        section = table_path[0]
        document.setdefault(section, {})
        tables = blocks_of(document, section)
        if len(table_path) == 2:
            number = int(table_path[1])
            tables = [tables[number - 1]]
        elif section == NETWORK:
            tables = [table for table in tables if leaf in network_keys(study, table)]
    is_model = leaf == "model" and table_path[:1] == [NETWORK]
    if is_model and len(tables) > 1:
        notes.append(
            f"network.model replaces all {len(tables)} networks, keeping the first's keys."
        )
        tables = tables[:1]
        document[NETWORK] = tables[0]
    for table in tables:
        if value is None:
            table.pop(leaf, None)
        else:
            table[leaf] = value
        if is_model:
            notes += _drop_other_models_keys(study, table)
    return notes


def _drop_other_models_keys(study: Study[Any], block: Document) -> list[str]:
    """Remove the keys that a network table's model lacks, and return a note that names them."""
    dropped = [leaf for leaf in block if leaf not in network_keys(study, block)]
    for leaf in dropped:
        del block[leaf]
    names = ", ".join(f"{NETWORK}.{leaf}" for leaf in dropped)
    return [f"Dropped {names}, which the new model does not have."] if dropped else []


def _as_toml_value(value: Any) -> Any:
    """Convert arrays, tuples, ranges and paths, as a notebook may pass, to TOML's types."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_as_toml_value(item) for item in value]
    return str(value) if isinstance(value, Path) else value
