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
    """A changed copy, and notes on what else had to change.

    A text value is read by `parse_value`. None puts a key back to its default.
    """
    document, notes = copy.deepcopy(document), []
    if changes.keys() - set(DESCRIPTIVE):  # other settings may find other files
        document.pop(FOUND, None)
    # Models go first, since they decide which other keys exist.
    for name, value in sorted(changes.items(), key=lambda change: not change[0].endswith(".model")):
        if name in ("study", "format"):
            raise InputError(f"{name} cannot be changed: start from a spec that has the right one.")
        keys = schema(document)
        if name not in keys:
            raise unknown_key(name, keys)
        value = parse_value(value, keys[name]) if isinstance(value, str) else _plain(value)
        if keys[name].kind is Path:
            value = absolute(value, Path.cwd())
        notes += _assign(document, name.split("."), value)
    remove_other_names(document, changes)
    return document, list(dict.fromkeys(notes))


def absolute(value: Any, folder: Path) -> Any:
    """A path, or a sweep of them, as seen from `folder`."""
    if isinstance(value, list):
        return [absolute(item, folder) for item in value]
    if not isinstance(value, str):
        return value
    return os.path.normpath(folder.absolute() / os.path.expanduser(value))  # noqa: PTH111


def _assign(document: Document, parts: list[str], value: Any) -> list[str]:
    *place, leaf = parts
    study, notes = study_of(document), []
    if not place:
        tables = [document]
    else:
        document.setdefault(place[0], {})
        tables = blocks_of(document, place[0])
        if len(place) == 2:
            tables = [tables[int(place[1]) - 1]]
        elif place[0] == NETWORK:
            tables = [table for table in tables if leaf in network_keys(study, table)]
    is_model = leaf == "model" and place[:1] == [NETWORK]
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
            notes += _drop_foreign_keys(study, table)
    return notes


def _drop_foreign_keys(study: Study[Any], block: Document) -> list[str]:
    foreign = [leaf for leaf in block if leaf not in network_keys(study, block)]
    for leaf in foreign:
        del block[leaf]
    names = ", ".join(f"{NETWORK}.{leaf}" for leaf in foreign)
    return [f"Dropped {names}, which the new model does not have."] if foreign else []


def _plain(value: Any) -> Any:
    """What a notebook may pass, as TOML would give it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value
