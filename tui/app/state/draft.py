"""A spec being edited in the form."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from fncore.basics.keys import Key
from fncore.runs.execution.actions import check_runnable
from fncore.runs.execution.resources import estimate
from fncore.runs.storage.records import Placement
from fncore.specs.document import Document, flatten, study_of
from fncore.specs.overrides import override
from fncore.specs.released_keys import with_current_names
from fncore.specs.schema import current_keys, schema
from fncore.specs.spec import Spec, build_spec
from fncore.specs.values import format_value
from fncore.studies.interface.study import FOUND

HIDDEN = ("citation", "claims")  # left to the TOML editor
LAST = ("name", "description")


@dataclass(frozen=True)
class Field:
    """One key of the spec, with its value as the form shows it."""

    name: str  # dotted
    key: Key
    text: str
    changed: bool

    @property
    def options(self) -> tuple[str, ...]:
        """Every value that it can take, if they can be listed."""
        if self.key.kind is bool and not self.key.is_open:
            return "true", "false", *self.key.choices
        return self.key.choices if self.key.kind is str else ()

    @property
    def hint(self) -> str:
        """A sentence that says what to type for this key."""
        parts = [f"Type {self.key.accepts}."]
        if self.key.takes_list:
            parts.append("Put commas between them.")
        elif self.key.kind in (int, float) and self.name != "realizations":
            parts.append("A list (1, 2) or range (1:9:2) is a sweep.")
        return " ".join([*parts, "Nothing means the default."])


@dataclass(frozen=True)
class Checked:
    """A draft that can run: its spec, a forecast of its cost, and notes for the user."""

    spec: Spec
    estimate: str
    notes: list[str]


@dataclass(frozen=True)
class Draft:
    """A spec as the user has changed it so far, beside the one that they started from."""

    original: Document
    document: Document
    notes: list[str] = field(default_factory=list)

    def with_value(self, name: str, text: str) -> "Draft":
        """Return the draft with one key set from typed text, as `--set` would."""
        document, notes = override(self.document, {name: text})
        schema(document)  # refuses an unknown model now, while the form can still be drawn
        return dataclasses.replace(self, document=document, notes=notes)

    def reverted(self, name: str) -> "Draft":
        """Return the draft with one key put back to its original value."""
        before = dict(flatten(with_current_names(self.original))).get(name)
        return self.with_value(name, format_value(before, schema(self.document)[name]))

    def check(self, placement: Placement) -> Checked:
        """Build the spec and forecast its cost. Raises `InputError` if it cannot run there."""
        spec = build_spec(self.document, self.notes, self.original)
        notes = check_runnable(spec, placement)
        needs, elsewhere = estimate(spec), placement.cluster or placement.scheduler
        summary = needs.describe_on(elsewhere) if elsewhere else needs.describe(placement.workers)
        return Checked(spec, summary, notes)

    def fields(self, spec: Spec | None) -> list[Field]:
        """Return the form's rows. A built `spec` supplies the defaults that depend on the study."""
        keys, written, before = (
            current_keys(schema(self.document)),
            _values(self.document),
            _values(self.original),
        )
        filled = _values(spec.document) if spec else {}
        numbered = any(name.count(".") == 2 for name in keys)
        fields = []
        hidden = (*HIDDEN, FOUND, "realizations") if study_of(self.document).search else HIDDEN
        for name, key in keys.items():
            if name.partition(".")[0] in hidden or (
                numbered and name.startswith("network.") and name.count(".") == 1
            ):
                continue
            text = format_value(written.get(name, filled.get(name, key.default)), key)
            changed = written.get(name) != before.get(name) and (
                text != format_value(before.get(name, key.default), key)
            )
            fields.append(Field(name, key, text, changed))
        return sorted(fields, key=lambda row: row.name in LAST)


def _values(document: Document) -> dict[str, Any]:
    """Return a document's values by today's dotted names.

    The first of several networks that has a key also answers for `network.<key>`.
    """
    values = dict(flatten(with_current_names(document)))
    for name, value in list(values.items()):
        if name.startswith("network.") and name.count(".") == 2:
            values.setdefault(f"network.{name.rpartition('.')[2]}", value)
    return values
