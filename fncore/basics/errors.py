"""Errors that are the user's to fix, and so are shown without a traceback."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """A spec, file or argument cannot be used. The message names the cause.

    >>> fncore.generate("watts-strogatz", rewiring=2)
    Traceback (most recent call last):
    fncore.basics.errors.InputError: rewiring = 2 is not allowed: it must be a number ...
    """


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Build the error for a name that is not in `known`, suggesting the closest known name."""
    names = list(known)
    message = f"Unknown {kind} {name!r}."
    if nearest := difflib.get_close_matches(name, names, n=1, cutoff=0.5):
        message += f" Did you mean {nearest[0]!r}?"
    if names and (not nearest or len(names) <= 6):
        message += f" The choices are: {', '.join(names)}."
    return InputError(message)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the {extra!r} extra. "
            f'In the fn-tui folder, run: pip install ".[{extra}]"'
        ) from error


def option(key: str) -> str:
    """Return the words by which a message names a setting that is both a flag and a spec key."""
    return f"--{key.replace('_', '-')} (in a spec, `{key}`)"


def explain(error: Exception) -> str:
    """Return an exception's cause as a message for the user, without a traceback."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}{f': {error.filename}' if error.filename else ''}."
    return str(error) if isinstance(error, InputError) else f"Unexpected error: {error!r}"
