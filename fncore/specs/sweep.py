"""Expanding the lists in a spec into every combination of their values."""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, keys_of
from fncore.basics.text import as_name
from fncore.graphs.models import NetworkModel
from fncore.specs.document import NETWORK, Document, blocks_of, is_sweep, sections_of
from fncore.specs.released_keys import remove_unused_defaults
from fncore.specs.schema import model_names, validated
from fncore.specs.steps import apply_steps, steps_of
from fncore.studies.interface.networks import find_model
from fncore.studies.interface.results import STEP, Point
from fncore.studies.interface.study import Study

MAX_POINTS = 200_000


@dataclass
class _ExpandedTable:
    """One table of a spec, with its sweeps expanded."""

    variants: list[Any]  # a section for each combination of its swept values
    swept: list[str]  # the names of the keys that vary
    filled: Any  # the table as written, with every default added


def expand(study: Study[Any], document: Document) -> tuple[list[Point[Any]], Document]:
    """Return the points of a spec's sweep, and its settings with every default filled in.

    A point is one combination of the swept values. With `[[step]]` tables, each step has all of
    them.
    """
    points, filled = _expand_sweeps(study, document)
    if not (steps := steps_of(document)):
        return points, filled
    _require_within_limit(len(points) * len(steps))
    all_points: list[Point[Any]] = []
    for name, step_document in apply_steps(filled | {"study": study.name}, steps):
        try:
            step_points, _ = _expand_sweeps(study, step_document)
        except InputError as error:
            raise InputError(f'In the step "{name}": {error}') from None
        if no_longer_swept := points[0].swept.keys() - step_points[0].swept.keys():
            raise InputError(
                f'The step "{name}" sets {min(no_longer_swept)}, so that cannot be swept.'
            )
        for point in step_points:
            all_points.append(Point(len(all_points), {STEP: name, **point.swept}, point.settings))
    return all_points, filled | {STEP: steps}


def _expand_sweeps(study: Study[Any], document: Document) -> tuple[list[Point[Any]], Document]:
    """Return the points and the filled-in settings, as `expand` does, but ignoring any steps."""
    top_level = {name: document[name] for name in keys_of(study.settings) if name in document}
    tables = {
        name: _expand_networks(study, blocks_of(document, name))
        if name == NETWORK
        else _expand_table(section, blocks_of(document, name)[0], f"{name}.")
        for name, section in sections_of(study.settings).items()
    }
    top_swept, top_variants = _combinations(study.settings, top_level, "")
    _require_within_limit(
        len(top_variants) * math.prod(len(table.variants) for table in tables.values())
    )

    points: list[Point[Any]] = []
    for values, *sections in itertools.product(
        top_variants, *(table.variants for table in tables.values())
    ):
        by_name = dict(zip(tables, sections, strict=True))
        settings = validated(study.settings, values | by_name)
        swept = {leaf: getattr(settings, leaf) for leaf in top_swept}
        for name, section in by_name.items():
            swept |= {f"{name}.{leaf}": _key_value(section, leaf) for leaf in tables[name].swept}
        points.append(Point(len(points), swept, settings))
    _shorten_paths(points)
    filled = _filled_table([point.settings for point in points], top_swept)
    filled |= {name: table.filled for name, table in tables.items()}
    remove_unused_defaults(study.settings, filled)
    return points, filled


def _shorten_paths(points: list[Point[Any]]) -> None:
    """Label each swept file by its name, adding the folders if any two files share a name."""
    paths = {value for point in points for value in point.swept.values() if isinstance(value, Path)}
    parts = 1 if len({path.name for path in paths}) == len(paths) else 2
    for point in points:
        for key, value in point.swept.items():
            if isinstance(value, Path):
                point.swept[key] = as_name("/".join(value.parts[-parts:]))


def _expand_table(section: type[Section], table: Document, prefix: str) -> _ExpandedTable:
    """Validate one table at every combination of its swept values."""
    swept, combinations = _combinations(section, table, prefix)
    variants = [validated(section, values, prefix) for values in combinations]
    for leaf in swept:  # Two spellings, such as plv and phase-locking, can name one value.
        if len({getattr(variant, leaf) for variant in variants}) < len(table[leaf]):
            raise _repeated_value(prefix + leaf)
    return _ExpandedTable(variants, swept, _filled_table(variants, swept))


