"""Spec keys. One declaration gives validation, the app's form and the reference in the docs."""

import json
import operator
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from fncore.basics.errors import unknown
from fncore.basics.usual_names import our_name

_BOUNDS = {
    "above": operator.gt,
    "at_least": operator.ge,
    "below": operator.lt,
    "at_most": operator.le,
}
_NOUNS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a file's path",
}
REQUIRED: Any = ...


def key(
    default: Any,
    help: str,
    *,
    unit: str = "",
    repeats: bool = False,
    sweepable: bool = True,
    takes_pattern: bool = False,
    released_default: Any = None,
    **bounds: float,
) -> Any:
    """Declare a key of a `Section`. Bounds are `above`, `at_least`, `below` and `at_most`.

    The annotation may be bool, int, float, str, Path or a Literal; a tuple of one of them, for a
    key that takes a list (without repeated values, unless `repeats`); a number `| Literal`, for a
    word in its place; `Literal | str`, for a list of names that plug-ins can add to; and `| None`,
    for a key that may be left out. A key that shapes a run's tables is not `sweepable`. A path that
    `takes_pattern` may also be a folder, or stand for many files. If an earlier release had another
    default, a stored spec that leaves the key out gets that `released_default`.
    """
    extra: dict[str, Any] = {
        "unit": unit,
        "bounds": bounds,
        "repeats": repeats,
        "sweepable": sweepable,
        "takes_pattern": takes_pattern,
        "released_default": released_default,
    }
    return Field(default, description=help, json_schema_extra=extra)


def released_key(replaced_by: str, default: Any = None, **options: Any) -> Any:
    """Declare the name that a key had in an earlier release, in the place where it stood.

    Specs that use it keep working, sweeps and their columns included, but nothing offers it. Its
    value moves to the key `replaced_by`. `default` is the one that it was released with.
    """
    declared = key(None, f"The earlier name of {replaced_by}.", **options)
    declared.json_schema_extra |= {"replaced_by": replaced_by, "released_default": default}
    return declared


def with_default(section: type["Section"], name: str, default: Any) -> Any:
    """Declare one of a section's keys again, for a subclass whose study suits another default."""
    parent = section.model_fields[name]
    return Field(
        default, description=parent.description, json_schema_extra=parent.json_schema_extra
    )


@dataclass(frozen=True)
class Key:
    """What a spec key accepts."""

    kind: type
    help: str
    default: Any = None
    required: bool = False
    unit: str = ""
    choices: tuple[str, ...] = ()  # for a number, words that may stand in its place
    bounds: Mapping[str, float] = field(default_factory=dict)
    takes_list: bool = False
    repeats: bool = False
    sweepable: bool = True
    takes_pattern: bool = False
    is_open: bool = False  # whether it takes other names than its choices, such as a plug-in's
    replaced_by: str = ""  # for a `released_key`, today's dotted name
    released_default: Any = None

    @property
    def accepts(self) -> str:
        """What the key takes, in words: for example "a number above 0 and at most 1"."""
        if self.choices and self.kind is str:
            phrase = "one of " + ", ".join(self.choices)
            phrase += ", or one that is installed" if self.is_open else ""
        else:
            limits = (f"{word.replace('_', ' ')} {at:,.10g}" for word, at in self.bounds.items())
            phrase = f"{_NOUNS[self.kind]} {' and '.join(limits)}".strip()
            phrase += "".join(f', or "{word}"' for word in self.choices)
            phrase += ", or a name" if self.is_open else ""
        return f"a list, each {phrase}" if self.takes_list else phrase

    def allows(self, value: Any) -> bool:
        """Say whether a value of the right type lies within the key's bounds."""
        items = [
            item for item in (value if self.takes_list else [value]) if item not in self.choices
        ]
        return all(_BOUNDS[word](item, at) for word, at in self.bounds.items() for item in items)

    def refuse(self, value: Any) -> ValueError:
        """Build the error for a value that the key does not take. The caller adds its name."""
        if self.choices and self.kind is str and isinstance(value, str):
            return ValueError(f"= {json.dumps(value)}: {unknown('value', value, self.choices)}")
        unit = f" (unit: {self.unit})" if self.unit else ""
        shown = json.dumps(value, default=str, ensure_ascii=False)
        return ValueError(f"= {shown} is not allowed: it must be {self.accepts}{unit}.")


