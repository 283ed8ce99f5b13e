"""Coordinates, with names if there are any, from a table or an array.

See `layouts` for the tables of positions that MNE misreads or refuses.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.readers.account import Account, choose
from fncore.readers.limits import format_suffix
from fncore.readers.sheet import Sheet, cell_at
from fncore.readers.sheet_files import read_sheet
from fncore.readers.variables import (
    ARRAY_FILES,
    is_numeric,
    leave_out_others,
    names_among,
    read_variables,
)

LABEL_HEADINGS = ("label", "labels", "name", "names", "node", "region", "channel", "electrode")


@dataclass
class Positions:
    """Coordinates as a file gives them, with their names if it has any."""

    values: Array  # (rows, 2 or 3); NaN where the file has none
    names: list[str] | None
    account: Account


def read_positions(path: Path) -> Positions:
    """Read 2-D or 3-D coordinates, one point a row, from a table or a NumPy or MATLAB file."""
    if path.suffix.lower() not in ARRAY_FILES:
        return positions_from(read_sheet(path), is_brainnet=format_suffix(path) == ".node")
    variables, account = read_variables(path), Account()
    tables = [
        name
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and is_numeric(value, 2)
    ]
    tables = [name for name in tables if variables[name].shape[1] in (2, 3)]
    if not tables:
        raise InputError(f"{path.name} has no array of 2 or 3 columns to take as coordinates.")
    name = choose(path.name, tables, None, "array")
    labels = dict(list(names_among(variables, len(variables[name])).items())[:1])
    leave_out_others(account, variables, [name, *labels])
    return Positions(variables[name].astype(float), next(iter(labels.values()), None), account)


def positions_from(sheet: Sheet, is_brainnet: bool = False) -> Positions:
    """Find the coordinates and the names among a sheet's columns.

    BrainNet Viewer's .node files (`is_brainnet`) have x, y, z, a colour, a size and a name.
    """
    sheet.drop_captions()
    word_counts = [sum(map(sheet.is_text, row)) for row in sheet.rows[:2]]
    header = sheet.pop() if len(word_counts) > 1 and word_counts[0] > max(1, word_counts[1]) else []
    columns = range(sheet.width)
    text_columns = [column for column in columns if sheet.is_text_column(column)]
    axes = [0, 1, 2] if is_brainnet else _axes(sheet, header, text_columns)
    if len(axes) not in (2, 3):
        raise InputError(
            f"{sheet.name} has {len(axes)} columns of numbers. Coordinates take 2 or 3, or a "
            "header that names x, y and z."
        )
    name_columns = [column for column, name in enumerate(header) if name.lower() in LABEL_HEADINGS]
    name_columns += [column for column in text_columns if column < axes[0]] or text_columns[-1:]
    for column in columns:
        if column not in (*axes, *name_columns[:1]) and any(sheet.column(column)):
            name = cell_at(header, column) or f"column {column + 1}"
            sheet.account.leave_out(f"{name} of {sheet.name}", "not a coordinate or a name")
    return Positions(
        sheet.numbers(axes), sheet.column(name_columns[0]) if name_columns else None, sheet.account
    )


def _axes(sheet: Sheet, header: list[str], text_columns: list[int]) -> list[int]:
    """Return the columns headed x, y, z or R, A, S; or else the numeric ones but a row number."""
    for letters in ("xyz", "ras"):
        named = [
            column
            for axis in letters
            for column, name in enumerate(header)
            if re.match(rf"{axis}(\W|_|$)", name.lower())
        ]
        if len(named) > 1:
            return named
    axes = [
        column
        for column in range(sheet.width)
        if column not in text_columns and sheet.has_number(sheet.column(column))
    ]
    is_row_number = len(axes) > 2 and _counts_up(sheet.numbers(axes[:1])[:, 0])
    return axes[1:] if is_row_number and (not header or len(axes) > 3) else axes


def _counts_up(values: Array) -> bool:
    """Say whether each value is one more than the last, as row numbers are."""
    return bool(np.isfinite(values[0]) and (values == values[0] + np.arange(len(values))).all())
