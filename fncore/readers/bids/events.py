"""BIDS's events.tsv: what happened when, and which spans are bad."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from fncore.basics.errors import InputError
from fncore.readers.sheet import MISSING
from fncore.readers.sheet_files import read_sheet

# The columns in which the tools that write BIDS say what an event is.
LABEL_COLUMNS = ("trial_type", "value", "event_type", "type", "description", "label")
# Stricter than in a recording's own annotations, since these columns name stimuli too.
BAD_OR_BOUNDARY = r"bad($|[\W_])|(edge )?boundary$|new segment"


class Event(NamedTuple):
    """One row of the table, with its times in seconds."""

    onset: float
    duration: float  # NaN if the table does not know it
    cells: dict[str, str]  # by column, without those that are missing


class Events(NamedTuple):
    """A table's events that have an onset."""

    columns: list[str]
    timed: list[Event]
    untimed: list[dict[str, str]]  # the cells of the rows whose onset is n/a


def read_events(path: Path) -> Events:
    """Read an events.tsv. A row whose onset is n/a is set apart, and never taken to be at 0."""
    sheet = read_sheet(path)
    header = sheet.pop()
    if not {"onset", "duration"} <= set(header):
        raise InputError(f"{path.name} needs the columns onset and duration, as BIDS has it.")
    times = sheet.numbers([header.index("onset"), header.index("duration")]).tolist()
    events = Events(header, [], [])
    for (onset, duration), row in zip(times, sheet.rows, strict=True):
        pairs = zip(header, row, strict=False)
        cells = {column: cell for column, cell in pairs if cell.lower() not in MISSING}
        if math.isfinite(onset):
            events.timed.append(Event(onset, duration if 0 <= duration < 1e9 else math.nan, cells))
        else:
            events.untimed.append(cells)
    return events


def bad_or_boundary(cells: dict[str, str]) -> str:
    """Return an event's label if it marks a bad span or a discontinuity, and else ""."""
    labels = (cells.get(column, "") for column in LABEL_COLUMNS)
    return next((label for label in labels if re.match(BAD_OR_BOUNDARY, label.lower())), "")
