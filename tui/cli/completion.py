"""What the shell offers on Tab. A mistake here must never print a traceback into the prompt."""

import contextlib
import os
from pathlib import Path

import typer

from fncore.basics.errors import InputError
from fncore.runs.storage.workspace import Workspace
from fncore.specs.presets import list_presets, locate
from fncore.specs.schema import current_keys, schema
from fncore.specs.spec import load_document
from fncore.studies import find_study, study_names


def presets(context: typer.Context, incomplete: str) -> list[str]:
    """Offer the names of presets. Where none fits, the shell falls back on files."""
    return _starting([preset.name for preset in list_presets(_home(context))], incomplete)


def runs(context: typer.Context, incomplete: str) -> list[str]:
    """Offer the ids of runs, and those of their names that are unique."""
    listings = Workspace(_home(context)).listings()
    names = [listing.ticket.shown_name for listing in listings]
    usable = [name for name in names if names.count(name) == 1 and name.isprintable()]
    return _starting(["last", *usable, *(listing.id for listing in listings)], incomplete)


def pipelines(context: typer.Context, incomplete: str) -> list[str]:
    """Offer the runs and presets that a pipeline may come from."""
    return [*runs(context, incomplete), *presets(context, incomplete)]


def tables(incomplete: str) -> list[str]:
    """Offer the names of every study's tables."""
    names = (table for name in study_names() for table in find_study(name).tables)
    return _starting(["findings", "claims", *names], incomplete)


def keys(context: typer.Context, incomplete: str) -> list[str]:
    """Offer the keys of the spec that stands earlier on the line, or the choices of one key."""
    source = context.params.get("source") or next(iter(context.args), "functional-paper")
    with contextlib.suppress(InputError, OSError):
        known = current_keys(schema(load_document(locate(source, _home(context)))))
        name, equals, _ = incomplete.partition("=")
        if not equals:
            return _starting([f"{key}=" for key in known], incomplete)
        if key := known.get(name):
            words = ("true", "false") if key.kind is bool else key.choices
            return _starting([f"{name}={word}" for word in words], incomplete)
    return []


def _home(context: typer.Context) -> Path | None:
    home = context.params.get("home") or context.find_root().params.get("home")
    return Path(os.fspath(home)) if home else None


def _starting(words: list[str], typed: str) -> list[str]:
    return [word for word in dict.fromkeys(words) if word.startswith(typed)]
