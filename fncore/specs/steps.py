"""A spec's `[[step]]` tables. Each changes some keys, on top of the steps before it."""

import copy
from collections.abc import Iterator
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.keys import keys_of
from fncore.basics.text import as_name
from fncore.specs.document import NETWORK, Document, Header, blocks_of, flatten, is_sweep
from fncore.specs.released_keys import remove_other_names
from fncore.specs.schema import schema, unknown_key
from fncore.studies.interface.results import STEP


def steps_of(document: Document) -> list[Document]:
    """Return a spec's `[[step]]` tables, in order."""
    steps = document.get(STEP, [])
    if not isinstance(steps, list) or not all(isinstance(step, dict) for step in steps):
        raise InputError("step must be a list of tables: write [[step]] above each one's keys.")
    return steps


def changes_of(step: Document) -> dict[str, Any]:
    """Return the values that a step sets, by dotted key."""
    return {name: value for name, value in flatten(step) if name != "name"}


def require_valid_steps(document: Document) -> None:
    """Raise `InputError` unless each step has a unique name, and single values for its keys.

    A step can change only keys that could be swept, and never `network.model`.
    """
    known_keys, names = schema(document), set()
    for number, step in enumerate(steps_of(document), start=1):
        name = step.get("name")
        if not isinstance(name, str) or not as_name(name) or as_name(name) in names:
            raise InputError(f'Step {number} needs a name of its own, such as name = "delays".')
        names.add(as_name(name))
        for key, value in changes_of(step).items():
            if key not in known_keys:
                raise unknown_key(key, known_keys)
            is_fixed = (
                key in (*keys_of(Header), f"{NETWORK}.model") or not known_keys[key].sweepable
            )
            if is_fixed or key.count(".") > 1:
                raise InputError(f"A step cannot change {key}.")
            if is_sweep(known_keys[key], value):
                raise InputError(f"In step {number}, {key} must be one value, not a sweep.")


def apply_steps(filled: Document, steps: list[Document]) -> Iterator[tuple[str, Document]]:
    """Yield each step's name, and the spec after that step and all those before it.

    `filled` is the spec with every default filled in. It is not changed.
    """
    for step in steps:
        filled = copy.deepcopy(filled)
        for key, value in changes_of(step).items():
            section, _, leaf = key.rpartition(".")
            for table in blocks_of(filled, section) if section else [filled]:
                table[leaf] = value
        remove_other_names(filled, changes_of(step))
        yield as_name(step["name"]), filled


def step_notes(document: Document) -> list[str]:
    """Return a note on the keys that steps change, since steps overrule `--set` and the form."""
    changed = dict.fromkeys(key for step in steps_of(document) for key in changes_of(step))
    return [f"The steps go on to change {', '.join(changed)}."] if changed else []
