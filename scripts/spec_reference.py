"""Write docs/spec-reference.md from the keys' own declarations: python scripts/spec_reference.py"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from fncore.basics.keys import Key, Section, keys_of
from fncore.runs.execution.cluster.profiles import Profile
from fncore.specs.document import NETWORK, Header, sections_of
from fncore.specs.schema import current_keys
from fncore.specs.values import format_value
from fncore.studies import find_study, study_names
from fncore.studies.interface.networks import MODELS
from fncore.studies.interface.task import Settings

PAGE = Path(__file__).parents[1] / "docs" / "spec-reference.md"
INTRODUCTION = """# Spec reference

Written by `scripts/spec_reference.py`. [Specs](specs.md) explains sweeps and `--set`.
A study may give a model's size and degree [defaults of its own](networks.md#defaults).
"""
COLUMNS = "| Key | Default | Takes | Meaning |\n|---|---|---|---|"


def describe(heading: str, *sections: type[Section], usage_note: str = "") -> Iterator[str]:
    """Yield the Markdown lines of a heading and a table of the sections' keys.

    A lone section is introduced by the first line of its docstring, followed by `usage_note`.
    """
    yield f"\n## {heading}\n"
    if len(sections) == 1:
        yield f"{(sections[0].__doc__ or '').splitlines()[0]}{usage_note}\n"
    yield COLUMNS
    for section in sections:
        yield from (key_row(name, key) for name, key in current_keys(keys_of(section)).items())


def describe_changes(heading: str, section: type[Section], parent: type[Section]) -> Iterator[str]:
    """Yield the Markdown lines for the keys in which `section` differs from its `parent`."""
    yield f"\n## {heading}\n\nAs above, except for these keys.\n\n{COLUMNS}"
    section_keys = current_keys(keys_of(section)).items()
    yield from (
        key_row(name, key) for name, key in section_keys if key != keys_of(parent).get(name)
    )


def key_row(name: str, key: Key) -> str:
    """Return a key's row of the Markdown table: its name, default, accepted values and help."""
    unit = f" ({key.unit})" if key.unit else ""
    return f"| `{name}` | {format_value(key.default, key)} | {key.accepts}{unit} | {key.help} |"


def page() -> str:
    """Return the whole spec reference as Markdown."""
    studies_by_table = defaultdict(list)
    for study in sorted(study_names(), key=lambda name: name != "functional"):
        for name, section in sections_of(find_study(study).settings).items():
            if name != NETWORK:
                studies_by_table[name, section].append(study)
    lines = [INTRODUCTION.strip(), *describe("Top level", Header, Settings)]
    for name, model in MODELS.items():
        lines += describe(f'`[network]`, `model = "{name}"`', model)
    for (name, section), studies in studies_by_table.items():
        if (parent := section.__bases__[0]) is not Section and (name, parent) in studies_by_table:
            lines += describe_changes(f"`[{name}]` in {' and '.join(studies)}", section, parent)
        else:
            lines += describe(f"`[{name}]`", section, usage_note=f" Used by: {', '.join(studies)}.")
    lines += describe(
        "Cluster profiles", Profile, usage_note=" It goes in the config file, not a spec."
    )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
