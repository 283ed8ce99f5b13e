"""Coordinates and labels that come in files of their own."""

import re
from pathlib import Path

import numpy as np

from fncore.basics.errors import InputError
from fncore.basics.files import names_starting_with
from fncore.basics.text import decode
from fncore.readers.limits import format_suffix, read_unpacked
from fncore.readers.networks.raw import RawNetwork
from fncore.readers.positions import LABEL_HEADINGS, read_positions
from fncore.readers.sheet_files import WORKBOOKS, read_sheet

WORDS = {
    "coordinates": "positions|coordinates|coords|centres|centers|xyz",
    "labels": "labels|names",
}
NETWORK_WORDS = r"[-_. ]*(matrix|adjacency|edgelist|edges|weights|network|connectivity)$"


def find_beside(path: Path, kind: str) -> Path | None:
    """Find the file of a network's "labels" or "coordinates" (`kind`) in the same folder.

    For brain_matrix.csv or brain.csv, that is a file such as brain_labels.txt.
    """
    full_stem = (
        path.name[: path.name.lower().rfind(format_suffix(path))]
        if format_suffix(path)
        else path.stem
    )
    stem = re.sub(NETWORK_WORDS, "", full_stem, flags=re.IGNORECASE)
    ending = rf"(?i)[-_. ]*({WORDS[kind]})\.(csv|tsv|txt|xlsx)(\.gz)?"
    for name in names_starting_with(path.parent, stem):
        is_brainnets = kind == "coordinates" and name.lower() == f"{full_stem}.node".lower()
        if is_brainnets or re.fullmatch(ending, name[len(stem) :]):
            return path.with_name(name)
    return None


def read_labels(path: Path, nodes: int) -> list[str]:
    """Read node names: one a line, all on one line, or a column of a table.

    The expected number of `nodes` tells whether the first row is a header.
    """
    sheet = read_sheet(path)
    if len(sheet.rows) == 1:
        return sheet.rows[0]
    header = [name.lower() for name in sheet.rows[0]]
    named = [column for column, name in enumerate(header) if name in LABEL_HEADINGS]
    text = "" if path.suffix.lower() in WORKBOOKS else decode(read_unpacked(path), path.name)[0]
    if text and not any(mark in text for mark in ",;\t"):
        labels = [" ".join(row) for row in sheet.rows]  # spaces belong to the names
    else:
        text_columns = [column for column in range(sheet.width) if sheet.is_text_column(column)]
        labels = sheet.column((named or text_columns or [0])[0])
    return labels[1:] if len(labels) == nodes + 1 or (named and len(labels) != nodes) else labels


def attach(raw: RawNetwork, kind: str, path: Path) -> None:
    """Give `raw` the "labels" or "coordinates" (`kind`) in a file, matched by name or in order."""
    table = read_positions(path) if kind == "coordinates" else None
    positions, labels = (
        (table.values, table.names) if table else (None, read_labels(path, raw.nodes))
    )
    if positions is not None and not np.isfinite(positions).all():
        row = int(np.isfinite(positions).all(axis=1).argmin())
        raise InputError(
            f"In {path.name}, {labels[row] if labels else f'row {row + 1}'} lacks a coordinate."
        )
    listed_nodes = len(labels or []) if positions is None else len(positions)
    if (
        labels
        and raw.labels
        and set(raw.labels) <= set(labels)
        and len(set(labels)) == listed_nodes
    ):
        row_of = {label: row for row, label in enumerate(labels)}
        if raw.directed is None and not raw.is_matrix:  # a list of edges lacks unlinked nodes
            _renumber(raw, [row_of[label] for label in raw.labels], labels)
        rows = [row_of[label] for label in raw.labels]
        raw.positions = raw.positions if positions is None else positions[rows]
    else:
        _include_unlinked(raw, listed_nodes)
        by_name = not raw.is_matrix and raw.labels and not "".join(raw.labels).isdecimal()
        if listed_nodes != raw.nodes:
            raise InputError(
                f"{path.name} lists {listed_nodes} nodes, and the network has {raw.nodes}."
            )
        if by_name and raw.directed is None:
            raise InputError(f"{path.name} must name each node as the list of edges does.")
        raw.positions = raw.positions if positions is None else positions
        raw.labels = labels or raw.labels
    raw.account.note(f"Took {kind} from {path.name}.")
    if table:
        raw.account.include(table.account)


def _include_unlinked(raw: RawNetwork, listed_nodes: int) -> None:
    """Add the isolated nodes that a list of edges between numbered nodes cannot show."""
    if (
        raw.is_matrix
        or not raw.labels
        or listed_nodes <= raw.nodes
        or not "".join(raw.labels).isdecimal()
    ):
        return
    numbers = [int(label[:4000]) for label in raw.labels]
    first = min(1, *numbers)
    if max(numbers) - first < listed_nodes and len(set(numbers)) == len(numbers):
        all_labels = [str(first + index) for index in range(listed_nodes)]
        _renumber(raw, [number - first for number in numbers], all_labels)


def _renumber(raw: RawNetwork, new_index: list[int], labels: list[str]) -> None:
    """Move each node to its `new_index` in a longer or reordered list of `labels`."""
    new_node = np.array(new_index)
    raw.tails, raw.heads = new_node[raw.tails], new_node[raw.heads]
    raw.nodes, raw.labels, raw.positions = len(labels), labels, None
