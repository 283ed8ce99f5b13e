"""Taking the pipeline of one spec into another, of any study that takes signals."""

import dataclasses
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from fncore.basics.errors import InputError
from fncore.basics.text import as_name
from fncore.basics.wording import count, listed
from fncore.specs.document import Document, flatten, study_of
from fncore.specs.overrides import override
from fncore.specs.presets import Home, locate
from fncore.specs.released_keys import current_name, with_current_names
from fncore.specs.schema import current_keys, schema
from fncore.specs.spec import Spec, build_spec, load_document, refuse_unknown_keys
from fncore.specs.steps import changes_of, steps_of
from fncore.specs.values import format_value
from fncore.studies.interface.pipelines import Handover, PipelineRole


@dataclass(frozen=True)
class PipelineSource:
    """The spec that a pipeline comes from. Its data may be absent, since it is not run."""

    name: str  # of the run, preset or file, for people
    document: Document

    def handover(self) -> Handover:
        """Return the pipeline's keys. Raises `InputError` if the spec has none, or has several."""
        refuse_unknown_keys(self.document)
        handover = _role_of(self.document, self.name).give(_values(self.document))
        stepped = (name for step in steps_of(self.document) for name in changes_of(step))
        if changed := [
            name for name in stepped if current_name(self.document, name) in handover.keys
        ]:
            raise InputError(
                f"{self.name} has no one pipeline, since its steps change {changed[0]}."
            )
        return handover


def load_with_pipeline(
    spec: str | os.PathLike[str], source: PipelineSource, changes: Mapping[str, Any], home: Home
) -> Spec:
    """Load a preset or file, give it the source's pipeline, and then apply `changes` on top."""
    borrowed, notes = with_pipeline(load_document(locate(spec, home)), source, changes)
    document, more_notes = override(borrowed, changes)
    built = build_spec(document, notes + more_notes, borrowed)
    if "name" in changes:
        return built
    return dataclasses.replace(built, title=f"{built.title},pipeline={as_name(source.name)[:40]}")


def with_pipeline(
    document: Document, source: PipelineSource, overruled: Collection[str] = ()
) -> tuple[Document, list[str]]:
    """Return a copy of `document` with the source's pipeline, and notes on what was taken.

    The notes also say what does not apply, and why. Keys in `overruled` are the user's to set.
    """
    role, before = _role_of(document, str(document.get("name", "This spec"))), _values(document)
    handover, source_study = source.handover(), source.document["study"]
    role.take(handover, before)
    for name in overruled:
        handover.leave_out(current_name(document, name), "you have set it")
    keys = schema(document)
    differing = [
        f"{name} = {format_value(value, keys[name]) or 'its default'}"
        for name, value in handover.keys.items()
        if value != before[name]
    ]
    same = len(handover.keys) - len(differing)
    taken = f"Took the pipeline of {source.name}, whose {count(same, 'key')} are as they were here."
    if differing:
        taken = f"Took the pipeline of {source.name}: {'; '.join(differing)}."
        taken += f" Its {count(same, 'other key')} did not differ." if same else ""
    limits = [*_not_taken(handover.left_out), *handover.notes]
    # The description keeps the limits with the run, and so brings them into its report.
    description = " ".join([f"Its pipeline is that of a {source_study} run or spec.", *limits])
    return override(document, handover.keys)[0] | {"description": description}, [taken, *limits]


def _role_of(document: Document, name: str) -> PipelineRole:
    study = study_of(document)
    if study.pipeline is None:
        raise InputError(f"{name} has no pipeline, since the {study.name} study takes no signals.")
    return study.pipeline


def _values(document: Document) -> dict[str, Any]:
    """Return every key's value by today's dotted name, with defaults in the form that TOML has."""
    written, values = dict(flatten(with_current_names(document))), {}
    for name, key in current_keys(schema(document)).items():
        value = written.get(
            name, list(key.default) if isinstance(key.default, tuple) else key.default
        )
        is_bare = key.takes_list and value is not None and not isinstance(value, list)
        values[name] = [value] if is_bare else value
    return values


def _not_taken(reasons: Mapping[str, str]) -> list[str]:
    """Return a sentence for each reason, which names the keys that it applies to."""
    names_by_reason: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names_by_reason.setdefault(reason, []).append(name)
    return [f"Not taken: {listed(names)}, since {why}." for why, names in names_by_reason.items()]
