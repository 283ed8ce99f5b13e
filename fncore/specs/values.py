"""A key's value as it is typed after `--set` or into the app's form."""

import os
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import tomli

from fncore.basics.errors import InputError
from fncore.basics.keys import Key

MAX_RANGE_LENGTH = 100_000


def parse_value(text: str, key: Key) -> Any:
    """Parse typed text as a value for `key`. Empty text gives None.

    The text may be a TOML value, a bare word, a list with commas, or a range `first:last:step`.
    """
    text = text.strip()
    if not text:
        return None
    free_text = key.kind in (str, Path) and not key.choices and not key.takes_list
    if key.kind is Path and "," in text and text[0] not in "\"'[" and not _is_file(text):
        return [piece.strip() for piece in text.split(",") if piece.strip()]
    if free_text:
        value = _toml_or_text(text) if text[0] in "\"'[" else text
        return value if isinstance(value, str) or key.kind is Path else text
    if text[0] == "[" and not isinstance(_toml_or_text(text), str):
        return _toml_or_text(text)
    pieces = [piece.strip() for piece in text.strip("[]").split(",") if piece.strip()]
    numeric = key.kind in (int, float)
    values = [value for piece in pieces for value in _parse_item(piece, numeric)]
    is_list = key.takes_list or "," in text or text[0] == "[" or (numeric and ":" in text)
    if is_list:
        return values
    return values[0] if values else text


def format_value(value: Any, key: Key) -> str:
    """Write a value as the text that `parse_value` would read it from."""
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
    """Return whether the whole text names a file, whose name may have a comma in it."""
    return os.path.exists(os.path.expanduser(text))  # noqa: PTH110, PTH111 (these never raise)


def _toml_or_text(text: str) -> Any:
    """Parse text as a TOML value, or return it unchanged if it is not one."""
    try:
        return tomli.loads(f"value = {text}")["value"]
    except tomli.TOMLDecodeError:
        return text


def _parse_item(piece: str, numeric: bool) -> list[Any]:
    """Return the values of one item of a comma list: one value, or all those of a range."""
    if not numeric:
        value = _toml_or_text(piece)
        return [value if isinstance(value, str | bool) else piece]
    if ":" not in piece:
        return [_toml_or_text(piece)]
    try:
        # Decimal arithmetic makes 0.1:0.3:0.1 end on 0.3 exactly.
        parts = [Decimal(part) for part in piece.split(":")]
        first, last, step = parts if len(parts) == 3 else (*parts, Decimal(1))
        steps = int((last - first) // step)
    except (InvalidOperation, ValueError, ArithmeticError):
        raise InputError(f"{piece!r} is not a range: write first:last:step.") from None
    if not 0 <= steps < MAX_RANGE_LENGTH or (last - first) * step < 0:
        raise InputError(f"The range {piece!r} must hold 1 to {MAX_RANGE_LENGTH:,} values.")
    values = (first + step * index for index in range(steps + 1))
    return [int(value) if value == int(value) else float(value) for value in values]
