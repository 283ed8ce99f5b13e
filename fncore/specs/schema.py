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
    """Return the declaration of `network.model`, with the study's default."""
    default = study.settings.default_model
    return Key(
        str,
        'The model that generates the network, or "file" to read it from a file.',
        default,
        choices=tuple(MODELS),
    )


def model_names(study: Study[Any], block: Document) -> list[Any]:
    """Return the models that one network table names: several if `model` is swept."""
    named = block.get("model", study.settings.default_model)
    if named == []:
        raise InputError("network.model is empty: give at least one value.")
    return named if isinstance(named, list) else [named]


def network_keys(study: Study[Any], block: Document) -> dict[str, Key]:
    """Return the keys that one network table may set: those of every model that it names."""
    known_keys = {"model": model_key(study)}
    for name in model_names(study, block):
        known_keys |= keys_of(find_model(name))
    return known_keys


def schema(document: Document) -> dict[str, Key]:
    """Return every key that `document` may set, by dotted name."""
    study = study_of(document)
    known_keys = keys_of(Header) | keys_of(study.settings)
    for name, section in sections_of(study.settings).items():
        blocks = blocks_of(document, name)
        for number, block in enumerate(blocks, start=1):
            table_keys = network_keys(study, block) if name == NETWORK else keys_of(section)
            prefixes = [name, f"{name}.{number}"] if len(blocks) > 1 else [name]
            known_keys |= {
                f"{prefix}.{leaf}": key for prefix in prefixes for leaf, key in table_keys.items()
            }
    return known_keys


def current_keys(known_keys: Mapping[str, Key]) -> dict[str, Key]:
    """Return the keys that are offered to people: those that have not been renamed."""
    return {name: key for name, key in known_keys.items() if not key.replaced_by}


def unknown_key(name: str, known: Mapping[str, Key]) -> InputError:
    """Build the error for a key that is not among the `known` ones, pointing to the nearest."""
    names = list(current_keys(known))
    section, _, leaf = name.rpartition(".")
    models_with_key = [
        model for model, model_class in MODELS.items() if leaf in keys_of(model_class)
    ]
    if (
        models_with_key
        and section.startswith(NETWORK)
        and any(key.startswith(NETWORK) for key in names)
    ):
        model_keys = dict.fromkeys(
            key.rpartition(".")[2] for key in names if key.startswith(section)
        )
        return InputError(
            f"Unknown key {name!r}: it belongs to {', '.join(models_with_key)}. "
            f"This model has: {', '.join(model_keys)}."
        )
    # A right name in the wrong table, or one that lacks its unit, is nearer than any misspelling.
    close = [key for key in names if key.rpartition(".")[2] == leaf or key.startswith(f"{name}_")]
    # A table's own name most likely stands for its first key.
    close = close or [key for key in names if key.startswith(f"{name}.") and key != "network.model"]
    if close:
        return InputError(f"Unknown key {name!r}. Did you mean {close[0]!r}?")
    return unknown("key", name, names)


def validated(section: type[Section], values: Document, prefix: str = "") -> Any:
    """Build `section(**values)`, or raise an `InputError` that starts with the key at fault.

    `prefix` is the table's name and a dot, which the error puts before the key.
    """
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
