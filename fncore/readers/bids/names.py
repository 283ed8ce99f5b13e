"""The parts of a file's name in BIDS, such as sub-01_task-rest_eeg.edf."""

import re
from typing import NamedTuple

NAME = re.compile(r"((?:[a-zA-Z]+-[^_]+_)*)([a-zA-Z0-9]+)(\.[^_]+)")


class BidsName(NamedTuple):
    """A name's entities, such as {"sub": "01"}; its suffix, "eeg"; and its extension, ".edf"."""

    entities: dict[str, str]
    suffix: str
    extension: str


def parse_name(name: str) -> BidsName | None:
    """Split a file's name into its parts, or return None if it is not built as BIDS's are."""
    if not (match := NAME.fullmatch(name)):
        return None
    entities = dict(re.findall(r"([a-zA-Z]+)-([^_]+)_", match[1]))
    return BidsName(entities, match[2], match[3])
