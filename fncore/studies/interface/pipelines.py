"""How one study's pipeline is handed to another, as `--pipeline` does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Keys = Mapping[str, Any]  # a spec's values by dotted name, as written, with defaults filled in


@dataclass
class Handover:
    """A pipeline on its way from one spec to another."""

    keys: dict[str, Any]  # the values to set, by dotted name
    is_simulated: bool
    pooled_epochs: int | Literal["all"] = "all"  # for one network
    extent: str = ""  # of the data that it was used on, such as "19 channels and 60 s"
    left_out: dict[str, str] = field(default_factory=dict)  # why a key does not apply
    notes: list[str] = field(default_factory=list)

    def options(self, name: str) -> list[Any]:
        """Return the values of a key that takes one: several in a sweep, none if it is absent."""
        value = self.keys.get(name, [])
        return value if isinstance(value, list) else [value]

    def leave_out(self, prefix: str, why: str) -> None:
        """Take no key whose name starts with `prefix`, and remember the reason."""
        for name in [name for name in self.keys if name.startswith(prefix)]:
            del self.keys[name]
            self.left_out[name] = why


@dataclass(frozen=True)
class PipelineRole:
    """What a study that takes signals can give and take of a pipeline."""

    give: Callable[[Keys], Handover]  # the pipeline that a spec of this study applies
    take: Callable[[Handover, Keys], None]  # fits it, in place, to a spec of this study
