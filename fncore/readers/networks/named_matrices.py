"""A matrix whose rows and columns are matched by name, so that they need not be the same nodes."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from fncore.basics.errors import InputError
from fncore.basics.wording import count, listed
from fncore.readers.networks.raw import RawNetwork, from_block
from fncore.readers.sheet import TOTALS, Sheet, cell_at

MARGIN = 10  # names lie within this many rows of the top, and columns of a side
# Columns that people put beside a matrix.
NODE_PROPERTIES = (*TOTALS, "degree", "strength", "x", "y", "z", "volume", "size", "index", "id")


@dataclass(frozen=True)
class NamePosition:
    """The row that holds a matrix's column names, and the column that holds its row names."""

    row: int
    column: int


def find_names(sheet: Sheet) -> NamePosition | None:
    """Find the row and the column with most words in common, which hold the nodes' names.

    Returns None unless they share at least a quarter of the shorter one's words.
    """
    width, best, most_shared = sheet.width, None, 1
    edge_columns = dict.fromkeys(
        [*range(min(MARGIN, width)), *range(max(0, width - MARGIN), width)]
    )
    columns = {index: sheet.column(index) for index in edge_columns if sheet.is_text_column(index)}
    for row_index, row in enumerate(sheet.rows[:MARGIN]):
        for index, cells in columns.items():
            column_names = {
                cell for other_index, cell in enumerate(row) if other_index != index and cell
            }
            row_names = set(filter(None, cells[row_index + 1 :]))
            shared = column_names & row_names
            is_fair = 4 * len(shared) >= min(len(column_names), len(row_names))
            if len(shared) > most_shared and is_fair and any(map(sheet.is_text, shared)):
                best, most_shared = NamePosition(row_index, index), len(shared)
    return best


def read_by_name(sheet: Sheet, names: NamePosition) -> RawNetwork:
    """Read a matrix with a node for each row name and each column name. Rows are sources."""
    for _ in range(names.row):
        sheet.skip_top_row()
    header = sheet.pop()
    _drop_other_rows(sheet, names.column)
    row_names = sheet.column(names.column)
    weight_columns = _weight_columns(sheet, header, names.column, set(row_names))
    column_names = [header[index] for index in weight_columns]
    values = sheet.numbers(weight_columns)
    if column_names == row_names:  # then even a repeated name is no puzzle
        numbers = np.arange(len(row_names))
        return from_block(values, numbers, numbers, len(row_names), labels=row_names)
    for axis_names, axis in ((row_names, "rows"), (column_names, "columns")):
        if repeated := [name for name, times in Counter(axis_names).items() if times > 1]:
            raise InputError(f"In {sheet.name}, several {axis} are called {repeated[0]!r}.")
    labels = list(dict.fromkeys([*row_names, *column_names]))
    node_of = {name: index for index, name in enumerate(labels)}
    rows, columns = (
        np.array([node_of[name] for name in axis_names], int)
        for axis_names in (row_names, column_names)
    )
    raw = from_block(values, rows, columns, len(labels), labels=labels)
    for axis_names, other_names, axis in (
        (column_names, set(row_names), "column"),
        (row_names, set(column_names), "row"),
    ):
        if unpaired := [name for name in axis_names if name not in other_names]:
            raw.why_directed = "Rows and columns are not the same nodes"
            nodes = f"{count(len(unpaired), 'node')} with only a {axis}"
            raw.account.note(f"Took {nodes}: {listed(unpaired, max_items=8)}.")
    return raw


def _drop_other_rows(sheet: Sheet, name_column: int) -> None:
    """Drop rows with no name, or with words for values, such as the names again at the bottom."""
    for index in reversed(range(len(sheet.rows))):
        row = sheet.rows[index]
        filled = [cell for cell in row[name_column + 1 :] if cell]
        is_wordy = len(filled) > 2 and 2 * sum(map(sheet.is_text, filled[:20])) > len(filled[:20])
        if is_wordy or not cell_at(row, name_column):
            reason = "words, not weights" if is_wordy else "a row with no name"
            sheet.account.leave_out(f"line {sheet.lines[index]}", reason)
            sheet.pop(index)
    if not sheet.rows:
        raise InputError(f"{sheet.name} has no row with a name and numbers.")


def _weight_columns(
    sheet: Sheet, header: list[str], name_column: int, nodes: set[str]
) -> list[int]:
    """Return the columns that hold weights, and record why each of the others is left out."""
    columns = []
    for column in range(max(len(header), sheet.width)):
        name = cell_at(header, column)
        if column == name_column:
            continue
        if name in nodes:
            columns.append(column)
        elif sheet.is_text_column(column):
            sheet.account.leave_out(name or f"column {column + 1}", "words, not weights")
        elif not name and any(sheet.column(column)):
            sheet.account.leave_out(f"column {column + 1}", "a column with no name")
        elif name.lower() in NODE_PROPERTIES or (name and column < name_column < len(header) / 2):
            sheet.account.leave_out(name, "about each node, not its links")
        elif name:
            columns.append(column)
    return columns


def normalized_name(name: str) -> str:
    """Return a name without what R does to headings, so that X17 is 17 and left.MT is left MT."""
    return re.sub(r"[\W_]|^X(?=\d)", "", name).lower()