class Section(BaseModel):
    """One table of a spec, at one point of a sweep.

    A rule that spans keys goes in a `model_validator`, which raises `ValueError` naming them.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def stream_key(self) -> dict[str, Any]:
        """Return the values that seed this section's random stream.

        Defaults are left out so that a key added in a later release changes no earlier result,
        and paths so that a moved file changes none.
        """
        values = vars(self)
        return {
            name: values[name]
            for name, key in keys_of(type(self)).items()
            if values[name] != key.default and key.kind is not Path
        }

    def files_to_copy(self) -> list[Path]:
        """Return the input files that a run keeps copies of."""
        return [value for _, value in self if isinstance(value, Path)]

    def files_to_hash(self) -> list[Path]:
        """Return the input files that are too many or too large to copy. A run hashes them."""
        return []

    def companions(self, path: Path) -> list[Path]:
        """Return the files that are read with the input `path`, such as a header beside it."""
        return []

    def excerpt(self, path: Path) -> bytes | None:
        """Return what a run keeps in place of the input `path`, or None to keep the whole file."""
        return None

    @classmethod
    def choice_named(cls, name: str, key: Key) -> str:
        """Return the choice that a usual name stands for, as "wPLI" does; or else `name` itself."""
        return our_name(name, key.choices)

    @field_validator("*", mode="wrap")
    @classmethod
    def _check(cls, value: Any, convert: Callable[[Any], Any], info: ValidationInfo) -> Any:
        """Convert and check one key's value, with an error that says what the key takes."""
        key = keys_of(cls).get(info.field_name or "")
        if key is None or value is None:
            return convert(value)
        value = value.tolist() if hasattr(value, "tolist") else value
        items = value if isinstance(value, list | tuple) else [value]
        if key.choices and key.kind is str:
            items = [
                cls.choice_named(item, key) if isinstance(item, str) else item for item in items
            ]
            value = items if isinstance(value, list | tuple) else items[0]
        if key.kind is not bool and any(isinstance(item, bool) for item in items):
            raise key.refuse(value)
        try:
            converted = convert(items if key.takes_list else value)
        except ValidationError:
            wrong = [item for item in items if key.choices and item not in key.choices]
            raise key.refuse(wrong[0] if wrong else value) from None
        if not key.allows(converted):
            raise key.refuse(value)
        if key.takes_list and not key.repeats and len(set(converted)) < len(converted):
            raise ValueError(f"= {list(converted)} repeats a value.")
        if key.takes_list and not converted and key.default != ():
            raise ValueError("is empty: give at least one value.")
        return converted


_KEYS: dict[type[Section], dict[str, Key]] = {}


def keys_of(section: type[Section]) -> dict[str, Key]:
    """Return the keys of a section by name, without the sections nested in it."""
    if section not in _KEYS:
        fields = section.model_fields.items()
        _KEYS[section] = {name: _describe(info) for name, info in fields if info.json_schema_extra}
    return _KEYS[section]


def _describe(info: FieldInfo) -> Key:
    """Read what a key accepts from its type annotation and its declaration."""
    kind: Any = info.annotation
    words: tuple[str, ...] = ()
    takes_names = False
    if typing.get_origin(kind) in (types.UnionType, typing.Union):
        kind, other, *rest = typing.get_args(kind)
        takes_names = str in rest
        words = typing.get_args(other)
    takes_list = typing.get_origin(kind) is tuple
    if takes_list:
        kind = typing.get_args(kind)[0]
    is_open = typing.get_origin(kind) is typing.Union
    if is_open:
        kind = typing.get_args(kind)[0]
    if typing.get_origin(kind) is Literal:
        kind, words = str, typing.get_args(kind)
    return Key(
        kind,
        info.description or "",
        default=None if info.is_required() else info.default,
        required=info.is_required(),
        choices=words,
        takes_list=takes_list,
        is_open=is_open or takes_names,
        **typing.cast(dict[str, Any], info.json_schema_extra),
    )
