"""Words for a methods paragraph, which must hold for every point of a sweep."""

import operator
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fncore.basics.keys import keys_of
from fncore.basics.text import as_name
from fncore.basics.wording import listed, percent
from fncore.studies.interface.results import Point


class Values:
    """The values that each key takes over a sweep, worded for a methods paragraph.

    `values["network.beta"]` is, for example, "0.3, 0.4 or 0.5".
    """

    def __init__(self, points: Sequence[Point[Any]]) -> None:
        self._settings = [point.settings for point in points]

    def of(self, key: str) -> list[Any]:
        """Return the distinct values of a dotted key, in the order of the sweep."""
        return list(dict.fromkeys(map(operator.attrgetter(key), self._settings)))

    def __getitem__(self, key: str) -> str:
        return _alternatives(self.of(key))

    def percent(self, key: str) -> str:
        """Word the values of a key that is a fraction as percentages, joined by "or"."""
        return listed([percent(share) for share in self.of(key)], "or")

    def band(self, key: str) -> str:
        """Word the values of a key that is a frequency band, such as "4–8 Hz or 8–13 Hz"."""
        return listed([f"{low:g}–{high:g} Hz" for low, high in self.of(key)], "or")

    def networks(self) -> str:
        """Word the networks, such as "the spatial model (nodes 2,000; beta 0.3 or 0.4)"."""
        by_model: dict[str, list[Any]] = {}
        for network in self.of("network"):
            by_model.setdefault(network.name, []).append(network)
        return listed([_describe_model(name, networks) for name, networks in by_model.items()])


def _describe_model(name: str, networks: list[Any]) -> str:
    """Word one network model with the values of its keys, leaving out those that are not in use."""
    if name == "file":
        return f"the file {_alternatives([network.path for network in networks])}"
    parts = []
    for key in keys_of(type(networks[0])):
        values = [getattr(network, key) for network in networks]
        is_unused = key == "reciprocity" and not any(network.directed for network in networks)
        if any(value is not None and value is not False for value in values) and not is_unused:
            parts.append(f"{key.replace('_', ' ')} {_alternatives(values)}")
    return f"the {name} model ({'; '.join(parts)})"


def _alternatives(values: list[Any]) -> str:
    """Word distinct values as "a, b or c", or as a range if they are more than 8 numbers."""
    distinct = list(dict.fromkeys(values))
    if len(distinct) > 8 and all(type(value) in (int, float) for value in distinct):
        return (
            f"{_in_words(min(distinct))} to {_in_words(max(distinct))} ({len(distinct):,} values)"
        )
    return listed([_in_words(value) for value in distinct], "or")


def _in_words(value: Any) -> str:
    """Word one value: a tuple as a list, a boolean as yes or no, and a path by its file name."""
    if isinstance(value, tuple):
        return listed([_in_words(item) for item in value])
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.10g}"
    return as_name(value.name) if isinstance(value, Path) else str(value)