def _expand_networks(study: Study[Any], blocks: list[Document]) -> _ExpandedTable:
    """Expand the network tables, whose variants are listed in turn and not crossed.

    A key counts as swept, and so becomes a column, if it is a list or differs between the tables.
    """
    parts = []
    for block in blocks:
        for name in model_names(study, block):
            model = find_model(name)
            with_defaults = study.settings.network_defaults(model, block) | block
            model_values = {
                leaf: value for leaf, value in with_defaults.items() if leaf in keys_of(model)
            }
            part = _expand_table(model, model_values, f"{NETWORK}.")
            part.filled = {"model": name, **part.filled}
            parts.append(part)
    variants = [variant for part in parts for variant in part.variants]
    if len(set(variants)) < len(variants):
        raise InputError("The spec lists the same network twice.")
    swept = [leaf for part in parts for leaf in part.swept]
    for leaf in dict.fromkeys(leaf for part in parts for leaf in part.filled):
        with_key = [
            variant for variant in variants if leaf == "model" or leaf in keys_of(type(variant))
        ]
        if len({_key_value(variant, leaf) for variant in with_key}) > 1:
            swept.append(leaf)
    if isinstance(blocks[0].get("model"), list):
        swept.append("model")
    swept = sorted(dict.fromkeys(swept), key=lambda leaf: leaf != "model")
    filled = [part.filled for part in parts]
    return _ExpandedTable(variants, swept, filled if len(filled) > 1 else filled[0])


def _combinations(
    section: type[Section], table: Document, prefix: str
) -> tuple[list[str], list[Document]]:
    """Return the names of a table's swept keys, and the table at each combination of them."""
    swept = [leaf for leaf, key in keys_of(section).items() if is_sweep(key, table.get(leaf))]
    for leaf in swept:
        if not keys_of(section)[leaf].sweepable:
            raise InputError(f"{prefix}{leaf} cannot be swept: give one value.")
        if not table[leaf]:
            raise InputError(f"{prefix}{leaf} is empty: give at least one value.")
        # 1 and 1.0 are the same value, as long as a float holds the integer exactly.
        distinct = {
            repr(float(value) if type(value) is int and value < 2**53 else value)
            for value in table[leaf]
        }
        if len(distinct) < len(table[leaf]):
            raise _repeated_value(prefix + leaf)
    _require_within_limit(math.prod(len(table[leaf]) for leaf in swept))
    products = itertools.product(*(table[leaf] for leaf in swept))
    return swept, [table | dict(zip(swept, values, strict=True)) for values in products]


def _repeated_value(key: str) -> InputError:
    return InputError(f"{key} repeats a value, which would only repeat its results.")


def _filled_table(variants: list[Any], swept: list[str]) -> Document:
    """Write a table's variants back as one TOML table, with defaults, and lists where swept."""
    filled = {}
    for leaf in keys_of(type(variants[0])):
        if leaf in swept:
            values = dict.fromkeys(getattr(variant, leaf) for variant in variants)
            filled[leaf] = [_toml_value(value) for value in values]
        elif (value := getattr(variants[0], leaf)) is not None:
            filled[leaf] = _toml_value(value)
    return filled


def _key_value(section: Any, leaf: str) -> Any:
    """Return a key's value in a section, or None if it has no such key. `model` gives the name."""
    if leaf == "model" and isinstance(section, NetworkModel):
        return section.name
    return getattr(section, leaf, None)


def _toml_value(value: Any) -> Any:
    """Convert a validated value to TOML's types: tuples to lists, and paths to text."""
    if isinstance(value, tuple):
        return list(map(_toml_value, value))
    return value if isinstance(value, str | int | float) else str(value)


def _require_within_limit(points: int) -> None:
    if points > MAX_POINTS:
        raise InputError(f"The sweep has {points:,} points, and the limit is {MAX_POINTS:,}.")
