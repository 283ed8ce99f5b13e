"""A spec as it is written: nested dicts, with sweeps still as lists."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli
import tomli_w

from fncore.basics.errors import InputError
from fncore.basics.keys import Key, Section, key, keys_of
from fncore.basics.text import read_text
from fncore.studies import find_study, study_names
from fncore.studies.interface.results import STEP
from fncore.studies.interface.study import Study

Document = dict[str, Any]
DESCRIPTIVE = ("name", "description", "citation", "claims")  # keys that change no task
FORMAT = 1
NETWORK = "network"


class Header(Section):
    """The keys that describe a run as a whole. They cannot be swept."""

    name: str = key("", "The name under which the run is listed.")
    description: str = key("", "One line that says what the spec is for.")
    citation: str = key("", "The paper that the spec follows.")
    realizations: int = key(
        20,
        "Independent repeats of each combination of settings, each with new random numbers.",
        unit="repeats",
        at_least=1,
        at_most=10**7,
    )
    claims: tuple[str, ...] = key(
        (), "The names of the paper's claims to check against the results."
    )


def read_document(path: Path) -> Document:
    """Read a TOML spec file into nested dicts."""
    text, _ = read_text(path)
    return parse_document(text, str(path))


def parse_document(text: str, source: str) -> Document:
    """Parse a spec's TOML text. An `InputError` names `source` and quotes the line at fault."""
    try:
        # Text pasted from a web page or a word processor brings no-break spaces with it.
        return tomli.loads(text.replace("\xa0", " ") if _is_invalid_toml(text) else text)
    except tomli.TOMLDecodeError as error:
        line = text.split("\n")[error.lineno - 1].strip()
        hint = ""
        if "\\" in line:
            hint = " Put a Windows path in single quotes."
        elif set(line) & set("\u201c\u201d\u2018\u2019"):
            hint = " Use straight quotes."
        raise InputError(
            f"{source}, line {error.lineno}, is not valid TOML: {error.msg}.{hint}"
            f"\n    {line[:200]}"
        ) from None


def _is_invalid_toml(text: str) -> bool:
    try:
        tomli.loads(text)
    except tomli.TOMLDecodeError:
        return True
    return False


def to_toml(document: Document) -> str:
    """Return a spec as TOML text."""
    return tomli_w.dumps(document)


def study_of(document: Document) -> Study[Any]:
    """Return the study that a spec names, after checking that this release reads its format."""
    spec_format = document.get("format", FORMAT)
    if spec_format != FORMAT:
        raise InputError(
            f"The spec has format = {spec_format!r}, and this fn-tui reads format {FORMAT}. "
            "If a newer release wrote it, upgrade."
        )
    if "study" not in document:
        raise InputError(
            f"The spec names no study. Set study to one of {', '.join(study_names())}."
        )
    return find_study(str(document["study"]))


def sections_of(settings: type[Section]) -> dict[str, type[Section]]:
    """Return the class of each table in a study's settings, by the table's name."""
    fields: dict[str, Any] = settings.model_fields
    return {
        name: field.annotation for name, field in fields.items() if name not in keys_of(settings)
    }


def blocks_of(document: Document, section: str) -> list[Document]:
    """Return a spec's tables named `section`: one, or several where `[[network]]` repeats."""
    written = document.get(section, {})
    blocks = written if isinstance(written, list) and section == NETWORK else [written]
    if not blocks or not all(isinstance(block, dict) for block in blocks):
        raise InputError(f"{section} must be a table: write [{section}] with its keys below.")
    return blocks


def is_sweep(key: Key, value: Any) -> bool:
    """Return whether `value` sweeps `key`.

    A sweep is a list where one value is expected, or a list of lists for a key that takes a list.
    """
    if not isinstance(value, list):
        return False
    return not key.takes_list or (bool(value) and all(isinstance(item, list) for item in value))


def flatten(document: Document) -> Iterator[tuple[str, Any]]:
    """Yield each dotted key with its value. Repeated tables are numbered: `network.2.nodes`."""
    for name, value in document.items():
        if name in (NETWORK, STEP) and isinstance(value, list):
            value = {str(number): block for number, block in enumerate(value, start=1)}
        if isinstance(value, dict):
            yield from ((f"{name}.{inner}", leaf) for inner, leaf in flatten(value))
        else:
            yield name, value
