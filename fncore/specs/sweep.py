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
from fncore.specs.steps import stages, steps_of
from fncore.studies.interface.networks import find_model
from fncore.studies.interface.results import STEP, Point
from fncore.studies.interface.study import Study

MOST_POINTS = 200_000


@dataclass
class _Expanded:
    """One table of a spec."""

    variants: list[Any]  # a section for each combination of its swept values
    swept: list[str]
    filled: Any  # the table as written, with every default added


def expand(study: Study[Any], document: Document) -> tuple[list[Point[Any]], Document]:
    """The points of a sweep, and the settings' part of `document` with defaults filled in."""
    points, filled = _expand_sweeps(study, document)
    if not (steps := steps_of(document)):
        return points, filled
    _limit(len(points) * len(steps))
    stepped: list[Point[Any]] = []
    for name, stage in stages(filled | {"study": study.name}, steps):
        try:
            own = _expand_sweeps(study, stage)[0]
        except InputError as error:
            raise InputError(f'In the step "{name}": {error}') from None
        if ended := points[0].swept.keys() - own[0].swept.keys():
            raise InputError(f'The step "{name}" sets {min(ended)}, so that cannot be swept.')
        for point in own:
            stepped.append(Point(len(stepped), {STEP: name, **point.swept}, point.settings))
    return stepped, filled | {STEP: steps}


def _expand_sweeps(study: Study[Any], document: Document) -> tuple[list[Point[Any]], Document]:
    top = {name: document[name] for name in keys_of(study.settings) if name in document}
    tables = {
        name: _expand_networks(study, blocks_of(document, name))
        if name == NETWORK
        else _expand_table(section, blocks_of(document, name)[0], f"{name}.")
        for name, section in sections_of(study.settings).items()
    }
    top_swept, top_variants = _combinations(study.settings, top, "")
    _limit(len(top_variants) * math.prod(len(table.variants) for table in tables.values()))

    points: list[Point[Any]] = []
    for values, *sections in itertools.product(
        top_variants, *(t.variants for t in tables.values())
    ):
        by_name = dict(zip(tables, sections, strict=True))
        settings = validated(study.settings, values | by_name)
        swept = {leaf: getattr(settings, leaf) for leaf in top_swept}
        for name, section in by_name.items():
            swept |= {f"{name}.{leaf}": _value(section, leaf) for leaf in tables[name].swept}
        points.append(Point(len(points), swept, settings))
    _shorten_paths(points)
    filled = _filled([point.settings for point in points], top_swept)
    filled |= {name: table.filled for name, table in tables.items()}
    remove_unused_defaults(study.settings, filled)
    return points, filled


def _shorten_paths(points: list[Point[Any]]) -> None:
    """A swept file goes by its name, and by its folder's too only if another shares the name."""
    paths = {value for point in points for value in point.swept.values() if isinstance(value, Path)}
    parts = 1 if len({path.name for path in paths}) == len(paths) else 2
    for point in points:
        for key, value in point.swept.items():
            if isinstance(value, Path):
                point.swept[key] = as_name("/".join(value.parts[-parts:]))


def _expand_table(section: type[Section], table: Document, prefix: str) -> _Expanded:
    swept, combinations = _combinations(section, table, prefix)
    variants = [validated(section, values, prefix) for values in combinations]
    return _Expanded(variants, swept, _filled(variants, swept))


def _expand_networks(study: Study[Any], blocks: list[Document]) -> _Expanded:
    """Tables follow one another. A key is a column if it is swept or differs between them."""
    parts = []
    for block in blocks:
        for name in model_names(study, block):
            model = find_model(name)
            given = study.settings.network_defaults(model, block) | block
            own = {leaf: value for leaf, value in given.items() if leaf in keys_of(model)}
            part = _expand_table(model, own, f"{NETWORK}.")
            part.filled = {"model": name, **part.filled}
            parts.append(part)
    variants = [variant for part in parts for variant in part.variants]
    if len(set(variants)) < len(variants):
        raise InputError("The spec lists the same network twice.")
    swept = [leaf for part in parts for leaf in part.swept]
    for leaf in dict.fromkeys(leaf for part in parts for leaf in part.filled):
        having = [v for v in variants if leaf == "model" or leaf in keys_of(type(v))]
        if len({_value(variant, leaf) for variant in having}) > 1:
            swept.append(leaf)
    if isinstance(blocks[0].get("model"), list):
        swept.append("model")
    swept = sorted(dict.fromkeys(swept), key=lambda leaf: leaf != "model")
    filled = [part.filled for part in parts]
    return _Expanded(variants, swept, filled if len(filled) > 1 else filled[0])


def _combinations(
    section: type[Section], table: Document, prefix: str
) -> tuple[list[str], list[Document]]:
    swept = [leaf for leaf, key in keys_of(section).items() if is_sweep(key, table.get(leaf))]
    for leaf in swept:
        if not keys_of(section)[leaf].sweepable:
            raise InputError(f"{prefix}{leaf} cannot be swept: give one value.")
        if not table[leaf]:
            raise InputError(f"{prefix}{leaf} is empty: give at least one value.")
        distinct = {repr(float(v) if type(v) is int and v < 2**53 else v) for v in table[leaf]}
        if len(distinct) < len(table[leaf]):
            raise InputError(
                f"{prefix}{leaf} repeats a value, which would only repeat its results."
            )
    _limit(math.prod(len(table[leaf]) for leaf in swept))
    products = itertools.product(*(table[leaf] for leaf in swept))
    return swept, [table | dict(zip(swept, values, strict=True)) for values in products]


def _filled(variants: list[Any], swept: list[str]) -> Document:
    filled = {}
    for leaf in keys_of(type(variants[0])):
        if leaf in swept:
            values = dict.fromkeys(getattr(variant, leaf) for variant in variants)
            filled[leaf] = [_toml_value(value) for value in values]
        elif (value := getattr(variants[0], leaf)) is not None:
            filled[leaf] = _toml_value(value)
    return filled


def _value(section: Any, leaf: str) -> Any:
    if leaf == "model" and isinstance(section, NetworkModel):
        return section.name
    return getattr(section, leaf, None)


def _toml_value(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_toml_value, value))
    return value if isinstance(value, str | int | float) else str(value)


def _limit(points: int) -> None:
    if points > MOST_POINTS:
        raise InputError(f"The sweep has {points:,} points, and the limit is {MOST_POINTS:,}.")
