"""The unit of work: one realization at one point of a sweep."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from pydantic import model_validator

from fncore.basics.keys import Key, Section, key, keys_of
from fncore.basics.streams import stream
from fncore.graphs.graph import Graph
from fncore.graphs.models import NetworkModel

EXAMPLE = "example/"  # starts the name of an array that only the example realization keeps
POINTS_WITH_EXAMPLES = 12


def keeps_example(point: int, realization: int) -> bool:
    """Return whether the task at this point and realization stores its example arrays.

    Examples are large, so only the first realization of a sweep's first points keeps them.
    """
    return realization == 0 and point < POINTS_WITH_EXAMPLES


class Settings(Section):
    """Everything that a task depends on. A study adds its sections as fields."""

    default_model: ClassVar[str] = "spatial"
    # Released keys that the study also had under today's name, for another purpose. Their values
    # stay where they are, and the study decides which of the two applies.
    released_twice: ClassVar[tuple[str, ...]] = ()

    seed: int = key(
        1,
        "Starts every random number generator. The same seed gives the same results.",
        at_least=0,
        below=2**63,
    )

    @classmethod
    def network_defaults(
        cls, model: type[NetworkModel], specified: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Return values that suit this study, for the network keys that a spec leaves out.

        `specified` is the network table as the spec gives it.
        """
        return {}

    @classmethod
    def released_keys_in_force(cls, document: Mapping[str, Any]) -> tuple[str, ...]:
        """Name the released keys whose defaults hold if the spec gives neither of their names."""
        return ()

    @model_validator(mode="before")
    @classmethod
    def _move_released_keys(cls, tables: dict[str, Any]) -> dict[str, Any]:
        """Put the value of each released key under today's name, which is all that code reads."""
        tables = dict(tables)
        for name, released in released_keys(cls).items():
            table, _, leaf = name.partition(".")
            value = getattr(tables.get(table), leaf, None)
            if value is not None and name not in cls.released_twice:
                new_table, _, new_leaf = released.replaced_by.partition(".")
                if keys_of(type(tables[new_table]))[new_leaf].takes_list:
                    value = (value,)
                tables[table] = tables[table].model_copy(update={leaf: None})
                tables[new_table] = tables[new_table].model_copy(update={new_leaf: value})
        return tables


@functools.cache
def released_keys(settings: Any) -> dict[str, Key]:
    """Return the keys of a `Settings` class that have been renamed, by their released names."""
    return {
        name: declared for name, declared in table_keys(settings).items() if declared.replaced_by
    }


@functools.cache
def table_keys(settings: Any) -> dict[str, Key]:
    """Return the keys of all the tables of a `Settings` class, by their dotted names."""
    fields: dict[str, Any] = settings.model_fields
    return {
        f"{table}.{leaf}": declared
        for table, field in fields.items()
        if table not in keys_of(settings)
        for leaf, declared in keys_of(field.annotation).items()
    }


S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Task(Generic[S]):
    """One realization at one point of a sweep: its settings, random streams and networks."""

    settings: S
    realization: int
    keeps_example: bool = False

    def stream(self, stage: str, **parameters: object) -> np.random.Generator:
        """Return the random generator for one stage of this realization.

        It depends only on the seed, the realization, `stage` and `parameters`.
        """
        return stream(self.settings.seed, self.realization, stage, **parameters)

    def generate(self, network: NetworkModel) -> Graph:
        """Generate this realization's graph, which is the same one in every study."""
        return network.generate(self.stream("network", model=network.name, **network.stream_key()))

    def twin(self, network: NetworkModel, nodes: int, density: float, own: bool = True) -> Graph:
        """Draw a fresh graph of the same kind as `network`, with `nodes` nodes.

        `own` says that `density` is that of the model's full graph. If it is False, the graph is
        drawn at `density`, whatever the model's is.
        """
        rng = self.stream("twin", **network.stream_key() | {"model": network.name, "nodes": nodes})
        draw = network.twin if own else network.at_density
        return draw(nodes, density, rng)


@dataclass(frozen=True)
class Cost:
    """A rough forecast of the time, memory and storage that one task needs."""

    seconds: float
    memory_bytes: float  # at the peak, beyond an idle worker
    result_bytes: float
    pieces: int = 1  # over 1 only in a study that has `Pieces`
