"""A key's value as it is typed after `--set` or into the app's form."""

import os
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import tomli

from fncore.basics.errors import InputError
from fncore.basics.keys import Key

LONGEST_RANGE = 100_000


def parse_value(text: str, key: Key) -> Any:
    """A TOML value, a bare word, a comma list, or a range `first:last:step`. Nothing is None."""
    text = text.strip()
    if not text:
        return None
    free_text = key.kind in (str, Path) and not key.choices and not key.takes_list
    if key.kind is Path and "," in text and text[0] not in "\"'[" and not _is_file(text):
        return [piece.strip() for piece in text.split(",") if piece.strip()]
    if free_text:
        value = _toml(text) if text[0] in "\"'[" else text
        return value if isinstance(value, str) or key.kind is Path else text
    if text[0] == "[" and not isinstance(_toml(text), str):
        return _toml(text)
    pieces = [piece.strip() for piece in text.strip("[]").split(",") if piece.strip()]
    numeric = key.kind in (int, float)
    values = [value for piece in pieces for value in _expand(piece, numeric)]
    is_list = key.takes_list or "," in text or text[0] == "[" or (numeric and ":" in text)
    if is_list:
        return values
    return values[0] if values else text


def format_value(value: Any, key: Key) -> str:
    """The inverse of `parse_value`."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if not isinstance(value, list | tuple):
        return str(value)
    if key.kind is Path:
        return "[" + ", ".join(f"'{item}'" for item in value) + "]"
    if any(isinstance(item, list) for item in value):
        return repr(value)
    trailing = "," if len(value) == 1 and not key.takes_list else ""
    return ", ".join(format_value(item, key) for item in value) + trailing


def _is_file(text: str) -> bool:
    """A file's own name may have a comma in it."""
    return os.path.exists(os.path.expanduser(text))  # noqa: PTH110, PTH111 (these never raise)


def _toml(text: str) -> Any:
    try:
        return tomli.loads(f"value = {text}")["value"]
    except tomli.TOMLDecodeError:
        return text


def _expand(piece: str, numeric: bool) -> list[Any]:
    if not numeric:
        value = _toml(piece)
        return [value if isinstance(value, str | bool) else piece]
    if ":" not in piece:
        return [_toml(piece)]
    try:
        # Decimals, so that 0.1:0.3:0.1 ends on 0.3 exactly.
        parts = [Decimal(part) for part in piece.split(":")]
        first, last, step = parts if len(parts) == 3 else (*parts, Decimal(1))
        steps = int((last - first) // step)
    except (InvalidOperation, ValueError, ArithmeticError):
        raise InputError(f"{piece!r} is not a range: write first:last:step.") from None
    if not 0 <= steps < LONGEST_RANGE or (last - first) * step < 0:
        raise InputError(f"The range {piece!r} must hold 1 to {LONGEST_RANGE:,} values.")
    values = (first + step * index for index in range(steps + 1))
    return [int(value) if value == int(value) else float(value) for value in values]
