"""A matrix from a sheet of cells, with or without names."""

import re

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError, option
from fncore.readers.networks.named_matrices import (
    NamePosition,
    find_names,
    normalized_name,
    read_by_name,
)
from fncore.readers.networks.options import Layout
from fncore.readers.networks.raw import RawNetwork, from_dense
from fncore.readers.sheet import Sheet, cell_at


def _counts_up(sheet: Sheet, cells: list[str]) -> bool:
    """Say whether the cells are 0, 1, 2, … or 1, 2, 3, …, as row or column numbers are."""
    numbers = [sheet.number(cell) for cell in cells]
    return any(numbers == list(range(start, start + len(cells))) for start in (0, 1))


def read_matrix(sheet: Sheet, layout: Layout) -> RawNetwork:
    """Read a sheet as an adjacency matrix, pairing rows with columns by name or else in order."""
    if len(sheet.rows) < 2 and layout == "rectangular":
        raise InputError(f"{sheet.name} needs a row of names, and rows of numbers below it.")
    top = sheet.rows[0]
    is_one_short = len(sheet.rows) > 1 and all(len(row) == len(top) + 1 for row in sheet.rows[1:])
    if is_one_short and top[0] and sheet.is_text_column(0) and sheet.is_text(top[0]):
        top.insert(0, "")  # R leaves out the corner
    if layout == "rectangular":
        return read_by_name(sheet, find_names(sheet) or NamePosition(0, 0))
    if (names := find_names(sheet) or _shared_ids(sheet)) and not _is_in_order(sheet, names):
        return read_by_name(sheet, names)
    return _square(sheet, layout)


def _shared_ids(sheet: Sheet) -> NamePosition | None:
    """Find numeric node ids in the first row and column, beside a corner that is not a number.

    The two must share at least half their ids, and not simply be equal or count up.
    """
    column_names, row_names = sheet.rows[0][1:], sheet.column(0)[1:]
    if sheet.has_number(sheet.rows[0][:1]) or not "".join([*column_names, *row_names]).isdecimal():
        return None
    is_distinct = all(len(set(ids)) == len(ids) for ids in (column_names, row_names))
    if not is_distinct or column_names == row_names or _counts_up(sheet, column_names):
        return None
    shared = set(column_names) & set(row_names)
    are_mostly_shared = 2 * len(shared) >= min(len(column_names), len(row_names))
    return NamePosition(0, 0) if are_mostly_shared else None


def _is_in_order(sheet: Sheet, names: NamePosition) -> bool:
    """Say whether each column is the node of the same row, though some are spelled differently."""
    column_names, row_names = sheet.rows[names.row][1:], sheet.column(0)[names.row + 1 :]
    if names.column or len(column_names) != len(row_names) or set(column_names) == set(row_names):
        return False
    known = set(row_names)
    return all(
        column_name == row_name or column_name not in known
        for column_name, row_name in zip(column_names, row_names, strict=True)
    )


def _square(sheet: Sheet, layout: Layout) -> RawNetwork:
    """Read a square or triangular matrix whose rows and columns are the same nodes, in order."""
    header = _take_matrix_header(sheet)
    nodes, columns = len(sheet.rows), list(range(sheet.width))
    if header and len(header) == len(columns) - 1 and header[0] and len(header) == nodes:
        header = ["", *header]
    row_names: list[str] | None = None
    has_spare_column = max(len(columns), len(header)) > nodes
    if sheet.is_text_column(0) or (
        has_spare_column and (header[:1] == [""] or _counts_up(sheet, sheet.column(0)))
    ):
        row_names, columns = sheet.column(0), columns[1:]
    for column in [column for column in columns if sheet.is_text_column(column)]:
        name = cell_at(header, column) or f"column {column + 1}"
        sheet.account.leave_out(name, "words, not weights")
        columns.remove(column)
    if len(columns) == nodes - 1 and _is_lower_triangle(sheet, len(header) > nodes):
        columns.append(sheet.width)
    if len(columns) != nodes or not nodes:
        raise InputError(
            f"{sheet.name} has {nodes} rows of {len(columns)} numbers, so it is not a square "
            f'matrix. Set {option("layout")} to "edges" for a list of edges, or to "rectangular" '
            "if its first row and column name different nodes."
        )
    values = sheet.numbers(columns)
    _refuse_short_rows(sheet, values)
    column_names = [header[column] for column in columns] if columns[-1] < len(header) else None
    if not (row_names and sheet.is_text_column(0)):
        return from_dense(values, sheet.name, labels=column_names or row_names)
    if column_names:
        _require_same_nodes(sheet, row_names, column_names, values, layout)
    return from_dense(values, sheet.name, labels=row_names)


