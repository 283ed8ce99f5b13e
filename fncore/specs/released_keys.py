"""Keys that an earlier release had under another name.

A spec keeps the name that it was written with, so that a sweep's column does too. The app and the
comparison of runs show today's names alone.
"""

import copy
from collections.abc import Collection, Iterable
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.keys import Key, keys_of
from fncore.specs.document import Document, sections_of, study_of
from fncore.studies.interface.task import Settings, released_keys, table_keys


def with_released_defaults(document: Document) -> Document:
    """Return a copy in which a key that is left out has its released name and default, if due.

    That is so in a spec that states its format, since one that is stored today leaves nothing out.
    Raises `InputError` for a key that is set under both of its names.
    """
    document, settings = copy.deepcopy(document), _settings(document)
    for name, key in released_keys(settings).items():
        has_old, has_new = (
            _get(document, dotted) is not None for dotted in (name, key.replaced_by)
        )
        if has_old and has_new and name not in settings.released_twice:
            raise InputError(f"{name} is the earlier name of {key.replaced_by}. Set only one.")
        is_due = "format" in document or name in settings.released_keys_in_force(document)
        if is_due and not has_old and not has_new and key.released_default is not None:
            _set(document, name, key.released_default)
    for name, key in table_keys(settings).items() if "format" in document else ():
        has_new_default = key.released_default is not None and not key.replaced_by
        if has_new_default and _get(document, name) is None:
            _set(document, name, key.released_default)
    return document


def with_current_names(document: Document) -> Document:
    """Return a copy for people to read, in which every key has today's name."""
    document, settings = with_released_defaults(document), _settings(document)
    for name, key in released_keys(settings).items():
        if (value := _get(document, name)) is not None:
            _remove(document, name)
            _set(document, key.replaced_by, _as_current(value, _current_key(settings, key)))
    return document


def current_name(document: Document, name: str) -> str:
    """Return today's dotted name of a key in this spec's study."""
    released = released_keys(_settings(document)).get(name)
    return released.replaced_by if released else name


def renamed_values(document: Document, names: Collection[str]) -> dict[str, Any]:
    """Return the values of those `names` that are a renamed key's, whichever name the spec uses."""
    current, values = with_current_names(document), {}
    for name, key in released_keys(_settings(document)).items():
        value = values[key.replaced_by] = _get(current, key.replaced_by)
        values[name] = value[0] if isinstance(value, list) and len(value) == 1 else value
    return {name: value for name, value in values.items() if name in names}


def remove_other_names(document: Document, names: Iterable[str]) -> None:
    """Remove the other name of each key in `names`, which were just set, so that they count."""
    settings, names = _settings(document), set(names)
    for name, key in released_keys(settings).items():
        if key.replaced_by in names and name not in names:
            _remove(document, name)
        elif name in names and key.replaced_by not in names and name not in settings.released_twice:
            _remove(document, key.replaced_by)


def remove_unused_defaults(settings: type[Settings], filled: Document) -> None:
    """Remove the default that was filled in under today's name, where the released one is set."""
    for name, key in released_keys(settings).items():
        if _get(filled, name) is not None and name not in settings.released_twice:
            _remove(filled, key.replaced_by)


def _settings(document: Document) -> Any:
    return study_of(document).settings


def _current_key(settings: type[Settings], released: Key) -> Key:
    table, _, leaf = released.replaced_by.partition(".")
    return keys_of(sections_of(settings)[table])[leaf]


def _as_current(value: Any, key: Key) -> Any:
    """Where today's key takes a list, make a value a list of one, and a sweep a list of those."""
    if not key.takes_list:
        return value
    return [[item] for item in value] if isinstance(value, list) else [value]


def _get(document: Document, name: str) -> Any:
    table, _, leaf = name.partition(".")
    values = document.get(table)
    return values.get(leaf) if isinstance(values, dict) else None


def _set(document: Document, name: str, value: Any) -> None:
    table, _, leaf = name.partition(".")
    document.setdefault(table, {})[leaf] = value


def _remove(document: Document, name: str) -> None:
    table, _, leaf = name.partition(".")
    if _get(document, name) is not None:
        del document[table][leaf]
