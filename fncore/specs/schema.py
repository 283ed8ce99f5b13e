"""Which keys a spec may have, and what to say when it has another."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from fncore.basics.errors import InputError, unknown
from fncore.basics.keys import Key, Section, keys_of
from fncore.specs.document import NETWORK, Document, Header, blocks_of, sections_of, study_of
from fncore.studies.interface.networks import MODELS, find_model
from fncore.studies.interface.study import Study


def model_key(study: Study[Any]) -> Key:
    default = study.settings.default_model
    return Key(str, "The kind of network.", default, choices=tuple(MODELS))


def model_names(study: Study[Any], block: Document) -> list[Any]:
    named = block.get("model", study.settings.default_model)
    if named == []:
        raise InputError("network.model is empty: give at least one value.")
    return named if isinstance(named, list) else [named]


def network_keys(study: Study[Any], block: Document) -> dict[str, Key]:
    """The keys of one network table: those of every model that it names."""
    keys = {"model": model_key(study)}
    for name in model_names(study, block):
        keys |= keys_of(find_model(name))
    return keys


def schema(document: Document) -> dict[str, Key]:
    """Every key that `document` may set, by dotted name."""
    study = study_of(document)
    keys = keys_of(Header) | keys_of(study.settings)
    for name, section in sections_of(study.settings).items():
        blocks = blocks_of(document, name)
        for number, block in enumerate(blocks, start=1):
            own = network_keys(study, block) if name == NETWORK else keys_of(section)
            prefixes = [name, f"{name}.{number}"] if len(blocks) > 1 else [name]
            keys |= {f"{prefix}.{leaf}": key for prefix in prefixes for leaf, key in own.items()}
    return keys


def current_keys(keys: Mapping[str, Key]) -> dict[str, Key]:
    """Return the keys that are offered to people: those that have not been renamed."""
    return {name: key for name, key in keys.items() if not key.replaced_by}


def unknown_key(name: str, known: Mapping[str, Key]) -> InputError:
    """Build the error for a key that is not among the `known` ones, pointing to the nearest."""
    names = list(current_keys(known))
    section, _, leaf = name.rpartition(".")
    owners = [model for model, kind in MODELS.items() if leaf in keys_of(kind)]
    if owners and section.startswith(NETWORK):
        own = dict.fromkeys(key.rpartition(".")[2] for key in names if key.startswith(section))
        return InputError(
            f"Unknown key {name!r}: it belongs to {', '.join(owners)}. "
            f"This model has: {', '.join(own)}."
        )
    # A right name in the wrong table, or one that lacks its unit, is nearer than any misspelling.
    close = [key for key in names if key.rpartition(".")[2] == leaf or key.startswith(f"{name}_")]
    # A table's own name most likely stands for its first key.
    close = close or [key for key in names if key.startswith(f"{name}.") and key != "network.model"]
    if close:
        return InputError(f"Unknown key {name!r}. Did you mean {close[0]!r}?")
    return unknown("key", name, names)


def validated(section: type[Section], values: Document, prefix: str = "") -> Any:
    """`section(**values)`, with an error that starts with the dotted key at fault."""
    try:
        return section(**values)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        if not error["loc"]:
            raise InputError(str(error["ctx"]["error"])) from None
        leaf = str(error["loc"][0])
        if error["type"] == "missing":
            raise InputError(f"{prefix}{leaf} is required. {keys_of(section)[leaf].help}") from None
        raise InputError(f"{prefix}{leaf} {error['ctx']['error']}") from None
