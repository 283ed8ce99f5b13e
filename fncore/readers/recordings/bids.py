"""What BIDS's sidecars say of a recording: its channels, its rate, and its bad spans."""

import dataclasses
import math
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.signals import Stream
from fncore.basics.wording import count, listed
from fncore.readers.account import Account
from fncore.readers.bids.events import bad_or_boundary, read_events
from fncore.readers.bids.sidecars import Sidecars, read_json
from fncore.readers.electrodes import plain_name
from fncore.readers.recordings.annotations import Annotation, with_annotations
from fncore.readers.recordings.contents import INSIDE_THE_SKULL, Contents
from fncore.readers.sheet import MISSING
from fncore.readers.sheet_files import read_sheet

BRAIN = ("eeg", "megmag", "meggrad", "nirs", *INSIDE_THE_SKULL)  # how their types begin


def stated_rate(sidecars: Sidecars, account: Account) -> float | None:
    """Return the sampling rate in Hz from the nearest JSON that gives it or the repetition time."""
    for path in reversed(sidecars.descriptions):
        try:
            description = read_json(path)
        except InputError as error:
            account.warn(f"Took nothing from its JSON file. {error}")
            continue
        for key, exponent in (("SamplingFrequency", 1), ("RepetitionTime", -1)):
            value = description.get(key)
            if isinstance(value, int | float) and not isinstance(value, bool) and 0 < value <= 1e6:
                return float(value) ** exponent
    return None


def with_bad_events(stream: Stream, table: Path, rate_hz: float, account: Account) -> Stream:
    """Return the stream with the bad spans and the boundaries of a BIDS events.tsv added."""
    try:
        events = read_events(table)
    except InputError as error:
        account.warn(f"Took no bad spans from its events. {error}")
        return stream
    marks = [
        Annotation(event.onset, 0 if math.isnan(event.duration) else event.duration, label)
        for event in events.timed
        if (label := bad_or_boundary(event.cells))
    ]
    if untimed := sum(bool(bad_or_boundary(cells)) for cells in events.untimed):
        account.warn(f"Its events have {count(untimed, 'bad span')} with no onset, which stay in.")
    marked = with_annotations(stream, marks, rate_hz)
    return dataclasses.replace(marked, annotations=stream.annotations)


def read_outliers(table: Path) -> Array:
    """Return a mask of the volumes that XCP-D's outliers.tsv flags for too much head motion."""
    sheet = read_sheet(table)
    header = sheet.pop()
    column = header.index("framewise_displacement") if "framewise_displacement" in header else 0
    flags = sheet.numbers([column])[:, 0]
    if not np.isin(flags, (0, 1)).all():
        raise InputError(f"{table.name} must have a 0 or a 1 for each volume.")
    return flags == 1


def apply_channels_table(contents: Contents, table: Path) -> None:
    """Mark in `contents` the channels that a BIDS channels.tsv says are bad or not the brain.

    EDF and BrainVision cannot say that a channel is bad, and seldom say what it records.
    """
    channels = _read_channels(table)
    contents.account.note(f"Took the channels' types and bad channels from {table.name}.")
    rows = _rows_of([name for name, _, _ in channels], contents)
    for row, (_, kind, status) in zip(rows, channels, strict=True):
        if row is None:
            continue
        if kind.startswith(BRAIN):
            contents.types[row] = kind
        elif kind not in MISSING:
            contents.unwanted[row] = f"of type {kind}"
            # A table that calls everything EEG says no more than the format does.
            contents.is_eeg_declared = True
        if status == "bad":
            contents.marked_bad.add(row)


def _rows_of(names: list[str], contents: Contents) -> list[int | None]:
    """Return the recording's row for each of the table's names, or None where it has none."""
    row_of = {
        plain_name(name): row
        for spellings in (contents.names, contents.headings or [])
        for row, name in enumerate(spellings)
    }
    absent = [name for name in names if plain_name(name) not in row_of]
    if len(absent) == len(names) == len(contents.names):
        contents.account.note("Its names are not the recording's, so its rows are taken in order.")
        return list(range(len(names)))
    if absent:
        contents.account.note(f"It lists {listed(absent, max_items=5)}, which the recording lacks.")
    return [row_of.get(plain_name(name)) for name in names]


def _read_channels(table: Path) -> list[tuple[str, str, str]]:
    """Return each channel's name, type and status from a channels.tsv."""
    sheet = read_sheet(table)
    header = [cell.lower() for cell in sheet.pop()]
    if "name" not in header:
        raise InputError(f"{table.name} needs a column called name, as BIDS has it.")
    names, kinds, statuses = (
        sheet.column(header.index(column)) if column in header else [""] * len(sheet.rows)
        for column in ("name", "type", "status")
    )
    return list(zip(names, map(str.lower, kinds), map(str.lower, statuses), strict=True))
