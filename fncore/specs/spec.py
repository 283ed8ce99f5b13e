"""A checked spec."""

import copy
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fncore.basics.arrays import Arrays
from fncore.basics.errors import unknown
from fncore.basics.keys import keys_of
from fncore.basics.text import as_unicode, read_text
from fncore.specs.document import (
    FORMAT,
    NETWORK,
    Document,
    Header,
    blocks_of,
    flatten,
    read_document,
    sections_of,
    study_of,
    to_toml,
)
from fncore.specs.overrides import absolute, override
from fncore.specs.presets import locate
from fncore.specs.released_keys import with_released_defaults
from fncore.specs.schema import schema, unknown_key, validated
from fncore.specs.steps import require_valid_steps, step_notes, steps_of
from fncore.specs.sweep import expand
from fncore.specs.titles import title_of
from fncore.studies.interface.report import Report
from fncore.studies.interface.results import STEP, Point, Results
from fncore.studies.interface.study import FOUND, Study


@dataclass(frozen=True, repr=False)
class Spec:
    """What to run. `name`, `tasks` and `to_toml` are public; the rest is internal.

    >>> spec = fncore.load_spec("functional-paper")
    >>> spec.name, spec.tasks
    ('functional-paper', 60)
    """

    study: Study[Any]
    header: Header
    points: list[Point[Any]]
    document: Document  # with every default filled in
    notes: list[str] = field(default_factory=list)
    title: str = ""  # for people: the name, with what was changed

    @property
    def name(self) -> str:
        """The spec's own name, or else its study's."""
        return self.header.name or self.study.name

    @property
    def tasks(self) -> int:
        """How many tasks a run has: one for each realization at each point of the sweep."""
        return len(self.points) * self.header.realizations

    def to_toml(self) -> str:
        """The spec with every default filled in.

        >>> "refractory_ms = 15.0" in fncore.load_spec("functional-quick").to_toml()
        True
        """
        return to_toml(self.document)

    def report(self, arrays: Arrays) -> Report:
        """Return the findings, tables and charts of the finished tasks in `arrays`."""
        return Report(self.study, Results(self.points, arrays, self.tasks), self.header.claims)

    def __repr__(self) -> str:
        return f"<Spec {self.name!r} of {self.tasks} tasks>"


def load_spec(
    source: str | os.PathLike[str],
    changes: Mapping[str, Any] | None = None,
    *,
    home: str | os.PathLike[str] | None = None,
) -> Spec:
    """Load a preset by name or a TOML file, changing dotted keys as `--set` does.

    >>> changes = {"network.beta": [0.3, 0.5], "realizations": 5}
    >>> fncore.load_spec("functional-quick", changes).tasks
    10
    """
    path = locate(source, home)
    original = load_document(path)
    document, notes = override(original, changes or {})
    return build_spec(document, read_text(path)[1] + notes, original)


def load_document(path: Path) -> Document:
    """Read a spec file, named after the file if need be. Its paths start from the file's folder."""
    document = read_document(path)
    document.setdefault("name", as_unicode(path.stem))
    return map_paths(document, lambda value: absolute(value, path.parent))


def map_paths(document: Document, change: Callable[[str], str]) -> Document:
    """Return a copy of `document` with `change` applied to the path of each input file."""
    document, keys = copy.deepcopy(document), schema(document)
    for section in sections_of(study_of(document).settings):
        in_steps = [step[section] for step in steps_of(document) if section in step]
        for block in [*blocks_of(document, section), *(b for b in in_steps if isinstance(b, dict))]:
            for leaf, value in block.items():
                key = keys.get(f"{section}.{leaf}")
                if key and key.kind is Path and isinstance(value, str):
                    block[leaf] = change(value)
                elif key and key.kind is Path and isinstance(value, list):
                    block[leaf] = [change(v) if isinstance(v, str) else v for v in value]
    return document


def build_spec(
    document: Document, notes: list[str] | None = None, original: Document | None = None
) -> Spec:
    """Check a document, expand its sweeps and fill in its defaults. Raises `InputError`.

    `notes` are passed on to the user. `original` is the document before the user changed it, and
    gives the run its title.
    """
    study = study_of(document)
    refuse_unknown_keys(document)
    as_written, document = document, with_released_defaults(document)
    header = validated(
        Header, {name: document[name] for name in keys_of(Header) if name in document}
    )
    known = [claim.name for claim in study.claims]
    for claim in header.claims:
        if claim not in known:
            raise unknown("claim", claim, known)
    points, settings = expand(study, document)
    if study.search:
        if FOUND not in document:
            search_result = study.search.find([point.settings for point in points])
            points, settings = expand(study, document | {FOUND: search_result})
        header = header.model_copy(update={"realizations": study.search.count(points[0].settings)})
    filled = {"format": FORMAT, "study": study.name, **header.model_dump(mode="json"), **settings}
    notes = [*(notes or []), *step_notes(document)]
    return Spec(study, header, points, filled, notes, title_of(as_written, original or as_written))


def refuse_unknown_keys(document: Document) -> None:
    """Raise `InputError` for a key that the study lacks, in the spec's tables or in its steps."""
    keys = schema(document)
    if isinstance(document.get(NETWORK), list) and len(document[NETWORK]) == 1:
        document = document | {NETWORK: document[NETWORK][0]}
    require_valid_steps(document)
    for name, _ in flatten({name: value for name, value in document.items() if name != STEP}):
        if name not in keys and name not in ("study", "format"):
            raise unknown_key(name, keys)
