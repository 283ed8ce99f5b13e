"""The tables that BIDS keeps beside a recording, and what one of them says of its channels.

They are parsed as any other table is. Only the search for them is done here: MNE-BIDS (0.20), which
is not a dependency, takes 1.8 times as long to find them for 100 recordings.
"""

import itertools
import os
import re
from pathlib import Path

from fncore.basics.errors import InputError
from fncore.basics.wording import listed
from fncore.readers.electrodes import plain_name
from fncore.readers.recordings.contents import INSIDE_THE_SKULL, Contents
from fncore.readers.sheet import MISSING
from fncore.readers.sheet_files import read_sheet

BIDS_NAME = r"sub-[^_]+(_[a-z]+-[^_]+){0,8}_[a-z]+\.[^_]+"
BRAIN = ("eeg", "megmag", "meggrad", "nirs", *INSIDE_THE_SKULL)  # how their types begin


def sidecar(path: Path, kind: str) -> Path | None:
    """Find the BIDS table of a recording's "events" or "channels" (`kind`), or return None.

    By BIDS's inheritance principle, several recordings can share one, in their folder or above it,
    under a name with fewer entities. The nearest applies.
    """
    path = path.absolute()
    *entities, _ = path.name.split("_")
    folders, subsets = [path.parent], [tuple(entities)] if entities else []
    if re.fullmatch(BIDS_NAME, path.name):
        sizes = range(len(entities), -1, -1)
        subsets = [subset for size in sizes for subset in itertools.combinations(entities, size)]
        parent_names = [folder.name for folder in path.parents[:3]]
        if entities[0] in parent_names:
            folders = list(path.parents[: parent_names.index(entities[0]) + 2])
    names = ["_".join([*subset, f"{kind}.tsv"]) for subset in subsets]
    for folder, name in itertools.product(folders, names):
        # Not through Path, which is slower: the app asks for all of a cohort at every edit.
        if name != path.name and os.path.isfile(f"{folder}/{name}"):  # noqa: PTH113
            return folder / name
    return None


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
        if kind not in MISSING and not kind.startswith(BRAIN):
            contents.unwanted[row] = f"of type {kind}"
        if status == "bad":
            contents.marked_bad.add(row)
        contents.is_off_scalp |= kind in INSIDE_THE_SKULL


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