def _require_same_nodes(
    sheet: Sheet, row_names: list[str], column_names: list[str], values: Array, layout: Layout
) -> None:
    """Raise if rows and columns differ in name, and nothing shows that they are the same nodes."""
    differing = [
        (row, column)
        for row, column in zip(row_names, column_names, strict=True)
        if normalized_name(row) != normalized_name(column)
    ]
    if not differing:
        return
    row_name, column_name = differing[0]
    example = f"row {row_name!r} and column {column_name!r}"
    is_numbered = _counts_up(sheet, [re.sub(r"^\D*", "", name) for name in column_names])
    if layout == "auto" and not is_numbered and not np.allclose(values, values.T, equal_nan=True):
        raise InputError(
            f"In {sheet.name}, {example} could be one node or two. Set {option('layout')} to "
            '"matrix" to pair rows with columns in order, or to "rectangular" to pair them by name.'
        )
    sheet.account.note(f"Paired rows with columns in order, so {example} are one node.")


def _take_matrix_header(sheet: Sheet) -> list[str]:
    """Remove and return the row of column names, if any. Rows of words above it are dropped."""

    def is_wordy(row: list[str]) -> bool:
        return 2 * sum(map(sheet.is_text, row[1:])) > max(1, len(row[1:]) / 2) or (
            len(row) == 2 and sheet.is_text(row[1])
        )

    while len(sheet.rows) > 2 and is_wordy(sheet.rows[0]) and is_wordy(sheet.rows[1]):
        sheet.skip_top_row()
    first, below = sheet.rows[0], sheet.column(0)[1:]
    counts_up = _counts_up(sheet, first[1:] if not first[0] else first) and len(first) > 2
    # Names that are numbers repeat down the first column, but so do a symmetric matrix's values.
    blank_diagonal = not any(cell_at(row, i) for i, row in enumerate(sheet.rows))
    has_corner = sheet.is_text(first[0]) or (not first[0] and not blank_diagonal)
    repeats_first_column = len(set(first)) == len(first) > 2 and below == (
        first[1:] if has_corner else first
    )
    has_a_spare_row = len(sheet.rows) == len(first) + 1 == sheet.width + 1
    are_codes = len(set(first)) == len(first) > 2 and all(map(str.isdecimal, first))
    is_numbered = (counts_up and not first[0]) or ((counts_up or are_codes) and has_a_spare_row)
    return (
        sheet.pop()
        if len(sheet.rows) > 1 and (is_wordy(first) or is_numbered or repeats_first_column)
        else []
    )


def _is_lower_triangle(sheet: Sheet, labelled: bool) -> bool:
    """Say whether no row goes past the diagonal. `labelled` rows start with a name."""
    return all(len(row) <= index + 1 + labelled for index, row in enumerate(sheet.rows))


def _refuse_short_rows(sheet: Sheet, values: Array) -> None:
    """Raise if a matrix writes out its zeros but stops early on one line, and so has been cut."""
    missing = np.isnan(values) & ~np.eye(len(values), dtype=bool)
    short = [index for index, row in enumerate(sheet.rows) if len(row) < len(values)]
    is_triangle = missing[np.triu_indices(len(values), 1)].all()
    if (
        missing[short].any()
        and not is_triangle
        and (values[~np.eye(len(values), dtype=bool)] == 0).any()
    ):
        line, cells = sheet.lines[short[0]], len(sheet.rows[short[0]])
        raise InputError(f"{sheet.name}, line {line}, has {cells} values, not {len(values)}.")
