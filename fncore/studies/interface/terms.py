"""Readable names and one-line definitions, from the `terms.toml` files."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import tomli

from fncore.basics.usual_names import USUAL_NAMES

COMMON = Path(__file__).with_name("terms.toml")


@dataclass(frozen=True)
class Term:
    """What a measure, estimator or column is called, what it means, and its unit."""

    name: str
    definition: str = ""
    unit: str = ""

    @property
    def axis(self) -> str:
        """The label for a chart's axis, such as "path length (steps)"."""
        return self.name if self.unit in ("", self.name) else f"{self.name} ({self.unit})"


Glossary = Callable[[str], Term | None]


class Terms:
    """One study's terms. Its own file comes first, and then the common one."""

    def __init__(self, study: str = "") -> None:
        self.file = COMMON.parents[1] / study.replace("-", "_") / COMMON.name

    @functools.cached_property
    def _known(self) -> dict[str, Term]:
        groups = (group for path in (COMMON, self.file) for group in read_terms(path).values())
        return {key: term for group in groups for key, term in group.items()}

    def __contains__(self, key: object) -> bool:
        return key in self._known

    def __getitem__(self, key: str) -> Term:
        """Return a key's term. A key with no entry gets a name made from it."""
        return self._known.get(key) or Term(key.rpartition(".")[2].replace("_", " "))


@functools.cache
def read_terms(path: Path) -> dict[str, dict[str, Term]]:
    """Read a file's terms by group, such as "measures"; nothing if there is no such file."""
    groups = tomli.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {
        name: {key: _term(key, *parts) for key, parts in group.items()}
        for name, group in groups.items()
    }


def _term(key: str, name: str, definition: str, unit: str = "") -> Term:
    """Build a term whose definition opens with the field's abbreviation, if it has one."""
    if usual := USUAL_NAMES.get(key):
        is_named_already = usual.full.lower() == name.lower()
        opening = usual.abbreviation if is_named_already else f"{usual.abbreviation}, {usual.full}"
        definition = f"{opening}. {definition}"
    return Term(name, definition, unit)
